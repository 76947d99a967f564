"""Tells of a load that comes to nothing, under which any structure would pass."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from tensodsl.diagnostics import Diagnostic, warning
from tensodsl.geometry.polygons import vector_areas
from tensodsl.geometry.vectors import chords_between
from tensodsl.ir.arrays import Floats
from tensodsl.ir.loading import Loading
from tensodsl.language.spec import Spec
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.sets import SetKind
from tensodsl.pipeline.solution import Solution
from tensodsl.solvers.system.loads import faces_of
from tensodsl.syntax import expressions as e
from tensodsl.syntax import statements as s

_UPRIGHT = 1e-4  # the share of its size that shows in plan: the rounding of a drawing leaves less


def load_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    states = [spec.total(state) for state in solution.states.values()]
    states += [spec.form.state] if spec.form and spec.form.state else []
    for case in sorted({case for state in states for case, _ in state.loads}):
        alone = Combination(((case, 1.0),))
        if spec.varies_in_time(alone):
            continue
        statement = spec.program.cases[case].statement
        loading, span = spec.own_loading(alone, solution), statement.label.span
        if _is_zero(loading) and not _is_meant_to_be_empty(statement):
            yield warning(span, f"the load `{case.name}` comes to nothing, as its values are zero or cancel")
        for upright in _without_plan(spec, solution, loading):
            yield warning(
                span,
                f"the load on plan in `{case.name}` comes to nothing, as a plan does not show {upright}",
                'z is up: read a drawing that has y up with `up = "y"`; for a wall or a post, leave out `on = "plan"`',
            )


def _is_zero(loading: Loading) -> bool:
    values = (getattr(loading, field.name) for field in fields(loading))
    arrays = [value for value in values if isinstance(value, np.ndarray)]
    has_more = bool(loading.gravity or loading.losses or loading.water)
    return bool(arrays) and not has_more and not any(array.any() for array in arrays)


def _is_meant_to_be_empty(case: s.LoadCase) -> bool:
    """As `load rest { point head: 0 kN * down }` is. A param, a table or a formula that gives zero may be a slip."""
    return all(isinstance(one, s.Load) and _is_written_as_zero(one.value) for one in case.body)


def _is_written_as_zero(value: e.Expr) -> bool:
    match value:
        case e.Number():
            return value.value == 0
        case e.WithUnit():
            return _is_written_as_zero(value.value)
        case e.Vector():
            return all(map(_is_written_as_zero, value.items))
        case e.Arithmetic(operator="*"):
            return _is_written_as_zero(value.left) or _is_written_as_zero(value.right)
    return False


def _without_plan(spec: Spec, solution: Solution, loading: Loading) -> Iterator[str]:
    structure = solution.structure

    def named(kind: SetKind, loads: Floats, in_plan: Floats, sizes: Floats) -> Iterator[str]:
        loaded = np.flatnonzero(loads.any(axis=1))
        if len(loaded) and in_plan[loaded].sum() <= _UPRIGHT * np.linalg.norm(sizes[loaded], axis=1).sum():
            yield spec.model.mention(kind, loaded)

    if loading.plan_area is not None:
        areas = vector_areas(faces_of(structure), structure.positions)
        yield from named("panel", loading.plan_area, np.abs(areas[:, 2]), areas)
    if loading.plan_line is not None:
        chords = chords_between(structure.positions, structure.members.ends)
        yield from named("member", loading.plan_line, np.linalg.norm(chords[:, :2], axis=1), chords)
