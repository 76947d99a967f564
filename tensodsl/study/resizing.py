"""Resizes groups from their catalogues until none changes."""

from itertools import permutations, product

import numpy as np

from tensodsl.ir.designs import Design, Score, all_margins, with_number
from tensodsl.language.plans.design_plan import Search
from tensodsl.study.approximation import Approximation
from tensodsl.study.candidates import Candidates
from tensodsl.study.score_cache import ScoreCache
from tensodsl.study.section_goals import Screening, SectionGoals
from tensodsl.study.sensitivities import Sensitivities

_Step = tuple[int, float]  # a group, and its new place

_ROUNDS = 30
_LEAPS = 8
_APPROXIMATIONS = 4
_FEW = 60  # designs that are worth solving only in case one is better
_STEPS_DOWN = 2  # that are always tried
_DOUBT = 0.02  # in a margin that is predicted


def search(candidates: Candidates, score_cache: ScoreCache, settings: Search) -> None:
    """Every variable is a place in a catalogue, which runs from the least area to the greatest."""
    sensitivities = Sensitivities(candidates, score_cache)
    start, largest = (tuple(one.tolist()) for one in (candidates.space.start, candidates.space.high))
    section_goals = SectionGoals(sensitivities, candidates.variables)
    trimmed = []
    for design in (start, largest):
        has_feasible = score_cache.best and not score_cache.best.score.violation
        if design is largest and _are_long(largest) and has_feasible:
            return  # a second start is worth its cost only with short catalogues
        if np.isfinite(sensitivities.score(design).objective):
            end = _resize(section_goals, sensitivities, design, settings.iterations or _ROUNDS)
            approximation = None
            if _are_long(largest) and score_cache([end])[0].violation:
                end, approximation = _stiffen(candidates, section_goals, sensitivities, score_cache, end)
            end = _trim(
                section_goals, score_cache, _strengthen(score_cache, end, largest), largest, approximation
            )
            trimmed.append(end)
    assert score_cache.best
    if score_cache.best.design not in trimmed:
        _trim(section_goals, score_cache, score_cache.best.design, largest)


def _are_long(largest: Design) -> bool:
    """Whether the catalogues have too many sections to try each one."""
    return sum(largest) > _FEW


def _resize(section_goals: SectionGoals, sensitivities: Sensitivities, design: Design, rounds: int) -> Design:
    """With forces held, then analysed again. A cycle ends in the largest section that each group had in it."""
    path = [design]
    for _ in range(rounds):
        if screening := section_goals.screening(design):
            design = tuple(next(screening.passing(group), now) for group, now in enumerate(design))
        if design in path:
            return tuple(np.max(path[path.index(design) :], axis=0).tolist())
        if not np.isfinite(sensitivities.score(design).objective):
            break
        path.append(design)
    return path[-1]


def _stiffen(
    candidates: Candidates,
    section_goals: SectionGoals,
    sensitivities: Sensitivities,
    score_cache: ScoreCache,
    design: Design,
) -> tuple[Design, Approximation | None]:
    """Leaps to about where the goals of the whole hold, since single steps through a long catalogue are many."""
    path: list[Design] = []
    made: list[Approximation] = []
    while design not in path and np.isfinite(sensitivities.score(design).objective):
        path.append(design)
        if len(path) > _LEAPS:
            break
        if not (made and made[-1].predicts(design)):
            if len(made) == _APPROXIMATIONS or not (screening := section_goals.screening(design)):
                break
            made.append(Approximation(candidates, score_cache, screening, design))
        design = made[-1].proposal(design)
    return min(path, key=lambda one: score_cache([one])[0].rank, default=design), made[-1] if made else None


