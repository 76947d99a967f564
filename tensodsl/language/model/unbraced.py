"""The length of a beam between the points that hold it, however many members it is drawn as."""

import numpy as np

from tensodsl.geometry.runs import run_numbers
from tensodsl.geometry.vectors import chords_between, normalized
from tensodsl.ir.arrays import Bools, Floats, Ints
from tensodsl.ir.structure import Supports, held_projections
from tensodsl.language.model.model import Model

_IN_LINE = np.cos(np.radians(30))  # a sharper bend is the corner of a frame
_HOLDS = 0.01  # of a unit restraint, in the weakest direction across the beam


def unbraced_lengths(model: Model, positions: Floats) -> Floats:
    """(m,): beams that go on through a node, with no other member, cloth or sideways support there, count as one."""
    ends, count = model.ends.values, model.count("node")
    chords = chords_between(positions, ends)
    tips = (2 * model.beams.members.values[:, None] + [0, 1]).ravel()
    nodes = ends.ravel()[tips]
    plain = (np.bincount(ends.ravel(), minlength=count) == 2) & (np.bincount(nodes, minlength=count) == 2)
    plain[model.panels.take(model.membranes.faces.values).corners] = False
    joints = tips[plain[nodes]][np.argsort(nodes[plain[nodes]], kind="stable")].reshape(-1, 2)
    pairs, sides = np.divmod(joints, 2)
    away = normalized(chords)[pairs] * (1 - 2 * sides)[:, :, None]
    goes_on = (away[:, 0] * away[:, 1]).sum(axis=1) <= -_IN_LINE + 1e-9
    if model.supports:
        goes_on &= ~_held_across(model.supports, ends.ravel()[joints[:, 0]], away[:, 0])
    runs = run_numbers(len(ends), joints[goes_on])
    return np.bincount(runs, np.linalg.norm(chords, axis=1)).astype(float)[runs]


def _held_across(supports: Supports, nodes: Ints, along: Floats) -> Bools:
    restraint, springs = held_projections(supports, nodes), supports.springs[nodes]
    restraint += springs @ np.linalg.pinv(springs, hermitian=True)
    return np.linalg.eigvalsh(restraint + along[:, :, None] * along[:, None])[:, 0] > _HOLDS
