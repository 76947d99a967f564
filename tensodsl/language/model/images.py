"""Finds what a symmetry operation turns nodes, members and panels into."""

import numpy as np

from tensodsl import limits
from tensodsl.geometry.numbering import edge_keys, face_keys, first_appearances, locate
from tensodsl.geometry.operations import mirrors, move_points
from tensodsl.geometry.polygons import Polygons
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.language.model.joints.pieces import SplitMembers
from tensodsl.language.model.model import Model
from tensodsl.language.values.errors import ValueProblem, within_limit
from tensodsl.language.values.options import figure
from tensodsl.language.values.placement import Frame
from tensodsl.language.values.sets import Selection


def node_images(model: Model, nodes: Ints, operations: Floats) -> Ints:
    """(operations, k), with −1 where there is no node."""
    within_limit(len(operations) * len(nodes), 4 * limits.MEMBERS, "copies of nodes")
    points = move_points(operations, model.drawn[nodes])
    return model.index.find(points.reshape(-1, 3)).reshape(points.shape[:2])


def set_images(model: Model, selection: Selection, operations: Floats) -> Ints:
    """(operations, k), with −1 where there is no such element."""
    if selection.kind == "node":
        return node_images(model, selection.ids, operations)
    if selection.kind == "member":
        return member_images(model, selection.ids, operations)
    if selection.kind == "chamber":
        return _chamber_images(model, selection.ids, operations)
    return _panel_images(model, model.panels, selection.ids, operations)


def _chamber_images(model: Model, chambers: Ints, operations: Floats) -> Ints:
    numbers = {one.faces.tobytes(): number for number, one in enumerate(model.chambers)}
    images = [
        np.sort(_panel_images(model, model.panels, model.chambers[one].faces, operations)) for one in chambers
    ]
    return np.array(
        [[numbers.get(faces[copy].tobytes(), -1) for faces in images] for copy in range(len(operations))]
    )


def written_images(model: Model, selection: Selection, operations: Floats) -> Ints:
    """As `set_images`, for a set that was made before `join` changed anything."""
    if model.pieces is None or selection.kind in ("node", "chamber"):
        return set_images(model, selection, operations)
    if selection.kind == "member":
        return member_images(model, selection.ids, operations, as_written=True)
    return _panel_images(model, model.pieces.panels, selection.ids, operations)


def _panel_images(model: Model, panels: Polygons, ids: Ints, operations: Floats) -> Ints:
    faces = panels.take(ids)
    keys = face_keys(copied_faces(faces, node_images(model, faces.corners, operations)))
    return locate(keys, face_keys(panels)).reshape(len(operations), -1)


def member_images(model: Model, members: Ints, operations: Floats, as_written: bool = False) -> Ints:
    """(operations, k). With `as_written`, members and images are numbered as before `join` split any."""
    ends, groups, kinds = model.ends.values, model.owners["member"].values, model.member_kind.values
    if as_written and model.pieces:
        ends, groups, kinds = model.pieces.ends, groups[model.pieces.first], kinds[model.pieces.first]
    keys = edge_keys(ends)
    moved = node_images(model, ends[members].ravel(), operations).reshape(len(operations), -1, 2)
    onto = locate(edge_keys(moved), keys)
    first, numbers = first_appearances(keys)
    if len(first) == len(keys):
        return onto
    # Where members share an edge, the image is its counterpart in its own group, or else of its own kind.
    edges, alone = first[numbers], np.bincount(numbers)[numbers] == 1
    images = np.where(alone[members] & alone[onto], onto, -1)
    for labels in (kinds, groups):
        ranks = _ranks(edges * (labels.max() + 1) + labels)
        roles = labels * (ranks.max() + 1) + ranks
        found = locate(onto * (roles.max() + 1) + roles[members], edges * (roles.max() + 1) + roles)
        images = np.where(found < 0, images, found)
    return images


