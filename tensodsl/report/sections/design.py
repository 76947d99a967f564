"""The design report: the verdict first, then its grounds."""

from tensodsl.diagnostics import listed, plural
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Cell, Report, Section, Style
from tensodsl.report.sections import (
    beams,
    eigen,
    form,
    goals,
    members,
    membranes,
    overview,
    ponds,
    shown,
    states,
)
from tensodsl.report.sections.chambers import chamber_section
from tensodsl.report.sections.earthquakes import earthquake_sections
from tensodsl.report.sections.form_beams import made_shape_section
from tensodsl.report.sections.histories import history_sections
from tensodsl.report.sections.losses import loss_section
from tensodsl.report.sections.optimization import headline, optimization_sections
from tensodsl.report.sections.schedules import schedule_sections
from tensodsl.report.sections.stages import stage_sections
from tensodsl.report.sections.tuning import tuning_section
from tensodsl.report.sections.yielding import yield_section
from tensodsl.study.optimum import Optimum

_FEW_GOALS = {0: "no goals are set", 1: "the goal holds", 2: "both goals hold"}


def design_report(outcome: Outcome, style: Style, optimum: Optimum | None = None) -> Report:
    sections = [
        *(optimization_sections(optimum, style) if optimum else ()),
        overview.model_section(outcome),
        goals.goal_section(outcome, style),
        overview.unsourced_section(outcome),
        *shown.shown_sections(outcome, style),
        form.form_section(outcome, style),
        overview.reference_section(outcome),
        tuning_section(outcome, style),
        *stage_sections(outcome, style),
        chamber_section(outcome, style),
        *_static_only(
            outcome,
            members.force_section(outcome, style),
            *membranes.membrane_sections(outcome, style),
            ponds.pond_section(outcome, style),
            beams.beam_section(outcome, style),
            states.state_section(outcome, style),
            states.reaction_section(outcome, style),
        ),
        yield_section(outcome, style),
        loss_section(outcome, style),
        *states.state_details(outcome, style),
        *eigen.buckling_sections(outcome, style),
        *eigen.mode_sections(outcome, style),
        *history_sections(outcome, style),
        *earthquake_sections(outcome, style),
        members.cut_list(outcome, style),
        made_shape_section(outcome, style),
        *(schedule_sections(outcome, style) if style.detail or style.is_document else ()),
    ]
    word = "FAIL" if not outcome.ok else "PASS" if outcome.verdicts else "DONE"
    verdict = (headline(optimum) if optimum else "") + _verdict(outcome)
    filled = [section for section in sections if section.blocks]
    return Report(outcome.title, Cell(word, "good" if outcome.ok else "bad"), verdict, filled)


def _static_only(outcome: Outcome, *sections: Section) -> list[Section]:
    """Says so where a time history or a spectrum may have greater extremes than these tables."""
    has_more = outcome.spec.histories.recordings or outcome.solution.earthquakes.found
    suffix = " (static states only)" if has_more else ""
    return [Section(section.heading + suffix, section.blocks) for section in sections]


def _verdict(outcome: Outcome) -> str:
    failed, count = outcome.failed_goals, len(outcome.verdicts)
    parts = [_FEW_GOALS.get(count, f"all {count:,} goals hold")]
    if failed:
        verb = "fails" if len(failed) == 1 else "fail"
        parts = [f"{len(failed)} of {plural(count, 'goal')} {verb}: {listed(failed)}"]
    loaded = outcome.solution.equilibria()
    unstable = [name for name, state in loaded.items() if state.is_stable is False]
    if unstable:
        parts.append(f"UNSTABLE under {listed(unstable)}{'' if outcome.errors else ' (allowed by the spec)'}")
    elif loaded:
        checked = all(state.stability for state in loaded.values())
        how = "stable" if checked else "solved; linear ones are not checked for stability"
        stages = len(outcome.spec.program.stages)
        counts = {"stage": stages, "load state": len(loaded) - stages}
        parts.append(f"{' and '.join(plural(count, noun) for noun, count in counts.items() if count)} {how}")
    if settled := [name for name, state in loaded.items() if state.has_settled]:
        parts.append(f"snaps or buckles, and settles, under {listed(settled)}")
    if count := len(outcome.spec.histories.recordings):
        parts.append(plural(count, "time history", "time histories"))
    if count := len(outcome.solution.earthquakes.found):
        parts.append(plural(count, "response spectrum", "response spectra"))
    if outcome.unsourced:
        parts.append(plural(len(outcome.unsourced), "unsourced value"))
    if warnings := sum(diagnostic.severity == "warning" for diagnostic in outcome.diagnostics):
        parts.append(plural(warnings, "warning"))
    return "; ".join(parts)
