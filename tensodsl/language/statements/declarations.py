"""The statements that add nodes, members and panels, in every copy of the blocks around them."""

import numpy as np

from tensodsl import limits
from tensodsl.geometry.meshes import without_repeated_corners
from tensodsl.geometry.numbering import edge_keys, face_keys, first_appearances
from tensodsl.geometry.operations import mirrors, move_points
from tensodsl.geometry.polygons import vector_areas
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.language.evaluation.access import as_index
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.evaluation.labels import NewName
from tensodsl.language.evaluation.meshes import Mesh, UndeclaredMesh
from tensodsl.language.model.columns import attach
from tensodsl.language.model.images import face_copies, node_copies
from tensodsl.language.model.model import Declaration
from tensodsl.language.statements.assignments import assign
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import as_numbers, as_vectors, expect
from tensodsl.language.values.errors import ValueProblem, located, within_limit
from tensodsl.language.values.families import Key
from tensodsl.language.values.placement import WORLD
from tensodsl.language.values.records import Texts
from tensodsl.language.values.scope import Scope
from tensodsl.language.values.sets import Edges, Faces, Selection, as_edges, as_faces
from tensodsl.language.values.values import Value
from tensodsl.syntax import expressions as e
from tensodsl.syntax import statements as s


def _add_nodes(evaluator: Evaluator, declaration: Declaration, points: Floats) -> Ints:
    frame = evaluator.frame
    within_limit(len(frame.operations) * len(points), 4 * limits.NODES, "copies of nodes")
    copies = points[None] if frame is WORLD else move_points(frame.operations, points)
    ids = evaluator.model.add_nodes(declaration, copies)
    declaration.copies = ids[:, first_appearances(ids[0])[0]] if len(points) > 1 else ids
    return ids


def declare_node(evaluator: Evaluator, statement: s.Node, scope: Scope) -> None:
    name, model = NewName.of(evaluator, statement.label, scope), evaluator.model
    position = evaluator.read(statement.position, scope, as_vectors, d.LENGTH, "a node's position")
    declaration, count = name.declaration("node", "node", evaluator.frame), model.count("node")
    name.bind(declaration)
    with located(statement.position.span):
        ids = _add_nodes(evaluator, declaration, position.value.reshape(-1, 3))
    if ids.size == 1 and model.count("node") == count and evaluator.frame is WORLD:
        first = model.owner("node", ids[0, 0])
        if first.keyword == "node" and first.frame is WORLD:
            evaluator.warn(
                statement.label.span,
                f"`{declaration.name}` is at the same point as `{first.name}`, so they are one node",
                topic="same point",
            )


def declare_mesh(evaluator: Evaluator, statement: s.Mesh, scope: Scope) -> None:
    name, frame = NewName.of(evaluator, statement.label, scope), evaluator.frame
    mesh = evaluator.read(statement.shape, scope, expect, UndeclaredMesh, "a mesh such as `grid(…)`")
    shape = mesh.shape
    declaration = name.declaration("mesh", "node", frame)
    declaration.is_generated = not mesh.is_imported and len(frame.operations) == 1
    with located(statement.shape.span):
        ids = _add_nodes(evaluator, declaration, shape.points)
    attach(evaluator.model, statement.shape.span, shape, ids, mesh.columns)
    declared = Mesh(shape, ids, mirrors(frame.operations), frame)
    if len(mesh.lost_sides) and len(frame.operations) > 1:
        points = move_points(frame.operations[:1], mesh.lost_sides.reshape(-1, 3))[0]
        ends = evaluator.model.index.find(points)
        if np.isin(edge_keys(ends.reshape(-1, 2)), edge_keys(declared.edges.pairs)).any():
            raise ValueProblem(
                "this opening ends on the seam between two copies, which would be taken for the boundary",
                "keep it clear of the seam, or cut the faces on both sides",
                at=statement.shape.span,
            )
    name.bind(declared)


def declare_element(evaluator: Evaluator, statement: s.Element, scope: Scope) -> None:
    """With an index such as `.group` in its name, the statement makes a group for each value."""
    label = statement.label
    name = None if any(map(_is_of_element, label.indices)) else NewName.of(evaluator, label, scope)
    if statement.kind in ("panel", "membrane"):
        on = evaluator.read(statement.on, scope, as_faces, bool(mirrors(evaluator.frame.operations[0])))
    else:
        on = evaluator.read(statement.on, scope, as_edges)
    if name is not None:
        _declare_group(evaluator, name, statement, on, scope)
        return
    if not len(on):
        raise ValueProblem(f"`{label.name}` has no groups, since this set is empty", at=statement.on.span)
    with evaluator.for_each(on):
        indices = [evaluator.read(index, scope, _for_each, len(on)) for index in label.indices]
    groups: dict[Key, list[int]] = {}
    for row, key in enumerate(zip(*indices, strict=True)):
        groups.setdefault(key, []).append(row)
    evaluator.spend(len(groups))
    for key in sorted(groups):
        group = on.take(np.array(groups[key]))
        _declare_group(evaluator, NewName(label, key, scope.owner), statement, group, scope)


