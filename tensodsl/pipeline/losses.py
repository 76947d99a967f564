"""The states that lose elements, from the worst down."""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Literal, NamedTuple

import numpy as np

from tensodsl.diagnostics import NoSolution, error, listed
from tensodsl.ir.arrays import Floats
from tensodsl.ir.structure import Pieces
from tensodsl.language.plans.histories import Watch
from tensodsl.language.spec import Spec
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.options import Options
from tensodsl.pipeline.refusals import state_span
from tensodsl.pipeline.solution import Solution

_DIGITS = 7  # in which two losses must differ, so that symmetric ones keep the order of the spec

Measure = Literal["strength", "force", "displacement"]


class Extreme(NamedTuple):
    value: float
    at: str


class Damage(NamedTuple):
    """What one state leaves. An extreme is None if nothing that is left has it."""

    state: str
    lost: str
    is_sudden: bool
    is_stable: bool
    has_equilibrium: bool = True
    strength: Extreme | None = None  # the share of a breaking load, a yield stress or the strength of cloth
    force: Extreme | None = None
    displacement: Extreme | None = None


class Ranking(NamedTuple):
    damages: list[Damage]  # the worst first
    by: Measure
    options: Options


class FatalLoss(NoSolution):
    """A loss leaves no equilibrium. What the others leave is still worth telling."""

    title: str
    ranking: Ranking


def lost_pieces(spec: Spec, solution: Solution, state: Combination) -> Pieces:
    """At any time."""
    losses = spec.loading(state, solution, 0.0).losses if spec.removes(state) else ()
    return reduce(Pieces.plus, [loss.pieces for loss in losses], Pieces.none(solution.structure))


def _names(spec: Spec, lost: Pieces) -> str:
    return spec.model.mention_both(np.flatnonzero(lost.members), np.flatnonzero(lost.faces))


def fatal_loss(
    spec: Spec, solution: Solution, failures: Sequence[tuple[Combination, NoSolution]], is_complete: bool
) -> FatalLoss:
    """Unless it `is_complete`, other states are still untried."""
    names = [_names(spec, lost_pieces(spec, solution, state)) for state, _ in failures]
    (state, cause), (lost, *others) = failures[0], names
    more = (
        f"nor is one found without {listed(others)}{', each in turn' * (len(others) > 1)}" if others else ""
    )
    untried = "" if is_complete else "the states after these are not tried"
    message = f"the worst loss is that of {lost}: no equilibrium is found under `{state.name}`"
    fatal = FatalLoss(error(state_span(spec, state), message, more, untried), *cause.diagnostics)
    failed = [
        Damage(
            one.name,
            name.replace("`", ""),
            spec.histories.is_dynamic(one),
            is_stable=False,
            has_equilibrium=False,
        )
        for (one, _), name in zip(failures, names, strict=True)
    ]
    ranking = ranked_losses(spec, solution)
    fatal.title = spec.title
    fatal.ranking = ranking._replace(damages=failed + ranking.damages)
    return fatal


def ranked_losses(spec: Spec, solution: Solution) -> Ranking:
    """Unstable ones first, and then by the first measure that they all have."""
    found = list(_damages(spec, solution))
    measures: tuple[Measure, ...] = ("strength", "force")
    by: Measure = next(
        (name for name in measures if all(getattr(one, name) for one in found)), "displacement"
    )

    def severity(damage: Damage) -> tuple[float, ...]:
        extremes = getattr(damage, by), damage.displacement
        sizes = (float(f"{abs(one.value):.{_DIGITS}g}") if one else 0.0 for one in extremes)
        return not damage.is_stable, *sizes

    return Ranking(sorted(found, key=severity, reverse=True), by, spec.options)


def _damages(spec: Spec, solution: Solution) -> Iterator[Damage]:
    model, recordings = spec.model, spec.histories.recordings
    for state in [*solution.states.values(), *(one.state for one in recordings.values())]:
        if not (lost := lost_pieces(spec, solution, state)).any():
            continue
        if recording := recordings.get(state.name):
            watches = Watch("member", "force"), Watch("node", "displacement")
            force, moved = (recording.statistics[watch].peak for watch in watches)
            used, is_stable = solution.most_used[state.name], state.name not in solution.unstable_at
        else:
            loaded = solution.equilibrium(state)
            force, moved, used = loaded.force, loaded.displacements, solution.strengths.used(loaded)
            is_stable = loaded.is_stable is not False
        of_members = np.where(lost.members, np.nan, np.fmax(used.of_breaking_load, used.of_stress))
        of_faces = np.full(len(lost.faces), np.nan)
        of_faces[model.membranes.faces.values[: len(used.of_cloth)]] = used.of_cloth
        of_faces[lost.faces] = np.nan
        shares = filter(None, (_extreme(spec, "member", of_members), _extreme(spec, "panel", of_faces)))
        yield Damage(
            state=state.name,
            lost=_names(spec, lost).replace("`", ""),
            is_sudden=recording is not None,
            is_stable=is_stable,
            strength=max(shares, default=None),
            force=_extreme(spec, "member", np.where(lost.members, np.nan, force)),
            displacement=_extreme(spec, "node", np.linalg.norm(moved, axis=1)),
        )


def _extreme(spec: Spec, kind: Literal["node", "member", "panel"], values: Floats) -> Extreme | None:
    if np.isnan(values).all():
        return None
    sizes = np.abs(values)
    place = int(np.argmax(sizes >= (1 - 10.0**-_DIGITS) * np.nanmax(sizes)))
    return Extreme(float(values[place]), spec.model.name(kind, place))
