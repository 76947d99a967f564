"""Our side, from the text of the spec to the results."""

import numpy as np

from tensodsl import run
from tests.benchmarks.sides.grid import RISE, TENSION


def net(spec, n):
    state = run(spec, {"n": int(n)}).states["snow"]
    assert state.stable
    return np.sort(state.displacements[:, 2])


def gusty_net(spec, n):
    result = run(spec, {"n": int(n)})
    assert result.ok and not result.diagnostics
    rise, tension = (np.sort(np.abs(result.shown[name])) for name in ("rise", "tension"))
    return np.concatenate([rise / RISE, tension / TENSION])


def heights(spec, n):
    return np.sort(run(spec, {"n": int(n)}).positions[:, 2])


def bulge(spec, drawing):
    return [run(spec, {"drawing": f'"{drawing}"'}).states["wind"].displacements[:, 2].max()]


def frame(spec):
    return [state.displacements for state in run(spec).states.values()]


def save_mesh(spec, path):
    result = run(spec)
    np.savez(path, positions=result.positions, ends=result.ends)
    return []


def stable_states(spec):
    states = run(spec).states.values()
    assert all(state.stable for state in states)
    return [state.displacements for state in states]


def save_members(spec, path):
    """The structure as it is made, and the members that its states lose."""
    result = run(spec)
    lost = np.nonzero([state.absent for state in result.states.values()])[1]
    made = {"positions": result.positions, "ends": result.ends, "rest": result.rest_lengths}
    np.savez(path, **made, names=result.member_names, lost=lost)
    return []
