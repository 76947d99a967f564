"""What an engineer must be told about the load states."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tensodsl.diagnostics import Diagnostic, Span, error, plural, warning
from tensodsl.ir.states import Equilibrium
from tensodsl.ir.structure import Kind
from tensodsl.language.spec import Spec
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.options import figure
from tensodsl.pipeline.findings.idealizations import LARGE_STRAIN, Idealizations
from tensodsl.pipeline.findings.ponds import POND_HINT, pond_doubts, pond_name, runaway_pond
from tensodsl.pipeline.findings.shared import told_once, wording
from tensodsl.pipeline.motion_text import describe_motion, unstable_motion
from tensodsl.pipeline.refusals import state_span
from tensodsl.pipeline.solution import Solution
from tensodsl.solvers.elements.vectors import lengths
from tensodsl.solvers.system.loads import links_of, total_loads

_LARGE_TURN = 0.1  # rad, for linear analysis
_ADRIFT = "the supports leave {} free to move as a rigid body; displacements leave that motion out"
_LOOSE = "nothing fixes the position of {} (a mechanism), so other displacements there are possible too"
_SWUNG = "a mechanism with {} swings freely before it takes the load"


def state_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    found: list[tuple[str, Diagnostic]] = []
    for name, state in solution.states.items():
        loaded, span = solution.equilibrium(state), state_span(spec, state)
        own = *instabilities(spec, state, loaded, span), *_doubts(spec, solution, state, span)
        found += [(name, finding) for finding in own]
    yield from told_once(found)
    told = {wording(finding) for _, finding in found}
    for finding in _reference_doubts(spec, solution):
        if wording(finding) not in told:
            yield replace(finding, message=f"in the reference state {finding.message}")


def _reference_doubts(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    """Of a form that bends its beams."""
    if spec.form and solution.reference.bending:
        idealizations, at_rest = Idealizations(spec, solution, spec.form.span), solution.equilibrium(None)
        yield from idealizations.rolling_beams(at_rest)
        if spec.form.state and solution.has_stiffness:
            yield from idealizations.missed_bending(at_rest, lambda: spec.form_loading)


def instabilities(spec: Spec, state: Combination, loaded: Equilibrium, span: Span) -> Iterator[Diagnostic]:
    report = error
    hint = "brace it or change the prestress; `analyze { allow_unstable = true }` makes this a warning"
    if spec.analysis.settings(state).allow_unstable:
        report, hint = warning, ""
    if pond := runaway_pond(loaded):
        yield report(
            span,
            f"the structure is unstable: {pond_name(spec, pond)} grows without end, "
            "as its sag draws in more water than it can carry",
            POND_HINT,
        )
        return
    if loaded.settled:
        yield from _settling(spec, loaded, span)
    elif loaded.snapped_at is not None:
        yield report(
            span,
            f"the structure is unstable: it snaps through at {figure(100 * loaded.snapped_at, 3)} % of the load, "
            f"and the results are for the shape after that; {describe_motion(spec.model, loaded.displacements)}",
            *(f"{pond_name(spec, pond)} may be the cause" for pond in loaded.ponds[:1]),
            hint,
        )
    if loaded.unstable_at is not None and loaded.is_stable and not loaded.settled:
        yield warning(
            span,
            f"the structure passes a critical load on the way: it is unstable at {figure(100 * loaded.unstable_at, 2)} % "
            "of the load, though stable under the whole, so it may not reach this shape",
            f"`buckling {state.name}` gives that load and its mode",
        )
    if (stability := loaded.stability) and not stability.stable:
        count = stability.unstable_modes
        kind = f"in {plural(count, 'mode')}" if count else "as a mechanism with no stiffness"
        yield report(
            span, f"the equilibrium is unstable {kind}{unstable_motion(spec.model, stability)}", hint
        )


def _settling(spec: Spec, loaded: Equilibrium, span: Span) -> Iterator[Diagnostic]:
    for share, event in ((loaded.snapped_at, "snaps through"), (loaded.unstable_at, "buckles")):
        if share is not None and loaded.is_stable:
            yield warning(
                span,
                f"the structure {event} at about {figure(100 * share, 2)} % of the way, and settles in a stable shape; "
                f"{describe_motion(spec.model, loaded.displacements)}",
                "the results leave out the forces of that motion, and a real structure may settle in another shape",
            )
            return


def _doubts(spec: Spec, solution: Solution, state: Combination, span: Span) -> Iterator[Diagnostic]:
    model, loaded, members = spec.model, solution.equilibrium(state), solution.structure.members
    idealizations = Idealizations(spec, solution, span, state)
    for nodes, message in ((loaded.adrift, _ADRIFT), (loaded.loose, _LOOSE), (loaded.swung, _SWUNG)):
        if len(nodes) and len(attached := nodes[np.isin(nodes, links_of(solution.structure, loaded.absent))]):
            yield warning(span, message.format(model.mention("node", attached)))
    if len(strained := np.flatnonzero(np.abs(loaded.force) > LARGE_STRAIN * members.axial_stiffness)):
        yield warning(
            span,
            f"the strain passes {LARGE_STRAIN:.0%} in {model.mention('member', strained)}, "
            "and the material is still taken as elastic",
            "check the units of the load, the area and E",
        )
    yield from idealizations.strained_cloth(loaded)
    yield from pond_doubts(spec, loaded, span)
    if not _buckling_tells_of_struts(solution, state):
        yield from idealizations.past_euler(loaded.force_range[:, 0])
    yield from idealizations.missed_bending(loaded, lambda: spec.loading(state, solution))
    if spec.analysis.settings(state).method == "linear":
        yield from _beyond_linear(spec, solution, state, span)
    else:
        yield from idealizations.rolling_beams(loaded)


def _buckling_tells_of_struts(solution: Solution, state: Combination) -> bool:
    """Whether a `buckling` of just this load has found a strut past its Euler load, and so has its own warning."""
    if state.terms not in solution.eigen.bucklings:
        return False
    request, found = solution.eigen.bucklings[state.terms]
    return not request.held and found.member_factor is not None and found.member_factor < 1


def _beyond_linear(spec: Spec, solution: Solution, state: Combination, span: Span) -> Iterator[Diagnostic]:
    structure, loaded = solution.structure, solution.equilibrium(state)
    first, second = loaded.displacements.take(structure.members.ends.T, axis=0)
    hint = 'use the default, `method = "nonlinear"`'
    there = solution.standing(state).present["member"]
    turns = lengths(second - first) / solution.reference.length
    if len(turned := np.flatnonzero(there & (turns > _LARGE_TURN))):
        names = spec.model.mention("member", turned)
        yield warning(span, f"the movement of {names} is too large for linear analysis", hint)
    if not (cables := there & (structure.members.kind == Kind.CABLE)).any():
        return
    along = total_loads(structure, spec.loading(state, solution), solution.rest_lengths()).members
    if len(sagging := np.flatnonzero(cables & along.any(axis=1))):
        names = spec.model.mention("member", sagging)
        yield warning(span, f"linear analysis leaves out the sag of {names}", hint)
