"""Predicts the objective and the goals that concern the whole structure, such as a deflection, for other sections."""

from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Floats
from tensodsl.ir.designs import Design, Score, all_margins, with_number
from tensodsl.ir.structure import Kind
from tensodsl.language.plans.variables import Variable
from tensodsl.language.values.records import Records
from tensodsl.solvers.optimization.selection import cheapest
from tensodsl.study.candidates import Candidates
from tensodsl.study.score_cache import ScoreCache
from tensodsl.study.section_goals import Screening

_PROBE = 1.2  # the ratio of areas over which a slope is taken
_MOST_MARGINS = 100
_ACCURATE = 0.005  # the error in a predicted margin, up to which the slopes are kept
_SURE_SHARE = 0.5  # of the harm that is predicted for a step


class _Group(NamedTuple):
    """For each place in its catalogue, the changes from the design that was probed. NaN if it has no slope."""

    options: list[float]  # the places that may be proposed
    cost: Floats  # (places,) in the objective
    effect: Floats  # (places, stiffnesses, margins), if that one stiffness governed; the axial one is first


class Approximation:
    """The objective is linear in each area and the margins in its reciprocal, as in a determinate truss.

    It takes one solution for each group.
    """

    def __init__(
        self, candidates: Candidates, score_cache: ScoreCache, screening: Screening, design: Design
    ) -> None:
        self._score_cache = score_cache
        kinds = candidates.written.structure.members.kind
        catalogues = [_Catalogue.of(one, Kind.BEAM in kinds[one.members]) for one in candidates.variables]
        probes = [one.probe(int(now)) for one, now in zip(catalogues, design, strict=True)]
        here, *probed = score_cache([design, *(with_number(design, *probe) for probe in enumerate(probes))])
        self._margins = margins = all_margins(here)
        rows = np.flatnonzero(screening.global_margins & np.isfinite(margins))
        self._rows = rows[np.argsort(margins[rows], kind="stable")[:_MOST_MARGINS]]
        self._groups = []
        for group, (catalogue, probe, score) in enumerate(zip(catalogues, probes, probed, strict=True)):
            now, change = int(design[group]), self._watched(score) - margins[self._rows]
            with np.errstate(all="ignore"):
                cost = _shares(catalogue.areas, now, probe) * (score.objective - here.objective)
                effect = _shares(catalogue.flexibilities, now, probe)[..., None] * change
            has_slope = np.isfinite(cost).all() and np.isfinite(effect[:, 0]).all()
            options = list(screening.passing(group)) if has_slope else []
            cost[now], effect[now] = 0, 0
            self._groups.append(_Group(options or [design[group]], cost, effect))

    def proposal(self, design: Design) -> Design:
        """The cheapest sections that should meet those goals, allowing for the error that this design shows."""
        places = [np.array(one.options, int) for one in self._groups]
        pairs = list(zip(self._groups, places, strict=True))
        picks = cheapest(
            np.repeat(np.arange(len(places)), [len(own) for own in places]),
            np.concatenate([one.cost[own] for one, own in pairs]),
            np.vstack([one.effect[own, 0] for one, own in pairs]),
            self._margins[self._rows] + self._error(design),
        )
        return tuple(np.concatenate(places)[picks].astype(float).tolist())

    def predicts(self, design: Design) -> bool:
        """Whether it foresaw this design's margins, and no other goal has begun to fail."""
        if not (np.abs(self._error(design)) <= _ACCURATE).all():
            return False
        margins = all_margins(self._score_cache([design])[0])
        return len(margins) == len(self._margins) and bool((np.delete(margins, self._rows) >= 0).all())

    def rules_out(self, design: Design, group: int, place: float) -> bool:
        """Whether this step from a feasible design is sure to cost more or to fail, whichever stiffness governs."""
        _, cost, effect = self._groups[group]
        now, then = int(design[group]), int(place)
        if then > now:
            return bool(cost[then] > cost[now])
        with np.errstate(invalid="ignore"):
            after = self._watched(self._score_cache([design])[0]) + _SURE_SHARE * (effect[then] - effect[now])
        return bool((after < 0).all(axis=0).any())

    def _watched(self, score: Score) -> Floats:
        """NaN if the design has no solution, or other margins."""
        margins = all_margins(score)
        return margins[self._rows] if len(margins) == len(self._margins) else np.full(len(self._rows), np.nan)

    def _error(self, design: Design) -> Floats:
        effects = (one.effect[int(place), 0] for one, place in zip(self._groups, design, strict=True))
        return self._watched(self._score_cache([design])[0]) - sum(effects, self._margins[self._rows])


class _Catalogue(NamedTuple):
    areas: Floats
    flexibilities: Floats  # (places, stiffnesses)

    @staticmethod
    def of(group: Variable, bends: bool) -> "_Catalogue":
        sections = Records.spread(group.choices, "section", len(group.choices))
        sizes = np.column_stack([sections.numbers(name) for name in ("area", "Iy", "Iz", "J")])
        moduli = np.nan_to_num(sections.materials.numbers("E"), nan=1)
        return _Catalogue(sizes[:, 0], 1 / (moduli[:, None] * (sizes if bends else sizes[:, :1])))

    def probe(self, now: int) -> int:
        areas = self.areas
        larger = int(np.searchsorted(areas, _PROBE * areas[now]))
        return larger if larger < len(areas) else max(int(np.searchsorted(areas, areas[now] / _PROBE)) - 1, 0)


def _shares(values: Floats, now: int, probe: int) -> Floats:
    """How far each place is from the present one, where the probe is 1."""
    return (values - values[now]) / (values[probe] - values[now])
