"""The runs of plain cable that have a `sag`. Those along cloth are left to the methods for membranes."""

import numpy as np

from tensodsl.geometry.numbering import edge_keys
from tensodsl.geometry.runs import run_numbers
from tensodsl.ir.arrays import Bools
from tensodsl.ir.forms import HangingRun
from tensodsl.ir.structure import Kind, Structure
from tensodsl.language.model.model import Model


def hanging_runs(model: Model, structure: Structure) -> tuple[HangingRun, ...]:
    sags = np.nan_to_num(np.column_stack([model.stated[name].values for name in ("sag", "sag_ratio")]))
    members = np.flatnonzero(sags.any(axis=1) & (structure.members.kind == Kind.CABLE))
    if not len(members):
        return ()
    ends, spliced = structure.members.ends, model.splices(members)
    first, second = spliced.T // 2
    is_carried = _carried(structure)[ends.ravel()[spliced[:, 0]]]
    spliced = spliced[~is_carried & np.isclose(sags[first], sags[second]).all(axis=1)]
    numbers, on_cloth, runs = run_numbers(len(ends), spliced), _on_cloth(structure), []
    for number in np.unique(numbers[members]):
        own = members[numbers[members] == number]
        if on_cloth[own].any():
            continue
        feet = ends.ravel()[np.setdiff1d(2 * own[:, None] + np.arange(2), spliced)]
        if len(np.unique(feet)) != 2:
            raise model.member_problem(
                numbers == number, "a `sag` needs two ends, and the run of {} is a closed loop"
            )
        runs.append(HangingRun(own, feet, *sags[number]))
    return tuple(runs)


def _carried(structure: Structure) -> Bools:
    """The nodes at which a span ends: those that a support holds up, or a beam, or a mast."""
    supports, members = structure.supports, structure.members
    carried = (supports.held & (supports.axes[:, :, 2] != 0)).any(axis=1) | (supports.springs[:, 2, 2] > 0)
    is_mast = (members.kind == Kind.STRUT) & carried[members.ends].any(axis=1)
    carried[members.ends[is_mast | (members.kind == Kind.BEAM)]] = True
    return np.asarray(carried)


def _on_cloth(structure: Structure) -> Bools:
    ends = structure.members.ends
    if structure.membranes is None:
        return np.zeros(len(ends), bool)
    corners = structure.membranes.corners
    return np.isin(edge_keys(ends), edge_keys(np.stack([corners, np.roll(corners, 1, axis=1)], axis=2)))
