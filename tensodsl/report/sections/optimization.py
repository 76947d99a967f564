"""What a search found: the start against the optimum, the goals that bind, and how it converged."""

import math
import textwrap
from typing import Any

import numpy as np

from tensodsl.diagnostics import listed, plural, printable
from tensodsl.language.plans.variables import Variable
from tensodsl.language.values.options import Options, figure, unit_size
from tensodsl.language.values.values import Quantity
from tensodsl.report.model import Block, Cell, Facts, Note, Plot, Section, Style, Table
from tensodsl.study.design_text import lines_to_paste, written
from tensodsl.study.optimum import Optimum

_BINDING = 1e-3  # margin
_DIGITS = 6
_PASTED_WIDTH = 76
_SEEDED = "swarm", "differential_evolution", "gradient"


def headline(optimum: Optimum) -> str:
    """What goes before the verdict."""
    if optimum.interrupted:
        return "INTERRUPTED, so this is the best design so far; "
    return "" if optimum.outcome.ok else "no feasible design was found, and this is the nearest; "


def optimization_sections(optimum: Optimum, style: Style) -> list[Section]:
    options, variables = optimum.outcome.spec.options, optimum.candidates.variables
    title = "Nearest" if not optimum.outcome.ok else "Best so far" if optimum.interrupted else "Optimum"
    rows = [_row(*one, options) for one in zip(variables[: style.most_rows], optimum.design, strict=False)]
    table = Table(["Variable", "Kind", "Range", "Start", title, ""], "LlLLLl", rows)
    blocks = [Facts(_facts(optimum)), table, *style.left_out(len(variables)), *_convergence(optimum)]
    lines, most = lines_to_paste(optimum), Style(detail=True).most_rows
    pasted: list[Block] = [
        Note("These replace the same `param` lines, and `vary`, `size` and the objective."),
        *(Facts([("", line)]) for whole in lines[:most] for line in _broken(whole)),
        *Style(detail=True).left_out(len(lines)),
    ]
    return [Section("Optimization", blocks), Section(f"{title}, to paste into the spec", pasted)]


def _broken(line: str) -> list[str]:
    """Where a statement may go on, which is not wherever the terminal would wrap it."""
    if len(line) <= _PASTED_WIDTH or not line.startswith("set "):
        return [line]
    target, _, section = line.removesuffix(" }").partition(" { ")
    words = f"{target} {{".replace(" ", "\0").replace(",\0", ", ")
    rows = textwrap.wrap(words, _PASTED_WIDTH, break_long_words=False, break_on_hyphens=False)
    return [*(row.replace("\0", " ") for row in rows), f"  {section}", "}"]


def _binding(optimum: Optimum) -> list[str]:
    return [one.name for one in optimum.outcome.verdicts if one.ok and one.margins.min() <= _BINDING]


def _facts(optimum: Optimum) -> list[tuple[str, str]]:
    plan = optimum.outcome.spec.design
    method = optimum.method + (f", seed {plan.search.seed}" if optimum.method in _SEEDED else "")
    designs = plural(optimum.solved, "design")
    designs += f", {optimum.replayed:,} of them from the checkpoint" if optimum.replayed else ""
    facts = [("method", method + ("" if plan.search.method else " (the default here)")), ("tried", designs)]
    for cause, _ in optimum.failures.most_common(1):
        facts.append(("no solution", f"{optimum.failures.total():,}, most often: {cause}"))
    varied = {one.key for one in optimum.candidates.variables}
    if new := [one.name for one in plan.variables if one.key not in varied]:
        facts.append(("not sized", f"{listed(new)}, which the spec as written does not have"))
    facts += _objective_facts(optimum)
    if optimum.outcome.ok:
        return [*facts, ("goals that bind", listed(_binding(optimum), most=12) or "none within 0.1 %")]
    return [
        *facts,
        ("blocked by", listed(optimum.outcome.failed_goals + optimum.outcome.errors[:1], most=12)),
    ]


