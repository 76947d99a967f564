"""The kinematic method as a nonlinear programme (Pellegrino, 1986; reviewed by Tibert and Pellegrino, 2003).

Struts grow together to their maximum, or cables shrink to their minimum, while the other members keep their
lengths. The Lagrange multipliers of the lengths are the self-stress.
"""

from dataclasses import replace

import numpy as np
from scipy import linalg, sparse

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.forms import FormProblem, FoundForm
from tensodsl.ir.structure import held_projections, signs_of
from tensodsl.solvers.elements.incidence import incidence
from tensodsl.solvers.errors import NoForm, TooLarge
from tensodsl.solvers.formfinding.shared import symmetric
from tensodsl.solvers.formfinding.shared.equilibrium import EquilibriumSystem
from tensodsl.solvers.formfinding.tensegrity import shared
from tensodsl.solvers.formfinding.tensegrity.length_extremum import LengthExtremum, Linkage
from tensodsl.solvers.numerics.tolerances import NEGLIGIBLE, NO_RANK, NOISE

DOF_LIMIT = 1500  # after symmetry and supports

# Whether members may slacken at first, the drive, and how far the sketch is shaken.
_ATTEMPTS = ((True, 0.03, 0.0), (False, 0.003, 0.0), (True, 0.3, 0.1), (True, 0.03, 0.3))
# Of the attempts' refusals, the one that got furthest says most.
_FAULTS = ("flat", "signs", "collapsed", "lengths", "unbounded", "no_convergence")
_VANISHED = 1e-3  # of the shortest member: a common length that has shrunk to nothing
_MISFIT = 1e-10  # of a length, well inside the final check
_ORBIT_LIMIT = 2000  # above it, the multipliers stay as they were found
_ZERO = 1e-11  # a singular value or a force that is only rounding


def solve(problem: FormProblem) -> FoundForm:
    sketch = _Sketch(problem)
    faults = []
    for attempt in _ATTEMPTS:
        try:
            return sketch.found(*attempt)
        except NoForm as fault:
            faults.append(fault)
    raise min(faults, key=lambda fault: _FAULTS.index(fault.reason))


