"""STL and PLY, as text or binary."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from tensodsl.exchange.read.conventions import read_comments
from tensodsl.exchange.read.geometry import Contents, Unreadable

_STL_HEADER, _STL_FACET = 84, 50  # bytes


def read_stl(data: bytes) -> Contents:
    """Each solid of a text file is a layer."""
    from trimesh.exchange.stl import load_stl

    contents = Contents("facet {}", lists_vertices=False)
    is_binary = len(data) == _STL_HEADER + _STL_FACET * int.from_bytes(data[80:_STL_HEADER], "little")
    with _reading("STL"):
        loaded = load_stl(io.BytesIO(data))
        solids = loaded.get("geometry", {loaded.get("metadata", {}).get("name", ""): loaded})
        for name, solid in solids.items():
            start = len(contents.points)
            contents.points = np.concatenate([contents.points, solid["vertices"]])
            for corners in (start + solid["faces"]).tolist():
                contents.faces.add(
                    corners, len(contents.faces.sizes) + 1, (name,) if name and not is_binary else ()
                )
        if not is_binary and not 0 < len(contents.faces.sizes) == data.lower().count(b"outer loop"):
            raise ValueError
    contents.point_places = (np.arange(len(contents.points)) // 3 + 1).tolist()
    read_comments(contents, (data[:80] if is_binary else data.partition(b"\n")[0]).decode("latin-1"))
    return contents


def read_ply(data: bytes) -> Contents:
    from meshio.ply._ply import read_buffer  # `meshio.read` takes only a path, and exits on a fault

    contents = Contents("{}")
    start, end, body = data.removeprefix(b"\xef\xbb\xbf").partition(b"end_header")
    header = start.decode("ascii", "replace")
    counts = {name: int(count) for name, count in re.findall(r"(?m)^element +(\w+) +(\d+)", header)}
    if others := [name for name, count in counts.items() if count and name not in ("vertex", "face")]:
        raise Unreadable(
            f"only the vertices and faces of a PLY file are read, and it has `{others[0]}` elements",
            "export it as OBJ",
        )
    with _reading("PLY"):
        if not end:
            raise ValueError
        plain = re.sub(
            r"(?m)^(?:comment|obj_info).*\n|^element +(?!face)\w+ +0\s*\n(?:property.*\n)*", "", header
        )
        mesh = read_buffer(io.BytesIO(plain.encode() + end + body))
        faces = [corners for block in mesh.cells for corners in block.data.tolist()]
        if mesh.points.shape != (counts["vertex"], 3) or len(faces) != counts.get("face", 0):
            raise ValueError
        if re.search(r"format +ascii(?s:.*)element +face.*\s+property +list", plain):
            rows = [row.split() for row in body.splitlines() if row.strip()][len(mesh.points) :]
            if any(len(row) <= int(row[0]) for row in rows[: len(faces)]):  # it would pass for a smaller face
                raise ValueError
    contents.points = mesh.points.astype(float)
    contents.point_places = [f"vertex {number}" for number in range(len(mesh.points))]
    for number, corners in enumerate(faces):
        if len(corners) < 3 or not 0 <= min(corners) <= max(corners) < len(mesh.points):
            raise Unreadable(f"face {number} needs three or more of the file's {len(mesh.points):,} vertices")
        contents.faces.add(corners, f"face {number}")
    read_comments(contents, header)
    return contents


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception:  # on a damaged file the libraries raise errors of almost any class
        raise Unreadable(
            f"this is not a sound {kind} file, or it ends too early", "export it again"
        ) from None
