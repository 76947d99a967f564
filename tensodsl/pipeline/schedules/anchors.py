"""For each support, the states that govern it, with all that acts on it in each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.states import Equilibrium
from tensodsl.language.spec import Spec
from tensodsl.pipeline.solution import Solution

_SAME = 1e-4  # of the greatest force or moment at an anchor: states that differ by less are alike
_NOISE = 1e-7  # of the greatest at any anchor


class AnchorLoad(NamedTuple):
    node: int
    state: str
    governs: list[str]
    force: Floats  # of the structure on the anchor
    moment: Floats


def anchor_states(spec: Spec, solution: Solution) -> dict[str, Equilibrium]:
    """A structure that is built in stages is never in its reference state."""
    states = solution.equilibria()
    return states if spec.stages.last else {"(prestress)": solution.prestressed} | states


def anchor_loads(spec: Spec, solution: Solution) -> Iterator[AnchorLoad]:
    states = anchor_states(spec, solution)
    names, held = list(states), [solution.standing(solution.states.get(name)).supported for name in states]
    nodes = np.unique(np.concatenate(held))
    stands = np.array([np.isin(nodes, some) for some in held])
    forces = -np.array([state.reactions[nodes] for state in states.values()])
    moments = -np.array([state.reaction_moments[nodes] for state in states.values()])
    measures = _measures("F", forces, "H") | _measures("M", moments, "Mh")
    governs = {label: _governing(values, noise, stands) for label, (values, noise) in measures.items()}
    for place, node in enumerate(nodes.tolist()):
        found: dict[int, list[str]] = {}
        for label, rows in governs.items():
            if rows[place] >= 0:
                found.setdefault(rows[place], []).append(label)
        for row, labels in sorted(found.items()) or [(int(stands[:, place].argmax()), [])]:
            yield AnchorLoad(node, names[row], labels, forces[row, place], moments[row, place])


def _measures(letter: str, vectors: Floats, horizontal: str) -> dict[str, tuple[Floats, Floats]]:
    """What a state may have the most of, and the difference that does not count."""
    found = {
        f"max {letter}": np.linalg.norm(vectors, axis=2),
        f"max {horizontal}": np.linalg.norm(vectors[..., :2], axis=2),
    }
    for axis, values in zip("xyz", np.moveaxis(vectors, 2, 0), strict=True):
        found |= {f"max {letter}{axis}": values, f"min {letter}{axis}": -values}
    noise = np.maximum(_SAME * np.abs(vectors).max(axis=(0, 2)), _NOISE * np.abs(vectors).max(initial=1))
    return {label: (values, noise) for label, values in found.items()}


def _governing(values: Floats, noise: Floats, stands: Bools) -> Ints:
    """For each node, the first state with the most, or −1 if all have the same."""
    most, least = np.where(stands, values, -np.inf), np.where(stands, values, np.inf).min(axis=0)
    first = np.argmax(most >= most.max(axis=0) - noise, axis=0)
    return np.where(most.max(axis=0) - least > noise, first, -1)
