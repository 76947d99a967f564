"""The states that lose elements, with the worst first."""

from collections import Counter
from typing import Any

from tensodsl.language.values.options import measure
from tensodsl.pipeline.losses import Damage, Extreme, FatalLoss, Ranking, ranked_losses
from tensodsl.pipeline.steps import Outcome
from tensodsl.report.model import Cell, Facts, Report, Section, Style, Table
from tensodsl.report.sections.columns import NumberColumn

_FARTHER = 1.01  # times the movement of the worst loss, which a symmetric copy has too
_GROUNDS = {
    "strength": "uses the most of a strength",
    "force": "gives the greatest force",
    "displacement": "gives the largest displacement",
}


def loss_data(ranking: Ranking) -> dict[str, Any] | None:
    damages, ranked_by, _ = ranking
    if not damages:
        return None
    states = {
        one.state: {
            "lost": one.lost,
            "dynamic": one.is_sudden,
            "equilibrium": one.has_equilibrium,
            "stable": one.is_stable,
            **{name: (found := getattr(one, name)) and found._asdict() for name in _GROUNDS},
        }
        for one in damages
    }
    return {
        "worst": damages[0].lost,
        "worst_state": damages[0].state,
        "ranked_by": ranked_by,
        "states": states,
    }


def _cells(extremes: list[Extreme | None], unit: str) -> list[list[str]]:
    column = NumberColumn([one.value for one in extremes if one] or [0.0], unit)
    return [[column(one.value), one.at] if one else ["", ""] for one in extremes]


def _movement(damage: Damage) -> float:
    return damage.displacement.value if damage.displacement else 0.0


def loss_section(outcome: Outcome, style: Style) -> Section:
    return _section(ranked_losses(outcome.spec, outcome.solution), style)


def fatal_loss_report(failure: FatalLoss, style: Style) -> Report:
    verdict = "a loss leaves no equilibrium, so no goal is checked"
    return Report(failure.title, Cell("FAIL", "bad"), verdict, [_section(failure.ranking, style)])


def _section(ranking: Ranking, style: Style) -> Section:
    damages, ranked_by, options = ranking
    if not damages:
        return Section("Losses")
    worst, shown, counts = damages[0], damages[: style.most_rows], Counter(one.lost for one in damages)
    shares = _cells([one.strength for one in shown], "%")
    force_unit = options.force_unit_for([one.force.value for one in shown if one.force])
    forces = _cells([one.force for one in shown], force_unit)
    movements = _cells([one.displacement for one in shown], options.displacement_unit)
    rows: list[list[str | Cell]] = []
    for one, share, force, moved in zip(shown, shares, forces, movements, strict=True):
        state = "" if f"[{one.lost}]" in one.state and counts[one.lost] == 1 else one.state
        fault = Cell("UNSTABLE" if one.has_equilibrium else "NO EQUILIBRIUM", "bad")
        rows.append([one.lost, state, *share, *force, moved[0], "" if one.is_stable else fault])
    left = "the structure unstable" if worst.has_equilibrium else "no equilibrium"
    ground = _GROUNDS[ranked_by] if worst.is_stable else f"leaves {left}"
    facts = [("Worst loss", f"{worst.lost}, which {ground}")]
    # A loss that lets the prestress go leaves little force, so the ranking alone would hide it.
    farthest = max(damages, key=_movement)
    if worst.has_equilibrium and _movement(farthest) > _FARTHER * _movement(worst):
        distance = measure(_movement(farthest), options.displacement_unit, 3)
        facts.append(("Moves most", f"without {farthest.lost}, by {distance}"))
    table = Table(["Lost", "State", "Used, %", "in", "Force", "in", "|u|", ""], "lLrlrLrl", rows)
    return Section(
        f"Losses, with the greatest forces in {force_unit} and displacements in {options.displacement_unit}",
        [Facts(facts), table, *style.left_out(len(damages))],
    )
