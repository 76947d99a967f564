"""What a spec can read once it is solved, and a stand-in that lets it be checked unsolved."""

from dataclasses import dataclass
from typing import Literal, Protocol, get_args

import numpy as np

from tensodsl.diagnostics import Span
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.chambers import GasStates
from tensodsl.ir.earthquakes import SpectralResponse
from tensodsl.ir.eigen import Buckling, BucklingMethod, Modes
from tensodsl.ir.framework import Counts
from tensodsl.ir.patterns import (
    Fitting,
    FlatPanel,
    Likeness,
    PanelMesh,
    Pattern,
    PatternRequest,
    SewingRequest,
)
from tensodsl.ir.states import Equilibrium, MembraneForces
from tensodsl.language.model.envelope import Envelope
from tensodsl.language.model.model import Model
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.sets import SetKind

StabilityKind = Literal["stable", "prestress_stable", "super_stable"]
STABILITY_KINDS: tuple[StabilityKind, ...] = get_args(StabilityKind)


@dataclass(frozen=True)
class BucklingRequest:
    state: Combination
    span: Span
    method: BucklingMethod = "nonlinear"
    allow_unstable: bool = False
    imperfection: float = 0.0
    up_to: float | None = None
    held: Combination | None = None  # stays as it is while `state` rises

    @property
    def standing(self) -> Combination:
        """The load at a factor of 0. It names the cases that rise, so that form-finding's load leaves them off."""
        nothing = self.state.unloaded
        return nothing.operate("+", nothing, self.held) if self.held else nothing

    @property
    def title(self) -> str:
        return f"`{self.state.name}`" + (f", with `{self.held.name}` held" if self.held else "")


@dataclass(frozen=True)
class ModesRequest:
    state: Combination | None
    span: Span
    count: int


class Results(Protocol):
    """A state of None is the reference state."""

    def rest_lengths(self) -> Floats: ...
    def camber(self, kind: SetKind) -> Floats: ...
    def equilibrium(self, state: Combination | None) -> Equilibrium: ...
    def absent(self, state: Combination) -> dict[str, Bools]: ...
    def envelope(self, state: Combination) -> Envelope: ...
    def counts(self) -> Counts: ...
    def is_stable(self, kind: StabilityKind, state: Combination | None) -> bool: ...
    def buckling(self, request: BucklingRequest) -> Buckling: ...
    def modes(self, request: ModesRequest) -> Modes: ...
    def pattern(self, request: PatternRequest, faces: Ints) -> Pattern: ...
    def sewn(self, request: SewingRequest) -> Equilibrium: ...


class Rehearsal:
    """Results of the right shape, so that a misspelt name or a wrong dimension is found before any solve."""

    def __init__(self, model: Model) -> None:
        self._model, self.was_read = model, False
        self.awaits_form = False  # then the drawn positions are stand-ins too
        self.states: list[Combination] = []
        nodes, ones = np.ones(model.positions.shape), np.ones(model.count("member"))
        self._equilibrium = Equilibrium(
            displacements=nodes, reactions=nodes, force=ones, force_range=np.column_stack([ones, ones]),
            length=ones, sag=ones, slack=ones < 0, applied=np.ones(3), residual=0.0,
            gas=GasStates(*np.ones((2, len(model.chambers)))),
            fabric=MembraneForces.at_rest(np.ones((len(model.triangles.face), 3))) if model.triangles else None,
        )  # fmt: skip

    def rest_lengths(self) -> Floats:
        return self.equilibrium(None).length

    def camber(self, kind: SetKind) -> Floats:
        state = self.equilibrium(None)
        return state.displacements if kind == "node" else state.length

    def equilibrium(self, state: Combination | None) -> Equilibrium:
        self.was_read = True
        if state is not None:
            self.states.append(state)
        return self._equilibrium

    def absent(self, state: Combination) -> dict[str, Bools]:
        return {}

    def envelope(self, state: Combination) -> Envelope:
        static = self.equilibrium(state)
        return Envelope(self._model, SpectralResponse(static, [], static.slack, static.loose, np.zeros(0)))

    def counts(self) -> Counts:
        self.was_read = True
        return Counts(1, 1, 1, 1)

    def is_stable(self, kind: StabilityKind, state: Combination | None) -> bool:
        self.equilibrium(state)
        return True

    def buckling(self, request: BucklingRequest) -> Buckling:
        self.was_read = True
        return Buckling(1.0, "limit", None, 1.0, None, 1.0, "found", np.ones(1), np.ones(1), None, None)

    def modes(self, request: ModesRequest) -> Modes:
        self.was_read = True
        return Modes(np.ones(request.count), [], np.ones((request.count, 3)), 0)

    def pattern(self, request: PatternRequest, faces: Ints) -> Pattern:
        self.was_read = True
        mesh = PanelMesh(np.eye(3), np.eye(3, 2), np.array([[0, 1, 2]]), np.zeros(1, np.intp), [])
        panel = FlatPanel([], [], [], np.ones(2), 1, 1, 1, 1, 1, 1, 1, 1, mesh)
        strip = Fitting("pocket", [mesh.flat], [0], np.ones(3), None)
        return Pattern([panel] * 2, 1.0, 1.0, 1.0, 1.0, [strip], [Likeness(0, False)] * 2)

    def sewn(self, request: SewingRequest) -> Equilibrium:
        return self.equilibrium(None)