def _strengthen(score_cache: ScoreCache, design: Design, largest: Design) -> Design:
    """Meets goals of the whole, such as deflection: the group that helps most for its cost steps up."""
    stride = 1.0
    while (score := score_cache([design])[0]).violation and design != largest:
        further = np.minimum(np.add(design, int(stride)), largest).tolist()
        steps = [with_number(design, group, up) for group, up in enumerate(further) if up > design[group]]
        stride = min(1.3 * stride, 1 + max(largest) // 10)
        worth = [_worth(score, one) for one in score_cache(steps)]
        design = steps[int(np.argmax(worth))] if max(worth) > 0 else tuple(further)
    return design


def _worth(before: Score, after: Score) -> float:
    if not np.isfinite(after.objective) or not np.isfinite(before.objective):
        return float(np.isfinite(after.objective))
    cost = max(after.objective - before.objective, 1e-9 * abs(before.objective)) or 1.0
    return (_shortfall(before) - _shortfall(after)) / cost


def _shortfall(score: Score) -> float:
    """Of every element and not only the worst, so that mending one of two equals counts."""
    lacks = np.nan_to_num(-all_margins(score), posinf=1.0, neginf=0.0)
    return score.violation + float(np.log1p(np.maximum(lacks, 0)).sum())


def _trim(
    section_goals: SectionGoals,
    score_cache: ScoreCache,
    design: Design,
    largest: Design,
    approximation: Approximation | None = None,
) -> Design:
    """Takes the best change until there is none. So at its end no group can step down."""
    is_long = _are_long(largest)
    screening = section_goals.screening(design) if is_long else None
    while True:
        steps = _worth_solving(score_cache, approximation, design, _steps_down(design, is_long, screening))
        if better := _best(score_cache, design, steps):
            better = _with_other_gains(score_cache, design, better, steps) if is_long else better
        else:
            trades = _trades(design, largest)
            trades = _promising(score_cache, design, trades) if is_long else trades
            steps = _worth_solving(score_cache, approximation, design, _steps_up(design, largest))
            better = _best(score_cache, design, trades + steps)
        if not better:
            return design
        design = better


def _worth_solving(
    score_cache: ScoreCache, approximation: Approximation | None, design: Design, steps: list[_Step]
) -> list[Design]:
    if approximation and not score_cache([design])[0].violation and approximation.predicts(design):
        steps = [step for step in steps if not approximation.rules_out(design, *step)]
    return [with_number(design, *step) for step in steps]


def _with_other_gains(score_cache: ScoreCache, design: Design, best: Design, steps: list[Design]) -> Design:
    """Adds each other step that gained alone, if it still does. That spares a round of all the steps for each."""
    here, *ranks = (one.rank for one in score_cache([design, *steps]))
    for rank, step in sorted(zip(ranks, steps, strict=True)):
        if rank < here:
            best = _best(score_cache, best, [tuple(map(min, best, step))]) or best
    return best


def _best(score_cache: ScoreCache, design: Design, others: list[Design]) -> Design | None:
    ranks = [one.rank for one in score_cache([design, *others])]
    return [None, *others][ranks.index(min(ranks))]


def _steps_down(design: Design, is_long: bool, screening: Screening | None) -> list[_Step]:
    """A section may fail where a lighter one passes, so the next is not enough. Short catalogues are tried whole."""
    steps = []
    for group, now in enumerate(design):
        places = [float(place) for place in range(int(now))]
        if is_long:
            held = list(screening.passing(group, below=now)) if screening else []
            places = sorted({*held[:1], *held[-_STEPS_DOWN:], *places[-_STEPS_DOWN:]})
        steps += [(group, place) for place in places]
    return steps


def _steps_up(design: Design, largest: Design) -> list[_Step]:
    return [(group, now + 1) for group, now in enumerate(design) if now < largest[group]]


def _trades(design: Design, largest: Design) -> list[Design]:
    """One group steps down as another steps up, as far as the trades stay few."""
    trades: list[Design] = []
    for down, up in sorted(product((1, 2, 3), repeat=2), key=sum):
        more = [
            with_number(with_number(design, giver, design[giver] - down), taker, design[taker] + up)
            for giver, taker in permutations(range(len(design)), 2)
            if design[giver] >= down and design[taker] + up <= largest[taker]
        ]
        trades += more if len(trades) + len(more) <= _FEW else []
    return trades


def _promising(score_cache: ScoreCache, design: Design, trades: list[Design]) -> list[Design]:
    """Those that may be better, if the effects of their two steps add up. Many trades share each step."""
    steps = [
        with_number(design, group, place)
        for trade in trades
        for group, place in enumerate(trade)
        if place != design[group]
    ]
    here, *scores = score_cache([design, *steps])
    pairs = zip(trades, scores[::2], scores[1::2], strict=True)
    return [trade for trade, first, second in pairs if _may_gain(here, first, second)]


def _may_gain(here: Score, first: Score, second: Score) -> bool:
    now, one, other = map(all_margins, (here, first, second))
    if here.violation or not len(now) == len(one) == len(other):
        return True
    with np.errstate(invalid="ignore"):
        fails = (one + other - now < -_DOUBT).any()
    return first.objective + second.objective < 2 * here.objective and not fails