class _Sketch:
    def __init__(self, problem: FormProblem) -> None:
        self.system, self.structure = EquilibriumSystem(problem), problem.structure
        self.held = held_projections(self.structure.supports)
        self.symmetry = symmetric.keeping_holds(symmetric.symmetry_of(problem), self.held)
        self.parts = shared.joined_parts(self.structure)
        self.centre = self.structure.positions.mean(axis=0)
        self.drawn = symmetric.symmetrized(self.symmetry, self.structure.positions - self.centre)
        self.linkage, self.unit = self._linkage(problem.prescribed.length)

    def _linkage(self, length: Floats) -> tuple[Linkage, float]:
        members = self.structure.members
        links = incidence(members.ends, len(self.drawn))
        unjoined = np.bincount(members.ends.ravel(), minlength=len(self.drawn)) == 0
        basis = symmetric.symmetric_basis(self.symmetry, self.held + unjoined[:, None, None] * np.eye(3))
        if basis.shape[1] > DOF_LIMIT:
            raise TooLarge(basis.shape[1], DOF_LIMIT)
        driven, drawn_length = np.isnan(length), self.system.lengths(self.drawn)
        scale = 1.0 if driven.all() else length[~driven].sum() / drawn_length[~driven].sum()
        # The sketch starts at the size of the lengths, as far as its supports let it.
        origin = self.drawn + (scale - 1) * (basis @ (basis.T @ self.drawn.ravel())).reshape(-1, 3)
        span = np.where(driven, self.system.lengths(origin)[driven].mean(), length)
        unit = float(span.mean())
        reach = 2 * float(np.nansum(length) + np.linalg.norm(np.ptp(origin, axis=0))) / unit
        signs = signs_of(members.kind)
        return Linkage(links, origin / unit, basis, span / unit, driven, signs, reach), unit

    def found(self, may_slacken: bool, drive: float, shake: float) -> FoundForm:
        linkage = self.linkage
        copies = np.sqrt(linkage.origin.size / max(linkage.basis.shape[1], 1))
        motion = shake * copies * np.random.default_rng(0).standard_normal(linkage.basis.shape[1])
        search = LengthExtremum(linkage, motion, drive)
        try:
            if may_slacken:
                search.settle(may_slacken=True)
            search.settle(may_slacken=False)
        except NoForm as fault:
            raise replace(fault, amount=fault.amount and fault.amount * self.unit) from None
        if linkage.common_length(search.unknowns) < _VANISHED * linkage.span.min():
            raise NoForm("unbounded", members=np.flatnonzero(linkage.driven))
        search.polish()
        if np.abs(linkage.misfit(search.unknowns) / linkage.span).max() > _MISFIT:
            raise NoForm("no_convergence")
        arms = self._placed(linkage.positions(search.unknowns) * self.unit)
        self._refuse_flat(arms)
        force = self._forces(arms, search.tension / linkage.span)
        drawn = self.structure.positions  # held axes stay as drawn, to the last digit
        positions = drawn + self.system.unsupported(arms + self.centre - drawn)
        return self.system.checked(positions, force, "kinematic", search.iterations)

    def _placed(self, arms: Floats) -> Floats:
        """Each part is moved, and mirrored if need be, to lie nearest the drawing."""
        placed = arms.copy()
        for nodes, _ in self.parts:
            placed[nodes] = shared.laid_over(arms[nodes], self.drawn[nodes], self.held[nodes])
        even = symmetric.symmetrized(self.symmetry, placed)
        return even if np.abs(even - placed).max() < NOISE * self.unit else arms

    def _refuse_flat(self, arms: Floats) -> None:
        for nodes, members in self.parts:
            is_net = (self.linkage.signs[members] > 0).all()  # which may well pull straight between supports
            if not is_net and shared.dimension_of(arms[nodes]) < shared.dimension_of(self.drawn[nodes]):
                raise NoForm("flat")

    def _forces(self, arms: Floats, q: Floats) -> Floats:
        """Forces that need no reactions come first, so that a cable between two supports is taut."""
        linkage, members, length = self.linkage, self.structure.members, self.system.lengths(arms)
        pulls = shared.unit_pulls(linkage.links, arms) @ sparse.diags_array(1 / length)
        bases = [symmetric.symmetric_basis(self.symmetry)] if self.held.any() else []
        balances = [basis.T @ pulls for basis in (*bases, linkage.basis)]
        orbit = symmetric.merged_orbits(self.symmetry, members.ends, members.orbit)
        force = _even_forces(q * length, balances, orbit, linkage.driven, linkage.signs)
        return shared.at_default_level(force, members.kind)


def _even_forces(
    found: Floats, balances: list[sparse.csr_array], orbit: Ints, driven: Bools, signs: Floats
) -> Floats:
    """Where a shape has several self-stresses, picks one that does not depend on the path of the search.

    Each of `balances` (equations, m) has self-stresses, and the first that has a fit one gives it. That is the
    one most even in the driven members, and then the least, or else the one nearest `found`.
    """
    roots = np.sqrt(np.bincount(orbit))
    if len(roots) > _ORBIT_LIMIT:
        return found
    spread = sparse.csr_array((1 / roots[orbit], (np.arange(len(orbit)), orbit)))
    found = found / np.abs(found).max()
    for balance in balances:
        _, sizes, ways = linalg.svd(np.linalg.qr((balance @ spread).toarray(), mode="r"))
        modes = spread @ ways[np.count_nonzero(sizes > _ZERO) :].T
        if np.abs(modes[driven]).max(initial=0) < NEGLIGIBLE:
            continue
        even = modes @ np.linalg.lstsq(modes[driven], signs[driven], rcond=NO_RANK)[0]
        for force in (even, modes @ (modes.T @ found)):
            signed, largest = signs * force, np.abs(force).max()
            stays_loaded = (signed[signs * found > NEGLIGIBLE] > NEGLIGIBLE * largest).all()
            if stays_loaded and signed.min() > -_ZERO * largest:
                return force
    return found
