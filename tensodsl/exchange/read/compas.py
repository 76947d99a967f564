"""Networks and meshes in the JSON of COMPAS 1 and 2."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tensodsl.diagnostics import quoted
from tensodsl.exchange.read.geometry import Contents, Unreadable, is_on, text_of
from tensodsl.geometry.meshes import edges_and_uses

_AT_REST = {"matrix": np.eye(4).tolist(), "point": [0, 0, 0], "xaxis": [1, 0, 0], "yaxis": [0, 1, 0]}
_SHORT = {"node": "dna", "vertex": "dva", "edge": "dea", "face": "dfa"}

Attributes = dict[str, Any]


def read_compas(data: bytes, layers: Sequence[str] | None = None) -> Contents:
    """Of several meshes, as in a scene, `layers` chooses one by its name."""
    document = _document(data)
    name, body = _chosen(_bodies(document), layers)
    contents = _contents(body)
    for items in (contents.lines, contents.faces) if layers else ():
        items.layers = [(name,)] * len(items.layers)
    if any(map(_is_moved, _objects(document))):
        doubt = "its scene moves or turns an object, but the mesh is read in its own coordinates"
        contents.doubts.append((doubt, "transform the mesh itself before you save it"))
    return contents


def _contents(body: Attributes) -> Contents:
    contents, kind = Contents("{}"), "node" if "node" in body else "vertex"
    nodes = _with_defaults(body, kind, _object(body[kind], f"`{kind}`"))
    rows = {_key(key): row for row, key in enumerate(nodes)}
    contents.point_places = [f"{kind} {key}" for key in nodes]
    points = [_point(node, f"{kind} {key}") for key, node in nodes.items()]
    contents.points = np.array(points, float).reshape(-1, 3)
    columns = _columns([{"key": _key(key)} | node for key, node in nodes.items()])
    contents.columns["node"] = {name: cells for name, cells in columns.items() if name not in tuple("xyz")}
    edges = _network(body) if kind == "node" else _mesh(body, rows, contents)
    for ends, _ in edges:
        place = "edge {}-{}".format(*ends)
        contents.lines.add(_rows(ends, rows, place), place)
    filled = _with_defaults(body, "edge", {place: own for place, (_, own) in enumerate(edges)})
    contents.columns["edge"] = _columns(list(filled.values()))
    return contents


def _document(data: bytes) -> Any:
    try:
        return json.loads(text_of(data), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as failure:
        place = f"line {failure.lineno}, column {failure.colno}"
        raise Unreadable(f"{place}: this is not JSON: {failure.msg}") from None
    except (RecursionError, ValueError):
        raise Unreadable("this JSON is nested too deep, or holds too long a number") from None


def _is_body(item: Any) -> bool:
    return isinstance(item, dict) and any(isinstance(item.get(kind), dict) for kind in ("node", "vertex"))


def _objects(document: Any) -> Iterator[Attributes]:
    """Every JSON object in the order of the file, but for those inside a mesh."""
    waiting = [document]
    while waiting:
        item = waiting.pop()
        if isinstance(item, list):
            waiting += reversed(item)
        elif isinstance(item, dict):
            yield item
            waiting += [] if _is_body(item) else reversed(item.values())


def _bodies(document: Any) -> dict[str, Attributes]:
    """By name, or by number if a name is lacking or taken."""
    found: dict[str, Attributes] = {}
    names = {}
    for item in _objects(document):
        names[id(item.get("data"))] = item.get("name")
        if _is_body(item):
            name = names.get(id(item)) or _object(item.get("attributes"), "`attributes`").get("name")
            found[str(name if name and str(name) not in found else len(found) + 1)] = item
    return found


def _chosen(bodies: dict[str, Attributes], layers: Sequence[str] | None) -> tuple[str, Attributes]:
    if not bodies:
        raise Unreadable(
            "this is not a COMPAS network or mesh: it has no `node` or `vertex`",
            "save other data as tables of nodes and members, for `table_mesh`",
        )
    names = [name for name in bodies if len(bodies) == 1 or is_on([name], layers)]
    if len(names) != 1:
        raise Unreadable(
            f"it holds {len(bodies)} meshes and networks: {quoted(bodies, most=20)}",
            f'choose one, as in `layers = ["{next(iter(bodies))}"]`',
        )
    return names[0], bodies[names[0]]


def _is_moved(item: Attributes) -> bool:
    """Of the settings of an object in a scene."""
    placings = [part for key in ("frame", "transformation") for part in _objects(item.get(key))]
    return any(part.get(key, rest) != rest for part in placings for key, rest in _AT_REST.items())


def _without_repeats(pairs: list[tuple[str, Any]]) -> Attributes:
    found: Attributes = {}
    for key, value in pairs:
        if key in found:
            raise Unreadable(f"the key `{key}` stands twice in one object")
        found[key] = value
    return found


def _object(value: Any, what: str) -> Attributes:
    if value is not None and not isinstance(value, dict):
        raise Unreadable(f"{what} must be a JSON object, as COMPAS writes it")
    return value or {}


def _key(key: Any) -> int | str:
    """COMPAS writes a key as its `repr`."""
    text = str(key)
    return int(text) if re.fullmatch(r"-?\d{1,18}", text) else text.strip("'")


def _with_defaults(body: Attributes, kind: str, items: dict[Any, Any]) -> dict[Any, Attributes]:
    defaults = _object(body.get(f"default_{kind}_attributes", body.get(_SHORT[kind])), f"the {kind} defaults")
    return {key: defaults | _object(own, f"{kind} {key}") for key, own in items.items()}


def _point(node: Attributes, place: str) -> list[float]:
    for axis in "xyz":
        if type(node.get(axis)) not in (int, float) or not abs(node[axis]) < 1e300:
            found = json.dumps(node.get(axis))[:40]
            raise Unreadable(f"{place} needs a finite number for `{axis}`, but has {found}")
    return [node[axis] for axis in "xyz"]


def _rows(keys: Any, rows: dict[int | str, int], place: str) -> list[int]:
    try:
        return [rows[_key(key)] for key in keys]
    except KeyError as unknown:
        raise Unreadable(f"{place} names the node {unknown}, which the file does not have") from None


def _network(body: Attributes) -> list[tuple[Any, Any]]:
    return [
        ((start, end), _object(own, f"edge {start}-{end}"))
        for start, ends in _object(body.get("edge"), "`edge`").items()
        for end, own in _object(ends, f"the edges of node {start}").items()
    ]


def _mesh(body: Attributes, rows: dict[int | str, int], contents: Contents) -> list[tuple[Any, Any]]:
    """Adds the faces, and gives their sides."""
    faces, given = _object(body.get("face"), "`face`"), _object(body.get("facedata"), "`facedata`")
    for key, corners in faces.items():
        if not isinstance(corners, list) or len(corners) < 3:
            raise Unreadable(f"face {key} must be a list of three or more vertices")
        contents.faces.add(_rows(corners, rows, f"face {key}"), f"face {key}")
    filled = _with_defaults(body, "face", {key: given.get(key) for key in faces})
    contents.columns["face"] = _columns(list(filled.values()))
    stated: dict[frozenset[int], Attributes] = {}
    for key, own in _object(body.get("edgedata"), "`edgedata`").items():  # "(0, 1)", or in old files "0-1"
        ends = frozenset(_rows(re.findall(r"\d+", key), rows, f"edge {key}"))
        stated[ends] = stated.get(ends, {}) | _object(own, f"edge {key}")
    keys, sides = list(rows), edges_and_uses(contents.faces.polygons)[0].tolist()
    return [((keys[a], keys[b]), stated.get(frozenset((a, b)))) for a, b in sides]


def _columns(items: list[Attributes]) -> dict[str, list[Any]]:
    names = dict.fromkeys(name for item in items for name in item)
    return {name: [item.get(name) for item in items] for name in names}
