"""Prestressed membranes with their cables and masts, after the updated reference strategy (Bletzinger and Ramm, 1999).

Each step solves (K + β D) Δx = r, with K the true tangent and D the force density matrix of the latest shape.
The blend β fades, which leaves Newton's method. Unlike in the published method, only forces that change the
shape drive a step, and the residual within the cloth goes into the least correction of the prestress.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import sparse

from tensodsl.ir.arrays import Floats
from tensodsl.ir.forms import FormProblem, FoundForm
from tensodsl.ir.structure import Kind, signs_of
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.errors import NoForm
from tensodsl.solvers.formfinding.membrane.inflation import HeldFactors
from tensodsl.solvers.formfinding.membrane.laplacian_smoothing import smoothed
from tensodsl.solvers.formfinding.membrane.surface import Surface
from tensodsl.solvers.formfinding.membrane.surface_faults import refuse_ruin, refuse_unsound, why_none
from tensodsl.solvers.formfinding.membrane.true_cause import true_cause
from tensodsl.solvers.formfinding.shared.equilibrium import EquilibriumSystem
from tensodsl.solvers.formfinding.shared.least_forces import LeastForces, least_like
from tensodsl.solvers.formfinding.shared.network import Network
from tensodsl.solvers.linalg.factorization import Factors, ZeroPivot, factorize
from tensodsl.solvers.numerics.columns import product
from tensodsl.solvers.numerics.newton import iterate

_AIM, _ENOUGH = 1e-10, 2e-9  # inside the final check; the second serves where progress is slow
_STEPS = 150
_LEAST_BLEND, _BOLD, _GENTLE, _MOST_BLEND = 1e-5, 1e-2, 1.0, 1e3  # the weight of the force density matrix
_SQUEEZE, _TILT = 0.5, 1.0  # the most that one step shortens a line in the cloth, and its slope out of it
_BRACED = 0.1  # of the residual of the drawing
_LEAST_PULL = 0.1  # of the first guess, for a cable
_NEAR = 0.02  # of those limits: after a step this small the factors serve again


def solve(problem: FormProblem) -> FoundForm:
    surface = Surface(problem)
    try:
        return _from_any_start(problem, surface)
    except NoForm as fault:
        raise true_cause(fault, problem, surface, lambda held: _from_any_start(held, Surface(held))) from None


def _from_any_start(problem: FormProblem, drawn: Surface) -> FoundForm:
    """Takes the first start that leads to a form. The last one moves `drawn`, and says why none does."""
    for surface, blend in _starts(problem, drawn):
        with suppress(NoForm, ArithmeticError):
            return _found(surface, blend)
    return _found(drawn, _GENTLE)


def _starts(problem: FormProblem, drawn: Surface) -> Iterator[tuple[Surface, float]]:
    """All but the last. A drawing that its masts and guys can nearly balance starts so, and keeps to the form nearby."""
    smooth, braced = smoothed(problem, drawn), None
    if (drawn.ties.tied & drawn.balanced_nodes()[drawn.system.ends].any(axis=1)).any():
        braced = _braced(Surface(smooth or problem))
    if braced and np.abs(braced.residual).max(initial=0) < _BRACED * np.abs(drawn.residual).max(initial=0):
        yield braced, _BOLD
        braced = None
    # A gentle blend would slide away from a form that is no minimum of the energy.
    blends = (_BOLD, _GENTLE) if drawn.balanced_nodes().any() else (_GENTLE,)
    for shape, blend in [(shape, blend) for shape in (smooth, problem) if shape for blend in blends][:-1]:
        yield Surface(shape), blend
    if braced:
        yield braced, _BOLD


def _braced(surface: Surface) -> Surface:
    """With the forces in members of given length that best balance it. Without them, a mast may fall in one step."""
    truss = LeastForces(Network(surface.system.problem), surface.positions, surface.ties.tied)
    guess = surface.ties.multiplier
    force = guess + truss.nearest(surface.assembler.expand(surface.residual))
    is_cable = surface.system.structure.members.kind == Kind.CABLE
    surface.set_ties(np.where(is_cable, np.maximum(force, _LEAST_PULL * guess), force))
    return surface


def _found(surface: Surface, blend: float) -> FoundForm:
    _, converged, steps = iterate(_BlendedNewton(surface, blend), surface, _STEPS)
    if not converged:
        raise why_none(surface)
    refuse_unsound(surface)
    force = _least_forces(surface)
    if surface.system.loading.gravity and surface.ties.tied.any():
        # The least forces make other rest lengths, and so another weight.
        surface.set_ties(np.where(surface.ties.tied, force, 0))
        iterate(_BlendedNewton(surface, _LEAST_BLEND), surface, _STEPS)
        force = _least_forces(surface)
    inflation = surface.inflation
    problem = (inflation or surface.system).problem
    positions = problem.structure.positions + (surface.positions - surface.drawn)
    form = EquilibriumSystem(problem).checked(positions, force, "updated_reference", steps, surface.fabric)
    return replace(form, pressures=inflation.pressures) if inflation else form


def _least_forces(surface: Surface) -> Floats:
    if not surface.ties.tied.any():
        return surface.force
    problem = (surface.inflation or surface.system).problem
    signs = signs_of(problem.structure.members.kind)
    return least_like(Network(problem), surface.positions, surface.force, signs, _AIM * surface.largest)


class _BlendedNewton:
    def __init__(self, surface: Surface, blend: float) -> None:
        self._surface, self._blend = surface, blend
        self._last, self._alpha = np.zeros(surface.positions.shape), 1.0
        self._error = self._last_stride = np.inf
        self._factors: Factors | None = None

    def converged(self, surface: Surface) -> bool:
        before, self._error = self._error, surface.error()
        slow = self._error > 0.3 * before
        # A penalty on lengths is too stiff for the factors of another shape.
        self._fresh = bool(slow or self._last_stride > _NEAR or surface.ties.tied.any() or surface.inflation)
        return self._error <= (_ENOUGH if slow else _AIM)

    def correction(self, surface: Surface) -> tuple[Floats, Floats]:
        """The step of the nodes, and the change in the logarithm of the force of each run of edge cable."""
        if self._fresh or not self._factors:
            self._factors = None  # so that two sets are never held
            self._factors = self._factorize()
        step = surface.assembler.expand(self._factors.solve(surface.driving()))
        if surface.inflation and isinstance(self._factors, HeldFactors):
            step += surface.assembler.expand(surface.inflation.filling(self._factors))
        pulls = [surface.shaping(surface.pulls(force)) for force in surface.cables.of_each_run()]
        if not pulls:
            return step, np.zeros(0)
        responses = np.array([surface.assembler.expand(self._factors.solve(pull)) for pull in pulls])
        changes = surface.cables.changes(surface.positions, step, responses)
        return step + np.tensordot(changes, responses, 1), changes

    def update(self, surface: Surface, correction: tuple[Floats, Floats]) -> Surface:
        step, changes = correction
        stride = self._last_stride = self._stride(step)
        alpha = min(self._aitken(step, stride), 1 / max(stride, 1))
        surface.cables.scale(alpha * changes)
        surface.move(step, alpha, (self._fresh and stride < 0.2) or (surface.is_corrected and stride > _NEAR))
        refuse_ruin(surface)
        self._blend = max(self._blend * (0.1 if stride < 0.3 else 0.3 if stride < 1 else 1), _LEAST_BLEND)
        return surface

    def _factorize(self) -> Factors:
        """With a blend that keeps the cloth stable, so that no step heads for a surface that could not stand."""
        assembler, (tangent, reference) = self._surface.assembler, self._surface.matrices()
        while self._blend < _MOST_BLEND:
            with suppress(ZeroPivot):
                entries = tangent + self._blend * reference
                factors = (self._surface.inflation or assembler).factorize(entries)
                if not factors.negatives or self._is_cloth_stable(assembler.filled(entries)):
                    return factors
            self._blend *= 4
        raise why_none(self._surface)

    def _is_cloth_stable(self, matrix: sparse.csc_array) -> bool:
        others = np.flatnonzero(~self._surface.balanced_nodes()[self._surface.assembler.nodes])
        if len(others) == matrix.shape[0]:
            return False
        return not len(others) or not factorize(matrix[others][:, others]).negatives

    def _aitken(self, step: Floats, stride: float) -> float:
        """The step length by Aitken's relaxation, as a tangent that leaves out the correction makes steps swing."""
        last, self._last = self._last, step * (stride < 1)
        if np.vdot(last, step) < -0.2 * np.vdot(last, last):
            ratio = float(np.vdot(last, last - step) / np.sum((last - step) ** 2))
            self._alpha = max(0.1, self._alpha * ratio)
        else:
            self._alpha = min(1.0, 1.5 * self._alpha)
        return self._alpha

    def _stride(self, step: Floats) -> float:
        """The step over the longest that is safe."""
        surface = self._surface
        gradient = surface.mesh.gradient_of(step)
        (a, b), (c, d) = product(gradient, surface.mesh.axes.mT).transpose(1, 2, 0)
        squeeze = np.hypot(a - d, b + c) / 2 - (a + d) / 2
        size = np.sqrt((gradient**2).sum(axis=(1, 2)))
        members = lengths(surface.system.chords(step)) / surface.length
        return float(max(squeeze.max() / _SQUEEZE, size.max() / _TILT, members.max(initial=0) / _TILT))
