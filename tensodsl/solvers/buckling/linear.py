"""Eigenvalue buckling, (K₀ + λ K_G) φ = 0: the reference geometry, with the forces of linear analysis.

K_G includes the symmetric part of the load stiffness of pressure.

While the same cables are taut, the stiffness is linear in λ, and Lanczos steps on two samples of it give the
lowest root. The pivots then confirm that root from both sides, which also covers cables that slacken first.
"""

from functools import cached_property

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.ir.eigen import BucklingProblem
from tensodsl.solvers.buckling.critical import Critical
from tensodsl.solvers.buckling.findings import BOUNDLESS, Ending, Findings
from tensodsl.solvers.buckling.measures import euler_shares
from tensodsl.solvers.buckling.scaled_load import Place, ScaledLoad
from tensodsl.solvers.buckling.softening import first_loss
from tensodsl.solvers.errors import Mechanism
from tensodsl.solvers.numerics.bracket import Bracketing
from tensodsl.solvers.statics.linear import LinearProblem
from tensodsl.solvers.statics.stability import find_play, internal_forces, straight_stiffnesses
from tensodsl.solvers.system.conditioning import refuse_propped
from tensodsl.solvers.system.mode_shapes import first_of_greatest
from tensodsl.solvers.system.model import Model
from tensodsl.solvers.system.tangent import Tangent

_TRACE = 1e-9  # a strain
_STRAIN_LIMIT = 1.0  # an eigenvalue may lie far beyond what a material can take
_NO_FORCE = 1e-12  # of the greatest: rounding
_TOLERANCE = 1e-7  # of the factor
_CLOTH_TOLERANCE = 1e-3  # of a collapse, which comes one triangle at a time
_GROWTH = 1e3


class _Sample:
    def __init__(self, equations: ScaledLoad, factor: float) -> None:
        self._model, self._margin, self.factor = equations.model, equations.margin, factor
        loading, model = equations.loading(factor), self._model
        self.equilibrium = LinearProblem(model, loading).solve().equilibrium
        self._followers = equations.followers
        self._pressed = [kind.under(equations.load_at(factor)) for kind in equations.followers]
        self._load = model.on_nodes(model.applied(equations.load_at(factor), model.zeros))
        displacement, bending = model.on_rows(self.equilibrium.displacements), self.equilibrium.bending
        if model.frame and bending:
            for kind in model.frame.segments:
                displacement[kind.dofs[:, 0]] = bending.displacements[kind.beams, kind.stations[:, 0]]
        self.place = Place(displacement, factor)

    @cached_property
    def stiffness(self) -> Tangent:
        model, assembler, found = self._model, self._model.assembler(self._followers), self.equilibrium
        forces = internal_forces(model, found, _NO_FORCE)
        stiffness = assembler.stiffness(straight_stiffnesses(model, forces, self._pressed))
        parts = model.parts_at(model.positions, model.links(), self._load, self._load)
        restraint = find_play(model, model.positions, found.slack, self._load, parts).restraint(assembler)
        return Tangent(assembler, stiffness, model.nominal, restraint, self._margin)


def _only_margin_lost(before: _Sample, after: _Sample, factor: float, mode: Floats) -> bool:
    """Whether this factor of the load does no more than use up the margin for rounding."""
    free = before.stiffness.assembler.reduce(mode)
    rate = free @ ((before.stiffness.matrix - after.stiffness.matrix) @ free) / (after.factor - before.factor)
    return bool(factor * rate < 2 * free @ (before.stiffness.shift * free))


