"""What has yielded in each load state."""

from tensodsl.language.values.options import figure
from tensodsl.pipeline.steps import Outcome
from tensodsl.pipeline.yielding import yielded
from tensodsl.report.model import Cell, Section, Style, Table


def yield_section(outcome: Outcome, style: Style) -> Section:
    model, found = outcome.spec.model, yielded(outcome.spec, outcome.solution.solved())
    if not found:
        return Section("Yielding")
    if len(found) > style.most_rows:
        found.sort(key=lambda one: -abs(one.strain[one.worst]))
    rows: list[list[str | Cell]] = [
        [
            one.state.name,
            Cell(model.mention(one.kind, one.ids, 3, plain=True), "caution"),
            figure(100 * one.strain[one.worst], 3),
            model.name(one.kind, one.ids[one.worst]),
        ]
        for one in found[: style.most_rows]
    ]
    table = Table(["State", "Yielded", "Strain", "in"], "lLrl", rows)
    return Section("Yielding, with the greatest plastic strain in %", [table, *style.left_out(len(found))])
