"""What an engineer must be told about a response spectrum, which takes the structure as linear."""

from collections.abc import Iterator

import numpy as np

from tensodsl import limits
from tensodsl.diagnostics import Diagnostic, Span, warning
from tensodsl.ir.structure import Kind
from tensodsl.language.model.envelope import Envelope
from tensodsl.language.model.membrane_results import von_mises
from tensodsl.language.spec import Spec
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.options import figure
from tensodsl.pipeline.findings.idealizations import Idealizations
from tensodsl.pipeline.findings.shared import told_once
from tensodsl.pipeline.findings.states import instabilities
from tensodsl.pipeline.refusals import state_span
from tensodsl.pipeline.solution import Solution

_UNSOUND = "so the results of the spectrum are unsound"
_HISTORY = "or run a time history with `ground_acceleration`"
_TELLING = 0.05  # of the tension of a cable
_STILL = 1e-9  # a strain that is only the error of the modes


def earthquake_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    return told_once(
        (name, finding)
        for name, (state, envelope) in solution.earthquakes.found.items()
        for finding in _findings(spec, solution, state, envelope)
    )


def _findings(spec: Spec, solution: Solution, state: Combination, envelope: Envelope) -> Iterator[Diagnostic]:
    span = state_span(spec, state)
    idealizations = Idealizations(spec, solution, span, state)
    yield from instabilities(spec, state, envelope.static, span)
    yield from idealizations.past_euler(envelope.member_extremes[0].force_range[:, 0])
    yield from idealizations.rolling_beams(envelope.member_extremes[1])
    yield from _slack_cables(spec, envelope, span)
    yield from _sagging_cables(spec, solution, envelope, span)
    yield from _wrinkles(spec, envelope, span)
    yield from _yielding(spec, envelope, span)
    yield from _one_way_supports(spec, envelope, span)
    for shaking in (one for load in envelope.response.loads for one in load.shakings if one.is_cut_short):
        yield warning(
            span,
            f"the spectrum needs more than {limits.MODES} modes; these reach {figure(shaking.frequencies.max(initial=0), 3)} Hz "
            f"and cover {figure(100 * shaking.covered, 3)} % of the mass",
            "the rest of the mass is taken as rigid, with the greatest acceleration of any shorter period",
        )


def _slack_cables(spec: Spec, envelope: Envelope, span: Span) -> Iterator[Diagnostic]:
    response, lowest = envelope.response, envelope.member_extremes[0]
    is_cable = (spec.structure.members.kind == Kind.CABLE) & ~response.idle
    if len(cables := np.flatnonzero(is_cable & lowest.slack & (lowest.force_range[:, 0] < 0))):
        message = f"the shaking would slacken {spec.model.mention('member', cables)}, {_UNSOUND}"
        yield warning(span, message, f"raise the prestress, {_HISTORY}")
    is_pulled = response.size(lambda change: change.state.length) > _STILL * lowest.length
    if len(cables := np.flatnonzero(response.idle & is_pulled)):
        message = (
            f"the modes leave out {spec.model.mention('member', cables)}, which the rest of the load leaves slack "
            f"and the shaking may pull taut, {_UNSOUND}"
        )
        yield warning(span, message, f"raise the prestress, {_HISTORY}")


def _sagging_cables(spec: Spec, solution: Solution, envelope: Envelope, span: Span) -> Iterator[Diagnostic]:
    """Between fixed ends, a cable's tension grows with its load as ΔH / H = λ² / (12 + λ²) Δw / w (Irvine, 1981)."""
    static, members = envelope.static, spec.structure.members
    cables = np.flatnonzero((static.sag > 0) & (static.force > 0))
    tension, slope = static.force[cables], 8 * static.sag[cables] / static.length[cables]
    irvine = slope**2 * members.axial_stiffness[cables] / tension
    per_acceleration = solution.member_masses[cables] / slope * irvine / (12 + irvine)
    upward = sum(
        abs(load.factor * one.spectrum.along[2]) * one.accelerations.max(initial=one.rigid_acceleration)
        for load in envelope.response.loads
        for one in load.shakings
    )
    if len(missed := cables[upward * per_acceleration > _TELLING * tension]):
        yield warning(
            span,
            f"the modes leave out how {spec.model.mention('member', missed)} would bounce between the nodes, "
            "so the tension comes out too low",
            "divide each such cable with nodes along it",
        )


def _wrinkles(spec: Spec, envelope: Envelope, span: Span) -> Iterator[Diagnostic]:
    if triangles := spec.model.triangles:
        loose = [one.fabric.wrinkled | one.fabric.slack for one in envelope.cloth_extremes if one.fabric]
        if len(faces := np.unique(triangles.face[np.any(loose, axis=0)])):
            message = f"{spec.model.mention('panel', faces)} may wrinkle in the shaking, {_UNSOUND}"
            yield warning(span, message, f"raise the prestress, {_HISTORY}")


def _yielding(spec: Spec, envelope: Envelope, span: Span) -> Iterator[Diagnostic]:
    """What has yielded before may do so again at a lesser force."""
    model, static, cloth, names = spec.model, envelope.static, spec.structure.membranes, []
    if (law := spec.structure.plasticity) and static.plastic_strain is not None:
        greatest = np.abs([one.force_range for one in envelope.member_extremes]).max(axis=(0, 2))
        members = np.flatnonzero((greatest > law.strength) | (np.abs(static.plastic_strain) > 0))
        names += [model.mention("member", members)] if len(members) else []
    if cloth and cloth.plasticity and static.foil_strain is not None:
        greatest = np.max(
            [von_mises(one.fabric.forces) for one in envelope.cloth_extremes if one.fabric], axis=0
        )
        faces = np.unique(cloth.face[(greatest > cloth.plasticity.strength) | (static.foil_strain > 0)])
        names += [model.mention("panel", faces)] if len(faces) else []
    for name in names:
        yield warning(span, f"{name} may yield in the shaking, {_UNSOUND}", f"make it stronger, {_HISTORY}")


def _one_way_supports(spec: Spec, envelope: Envelope, span: Span) -> Iterator[Diagnostic]:
    response = envelope.response
    changes = response.size(lambda change: change.gaps) > np.abs(response.gaps)
    for which, event, hint in (
        (response.gaps <= 0, "lift {} off a one-way support", "hold it down"),
        (response.gaps > 0, "close the gap of a one-way support at {}", "widen the gap"),
    ):
        if len(nodes := np.unique(response.bearing_nodes[which & changes])):
            message = f"the shaking would {event.format(spec.model.mention('node', nodes))}, {_UNSOUND}"
            yield warning(span, message, f"{hint}, {_HISTORY}")