class LinearBuckling:
    def __init__(self, model: Model, problem: BucklingProblem) -> None:
        self._model, self._problem = model, problem
        self._equations = ScaledLoad(model.start, problem.held, problem.scaled)
        self._origin = _Sample(self._equations, 0.0)
        self._largest = BOUNDLESS if problem.largest_factor is None else problem.largest_factor
        self._trace = min(self._equations.factor_for(_TRACE * self._equations.rigidity), self._largest)
        self._found = Findings([self._origin.place])
        self._collapse: Mechanism | None = None

    def solve(self) -> Findings:
        found, origin = self._found, self._origin
        if self._excess(origin) >= 0:
            self._note_member(0.0, origin)
        if origin.stiffness.negatives:
            found.critical = Critical(0.0, "bifurcation", origin.stiffness.softest_mode)
        found.ended_by = self._march(origin, _Sample(self._equations, self._trace))
        found.path = [place for place in found.path if not found.critical or place.factor <= self._last()]
        return found

    def _last(self) -> float:
        found = self._found
        return max(found.critical.factor if found.critical else 0.0, found.member[0] if found.member else 0.0)

    def _sample(self, factor: float) -> _Sample | None:
        """None where so many cables are slack that the load drives a mechanism."""
        try:
            return _Sample(self._equations, factor)
        except Mechanism as collapse:
            self._collapse = collapse
            return None

    def _march(self, before: _Sample, after: _Sample) -> Ending:
        """The member factor is sought past the eigenvalue too, as the forces do not depend on it."""
        found, ceiling = self._found, np.inf
        near = _CLOTH_TOLERANCE if self._model.traits.tension_field else _TOLERANCE
        while True:
            self._inspect(before, after)
            if found.critical and (found.member or np.isinf(self._excess(after))):
                return "found"
            if after.factor >= self._largest or (strain := self._strain(after)) >= _STRAIN_LIMIT:
                return "found" if found.critical else "factor" if after.factor >= self._largest else "strain"
            factor = min(self._next_factor(before, after, strain), (after.factor + ceiling) / 2)
            while (further := self._sample(factor)) is None and factor > (1 + near) * after.factor:
                ceiling, factor = factor, (after.factor + factor) / 2
            if further is None or ceiling <= (1 + 4 * near) * after.factor:
                assert self._collapse
                mode = self._model.on_rows(self._collapse.motion)
                found.critical = found.critical or Critical(after.factor, "limit", mode)
                return "found"
            before, after = after, further

    def _strain(self, sample: _Sample) -> float:
        if self._problem.largest_factor is not None:
            return 0.0
        change = np.abs(sample.equilibrium.force_range - self._origin.equilibrium.force_range).max(axis=1)
        strain = (change / self._model.structure.members.axial_stiffness).max(initial=0)
        cloth = self._model.structure.membranes
        now, before = sample.equilibrium.fabric, self._origin.equilibrium.fabric
        if cloth and now and before:
            moduli = np.einsum("tii->ti", cloth.stiffness).max(axis=1)
            strain = max(strain, (np.abs(now.forces - before.forces).max(axis=1) / moduli).max())
        return max(float(strain), self._equations.heating * sample.factor)

    def _next_factor(self, before: _Sample, after: _Sample, strain: float) -> float:
        factor = after.factor * min(_GROWTH, 1.01 * _STRAIN_LIMIT / (strain or 1e-9))
        if self._found.critical is None:
            share = first_loss(before.stiffness, after.stiffness)[0]
            root = before.factor + share * (after.factor - before.factor)
            factor = min(factor, max(1.01 * root, 1.5 * after.factor))
        return min(factor, self._largest)

    def _narrow(self, before: _Sample, after: _Sample, member: bool) -> tuple[_Sample, _Sample, float]:
        def estimate(before: _Sample, after: _Sample) -> float:
            if member:
                return self._excess(before) / (self._excess(before) - self._excess(after))
            return min(first_loss(before.stiffness, after.stiffness)[0], 1.0)

        search = Bracketing[_Sample](
            lambda before, after, share: self._sample(before.factor + share * (after.factor - before.factor)),
            lambda before, after: (after.factor - before.factor) / (after.factor + 1e-6 * self._trace),
            lambda sample: self._excess(sample) >= 0 if member else bool(sample.stiffness.negatives),
            estimate,
        )
        before, after = search.narrow(before, after, _TOLERANCE)
        return before, after, before.factor + estimate(before, after) * (after.factor - before.factor)

    def _inspect(self, before: _Sample, after: _Sample) -> None:
        found = self._found
        if found.member is None and self._excess(after) >= 0:
            _, beyond, factor = self._narrow(before, after, member=True)
            self._note_member(factor, beyond)
        if found.critical is None and after.stiffness.negatives:
            stable, unstable, factor = self._narrow(before, after, member=False)
            mode = first_loss(stable.stiffness, unstable.stiffness)[1]
            early = factor < 10 * self._trace or _only_margin_lost(before, after, factor, mode)
            at_once = early and self._origin.stiffness.is_unstiff(mode)
            if not at_once:
                refuse_propped(self._model, mode, (one.stiffness for one in (self._origin, before, stable)))
            found.critical = Critical(0.0 if at_once else factor, "bifurcation", mode)
            found.path.append(stable.place)
        found.path.append(after.place)

    def _excess(self, sample: _Sample) -> float:
        return float(self._shares(sample).max(initial=-np.inf)) - 1

    def _shares(self, sample: _Sample) -> Floats:
        return euler_shares(sample.equilibrium.force_range, self._problem.euler_loads)

    def _note_member(self, factor: float, sample: _Sample) -> None:
        self._found.member = factor, first_of_greatest(self._shares(sample))
