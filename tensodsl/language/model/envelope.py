"""The least and greatest results under a response spectrum.

A result with a sign is combined over the modes by itself. Any other is read from the worst mix of its parts, each
at its own least or greatest, which is on the safe side.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from tensodsl.geometry.camber import from_chord
from tensodsl.ir.arrays import Floats, greatest_in_size
from tensodsl.ir.earthquakes import Change, SpectralResponse
from tensodsl.ir.states import Equilibrium, FoundStations, MembraneForces
from tensodsl.ir.structure import Kind
from tensodsl.language.model.membrane_results import principal_forces
from tensodsl.language.model.model import Model
from tensodsl.language.model.stresses import greatest_along
from tensodsl.language.values.errors import EvaluationError
from tensodsl.language.values.sets import Selection, SetKind

_SIGNED = ("length", "sag", "n_warp", "n_weft", "n_shear")  # and every result of a node
_DERIVED = (
    "force", "min_force", "max_force", "stress", "q", "slack", "moment", "moment_y", "moment_z", "torsion", "shear",
    "shear_y", "shear_z", "von_mises", "safety_factor", "deflection", "n1", "n2", "wrinkled", "wrinkled_area",
    "slack_area", "utilisation",
)  # fmt: skip
_ROUNDING = 1e-6  # of the greatest size: a smaller one is the error of the modes


def has_bounds(kind: SetKind, name: str) -> bool:
    """Others, such as a pond or a plastic strain, follow from no linear response."""
    return kind == "node" or name in _SIGNED or name in _DERIVED


class Bounds(NamedTuple):
    mean: Floats  # the static value
    least: Floats
    greatest: Floats

    @property
    def peak(self) -> Floats:
        """The value of greatest size."""
        return greatest_in_size(self.least, self.greatest)


class Envelope:
    def __init__(self, model: Model, response: SpectralResponse) -> None:
        self._model, self.response, self.static = model, response, response.static

    def bounds(self, elements: Selection, name: str, read: Callable[[Equilibrium], Floats]) -> Bounds:
        """`read` gives the result `name` of these elements in a state."""
        if not has_bounds(elements.kind, name):
            hint = "read it under the rest of the load, or in a time history"
            raise EvaluationError(f"a response spectrum is linear, and cannot give `{name}`", hint)
        static = read(self.static)
        if not self.response.loads:  # a stand-in
            return Bounds(static, static, static)
        if elements.kind == "node" or name in _SIGNED:
            size = self.response.size(lambda change: read(change.state))
            return Bounds(static, static - size, static + size)
        if name == "deflection":
            size = self._deflections[elements.ids]
            return Bounds(static, np.maximum(static - size, 0), static + size)
        states = self.member_extremes if elements.kind == "member" else self.cloth_extremes
        values = np.array([static, *map(read, states)])
        return Bounds(static, values.min(axis=0), values.max(axis=0))

    @cached_property
    def member_extremes(self) -> list[Equilibrium]:
        """With the least axial forces, with the greatest, and with all section forces nearest to zero."""
        static, size = self.static, self.response.size(lambda change: change.axial).max(axis=1)
        is_cable = self._model.member_kind.values == Kind.CABLE
        is_shaken = is_cable & (size > _ROUNDING * size.max(initial=0))
        bendings = [static.bending] * 2
        if static.bending:
            forces, moved = np.abs(static.bending.section_forces), static.bending.displacements
            swing = self.response.size(_section_forces)
            extremes = forces + swing, np.maximum(forces - swing, 0)
            bendings = [replace(static.bending, stations=FoundStations(one, moved)) for one in extremes]

        def shifted(by: Floats) -> Equilibrium:
            force_range = static.force_range + by[:, None]
            least, most = force_range.T
            force, slack = greatest_in_size(least, most), static.slack | (is_shaken & (least <= 0))
            return replace(static, force=force, force_range=force_range, slack=slack, bending=bendings[0])

        relieved = shifted(-np.clip(static.force, -size, size))
        return [shifted(-size), shifted(size), replace(relieved, bending=bendings[1])]

    @cached_property
    def cloth_extremes(self) -> list[Equilibrium]:
        """Warp and weft each at its least and its greatest, with the most shear and with the least."""
        if not (cloth := self.static.fabric):
            return []
        assert self._model.triangles
        size, shear, states = self.response.size(_cloth_forces), np.abs(cloth.forces[:, 2]), []
        can_wrinkle = self._model.triangles.wrinkles & (size.max(axis=1) > _ROUNDING * size.max())
        for signs in product((-1, 1), repeat=3):
            forces = np.column_stack([cloth.forces[:, :2], shear]) + signs * size
            forces[:, 2] = np.maximum(forces[:, 2], 0)
            n1, n2 = principal_forces(forces)
            slack = cloth.slack | (can_wrinkle & (n1 <= 0))
            wrinkled = ~slack & (cloth.wrinkled | (can_wrinkle & (n2 < 0)))
            states.append(replace(self.static, fabric=MembraneForces(forces, wrinkled, slack)))
        return states

    @cached_property
    def _deflections(self) -> Floats:
        """(m,): the greatest size of the change of each beam's offset from its chord."""
        model, sizes = self._model, np.zeros(len(self.static.force))
        if self.static.bending:
            beams = model.beams.members.values
            chords = np.diff((model.positions + self.static.displacements)[model.ends.values[beams]], axis=1)
            along = chords / np.linalg.norm(chords, axis=2, keepdims=True)

            def across(change: Change) -> Floats:
                assert change.state.bending
                return np.cross(from_chord(change.state.bending.displacements), along)

            sizes[beams] = greatest_along(np.linalg.norm(self.response.size(across), axis=2))
        return sizes


def _section_forces(change: Change) -> Floats:
    assert change.state.bending
    return change.state.bending.section_forces


def _cloth_forces(change: Change) -> Floats:
    assert change.state.fabric
    return change.state.fabric.forces
