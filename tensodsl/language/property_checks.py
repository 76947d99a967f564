"""Whether members and membranes have the stiffness and the mass that their analyses need."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tensodsl.language.evaluation import properties
from tensodsl.language.load_cases import LoadCases
from tensodsl.language.model.membrane_lowering import require_membrane_mass, require_membrane_stiffness
from tensodsl.language.model.model import Model
from tensodsl.language.plans.tuning import TunePlan
from tensodsl.language.stages import StagePlan
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.sets import Selection


@dataclass(frozen=True)
class PropertyChecks:
    model: Model
    require: Callable[..., bool]  # runs a check of the model, and is false if it finds a fault
    cases: LoadCases
    stages: StagePlan
    tuning: TunePlan
    total: Callable[[Combination], Combination]  # all that acts in a state

    def for_states(self, states: list[Combination]) -> None:
        if states:
            self._stiffness(f"the analysis of `{states[0].name}`")
        cut = self._members.take(~np.isnan(self.model.stated["rest_length"].values))
        self.require(properties.require_stiffness, cut, "a `rest_length`")
        self.require(properties.require_stiffness, Selection("member", self.tuning.members), "`tune`")
        cases = {case for state in states for case, _ in self.total(state).terms} | self.stages.applied_cases
        if cases & self.cases.weighty or self.stages.has_weight:
            self._mass("`self_weight`")
        if cases & self.cases.accelerating or self.stages.accelerates:
            self._mass("`ground_acceleration`")

    def for_vibration(self) -> None:
        self._stiffness("vibration")
        self._mass("vibration")

    @property
    def _members(self) -> Selection:
        return self.model.everything("member")

    def _stiffness(self, purpose: str) -> None:
        self.require(require_membrane_stiffness, purpose)
        if self.require(properties.require_stiffness, self._members, purpose):
            self.require(properties.require_bending_stiffness, purpose)

    def _mass(self, purpose: str) -> None:
        self.require(properties.needed, self._members, "mass", purpose)
        self.require(require_membrane_mass, purpose)
