"""The Python interface. Arrays are in SI base units, with nodes and members counted from 0."""

import os
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from tensodsl import __version__
from tensodsl.diagnostics import Diagnostic, Source
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.states import Equilibrium
from tensodsl.language.model.result_fields import HISTORY, JSON, PYTHON, fields_in, results
from tensodsl.language.spec import Spec
from tensodsl.language.values.arrays import Array, Override, Overrides
from tensodsl.language.values.combinations import Combination
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.json.document import (
    optimization_document,
    outcome_document,
    parts_and_modes,
    shown_data,
    state_results,
)
from tensodsl.report.model import Style
from tensodsl.report.sections.design import design_report
from tensodsl.solvers.modal.matrices import Matrices as Matrices
from tensodsl.solvers.modal.matrices import framework_matrices
from tensodsl.sources import bundled, read_source, source_of_text
from tensodsl.store.results import users_store
from tensodsl.study.candidates import Candidates
from tensodsl.study.methods import method_for
from tensodsl.study.optimum import Optimum, solved

Param = str | int | float | bool | Sequence["Param"] | Array | Mapping[str, Any]
Params = Mapping[str, Param] | None
SpecPath = str | os.PathLike[str] | None


@dataclass(frozen=True)
class Goal:
    ok: bool
    state: str | None
    element: str | None
    margin: float | None


@dataclass(frozen=True, eq=False)
class State:
    """The results of one state, with the names and rows that they have in the JSON."""

    displacements: Floats  # (nodes, 3)
    reactions: Floats  # (nodes, 3)
    forces: Floats  # (members,)
    lengths: Floats
    sag: Floats
    slack: Bools
    stable: bool | None  # None where it was not checked
    absent: Bools = field(default_factory=lambda: np.zeros(0, bool))  # (members,) not yet added, or removed
    rotations: Floats | None = None  # (nodes, 3), with beams
    reaction_moments: Floats | None = None

    @cached_property
    def _details(self) -> dict[str, Any]:
        """Found on first use, as the stresses of a large frame take as long as its analysis."""
        return vars(self).pop("_find_details", dict)()

    @property
    def beams(self) -> dict[str, Floats] | None:
        return self._details.get("beams")

    @property
    def membranes(self) -> dict[str, Floats] | None:
        return self._details.get("membranes")

    def __getstate__(self) -> dict[str, Any]:
        return {"_details": self._details, **vars(self)}


