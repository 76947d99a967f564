"""A sound file for each reader, with a spec that reads it, and ways to damage it."""

import base64
import io
import json
import re
import struct
import zipfile
from collections.abc import Callable
from typing import NamedTuple

import ezdxf
import openpyxl
import pytest

from tests.commands import HANGER
from tests.robustness.mutations import NUMBERS, TOKEN

DEBRIS = [
    *(number.strip("()") for number in NUMBERS),
    *("NaN", "inf", "1e999", "9" * 30, "99999", "-9", "", "\n", "\0", '"', ",", ";", "\t", "²", "\\", "/"),
    *("null", "[]", "{}", "XFD1048576"),
]
CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0.5), (0, 1, 0)]


def with_wrong_tokens(data, random):
    tokens = TOKEN.findall(data.decode("latin-1"))
    solid = [place for place, token in enumerate(tokens) if not token.isspace()]
    numbers = [place for place in solid if tokens[place][0].isdigit()]
    for _ in range(random.choice([1, 1, 2, 3])):
        place = random.choice(random.choice([numbers, solid, range(len(tokens))]))
        tokens[place] = random.choice(random.choice([DEBRIS, DEBRIS, tokens]))
    return "".join(tokens[: random.choice([None] * 9 + [place])]).encode("latin-1")


def with_wrong_bytes(data, random):
    place = random.randrange(len(data))
    wrong = random.choice([b"\xff" * 4, b"\0" * 4, b"\xff\xff\xff\x7f", random.randbytes(1)])
    return data[:place] + random.choice([wrong + data[place + len(wrong) :]] * 8 + [b"", data[place + 1 :]])


def with_wrong_entities(data, random):
    """Only values change, as a wrong group code stops the reading at once."""
    lines = data.split(b"\n")
    first = lines.index(b"BLOCKS")
    values = range(first, lines.index(b"OBJECTS"), 2)
    for row in random.sample(values, random.choice([1, 2, 4])):
        lines[row] = random.choice([random.choice(DEBRIS[:17]).encode(), lines[random.choice(values)]])
    return b"\n".join(lines)


def with_wrong_cells(data, random):
    with zipfile.ZipFile(io.BytesIO(data)) as sound, zipfile.ZipFile(saved := io.BytesIO(), "w") as damaged:
        for name in sound.namelist():
            part = sound.read(name)
            if name.endswith("sheet1.xml"):
                values = [found.span() for found in re.finditer(rb'(?<==")[^"]{1,8}(?=")|(?<=>)[^<]+', part)]
                start, end = random.choice(values)
                wrong = random.choice([random.choice(DEBRIS).encode(), part[slice(*random.choice(values))]])
                part = part[:start] + wrong + part[end:]
            damaged.writestr(name, part)
    return saved.getvalue()


def _obj():
    return (
        b"g net\nv 0 0 0\nv 1 0 0\nv 1 1 0.5 2\nv 0 1 0\nv 2 2 2\nf 1/1/1 2//1 3 -2\nl 3 \\\n 5\np 1\n"
        b"cstype bspline\ndeg 1\ncurv 0 1 1 5\nend\ncstype rat bspline\ndeg 2\ncurv 0 1 2 3 5\nparm u 0 0 0 1 1 1\nend\n"
    )


def _dxf():
    drawing = ezdxf.new("R2000", units=6)
    space, block = drawing.modelspace(), drawing.blocks.new("bay")
    block.add_line((0, 0), (1, 0))
    block.add_arc((0.5, 0), 0.5, 0, 180)
    space.add_blockref("bay", (0, 3), {"rotation": 30, "xscale": 2}).grid((2, 2), (3, 3))
    space.add_lwpolyline([(3, 0, 0.5), (4, 0, 0), (4, 1, 0)], "xyb", close=True)
    space.add_open_spline([(6, 0), (7, 1), (8, 0), (9, 1)], 2)
    space.add_spline([(6, -3), (7, -2), (8, -3)])
    space.add_ellipse((-3, 0), (1, 0), 0.5)
    space.add_3dface(CORNERS)
    space.add_polyface().append_face([(x, y - 3, z) for x, y, z in CORNERS])
    drawing.write(text := io.StringIO())
    return text.getvalue().encode()


def _3dm():
    rhino = pytest.importorskip("rhino3dm")
    model = rhino.File3dm()
    model.Objects.AddLine(rhino.Point3d(0, 0, 0), rhino.Point3d(1, 0, 0))
    model.Objects.AddCircle(rhino.Circle(rhino.Point3d(3, 0, 0), 1))
    mesh = rhino.Mesh()
    for corner in CORNERS:
        mesh.Vertices.Add(*corner)
    mesh.Faces.AddFace(0, 1, 2, 3)
    model.Objects.AddMesh(mesh)
    return base64.b64decode(model.Encode())


