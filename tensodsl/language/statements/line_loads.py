"""A `line` load that varies along its members."""

import re

import numpy as np

from tensodsl.geometry.operations import turn_vectors
from tensodsl.geometry.vectors import chords_between
from tensodsl.ir.arrays import Floats, Ints
from tensodsl.ir.loading import LINE_POINTS, line_profile
from tensodsl.ir.structure import Kind
from tensodsl.language.evaluation.along import PLACE, Along
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.model.images import kept_copies
from tensodsl.language.model.results import Rehearsal
from tensodsl.language.values import dimensions as d
from tensodsl.language.values.coercion import vectors_for_each
from tensodsl.language.values.errors import EvaluationError
from tensodsl.language.values.scope import Scope
from tensodsl.syntax.expressions import Expr

_ROUNDING = 1e-12  # of the greatest load
# Of the whole load. A triangular load on five members has this much misplaced, and its moment is 1 % off.
_MISPLACED = 0.1
_READS_PLACE = re.compile(rf"(?<![\w\])])\.({'|'.join(PLACE)})\b")


def line_variation(
    evaluator: Evaluator, expr: Expr, scope: Scope, along: Along, copies: Ints, at_midpoints: Floats
) -> tuple[Floats, Floats] | None:
    """For the merged copies: the mean load (m, 3) and its uneven part. None if it is even.

    `at_midpoints` (copies, k, 3) decides which copies are one load.
    """
    if not len(along.members):
        return None
    if evaluator.is_guessing and (along.reads_place or _READS_PLACE.search(expr.span.text)):
        _divide_beams(evaluator, copies[copies >= 0])  # it may vary once the results or the time are known
        return None
    written = _sampled(evaluator, expr, scope, along) if along.reads_place else None
    if along.named and not evaluator.is_guessing:
        _warn_of_named_set(evaluator, expr, scope, along, written)
    if written is None:
        return None
    kept = kept_copies(copies, at_midpoints)
    samples = _on_copies(evaluator, along, copies, written)[kept]
    varies = np.abs(samples - at_midpoints[kept][:, None]).max(axis=(1, 2), initial=0)
    if not (is_uneven := varies > _ROUNDING * np.abs(samples).max(initial=0)).any():
        return None
    _divide_beams(evaluator, copies[kept][is_uneven])
    mean, uneven = line_profile(samples)
    return mean, uneven * is_uneven[:, None, None, None]


def _at_points(evaluator: Evaluator, expr: Expr, scope: Scope, along: Along) -> Floats:
    """(k, 16, 3)"""
    samples = []
    with evaluator.using(along=along):
        for share in LINE_POINTS:
            along.move_to(share)
            samples.append(
                evaluator.read(expr, scope, vectors_for_each, d.LINE_FORCE, len(along.members), "it")
            )
    return np.stack(samples, axis=1)


def _sampled(evaluator: Evaluator, expr: Expr, scope: Scope, along: Along) -> Floats | None:
    try:
        return _at_points(evaluator, expr, scope, along)
    except EvaluationError as problem:
        evaluator.warn(
            expr.span,
            f"this load is taken at the midpoint of each member, as it has no value elsewhere: {problem}",
            "give it a value along the whole of each member",
            topic="midpoint",
        )
        return None


def _warn_of_named_set(
    evaluator: Evaluator, expr: Expr, scope: Scope, along: Along, written: Floats | None
) -> None:
    if evaluator.time:  # once is enough for a time history
        return
    try:
        used = _at_points(evaluator, expr, scope, along) if written is None else written
        along.moves_named = True
        meant = _at_points(evaluator, expr, scope, along)
    except EvaluationError:
        return
    first, second = evaluator.model.positions[evaluator.model.pairs(along.members).T]
    length = np.linalg.norm(second - first, axis=1)
    misplaced, whole = (length * np.linalg.norm(one, axis=2).sum(axis=1) for one in (meant - used, meant))
    if misplaced.sum() > _MISPLACED * whole.sum():
        worst = evaluator.model.name("member", along.members.ids[misplaced.argmax()])
        evaluator.warn(
            expr.span,
            f"`{along.named}` is read at the midpoint, so this load does not follow it along `{worst}`",
            f"write `.{along.named.rpartition('.')[2]}` with no name before it, and the load is integrated",
            topic="named set",
        )


def _on_copies(evaluator: Evaluator, along: Along, copies: Ints, written: Floats) -> Floats:
    """(copies, k, 16, 3), from the start of each copy, which may be the image of the written member's end."""
    model, frame = evaluator.model, evaluator.frame
    turned = turn_vectors(frame.operations, written.reshape(-1, 3)).reshape(-1, *written.shape)
    if len(copies) == 1:
        return turned
    chords = chords_between(model.drawn, model.ends.values)
    backwards = (turn_vectors(frame.copying, chords[along.members.ids]) * chords[copies]).sum(axis=2) < 0
    return np.where(backwards[:, :, None, None], turned[:, :, ::-1], turned)


def _divide_beams(evaluator: Evaluator, members: Ints) -> None:
    if isinstance(evaluator.known, Rehearsal):
        model = evaluator.model
        beams = members[model.member_kind.values[members] == Kind.BEAM]
        model.beams.unevenly_loaded.values[model.beams.rows(beams)] = True