class Result:
    def __init__(self, outcome: Outcome, optimum: Optimum | None = None) -> None:
        self._optimum = optimum
        self._outcome, self._model = outcome, outcome.spec.model
        solution = outcome.solution
        self.ok: bool = outcome.ok
        self.title: str = outcome.spec.program.title
        self.diagnostics: list[Diagnostic] = outcome.diagnostics
        self.goals: dict[str, Goal] = {
            one.name: Goal(one.ok, one.state, one.element, one.evidence.margin if one.evidence else None)
            for one in outcome.verdicts
        }
        self.shown: dict[str, Any] = {shown.name: shown_data(shown) for shown in outcome.shown}
        self.positions: Floats = solution.structure.positions.copy()
        self.ends: Ints = solution.structure.members.ends.copy()
        self.rest_lengths: Floats = solution.rest_lengths().copy()
        self.stages: list[str] = [stage.name for stage in outcome.spec.stages.states]
        self.states: dict[str, State] = {
            name: self._state(one, one.is_stable) for name, one in solution.equilibria().items()
        }

    @cached_property
    def reference(self) -> State:
        solution = self._outcome.solution
        return self._state(solution.equilibrium(None), solution.stability_if_cheap("stable"))

    @cached_property
    def groups(self) -> dict[str, Ints]:
        return {name: group.ids.copy() for name, group in self._model.named_groups().items()}

    @cached_property
    def node_names(self) -> list[str]:
        return self._model.names("node", np.arange(len(self.positions)))

    @cached_property
    def member_names(self) -> list[str]:
        return self._model.names("member", np.arange(len(self.ends)))

    @cached_property
    def optimization(self) -> dict[str, Any] | None:
        """As in the JSON. None if nothing varies."""
        return optimization_document(self._optimum) if self._optimum else None

    @cached_property
    def _parts(self) -> dict[str, Any]:
        return deepcopy(parts_and_modes(self._outcome))

    @property
    def beams(self) -> dict[str, Any] | None:
        return self._parts["beams"]

    @property
    def membranes(self) -> dict[str, Any] | None:
        return self._parts["membranes"]

    @property
    def modes(self) -> list[dict[str, Any]]:
        return self._parts["modes"]

    @property
    def buckling(self) -> dict[str, dict[str, Any]]:
        return self._parts["buckling"]

    def to_dict(self) -> dict[str, Any]:
        """What `tns run --json` writes."""
        return outcome_document(self._outcome, self._optimum)

    def history(self, state: str) -> dict[str, Floats]:
        """Every step of a time history, along the first axis. It is solved again, since a run keeps no such thing."""
        histories, named = self._outcome.spec.histories, self._named(state)
        if not histories.is_dynamic(named):
            raise ValueError(f'`{state}` is no time history: give it `method = "dynamic"`')
        steps = [
            {"time": instant.time}
            | {
                one.key: np.array(values)
                for one, values in results(self._model, instant.state, HISTORY).items()
            }
            for instant in histories.motion(named)
        ]
        return {key: np.array([step[key] for step in steps]) for key in steps[0]}

    def matrices(self, state: str | None = None) -> Matrices:
        """About the reference state, or the nonlinear equilibrium of a load state or a stage."""
        solution, named = self._outcome.solution, None if state is None else self._named(state)
        if self._outcome.spec.histories.varies(named):
            raise ValueError(f"`{state}` varies in time, so it has no one set of matrices")
        if not solution.has_stiffness:
            return framework_matrices(solution.structure)
        return solution.eigen.matrices(named, has_mass=bool(np.isfinite(sum(solution.masses().values()))))

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        from tensodsl.report.html.page import html_frame, html_page

        report = design_report(self._outcome, Style(), self._optimum)
        return html_frame(html_page(report, self._outcome, __version__))

    def _named(self, state: str) -> Combination:
        recordings = self._outcome.spec.histories.recordings
        known = self._outcome.solution.states | {name: one.state for name, one in recordings.items()}
        if state not in known:
            raise KeyError(f"no state `{state}` was solved, only {list(known)}")
        return known[state]

    def _state(self, equilibrium: Equilibrium, stable: bool | None) -> State:
        state = object.__new__(State)  # the table of results says which arrays it has
        absent = equilibrium.absent.members.copy() if equilibrium.absent else np.zeros(len(self.ends), bool)
        vars(state).update({one.key: None for one in fields_in(PYTHON)}, stable=stable, absent=absent)
        for one, values in results(self._model, equilibrium, PYTHON).items():
            vars(state)[one.key] = values.copy()
        if bending := equilibrium.bending:
            vars(state).update(
                rotations=bending.rotations.copy(), reaction_moments=bending.reaction_moments.copy()
            )
        vars(state)["_find_details"] = lambda: deepcopy(state_results(self._model, equilibrium, JSON))
        return state


def run(
    path: SpecPath = None, params: Params = None, *, text: str | None = None, store: bool = False
) -> Result:
    """Solves a spec, or optimizes one that has variables. A param with a unit is text, such as "12 kN", or an array.

    Raises SpecError if the spec is wrong, and NoSolution if it has none. A goal that fails raises nothing.
    With `store`, it shares the results that the `tns` command keeps between runs.
    """
    overrides, kept = _overrides(params), users_store(store)
    with bundled():
        spec = Spec(_source(path, text), overrides, keeping=kept.keeping)
        return Result(*solved(spec, overrides, store=kept))


def check(path: SpecPath = None, params: Params = None, *, text: str | None = None) -> list[Diagnostic]:
    """Solves nothing. Gives the warnings of a sound spec, and raises SpecError for any other."""
    overrides = _overrides(params)
    spec = Spec(_source(path, text), overrides)
    if spec.design.variables and spec.design.search.method:
        method_for(Candidates(spec.source, overrides))
    return spec.warnings


def _source(path: SpecPath, text: str | None) -> Source:
    if path is not None and text is None:
        return read_source(Path(path))
    if path is None and text is not None:
        return source_of_text(text)
    raise TypeError("give either the `path` of a spec or its `text`")


def _overrides(params: Params) -> Overrides:
    return {name: _override(value) for name, value in (params or {}).items()}


def _override(value: Any) -> Override:
    if isinstance(value, Mapping) or hasattr(value, "columns"):  # as a DataFrame has
        return {str(key): _array(value[key]) for key in getattr(value, "columns", value)}
    if isinstance(value, np.ndarray) and value.dtype.names:
        return {key: _array(value[key]) for key in value.dtype.names}
    if isinstance(value, np.ndarray) and value.ndim and value.dtype.kind in "iuf":
        return _array(value)
    return _as_text(value)


def _array(values: Any) -> Array:
    """A copy. What a mask hides is not a number, and what has a unit of its own would lose it."""
    if hasattr(values, "magnitude") or (isinstance(values, np.ndarray) and hasattr(values, "unit")):
        raise TypeError("give an array as plain numbers in SI units")
    return np.ma.filled(values.astype(float), np.nan) if np.ma.is_masked(values) else np.array(values)


def _as_text(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, list | tuple | np.ndarray):
        return f"[{', '.join(map(_as_text, value))}]"
    return str(value)
