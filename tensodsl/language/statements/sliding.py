"""The attributes that let a cable slide through its nodes, and the runs that they make."""

import numpy as np

from tensodsl import limits
from tensodsl.geometry.runs import ordered_runs
from tensodsl.ir.arrays import Ints
from tensodsl.ir.structure import Kind, SlidingRun, Structure
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.model.model import Model
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import flags_for_each, numbers_for_each
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.errors import ValueProblem, located, within_limit
from tensodsl.language.values.values import Value

CABLE_ATTRIBUTES = ("sliding", "friction")


def store_cable_attribute(
    model: Model, name: str, value: Value, count: int, ids: Ints, columns: Ints
) -> None:
    """`columns` says which of the `count` values each of the members takes."""
    model.require_kind(ids, Kind.CABLE, name)
    if name == "sliding":
        model.sliding.values[ids] = flags_for_each(value, count, "`sliding`")[columns]
        return
    friction = numbers_for_each(value, d.NUMBER, count, "`friction`")[columns]
    if (friction < 0).any():
        raise ValueProblem("`friction` cannot be negative")
    model.friction.values[ids] = friction


def sliding_runs(model: Model) -> tuple[SlidingRun, ...]:
    """A node has the mean friction of the two pieces that meet at it."""
    if not len(members := np.flatnonzero(model.sliding.values)):
        return ()
    ends, runs = model.ends.values.ravel(), []
    for tips in ordered_runs(model.splices(members)):
        friction = model.friction.values[tips // 2]
        runs.append(SlidingRun(tips // 2, ends[[*tips, tips[-1] ^ 1]], (friction + np.roll(friction, 1)) / 2))
    return tuple(runs)


def _check_size(model: Model, runs: tuple[SlidingRun, ...]) -> None:
    if runs:
        counts = np.array([len(run.members) for run in runs])
        hint = "a run of n pieces has n² pairs: draw it with fewer, as each piece sags by itself"
        with located(model.owner("member", runs[counts.argmax()].members[0]).span):
            within_limit(counts @ counts, limits.SLIDING_PAIRS, "pairs of pieces in sliding runs", hint)


def check_runs(evaluator: Evaluator, structure: Structure, linear: list[Combination]) -> None:
    """`linear` are the states that linear analysis or linear buckling is asked of."""
    model, members = evaluator.model, structure.members
    sliding, rubs = model.sliding.values, model.friction.values > 0
    _check_size(model, structure.runs)
    for idle, message, hint in (
        (
            np.setdiff1d(np.flatnonzero(sliding), structure.sliding),
            "`sliding` finds no inner node in {}, so there is nothing to slide through",
            "declare the whole cable in one statement, as a chain or a `path`",
        ),
        (
            np.flatnonzero(rubs & ~sliding),
            "`friction` does nothing in {}, which does not slide",
            "add `sliding = true`",
        ),
    ):
        if len(idle):
            evaluator.warn(
                model.owner("member", idle[0]).span, message.format(model.mention("member", idle)), hint
            )
    section = np.nan_to_num([members.axial_stiffness, members.mass_per_length])
    uneven = np.zeros_like(sliding)
    for run in structure.runs:
        uneven[run.members] = not np.allclose(section[:, run.members], section[:, run.members[:1]], atol=0)
    if uneven.any():
        message = "a sliding run is one cable, and the pieces of {} differ in section"
        raise model.member_problem(uneven, message, "give them one section, or end the run where it changes")
    in_runs = np.isin(np.arange(len(rubs)), structure.sliding)
    if structure.plasticity and (yields := in_runs & structure.plasticity.yields).any():
        message = "a sliding cable cannot yield, and the material of {} has `hardening`"
        raise model.member_problem(yields, message, "give it a material without, and a goal on its force")
    if linear and (rough := rubs & in_runs).any():
        raise model.member_problem(
            rough,
            f"`{linear[0].name}` is to be solved linearly, and that cannot follow the `friction` of {{}}",
            'use the default, `method = "nonlinear"`',
        )
