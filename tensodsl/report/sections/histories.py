"""Time histories: the statistics of the worst node and of each group, and a plot."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tensodsl.diagnostics import plural
from tensodsl.ir.arrays import Ints, first_largest
from tensodsl.language.builtins.histories import coefficients
from tensodsl.language.model.result_fields import HISTORY, fields_in
from tensodsl.language.plans.histories import Recording, Watch
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.options import figure, measure, unit_size
from tensodsl.language.values.statistics import Statistics
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Cell, Facts, Plot, Section, Style, Table
from tensodsl.report.sections.columns import NumberColumn
from tensodsl.report.sections.members import group_rows

_KEYS = {field.key: Watch(field.kind, field.name) for field in fields_in(HISTORY)}
_LARGEST_COEFFICIENT = 100  # above it the mean is as good as zero


def history_data(recording: Recording) -> dict[str, Any]:
    settings, found = recording.settings, recording.statistics
    names = ("mean", "deviation", "least", "greatest", "peak")
    return {
        "step": settings.step,
        "steps": settings.time_plan.steps,
        "discard": settings.discard,
        "damping": settings.damping,
        **{
            key: {name: getattr(found[watch], name) for name in names} if watch in found else None
            for key, watch in _KEYS.items()
        },
    }


def _worst(statistics: Statistics) -> tuple[int, int]:
    return divmod(first_largest(np.abs(statistics.peak)), 3)


def _row(label: str, where: str, statistics: Statistics, place: Any, unit: str) -> list[str | Cell]:
    values = [getattr(statistics, name)[place] for name in ("mean", "deviation", "peak")]
    ratio = float(coefficients(values[2], values[0]))
    cells = map(NumberColumn(values, unit), values)
    return [f"{label}, {unit}", where, *cells, figure(ratio, 3) if ratio < _LARGEST_COEFFICIENT else "-"]


def _rows(outcome: Outcome, recording: Recording, style: Style) -> Iterator[list[str | Cell]]:
    model, options = outcome.spec.model, outcome.spec.options
    present = outcome.solution.standing(recording.state).present
    found = {key: recording.statistics.get(watch) for key, watch in _KEYS.items()}
    for key, label, unit in (
        ("displacements", "u", options.displacement_unit),
        ("reactions", "reaction ", ""),
    ):
        if (statistics := found[key]) and statistics.peak.any():
            node, axis = _worst(statistics)
            unit = unit or options.force_unit_for(statistics.peak)
            yield _row(label + "xyz"[axis], model.name("node", node), statistics, (node, axis), unit)

    def worst_of(statistics: Statistics, rows: Ints) -> int:
        return int(rows[np.abs(statistics.peak[rows]).argmax()])

    if forces := found["forces"]:
        unit = options.force_unit_for(forces.peak)
        for group in group_rows(model, style)[0]:
            if len(ids := group.ids[present["member"][group.ids]]):
                member = worst_of(forces, ids)
                yield _row("force", model.name("member", member), forces, member, unit)
    if n1 := found["n1"]:
        for group in group_rows(model, style, "membrane")[0]:
            if not len(ids := group.ids[present["panel"][group.ids]]):
                continue
            row = worst_of(n1, model.membranes.rows(ids))
            face = model.name("panel", model.membranes.faces.values[row])
            yield _row("n1", face, n1, row, options.unit_for(d.LINE_FORCE))


def _facts(outcome: Outcome, recording: Recording) -> Facts:
    settings, damping = recording.settings, recording.damping
    steps = f"{plural(settings.time_plan.steps, 'step')} of {measure(settings.step, 's')}"
    steps += f"; statistics from {measure(settings.discard, 's')}" if settings.discard else ""
    text = "none"
    if settings.damping and damping.between:
        ends = " and ".join(dict.fromkeys(figure(one, 3) for one in damping.between))
        text = f"{figure(100 * settings.damping)} % at {ends} Hz"
    facts = [
        ("Loads", outcome.spec.total(recording.state).formula),
        ("Time", steps),
        ("Damping", f"{text}; numerical dissipation {figure(damping.dissipation, 2)}"),
    ]
    if len(slack := np.flatnonzero(recording.statistics[Watch("member", "slack")].greatest)):
        facts.append(("Slack", f"at times: {outcome.spec.model.mention('member', slack, plain=True)}"))
    return Facts(facts)


def history_sections(outcome: Outcome, style: Style) -> Iterator[Section]:
    model, unit = outcome.spec.model, outcome.spec.options.displacement_unit
    for name, recording in list(outcome.spec.histories.recordings.items())[: style.most_rows]:
        headers = ["Result", "Worst", "Mean", "Deviation", "Peak", "Peak/mean"]
        table = Table(headers, "lLrrrr", list(_rows(outcome, recording, style)))
        node, axis = _worst(recording.statistics[_KEYS["displacements"]])
        times, values = recording.displacements.curve(node, axis)
        label = f"u{'xyz'[axis]} of {model.name('node', node)}, {unit}"
        plots = [Plot(times, values / unit_size(unit), "time, s", label)] if np.ptp(values) else []
        yield Section(f"Time history of {name}", [_facts(outcome, recording), table, *plots])
