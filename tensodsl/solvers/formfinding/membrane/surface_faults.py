"""Why a prestress has no surface, from the way in which a trial shape goes wrong."""

import numpy as np

from tensodsl.geometry.vectors import lengths_between
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.solvers.elements.membrane.geometry import principal_forces
from tensodsl.solvers.elements.vectors import lengths, sum_at
from tensodsl.solvers.errors import NoForm
from tensodsl.solvers.formfinding.membrane.edge_cables import cloth_beside
from tensodsl.solvers.formfinding.membrane.surface import Surface
from tensodsl.solvers.formfinding.shared.equilibrium import out_of_balance
from tensodsl.solvers.formfinding.shared.given_lengths import unmet_lengths
from tensodsl.solvers.system.dofs import connected_parts

_SHRUNK = 1e-3  # of its drawn area or length
_SHRINKING, _CLOSING = 0.1, 0.3
_OVERLOAD = 1.25  # leaves room for the error of a fair mesh
_BURSTING = 1.1  # likewise, round a hemisphere
_MISSED, _CREASE = 0.3, 0.85  # a share of the prestress, and the cosine of a crease's half angle
_GROWN = 50  # times the drawn area
_UNMET = 1e-3  # of a length or a sag: missed by more, it is named as the cause


def _shares(surface: Surface) -> Floats:
    return surface.mesh.area / surface.first_mesh.area


def _growth(surface: Surface) -> float:
    return float(surface.mesh.area.sum() / surface.first_mesh.area.sum())


def refuse_ruin(surface: Surface) -> None:
    """Of a shape on the way."""
    if _growth(surface) > _GROWN or _shares(surface).min() < _SHRUNK:
        raise why_none(surface)
    short = surface.length < _SHRUNK * surface.system.lengths(surface.drawn)
    if short.any():
        raise NoForm("collapsed", members=np.flatnonzero(short))


def refuse_unsound(surface: Surface) -> None:
    """Of a shape in balance."""
    if len(slack := surface.ties.slack(surface.length)):
        raise NoForm("signs", members=slack)
    if len(neck := _hidden_neck(surface)):
        raise NoForm("neck", triangles=neck)
    if len(burst := _hidden_burst(surface)):
        raise NoForm("burst", triangles=burst)
    unsound = surface.tangential.folded(surface.mesh) | (principal_forces(surface.fabric)[1] <= 0)
    unsound |= _forced_crease(surface)
    if unsound.any():
        raise _collapse(surface, np.where(unsound, _shares(surface), np.inf))


def why_none(surface: Surface) -> NoForm:
    shares, system = _shares(surface), surface.system
    loaded = system.loads(surface.positions, surface.force)[surface.tangential.in_cloth].any()
    if loaded and _growth(surface) > 1.5:
        return NoForm("burst", triangles=np.argsort(-shares)[: max(1, len(shares) // 10)])
    if shares.min() < _SHRINKING:
        return _collapse(surface, shares)
    if len(neck := _hidden_neck(surface)):
        return NoForm("neck", triangles=neck)
    if surface.ties.misfit(surface.length) > _UNMET:
        return unmet_lengths(np.abs(surface.ties.gap(surface.length)))
    if len(missing := surface.cables.missing(surface.positions, _UNMET)):
        return NoForm("sag", members=missing)
    # A coarse neck may close too slowly to finish, while it stands on forces far from those asked for.
    if (
        shares.min() < _CLOSING
        and np.abs(surface.fabric - surface.asked).max() > _MISSED * surface.asked.max()
    ):
        return NoForm("neck", triangles=np.flatnonzero(shares < _CLOSING))
    return out_of_balance(surface.assembler.expand(surface.residual))


def _hidden_neck(surface: Surface) -> Ints:
    """The triangles round a ring that takes more than the prestress times its girth.

    No surface can do that, but one row of long triangles can step over the neck that would collapse.
    """
    borders, mesh = surface.tangential.borders, surface.mesh
    parts = connected_parts(mesh.node_count, borders)
    across, uneven = cloth_beside(borders, mesh, surface.asked, surface.positions)
    length = lengths_between(surface.positions, borders)
    capacity = np.bincount(parts[borders[:, 0]], across * length, mesh.node_count)
    exempt = np.bincount(parts[borders[:, 0]], uneven, mesh.node_count)
    taken = lengths(sum_at(parts, mesh.pulls(surface.fabric), mesh.node_count))
    overloaded = (capacity > 0) & (exempt == 0) & (taken > _OVERLOAD * capacity)
    return surface.tangential.triangles_at(np.flatnonzero(overloaded[parts]))


def _hidden_burst(surface: Surface) -> Ints:
    """The triangles of each sheet that passes more to its rim than its tension times its girth.

    No surface can do that, but a coarse mesh can, as each triangle at the rim takes some of its pressure straight there.
    """
    mesh, inner = surface.mesh, surface.tangential.inner & ~surface.system.structure.supports.supported()
    if not surface.pressure.any():
        return mesh.corners[:0, 0]
    count, at_rim = len(mesh.area), ~inner[mesh.corners]
    triangle, corner = np.nonzero(~at_rim)
    joints = np.column_stack([triangle, count + mesh.corners[triangle, corner]])
    sheet = connected_parts(count + mesh.node_count, joints)[:count]
    pushes = (surface.pressure * mesh.area / 3)[:, None, None] * mesh.normal[:, None]
    passed = ((pushes - mesh.internal_forces(surface.fabric)) * at_rim[..., None]).sum(axis=1)
    rim_sides = at_rim[:, [1, 2, 0]] & at_rim[:, [2, 0, 1]]  # by the corner that each faces
    girth = (np.linalg.norm(mesh.opposite, axis=2) * rim_sides).sum(axis=1) * surface.membranes.share
    capacity = np.bincount(sheet, principal_forces(surface.fabric)[0] * girth)
    # A node that holds the cloth by itself has no girth, and may take any force.
    on_sides = mesh.corners[at_rim & (at_rim.sum(axis=1) > 1)[:, None]]
    on_points = np.bincount(sheet, (at_rim & ~np.isin(mesh.corners, on_sides)).any(axis=1))
    overloaded = lengths(sum_at(sheet, passed, len(capacity))) > _BURSTING * capacity
    return np.flatnonzero((overloaded & (capacity > 0) & (on_points == 0))[sheet])


def _forced_crease(surface: Surface) -> Bools:
    """A soap film is smooth: a crease that stands only by missing an even prestress widely is no surface."""
    asked, corners = surface.asked, surface.mesh.corners
    is_even = asked[:, 0] == asked[:, 1]
    missed = is_even & (np.abs(surface.fabric - asked).max(axis=1) > _MISSED * asked[:, 0])
    creases = corners[(surface.tangential.facing(surface.mesh) < _CREASE) & surface.tangential.inner[corners]]
    return np.asarray(missed & np.isin(corners, creases).any(axis=1))


def _collapse(surface: Surface, shares: Floats) -> NoForm:
    """Where the cloth gives out next to a cable that it has drawn in, the cable is at fault."""
    worst = np.argsort(shares)[: np.count_nonzero(shares <= 3 * shares.min())]
    ends, forced = surface.system.ends, surface.cables.forced
    beside = forced & np.isin(ends, surface.mesh.corners[worst]).any(axis=1)
    if beside.any():
        return NoForm("sag", members=np.flatnonzero(beside), triangles=worst)
    return NoForm("neck", triangles=worst)
