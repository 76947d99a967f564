"""Picks one option from each group, where their costs and their effects on the margins add up."""

import numpy as np

from tensodsl.ir.arrays import Floats, Ints
from tensodsl.solvers.numerics.tolerances import NOISE, SAME

_NEARBY = 9  # options of a group
_MOST_KEPT = 1_000  # partial choices


def cheapest(group: Ints, cost: Floats, effect: Floats, margins: Floats) -> Ints:
    """An option for each group, such that no margin is negative if that can be reached.

    `group` counts from 0 with no gaps, and `effect` is (options, margins). No change in one or two groups is cheaper.
    """
    order = np.lexsort((cost, group))
    picks = order[np.unique(group[order], return_index=True)[1]]

    def changes() -> tuple[Floats, Floats, Floats]:
        return margins + effect[picks].sum(axis=0), cost - cost[picks[group]], effect - effect[picks[group]]

    while True:
        room, extra, gain = changes()
        if not (lack := _lack(room)):
            break
        relief = lack - _lack(room + gain)
        worth = np.where(relief > SAME * lack, relief / np.maximum(extra, NOISE * np.ptp(cost) or 1.0), 0)
        if not worth.any():
            return picks
        picks[group[worth.argmax()]] = worth.argmax()

    is_improved = True
    while is_improved:
        is_improved = False
        for down in range(len(group)):
            if extra[down] >= 0:
                continue
            # Another group's present option changes nothing, so this covers a step down alone.
            others = np.flatnonzero((group != group[down]) & (extra + extra[down] < -SAME * np.ptp(cost)))
            others = others[_lack(room + gain[down] + gain[others]) == 0]
            if len(others):
                other = others[extra[others].argmin()]
                picks[group[[down, other]]] = down, other
            elif _lack(room + gain[down]) == 0:
                picks[group[down]] = down
            else:
                continue
            (room, extra, gain), is_improved = changes(), True
    return _best_nearby(group, extra, gain, room, picks) if len(room) else picks


def _best_nearby(group: Ints, extra: Floats, gain: Floats, room: Floats, picks: Ints) -> Ints:
    """Changes any number of groups a little, by dynamic programming on the margin with the least room."""
    tightest = room.argmin()
    costs, rooms, choices = np.zeros(1), room[None], picks[None]
    for number in range(len(picks)):
        options = np.flatnonzero(group == number)
        options = options[np.argsort(np.abs(extra[options]), kind="stable")[:_NEARBY]]
        sums = np.add.outer(costs, extra[options]).ravel()
        kept = _front(sums, np.add.outer(rooms[:, tightest], gain[options, tightest]).ravel())
        earlier, option = np.divmod(kept, len(options))
        costs, rooms, choices = sums[kept], rooms[earlier] + gain[options[option]], choices[earlier]
        choices[:, number] = options[option]
    better = np.flatnonzero((_lack(rooms) == 0) & (costs < -SAME * np.ptp(extra)))
    return choices[better[0]] if len(better) else picks


def _front(costs: Floats, rooms: Floats) -> Ints:
    """From the cheapest, those with more room than any cheaper. Of too many, those that change the cost least."""
    order = np.lexsort((-rooms, costs))
    front = order[np.diff(np.maximum.accumulate(rooms[order]), prepend=-np.inf) > 0]
    return front[np.sort(np.argsort(np.abs(costs[front]), kind="stable")[:_MOST_KEPT])]


def _lack(margins: Floats) -> Floats:
    return np.maximum(-margins, 0).sum(axis=-1)
