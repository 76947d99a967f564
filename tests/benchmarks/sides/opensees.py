import ctypes
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import numpy as np

from tests.benchmarks.sides import dome
from tests.benchmarks.sides.grid import RISE, TENSION, grid, inner

with suppress(AttributeError, OSError):  # the Linux wheel does not find the BLAS that it brings along
    ctypes.CDLL(str(Path(find_spec("openseespylinux").origin).parent / "lib" / "libblas.so.3"))
ops = import_module("openseespy.opensees")


def _nodes(positions, freedoms, pinned):
    ops.model("basic", "-ndm", 3, "-ndf", freedoms)
    for node, position in enumerate(positions.tolist()):
        ops.node(node, *position)
    for node in pinned:
        ops.fix(node, 1, 1, 1, *[0] * (freedoms - 3))
    ops.timeSeries("Constant", 1)


def _solver(system, *algorithm):
    ops.constraints("Plain")
    ops.numberer("RCM" if system.endswith("SPD") else "Plain")  # the sparse solvers order by themselves
    ops.system(*system.split())
    ops.algorithm(*algorithm)


def _analysis(system, *algorithm):
    _solver(system, *algorithm)
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")


def _hypar(n, *options):
    """Builds the net. Gives the free nodes, their x, and the area of roof that each has."""
    u, v, boundary, edges = grid(n)
    positions = np.column_stack([60 * u - 30, 60 * v - 30, 6 * ((2 * u - 1) ** 2 - (2 * v - 1) ** 2)])
    edges, spacing = inner(edges, boundary), 60 / (n - 1)
    area = 0.4e-3 * spacing
    _nodes(positions, 3, np.flatnonzero(boundary).tolist())
    lengths = np.linalg.norm(positions[edges[:, 1]] - positions[edges[:, 0]], axis=1)
    stresses, kinds = np.unique((50e3 * lengths / area).round(2), return_inverse=True)
    for kind, stress in enumerate(stresses.tolist()):
        modulus = 160e9 + stress  # OpenSees takes strain over the drawn length, and we over the rest length
        ops.uniaxialMaterial("Elastic", 2 * kind, modulus)
        ops.uniaxialMaterial("InitStrainMaterial", 2 * kind + 1, 2 * kind, stress / modulus)
    for member, (ends, kind) in enumerate(zip(edges.tolist(), kinds.tolist(), strict=True)):
        ops.element("corotTruss", member, *ends, area, 2 * kind + 1, *options)
    return np.flatnonzero(~boundary).tolist(), positions[~boundary, 0], spacing**2


def net(n, system, algorithm):
    n = int(n)
    free, _, share = _hypar(n)
    load = 1e3 * share
    ops.pattern("Plain", 1, 1)
    for node in free:
        ops.load(node, 0.0, 0.0, -load)
    ops.test("NormUnbalance", 1e-6 * load, 100, 0, 0)  # a thousand times what we allow ourselves
    _analysis(system, algorithm)
    assert ops.analyze(1) == 0
    return np.sort([ops.nodeDisp(node, 3) for node in range(n * n)])


def gusty_net(n, folder, system, algorithm):
    """It records only the peaks that are compared. A travelling wave is two standing ones."""
    free, x, share = _hypar(int(n), "-doRayleigh", 1)
    waves = [(0.3, 300), (0.8, 150), (1.7, 50)]  # Hz and Pa

    def pattern(tag, series, pressures):
        ops.pattern("Plain", tag, series)
        for node, pressure in zip(free, pressures.tolist(), strict=True):
            ops.load(node, 0.0, 0.0, pressure * share)

    pattern(1, 1, 600 + 0 * x)
    for number, ((frequency, size), phase) in enumerate(product(waves, (0.0, np.pi / 2)), 2):
        ops.timeSeries("Trig", number, 0.0, 99.0, 1 / frequency, "-shift", phase)
        pattern(number, number, size * np.cos(2 * np.pi * frequency * x / 25 + phase))
    ops.test("NormUnbalance", 1e-6 * share, 100, 0, 0)
    _solver("SparseSYM", "KrylovNewton")
    ops.integrator("LoadControl", 0.0)  # the static start, at time 0
    ops.analysis("Static")
    assert ops.analyze(1) == 0
    ops.wipeAnalysis()
    for node in free:
        ops.mass(node, *[40 * share] * 3)
    low, high = 2 * np.pi * 1, 2 * np.pi * 5
    ops.rayleigh(2 * 0.02 * low * high / (low + high), 2 * 0.02 / (low + high), 0.0, 0.0)
    files = [f"{folder}/{name}.txt" for name in ("rise", "tension")]
    ops.recorder("EnvelopeNode", "-file", files[0], "-node", *free, "-dof", 3, "disp")
    ops.recorder("EnvelopeElement", "-file", files[1], "-ele", *ops.getEleTags(), "axialForce")
    ops.test("NormUnbalance", 0.1 * share, 100, 0, 0)  # looser than ours
    _solver(system, *algorithm.split())
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    assert ops.analyze(500, 0.02) == 0
    ops.wipe()  # writes the files
    rise, tension = (np.sort(np.loadtxt(file)[2]) for file in files)
    return np.concatenate([rise / RISE, tension / TENSION])


def frame(mesh, system):
    positions, ends, pinned, loads = dome.read(mesh)
    _nodes(positions, 6, pinned)
    ops.geomTransf("Linear", 1, 0.3, 0.5, 0.8)  # any axis will do for a round tube
    section = dome.AREA, dome.E, dome.G, 2 * dome.INERTIA, dome.INERTIA, dome.INERTIA
    for member, pair in enumerate(ends.tolist()):
        ops.element("elasticBeamColumn", member, *pair, *section, 1)
    _analysis(system, "Linear", "-factorOnce")
    displacements, forces = [], []
    for factors in dome.COMBINATIONS:
        ops.pattern("Plain", 1, 1)
        for node, force in enumerate(np.tensordot(factors, loads, 1).tolist()):
            ops.load(node, *force, 0.0, 0.0, 0.0)
        assert ops.analyze(1) == 0
        displacements.append([ops.nodeDisp(node)[:3] for node in range(len(positions))])
        forces.append([ops.eleResponse(member, "localForce") for member in range(len(ends))])
        ops.remove("loadPattern", 1)
    return displacements