def _objective_facts(optimum: Optimum) -> list[tuple[str, str]]:
    found, spec, start = optimum.outcome.objective, optimum.outcome.spec, optimum.start.score
    if found is None:
        return [("objective", "none: any design that meets the goals")]
    plan, unit = spec.design, spec.options.unit_of(found)
    what = plan.objective.statement.value.span.on_one_line if plan.objective else "total_mass"
    before, after = "no solution", spec.options.text(found, unit, _DIGITS)
    if math.isfinite(start.objective):
        first = plan.sense * start.objective
        before = spec.options.text(Quantity(first, found.dimension), unit, _DIGITS)
        before += ", infeasible" if start.violation else ""
        if first and found.value != first:
            change = 100 * (found.value - first) / abs(first)
            after += f", {figure(abs(change), 3)} % {'more' if change > 0 else 'less'}"
    return [("minimize" if plan.sense > 0 else "maximize", what), ("at the start", before), ("found", after)]


def _row(variable: Variable, number: float, options: Options) -> list[str | Cell]:
    def text(number: float) -> str:
        value = variable.value(number)
        return written(value, options) if variable.kind == "choice" else options.text(value, digits=_DIGITS)

    kind, ends = variable.kind, f"{text(variable.low)}..{text(variable.high)}"
    if variable.kind == "choice":
        ends = f"{len(variable.choices):,} listed"
    size = "" if variable.members is None else "section" if kind == "choice" else "area"
    gap = min(number - variable.low, variable.high - number)
    at_end = kind != "choice" and gap <= 1e-9 * (variable.high - variable.low)
    note = Cell("at a bound" if at_end else "", "caution")
    return [variable.name, size or kind, ends, text(variable.start), text(number), note]


def _convergence(optimum: Optimum) -> list[Block]:
    """The best feasible objective, or the violation where there is none to draw."""
    found, spec = optimum.outcome.objective, optimum.outcome.spec
    feasible = [one for one in optimum.history if not one.violation]
    if found and feasible:
        unit = spec.options.unit_of(found)
        points = [(one.solved, spec.design.sense * one.objective / unit_size(unit)) for one in feasible]
        label = "best feasible objective" + (f", {unit}" if unit else "")
    else:
        points = [(one.solved, one.violation) for one in optimum.history if math.isfinite(one.violation)]
        label = "least violation of the goals"
    if len(points) < 2:
        return []
    counts, values = np.array(points, float).T
    steps = np.append(np.repeat(counts, 2)[1:], optimum.solved)
    return [Plot(steps, np.repeat(values, 2), "designs tried", label)]


def optimization_data(optimum: Optimum) -> dict[str, Any]:
    outcome, start = optimum.outcome, optimum.start.score
    plan, options = outcome.spec.design, outcome.spec.options
    return {
        "method": optimum.method,
        "seed": plan.search.seed,
        "sense": outcome.objective and ("minimize" if plan.sense > 0 else "maximize"),
        "objective": outcome.objective and float(outcome.objective.value),
        "feasible": outcome.ok,
        "interrupted": optimum.interrupted,
        "designs": optimum.solved,
        "unsolved": optimum.failures.total(),
        "start": {
            "objective": outcome.objective and plan.sense * start.objective,
            "feasible": not start.violation,
        },
        "variables": {
            one.key: _variable_data(one, number, options)
            for one, number in zip(optimum.candidates.variables, optimum.design, strict=True)
        },
        "binding": _binding(optimum),
        "blocking": outcome.failed_goals,
        "history": [
            {"designs": one.solved, "objective": plan.sense * one.objective, "violation": one.violation}
            for one in optimum.history
        ],
        "paste": [printable(line) for line in lines_to_paste(optimum)],
    }


def _variable_data(variable: Variable, number: float, options: Options) -> dict[str, Any]:
    def data(number: float) -> Any:
        value = variable.value(number)
        if isinstance(value, Quantity):
            return value.value
        return value if isinstance(value, str) else written(value, options)

    ends = None if variable.kind == "choice" else [data(variable.low), data(variable.high)]
    return {"kind": variable.kind, "range": ends, "start": data(variable.start), "value": data(number)}
