"""The share of its strength that each member and each face of cloth uses, with no safety factor."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.ir.states import Equilibrium
from tensodsl.ir.structure import Kind
from tensodsl.language.model.membrane_results import MembraneResults
from tensodsl.language.model.model import Model
from tensodsl.language.model.plasticity import member_hardening
from tensodsl.language.model.stresses import MemberStresses
from tensodsl.language.values.sets import Selection

_OVERSHOOT = 1.25  # the most by which a parabola passes three evenly spaced values


class Utilisations(NamedTuple):
    of_breaking_load: Floats  # (m,)
    of_stress: Floats  # (m,) of the yield stress, or else of the ultimate stress
    of_cloth: Floats  # for each face of a membrane

    def at_least(self, other: "Utilisations") -> "Utilisations":
        return Utilisations(*map(np.fmax, self, other))


class Strengths:
    """It reads the sections once, as a time history asks at every step. NaN where no strength is given."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._sections = sections = model.sections(model.everything("member"))
        self._breaking_load, self._area = sections.numbers("breaking_load"), sections.numbers("area")
        fy, fu = sections.materials.numbers("fy"), sections.materials.numbers("fu")
        # With `hardening` the analysis follows the yielding, so the limit is then the ultimate stress.
        self.has_yield_stress = ~np.isnan(fy) & np.isnan(member_hardening(model))
        is_rope = (model.member_kind.values == Kind.CABLE) & ~np.isnan(self._breaking_load)
        self._limit = np.where(is_rope, np.nan, np.where(self.has_yield_stress, fy, fu))
        cloth = model.membranes.materials
        self._of_foil = np.where(cloth.having("hardening"), cloth.numbers("fy") / cloth.numbers("fu"), 1)

    def used(self, state: Equilibrium) -> Utilisations:
        return Utilisations(self._of_breaking_load(state), self._of_stress(state), self._of_cloth(state))

    def _of_breaking_load(self, state: Equilibrium) -> Floats:
        return state.force_range[:, 1] / self._breaking_load

    def _of_stress(self, state: Equilibrium) -> Floats:
        """A beam that is sure to be within its strength gives only its axial share."""
        used = np.abs(state.force) / (self._area * self._limit)
        beams = self._model.beams.members.values
        if state.bending and not np.isnan(self._limit[beams]).all():
            greatest = np.abs(state.bending.section_forces).max(axis=1)
            at_most = _OVERSHOOT * np.nansum(greatest * self._stress_per_force, axis=1)
            if len(near := beams[at_most > self._limit[beams]]):
                stress = MemberStresses(self._model, Selection("member", near), state).von_mises
                used[near] = np.fmax(used[near], stress / self._limit[near])
        return used

    def _of_cloth(self, state: Equilibrium) -> Floats:
        if not state.fabric:
            return np.zeros(0)
        return MembraneResults(self._model, state).utilisation * self._of_foil

    @cached_property
    def _stress_per_force(self) -> Floats:
        """(beams, 6): what each section force can add to the von Mises stress."""
        sections = self._sections.take(self._model.beams.members.values)
        area, twist, about_y, about_z = (sections.numbers(name) for name in ("area", "St", "Sy", "Sz"))
        shear = [np.fmin(sections.numbers(name), area / 2) for name in ("shear_area_y", "shear_area_z")]
        return 1 / np.column_stack([area, *(size / np.sqrt(3) for size in (*shear, twist)), about_y, about_z])
