"""dome_lift.tns and net_losses.tns in OpenSeesPy. Only the members as they are made are taken from our side."""

import numpy as np

from tests.benchmarks.sides.opensees import _analysis, _nodes, ops

_GRAVITY = 9.80665
_SLACK = 1e-9  # of its stiffness, what a cable keeps in compression


class _Roof:
    def __init__(self, path):
        with np.load(path) as saved:
            self.positions, self.names, self.lost = saved["positions"], saved["names"], saved["lost"].tolist()
            self.ends, self.rest = saved["ends"].tolist(), saved["rest"].tolist()
        self.drawn = np.linalg.norm(np.subtract(*self.positions[np.transpose(self.ends)]), axis=1).tolist()

    def named(self, part):
        return np.flatnonzero(np.char.find(self.names, part) >= 0).tolist()

    def truss(self, member, rigidity, in_compression=1.0):
        """OpenSees takes strain over the drawn length, and we over the rest length."""
        share = self.rest[member] / self.drawn[member]
        ops.uniaxialMaterial("Elastic", 2 * member, rigidity / share, 0.0, in_compression * rigidity / share)
        ops.uniaxialMaterial("InitStrainMaterial", 2 * member + 1, 2 * member, 1 - share)
        ops.element("corotTruss", member, *self.ends[member], 1.0, 2 * member + 1)

    def catenary(self, member, area, paid_out=0.0):
        length, weight = self.rest[member] + paid_out, 8300 * _GRAVITY * area * self.rest[member]
        heat_and_mass, iteration = (0.0, 0.0, 0.0), (1e-9, 1, 0)
        section = -weight / length, 160e9, area, length
        ops.element("CatenaryCable", member, *self.ends[member], *section, *heat_and_mass, *iteration)

    def solved(self):
        """The displacements. The forces are read too, as we give both."""
        assert ops.analyze(1) == 0
        _ = [ops.eleForce(member) for member in range(len(self.ends))]
        return [ops.nodeDisp(node) for node in range(len(self.positions))]


def losses(path, system, algorithm):
    """A cable with no area is as good as gone, and spares OpenSees a new numbering."""
    roof, spacing = _Roof(path), 1.5
    boundary, load = np.abs(roof.positions[:, :2]).max(axis=1) > 29.9, 1e3 * spacing**2
    _nodes(roof.positions, 3, np.flatnonzero(boundary).tolist())
    for member in range(len(roof.ends)):
        roof.truss(member, 160e9 * 0.4e-3 * spacing, _SLACK)
    ops.pattern("Plain", 1, 1)
    for node in np.flatnonzero(~boundary).tolist():
        ops.load(node, 0.0, 0.0, -load)
    ops.test("NormUnbalance", 1e-5 * load, 100, 0, 0)
    _analysis(system, algorithm)
    found = []
    for member in roof.lost:
        ops.setParameter("-val", 0.0, "-ele", member, "A")
        found.append(roof.solved())
        ops.setParameter("-val", 1.0, "-ele", member, "A")
    return found


def lift(path, system, algorithm):
    """Each stage is one step. A cable changes its length by being replaced."""
    roof = _Roof(path)
    _nodes(roof.positions, 3, np.flatnonzero(np.hypot(*roof.positions[:, :2].T) > 99.9).tolist())
    for part, area in {"hoop": 200e-4, "ridge": 30e-4, "diagonal": 30e-4, "crown": 30e-4}.items():
        for member in roof.named(part):
            roof.catenary(member, area)
    ops.pattern("Plain", 1, 1)
    for member in roof.named("post"):
        roof.truss(member, 210e9 * 150e-4)
        for node in roof.ends[member]:
            ops.load(node, 0.0, 0.0, -120 * _GRAVITY * roof.rest[member] / 2)
    ops.test("NormUnbalance", 10.0, 100, 0, 0)  # N, beside 12 MN in the hoop
    _analysis(system, algorithm)
    found, winched = [roof.solved()], roof.named("diagonal[1]")
    for paid_out in np.linspace(1.5, 0, 11).tolist():
        for member in winched:
            ops.remove("ele", member)
            roof.catenary(member, 30e-4, paid_out)
        found.append(roof.solved())
    return found
