"""Which sections meet the goals that read a group's section, with the forces held."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache, cached_property

import numpy as np

from tensodsl.ir.arrays import Bools, Floats
from tensodsl.ir.designs import Design
from tensodsl.language.plans.variables import Variable
from tensodsl.pipeline.estimates import held_margins
from tensodsl.pipeline.steps import Outcome
from tensodsl.study.sensitivities import Sensitivities

_Readers = dict[str, Bools]  # by goal: (groups, margins), whether that group's section changes that margin


class Screening:
    """Under the forces of one design. A section is tried only when it is asked about."""

    def __init__(
        self, base: Outcome, groups: Sequence[Variable], known: dict[tuple[int, ...], _Readers]
    ) -> None:
        """`known` keeps the readers for other designs, by the number of margins in each goal."""
        self._base, self._groups = base, groups
        self._present = {verdict.name: verdict.margins for verdict in base.verdicts}
        self._last = {index: len(group.choices) - 1 for index, group in enumerate(groups)}
        shape = tuple(map(len, self._present.values()))
        readers = known[shape] = known.get(shape) or self._readers()
        counts = {name: rows.sum(axis=0) for name, rows in readers.items()}
        self._own = {name: readers[name] & (count == 1) for name, count in counts.items() if 1 in count}
        self._shared = {name: count > 1 for name, count in counts.items() if (count > 1).any()}
        self._failing: dict[int, Bools] = {}
        self._passes = cache(self._passes_in_common)
        # The margins that read no section, but only results.
        self.global_margins: Bools = np.concatenate([np.zeros(0), *counts.values()]) == 0

    def passing(self, group: int, below: float = np.inf) -> Iterator[float]:
        """The places in its catalogue that pass, in order."""
        for place in range(int(min(self._last[group] + 1, below))):
            if not self._fail_alone(place)[group] and self._passes(group, place):
                yield float(place)

    def _readers(self) -> _Readers:
        """From each group alone at either end of its catalogue."""
        present = self._present
        readers = {name: np.zeros((len(self._groups), len(one)), bool) for name, one in present.items()}
        for group, last in self._last.items():
            for place in (0, last):
                for name, margins in self._margins({group: place}, present).items():
                    same = np.isclose(margins, present[name], rtol=1e-12, atol=0) | np.isnan(margins)
                    readers[name][group] |= ~same
        return readers

    def _fail_alone(self, place: int) -> Bools:
        """By the margins that read one section, so that all groups can try a place at once."""
        if place not in self._failing:
            places = {group: place for group, last in self._last.items() if place <= last}
            fails = self._failing[place] = np.zeros(len(self._groups), bool)
            for name, margins in self._margins(places, self._own).items():
                fails |= (self._own[name] & ~(margins >= 0)).any(axis=1)
        return self._failing[place]

    def _passes_in_common(self, group: int, place: int) -> bool:
        """By those that read several, such as a `max` over all members.

        A place passes if it does no harm with the others at their largest, or holds with them as they are.
        """
        if not self._shared:
            return True
        harmless = self._in_common(self._last | {group: place}) >= self._at_largest
        return bool(harmless.all() or (harmless | (self._in_common({group: place}) >= 0)).all())

    @cached_property
    def _at_largest(self) -> Floats:
        return np.fmin(self._in_common(self._last), 0)

    def _in_common(self, places: Mapping[int, int]) -> Floats:
        found = self._margins(places, self._shared)
        return np.concatenate([one[self._shared[name]] for name, one in found.items()])

    def _margins(self, places: Mapping[int, int], goals: Collection[str]) -> dict[str, Floats]:
        """NaN for a goal that cannot be judged, or whose margins have changed in number."""
        sections = [
            (group.members, group.choices[places[index]])
            for index, group in enumerate(self._groups)
            if index in places and group.members is not None
        ]
        found = held_margins(self._base.spec, self._base.solution, sections, goals)
        counts = {name: len(margins) for name, margins in self._present.items() if name in goals}
        return {
            name: found[name] if len(found.get(name, ())) == count else np.full(count, np.nan)
            for name, count in counts.items()
        }


class SectionGoals:
    def __init__(self, sensitivities: Sensitivities, groups: Sequence[Variable]) -> None:
        self._sensitivities, self._groups = sensitivities, groups
        self._readers: dict[tuple[int, ...], _Readers] = {}
        self._last: dict[Design, Screening | None] = {}  # only one, as it holds factorizations

    def screening(self, design: Design) -> Screening | None:
        """None where nothing can be told."""
        if design not in self._last:
            base = self._sensitivities.outcome(design)
            self._last = {design: Screening(base, self._groups, self._readers) if base else None}
        return self._last[design]
