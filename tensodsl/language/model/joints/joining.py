"""`options { join = true }`: splits each member at the nodes that lie on it, once the structure is whole."""

import numpy as np

from tensodsl.diagnostics import Diagnostic, warning
from tensodsl.geometry.polygons import Polygons
from tensodsl.geometry.proximity import Near
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.language.model.images import member_images
from tensodsl.language.model.joints.contacts import Contacts, lengths_of
from tensodsl.language.model.joints.pieces import SplitMembers
from tensodsl.language.model.model import Model
from tensodsl.language.values.options import Options


def join(model: Model, options: Options) -> list[Diagnostic]:
    """Cladding gets such nodes as corners, so that it loads the pieces along its sides."""
    panels, count = model.panels, model.count("member")
    clad = np.flatnonzero(~model.membranes.holds(panels.owners))
    contacts = Contacts(model, panels.sides[clad])
    near = contacts.near.take(contacts.lies_on)
    if not len(near.point):
        return []
    near = near.take(np.lexsort((near.along, near.segment)))
    on_members, on_sides = near.take(near.segment < count), near.take(near.segment >= count)
    sizes = 1 + np.bincount(on_members.segment, minlength=count)
    model.pieces = pieces = SplitMembers(model.ends.values, sizes, panels)
    _add_corners(model, clad[on_sides.segment - count], on_sides.point)
    _split(model, pieces, on_members)
    return _straightened(model, options, pieces)


def _add_corners(model: Model, sides: Ints, nodes: Ints) -> None:
    panels, count = model.panels, model.count("node")
    new = ~np.isin(panels.owners[sides] * count + nodes, panels.owners * count + panels.corners)
    sizes = panels.sizes + np.bincount(panels.owners[sides[new]], minlength=len(panels.sizes))
    model.panels = Polygons.of_sizes(sizes, np.insert(panels.corners, sides[new] + 1, nodes[new]))


def _split(model: Model, pieces: SplitMembers, cuts: Near) -> None:
    """`cuts` are in order along each member. The pieces take its place in the numbering, in that order."""
    orbits = model.orbit.values[pieces.whole]
    model.repeat_members(pieces.whole)
    before = cuts.segment + np.arange(len(cuts.point))  # the piece that ends at each cut
    model.ends.values[before, 1] = model.ends.values[before + 1, 0] = cuts.point
    beams = model.beams
    for end, inner in ((1, before), (0, before + 1)):
        beams.released.values[np.isin(beams.members.values, inner), end] = False
    lengths = lengths_of(model, model.ends.values)
    _share_out(model, lengths / np.bincount(pieces.whole, lengths)[pieces.whole])
    for group in model.groups:
        group.take_copies(pieces.of_copies(group.copies))
    model.orbit.values[:] = pieces.first[orbits]
    _find_orbits(model, np.flatnonzero(np.isin(orbits, orbits[before])))


def _share_out(model: Model, shares: Floats) -> None:
    """A force and a sag hold for every piece as they stand. A force density must give the same force."""
    for name in ("length", "rest_length"):
        model.stated[name].values[:] *= shares
    model.stated["q"].values[:] /= shares
    model.q_bounds.values[:] /= shares[:, None]
    model.beams.bow.values[:] *= shares[model.beams.members.values, None]


def _find_orbits(model: Model, members: Ints) -> None:
    """Pieces are of one orbit only if they are images of one another."""
    model.orbit.values[members] = members
    for group in model.owners_of("member", members):
        if len(group.copies) > 1:
            images = member_images(model, np.intersect1d(group.copies[0], members), group.frame.copying)
            least = np.where(images < 0, model.count("member"), images).min(axis=0)
            model.orbit.values[images[images >= 0]] = np.broadcast_to(least, images.shape)[images >= 0]


def _straightened(model: Model, options: Options, pieces: SplitMembers) -> list[Diagnostic]:
    bowed = model.beams.members.values[model.beams.bow.values.any(axis=1)]
    bowed = bowed[pieces.sizes[pieces.whole[bowed]] > 1]
    return [
        warning(
            model.owner("member", member).span,
            f"`join` splits `{model.owner('member', member).name}` at "
            f"{options.place(model.drawn[model.ends.values[member, 1]])}: each piece has its share of the `bow`, "
            "but the joint stays on the straight line",
            "unless the joint is held sideways, draw the beam through it, and move it off the line by the bow there",
        )
        for member in bowed[:1]
    ]
