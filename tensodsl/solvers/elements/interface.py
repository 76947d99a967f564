"""What every analysis needs from a kind of element. `system.kinds.KINDS` lists the kinds.

A displacement is an array with three columns. Row i is that of node i. A kind that needs other degrees of
freedom, such as rotations, names rows after the last node, scaled to lengths. Shapes are for k elements of
a rows each.

A new kind gives `dofs` and `respond`, and its response gives `force`, `energy` and `tangent`. All else has a
default that suits a spring. A kind that can turn far or snap through responds with a `Deforming`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, NamedTuple, Self, cast

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.structure import Pieces
from tensodsl.solvers.elements.records import Contact, ElementResults, InternalForces, LoadState, Stiffness
from tensodsl.solvers.elements.vectors import Loads
from tensodsl.solvers.errors import SlidesAway


class Traits(NamedTuple):
    """What lets an analysis take a short cut, or calls for more care."""

    convex: bool = False  # so is its energy, and a load has one equilibrium whatever the path
    symmetric: bool = True  # its tangent
    path_dependent: bool = False  # it has a history, which `commit` carries on
    grounded: bool = False  # it joins single rows to the ground, and its force is a reaction
    unilateral: bool = False  # it goes slack, and its response has a `contact`
    tension_field: bool = False  # it goes slack over an area, and is no less stable for that
    bends: bool = False
    yields: bool = False  # a long step would miss where it starts to, and the load at which it gives way

    @property
    def bears(self) -> bool:
        """Whether a kind is a one-way support."""
        return self.grounded and self.unilateral

    @staticmethod
    def of(kinds: "Iterable[Elements]") -> "Traits":
        """Of a whole structure."""
        each = [kind.traits for kind in kinds]
        shared = {name: all(getattr(one, name) for one in each) for name in ("convex", "symmetric")}
        return Traits(**{name: any(getattr(one, name) for one in each) for name in Traits._fields} | shared)


class Elements(ABC):
    """Elements of one kind, as a record of arrays that never changes."""

    dofs: Ints  # (k, a) rows of the displacement
    history: ClassVar[tuple[str, ...]] = ()  # the fields that an element keeps from one phase to the next

    @property
    def traits(self) -> Traits:
        return Traits(grounded=self.dofs.shape[1] == 1)

    @abstractmethod
    def respond(self, displacement: Floats) -> "Response": ...

    def under(self, load: LoadState) -> Self:
        """With what the load does to the elements themselves, such as heating them."""
        return self

    def commit(self, response: "Response") -> Self:
        """With the history of an equilibrium that has been accepted."""
        return self

    def linearised(self) -> "Elements":
        """For linear analysis: with the stiffness of the reference state."""
        return Linearised(self.dofs, self, rest := self.at_rest(), rest)

    def mass(self) -> Floats:
        """(k, a, a, 3, 3), or empty for none."""
        return np.zeros((0, 3, 3))

    @property
    def links(self) -> Ints:
        """(j, 2): the nodes that it holds together, besides those that members join."""
        return np.column_stack([self.dofs[:, :-1].ravel(), self.dofs[:, 1:].ravel()])

    @property
    def nominal_stiffness(self) -> Floats:
        """(k,): the size of the tangent, were every element taut."""
        return self.at_rest().stiffness

    @property
    def greatest_rigidity(self) -> float:
        """The force that would double the length of the stiffest element, if it has a length."""
        return 0.0

    def tangent_carrying(self, forces: InternalForces) -> Stiffness:
        """For linear buckling: the elastic stiffness, and the geometric one of these forces."""
        return self.respond(forces.displacement).tangent()

    def is_taut(self, pulled: Bools) -> bool:
        """Whether its tangent is sure to be stable, if these members (m,) are in tension."""
        return self.traits.convex

    def softened(self, rigidity: float) -> Self:
        """With no more than about this EA in elements that can go slack. Itself, if none has more."""
        return self

    def braced(self, kept: Bools) -> Self:
        """For linear analysis: only these elements (k,) have the geometric stiffness of their prestress."""
        return self

    def at_rest(self) -> "Response":
        return self.respond(np.zeros((self.dofs.max() + 1, 3)))

    # From one phase of a structure to the next

    @property
    def identity(self) -> Ints:
        """(k,): what tells an element from the others of its class, in any phase."""
        raise NotImplementedError

    def among(self, pieces: Pieces) -> Bools:
        """(k,): the elements that belong to these members and faces."""
        return np.zeros(len(self.dofs), bool)

    def without(self, pieces: Pieces) -> Self:
        if (kept := ~self.among(pieces)).all():
            return self
        record: Any = self
        values = {field.name: getattr(self, field.name) for field in fields(record)}
        return replace(
            record, **{name: one[kept] for name, one in values.items() if isinstance(one, np.ndarray)}
        )

    def resumed(self, earlier: "Sequence[Elements]", displacement: Floats, load: LoadState) -> Self:
        """With the history of those that were there before the phase changed, at this displacement and load."""
        values = {name: getattr(self, name).copy() for name in self.history}
        for kind in earlier if values else ():
            if type(kind) is type(self):
                _, mine, theirs = np.intersect1d(self.identity, kind.identity, return_indices=True)
                for name in values if len(mine) else ():
                    values[name][mine] = getattr(kind, name)[theirs]
        return replace(cast(Any, self), **values) if values else self

    def fitted(self, pieces: Pieces, displacement: Floats) -> Self:
        """With those of these members and faces made to have no stress at this displacement."""
        return self


class Response(ABC):
    """The elements of one kind at one displacement. A `tolerance` is that of the force at each row."""

    elements: Elements
    force: Floats  # (k, a, 3) the internal force, which is the gradient of the energy

    @property
    @abstractmethod
    def energy(self) -> float:
        """Since the last commit, if there is a history."""

    @abstractmethod
    def tangent(self) -> Stiffness: ...

    @property
    def stiffness(self) -> Floats:
        """(k,): the size of the tangent, from which the rounding error of the force follows."""
        return np.abs(self.tangent().blocks).reshape(len(self.force), -1).max(axis=1)

    @property
    def carried(self) -> Floats:
        """(k,): the size of the force."""
        return np.sqrt(np.einsum("kai,kai->k", self.force, self.force) / min(self.force.shape[1], 2))

    def report(self, results: ElementResults, tolerance: Floats, acceleration: Floats | None) -> None:
        """Writes its part of the results. In a time history, each element carries its own inertia."""
        return None

    @property
    def fault(self) -> SlidesAway | None:
        """Why this state is none that the elements can be in."""
        return None

    def dissipated(self, before: Self) -> float:
        """The work on the way from another state that is not stored as energy."""
        return 0.0

    def judged_tangent(self) -> Stiffness | None:
        """A symmetric tangent that tells whether the state is stable, if friction spoils the true one for that."""
        return None

    def idle(self, tolerance: Floats) -> Bools | None:
        """(k,): the elements that carry nothing, and so lend no stability."""
        return None

    def giving_way(self) -> Ints:
        """The members that would flow without bound under a little more force."""
        return np.zeros(0, np.intp)

    def contact(self) -> Contact | None:
        return None

    def mean_force(self, before: Self) -> Floats:
        """(k, a, 3): over a time step, such that its work is the change in energy."""
        return (before.force + self.force) / 2

    def step_tangent(self, before: Self, mean: float, last: float, rough: bool) -> Stiffness:
        """The derivative of `mean` times the mean force plus `last` times this force.

        A `rough` displacement has stretched what only turns, so `before` gives the geometric stiffness.
        """
        return self.tangent().times(mean / 2 + last)

    # Linear analysis alone asks for the rest.

    def regime(self) -> bytes | None:
        """Tangents in the same regime are the same. None for one that is like no other."""
        return b""

    def unbraced(self, inflated: bool) -> Bools | None:
        """(k,): the elements that have lost the geometric stiffness of their prestress."""
        return None

    def turn_and_strain(self) -> tuple[float, float]:
        """The greatest of each. A turn far beyond the strain shows a mechanism."""
        return 0.0, 0.0


class Deforming(Response):
    """Of a kind that is stiff along itself and can turn, so that a step may be too large for it.

    A step is a change of the displacement. Every array is (k,) unless it says otherwise.
    """

    axial: Floats
    stiffness_along: Floats
    reach: Floats  # the length against which a displacement is large or small
    share: float = 1.0  # of a member, that each element is

    @property
    @abstractmethod
    def effort(self) -> Floats:
        """The axial force that would store as much energy as a snap could release."""

    @property
    @abstractmethod
    def strain(self) -> Floats:
        """That of the effort."""

    @abstractmethod
    def turn(self, step: Floats) -> Floats:
        """How much a step turns or strains each element."""

    @abstractmethod
    def linear_growth(self, step: Floats) -> Floats:
        """How much a step stretches each element, to first order."""

    @abstractmethod
    def growth_by_turning(self, step: Floats) -> Floats:
        """What `linear_growth` leaves out."""

    @abstractmethod
    def pulling(self, axial: Floats) -> Floats:
        """(k, a, 3): the internal force of these axial forces alone."""

    @abstractmethod
    def geometric_stiffness(self, tension: Floats) -> Floats:
        """Blocks like those of the tangent: about the stiffness that this tension gives against all motion."""

    @property
    def compression(self) -> Floats:
        return np.maximum(-self.axial, 0)

    @property
    def least_tension(self) -> Floats | float:
        """What it is given in a test of stability, even if it has none."""
        return 0.0

    @property
    def out_of_range(self) -> bool:
        """Whether an element is strained beyond what it can describe."""
        return False

    def effort_along(self, step: Floats) -> Floats:
        """The greatest on the way along a step, as far as that is known."""
        return self.effort

    def strain_since(self, before: Self) -> float:
        return float(np.abs(self.strain - before.strain).max())


@dataclass(frozen=True)
class FollowerLoad(Elements):
    """A load that changes with the displacement. It has no potential, and its tangent is the load stiffness."""

    dofs: Ints
    intensity: Floats  # of the load on each element

    @property
    def traits(self) -> Traits:
        return Traits(symmetric=False)

    @property
    def links(self) -> Ints:
        return np.zeros((0, 2), np.intp)

    @abstractmethod
    def intensity_of(self, load: LoadState) -> Floats: ...

    @abstractmethod
    def applied(self, displacement: Floats) -> Loads: ...

    @abstractmethod
    def load_stiffness(self, displacement: Floats) -> Stiffness:
        """Minus the derivative of what is applied."""

    def under(self, load: LoadState) -> Self:
        return replace(self, intensity=self.intensity_of(load))

    def respond(self, displacement: Floats) -> Response:
        return _Following(self, displacement)


class _Following(Response):
    elements: FollowerLoad
    energy = 0.0

    def __init__(self, load: FollowerLoad, displacement: Floats) -> None:
        self.elements, self._displacement = load, displacement

    def tangent(self) -> Stiffness:
        return self.elements.load_stiffness(self._displacement)


@dataclass(frozen=True)
class Linearised(Elements):
    """f(u) = f₀ + K₀ u, from the response of any kind in the reference state."""

    dofs: Ints
    kind: Elements
    rest: Response  # at no displacement, which gives K₀
    loaded: Response  # the same under the load, which gives f₀

    @property
    def traits(self) -> Traits:
        return Traits(grounded=self.kind.traits.grounded, bends=self.kind.traits.bends)

    @property
    def links(self) -> Ints:
        return self.kind.links

    def under(self, load: LoadState) -> Self:
        return replace(self, loaded=self.kind.under(load).at_rest())

    def respond(self, displacement: Floats) -> Response:
        return LinearisedResponse(self, displacement)


class LinearisedResponse(Response):
    elements: Linearised

    def __init__(self, elements: Linearised, displacement: Floats) -> None:
        self.elements, self.displacement, moved = elements, displacement, displacement[elements.dofs]
        blocks, low_rank = elements.rest.tangent()
        if blocks.ndim == 3:
            blocks = np.einsum("ab,kij->kabij", [[1, -1], [-1, 1]], blocks)
        self.force = elements.loaded.force + np.einsum("kabij,kbj->kai", blocks, moved)
        if low_rank:
            vectors, columns, moduli = low_rank[:3]
            along = np.bincount(columns, np.einsum("kai,kai->k", vectors, moved), len(moduli))
            self.force += (moduli * along)[columns, None, None] * vectors

    @property
    def energy(self) -> float:
        moved = self.displacement[self.elements.dofs]
        return float(np.vdot(self.elements.loaded.force + self.force, moved)) / 2

    def tangent(self) -> Stiffness:
        return self.elements.rest.tangent()

    @property
    def stiffness(self) -> Floats:
        return self.elements.rest.stiffness