def _stl():
    vertices = "".join("vertex {} {} {}\n".format(*corner) for corner in CORNERS[:3])
    return f"solid a\nfacet normal 0 0 1\nouter loop\n{vertices}endloop\nendfacet\nendsolid a\n".encode()


def _binary_stl():
    return struct.pack("<80xI12fH", 1, 0, 0, 1, *(part for corner in CORNERS[:3] for part in corner), 0)


def _ply_header(kind):
    axes = "".join(f"property float {axis}\n" for axis in "xyz")
    faces = "element face 1\nproperty list uchar int vertex_indices\n"
    return f"ply\nformat {kind} 1.0\nelement vertex 4\n{axes}{faces}end_header\n".encode()


def _ply():
    return _ply_header("ascii") + b"0 0 0\n1 0 0\n1 1 0.5\n0 1 0\n4 0 1 2 3\n"


def _binary_ply():
    body = struct.pack("<12fB4i", *(part for corner in CORNERS for part in corner), 4, 0, 1, 2, 3)
    return _ply_header("binary_little_endian") + body


def _compas():
    vertices = {key: dict(zip("xyz", corner, strict=True)) for key, corner in enumerate(CORNERS)}
    mesh = {"vertex": vertices, "face": {0: [0, 1, 2, 3]}, "edgedata": {"(0, 1)": {"q": 2}}, "dea": {"q": 1}}
    return json.dumps({"name": "net", "data": mesh}).encode()


def _workbook():
    book = openpyxl.Workbook()
    for row in ["id", "x [m]", "y (mm)", "z [m]"], ["A", 0, 0, 0], ["B", 1.5, 20, None], ["C", 4, 30, -1]:
        book.active.append(row)
    book.active.merge_cells("D2:D3")
    book.save(saved := io.BytesIO())
    return saved.getvalue()


class Sample(NamedTuple):
    sound: Callable[[], bytes]
    spec: str  # with FILE for the name of the file
    damage: Callable = with_wrong_tokens


BARS = "\nbar b: net.edges\nsupport nodes: pinned\nshow span: sum(b.length)"
DRAWING = 'mesh net = read_mesh("FILE", unit = 1 m, curves = 0.5 m, quiet = true)' + BARS
NODES = 'mesh net = table_mesh(read_table("FILE"), table(record(nodes = ["A,B", "B,C"])))' + BARS
TAPS = """mesh disc = polar_grid(1 m, 1, 4)
panel roof: disc.faces
support nodes: pinned
let t = read_table("FILE")
load wind { pressure roof: 1 kPa * from_taps(roof, (t.x, t.y, 0 m), t.cp, facing = t.top * up) }"""
RECORD = f"""{HANGER}let r = read_table("FILE")
load jolt {{ ground_acceleration: up * interpolate(time, r.t, r.a) }}
analyze jolt {{ method = "dynamic", duration = 0.02 s, step = 0.01 s }}"""
SAMPLES = {
    "a.obj": Sample(_obj, DRAWING),
    "a.dxf": Sample(_dxf, DRAWING, with_wrong_entities),
    "a.3dm": Sample(_3dm, DRAWING.replace("1 m", "1 mm").replace("0.5 m", "0.5 mm"), with_wrong_bytes),
    "a.stl": Sample(_stl, DRAWING),
    "binary.stl": Sample(_binary_stl, DRAWING, with_wrong_bytes),
    "a.ply": Sample(_ply, DRAWING),
    "binary.ply": Sample(_binary_ply, DRAWING, with_wrong_bytes),
    "a.json": Sample(_compas, DRAWING),
    "a.xlsx": Sample(_workbook, NODES, with_wrong_cells),
    "nodes.csv": Sample(
        lambda: b'id,x [m],y (mm),z [m],held\nA,0,0,0,true\n"B",1.5,20,0,false\nC,4e0,30,-1,true\n', NODES
    ),
    "taps.csv": Sample(
        lambda: b"x [m],y [m],top,cp\n0.5,0,1,-0.4\n-0.5,0,1,-0.6\n0,0.5,1,-0.2\n0,0,-1,0.3\n", TAPS
    ),
    "record.csv": Sample(lambda: b"t [s],a [m/s^2]\n0,0\n0.01,1.5\n0.02,-0.5\n0.03,0\n", RECORD),
}