def _is_of_element(index: e.Expr) -> bool:
    return isinstance(index, e.Attribute) and (index.source is None or _is_of_element(index.source))


def _for_each(index: Value, count: int) -> list[int | str]:
    if isinstance(index, Texts):
        keys = index.words.tolist()
    elif not isinstance(index, str) and (numbers := as_numbers(index, d.NUMBER, "an index")).rows is not None:
        if (numbers.value != np.round(numbers.value)).any():
            raise ValueProblem("the values that name groups must be whole numbers or text")
        keys = list(map(int, numbers.value))
    else:
        keys = [as_index(index)] * count
    if len(keys) != count:
        raise ValueProblem(f"this index has {len(keys):,} values for {count:,} elements")
    return keys


def _declare_group(
    evaluator: Evaluator, name: NewName, statement: s.Element, on: Value, scope: Scope
) -> None:
    with located(statement.on.span):
        add = _add_panels if isinstance(on, Faces) else _add_members
        declaration, copies = add(evaluator, name, statement, on)
    declaration.copies = copies
    if not copies.size:
        evaluator.warn(statement.on.span, f"`{declaration.name}` is empty", topic="empty")
    if statement.attributes:
        assign(evaluator, Selection(declaration.kind, copies[0]), copies, statement.attributes, scope)


def _numbered(keys: Ints, exists: Bools, start: int) -> tuple[Ints, Ints]:
    """Which of the flattened copies are new elements, and the element that each copy is."""
    places = np.flatnonzero(exists)
    first, numbers = first_appearances(keys.ravel()[places])
    copies = np.full(exists.shape, -1)
    copies[exists] = start + numbers
    return places[first], copies


def _add_members(
    evaluator: Evaluator, name: NewName, statement: s.Element, given: Edges
) -> tuple[Declaration, Ints]:
    model, frame, pairs = evaluator.model, evaluator.frame, given.pairs
    if np.count_nonzero(collapsed := pairs[:, 0] == pairs[:, 1]):
        raise ValueProblem(
            f"`{name.full}` has zero length: both its ends are at `{model.name('node', pairs[collapsed][0, 0])}`",
            "nodes at one point are one node, and a node on the axis is its own `next`"
            if len(frame.operations) > 1
            else "nodes at one point are one node: move one end",
        )
    start = model.count("member")
    if len(frame.operations) == 1:  # nothing merges here, so that an edge listed twice is found to be doubled
        edges, orbit = given, np.arange(start, start + len(pairs))
        copies: Ints = orbit[None]
        copy: Ints | int = 0
    else:
        within_limit(len(frame.operations) * len(pairs), 4 * limits.MEMBERS, "copies of members")
        every = node_copies(model, pairs.ravel(), frame).reshape(len(frame.operations), -1, 2)
        new, copies = _numbered(edge_keys(every), every.min(axis=2) >= 0, start)
        copy, row = np.divmod(new, max(len(pairs), 1))
        edges = Edges(every[copy, row], chains=given.chains_of_copies(new), from_mesh=given.meshed[row])
        orbit = np.where(copies >= 0, copies, copies.max(initial=0)).min(axis=0)[row]
    within_limit(start + len(orbit), limits.MEMBERS, "members")
    declaration = name.declaration(statement.kind, "member", frame)
    name.bind(declaration)
    model.add_members(declaration, edges, orbit)
    if statement.kind == "beam":
        model.beams.add(np.arange(start, start + len(orbit)), frame.operations[copy, :3, :3])
    return declaration, copies


def _add_panels(
    evaluator: Evaluator, name: NewName, statement: s.Element, given: Faces
) -> tuple[Declaration, Ints]:
    model, frame = evaluator.model, evaluator.frame
    faces = without_repeated_corners(given.polygons)
    sides = np.diff(model.positions[faces.sides], axis=1)[:, 0]
    areas = np.linalg.norm(vector_areas(faces, model.positions), axis=1)
    flat = areas <= 1e-10 * faces.total((sides**2).sum(axis=1))
    if len(faces.sizes) < len(given) or flat.any():
        which = f" `{model.element_name(Faces(faces), int(flat.argmax()))}`" if flat.any() else ""
        raise ValueProblem(
            f"the face{which} of `{name.full}` has no area", "list three or more corners in order round it"
        )
    count, start = len(frame.operations), model.count("panel")
    within_limit(start + count * len(given), limits.FACES, "panels")
    every = face_copies(model, faces, frame)
    exists = (every.total((every.corners < 0).astype(int)) == 0).reshape(count, -1)
    new, copies = _numbered(face_keys(every) if count > 1 else np.arange(len(given)), exists, start)
    declaration = name.declaration(statement.kind, "panel", frame)
    name.bind(declaration)
    model.add_panels(declaration, every.take(new))
    return declaration, copies