def _ranks(keys: Ints) -> Ints:
    """How many of the same key stand before each."""
    order, ranks = np.argsort(keys, kind="stable"), np.empty(len(keys), np.intp)
    ranks[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return ranks


def no_node_there(model: Model, node: int, point: Floats) -> ValueProblem:
    where = ", ".join(figure(round(part, 9)) for part in point)
    return ValueProblem(
        f"the image of `{model.name('node', node)}` would be at ({where}) m, where there is no node",
        "declare the node inside the symmetry block, so that it has all its copies",
    )


def node_copies(model: Model, nodes: Ints, frame: Frame) -> Ints:
    """(copies, k), with −1 past the end of a repeat."""
    if len(frame.operations) == 1:
        return nodes[None]
    images = node_images(model, nodes, frame.copying)
    missing = (images < 0) & ~(model.repeated.values[nodes] & frame.in_repeat)
    if missing.any():
        copy, column = np.argwhere(missing)[0]
        point = move_points(frame.copying[copy], model.drawn[nodes[[column]]])[0]
        raise no_node_there(model, nodes[column], point)
    return images


def face_copies(model: Model, faces: Polygons, frame: Frame) -> Polygons:
    """Every copy of every face, copy by copy. A mirrored face keeps its outside."""
    return _outlines(faces, node_copies(model, faces.corners, frame), frame.copying)


def face_images(model: Model, faces: Polygons, operations: Floats) -> Polygons:
    """As `face_copies`, with −1 for a corner where there is no node."""
    return _outlines(faces, node_images(model, faces.corners, operations), operations)


def copied_faces(faces: Polygons, corners: Ints) -> Polygons:
    """The faces again for each row of `corners`."""
    return Polygons.of_sizes(np.tile(faces.sizes, len(corners)), corners.ravel())


def _outlines(faces: Polygons, corners: Ints, operations: Floats) -> Polygons:
    return copied_faces(faces, corners).flipped(np.repeat(mirrors(operations), len(faces.sizes)))


def selection_copies(model: Model, selection: Selection, frame: Frame) -> Ints:
    """(copies, k): the images of a set in each copy of the blocks around a statement."""
    if len(frame.operations) == 1 or selection.kind == "node":
        return node_copies(model, selection.ids, frame)
    images = set_images(model, selection, frame.copying)
    if (images < 0).any() and model.pieces:
        _refuse_uneven_pieces(model, model.pieces, selection, frame, images < 0)
    if (images < 0).any() and not frame.in_repeat:
        name = model.name(selection.kind, selection.ids[np.argwhere(images < 0)[0, 1]])
        raise ValueProblem(
            f"`{name}` lacks some of the copies of this symmetry block",
            "move this statement out of the block",
        )
    return images


def _refuse_uneven_pieces(
    model: Model, pieces: SplitMembers, selection: Selection, frame: Frame, lacking: Bools
) -> None:
    if selection.kind == "member":
        written = member_images(model, pieces.whole[selection.ids], frame.copying, as_written=True)
    else:
        written = _panel_images(model, pieces.panels, selection.ids, frame.copying)
    if (uneven := (lacking & (written >= 0)).any(axis=0)).any():
        raise ValueProblem(
            f"`join` does not divide {model.mention(selection.kind, selection.ids[uneven])} alike in all the copies "
            "of this symmetry block",
            "move this statement out of the block",
        )


def merged_copies(ids: Ints, values: Floats) -> tuple[Ints, Floats]:
    """Flattens (copies, k) targets and their values, taking once the copies that agree in both."""
    if len(ids) == 1:
        return ids[0], values[0]
    kept = kept_copies(ids, values)
    return ids[kept], values[kept]


def kept_copies(ids: Ints, values: Floats) -> tuple[Ints, Ints]:
    """The rows and columns of those that `merged_copies` keeps."""
    rows, columns = np.nonzero((ids >= 0) | (len(ids) == 1))
    targets, values = ids[rows, columns], values[rows, columns]
    if len(ids) == 1 or not len(targets):
        return rows, columns
    size = np.abs(values).max(initial=0) or 1.0
    # The odd offset keeps round numbers away from the edge between two steps.
    steps = np.floor(values.reshape(len(targets), -1) / size * 1e9 + 0.318).astype(np.int64)
    first, _ = first_appearances(np.column_stack([targets, steps]))
    return rows[first], columns[first]
