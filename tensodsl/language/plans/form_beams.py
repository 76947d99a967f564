"""The part that each beam plays in form-finding."""

import numpy as np

from tensodsl.geometry.runs import run_numbers
from tensodsl.ir.arrays import Bools
from tensodsl.ir.forms import ElasticBeams
from tensodsl.ir.structure import Beams, Structure, held_projections
from tensodsl.language.evaluation.evaluator import Evaluator
from tensodsl.language.model.model import Model

_HELD = 0.75  # the squared cosine between an axis of bending and the rotations that a support holds


def elastic_beams(evaluator: Evaluator, structure: Structure) -> ElasticBeams | None:
    """None if no beam's stiffness takes part. The rest are hinged links, or are held for want of a section."""
    model, beams = evaluator.model, structure.beams
    if beams is None:
        return None
    stated = {name: column.values[beams.members] for name, column in model.stated.items()}
    bare = np.isnan(list(stated.values())).all(axis=0) & np.isnan(model.q_bounds.values[beams.members, 0])
    stiff = beams.have_stiffness(structure.members)
    preset, straight = model.beams.preset.values, model.beams.straight.values
    for faulty, message, hint in (
        (preset & straight, "{} cannot be both `preset` and `straight`", "a straight rod finds its own shape"),
        (preset & ~bare, "`preset` keeps {} as drawn, so it can prescribe nothing", "remove what it prescribes"),
        (straight & ~bare & np.isnan(stated["rest_length"]), "with `straight`, {} can prescribe only a `rest_length`", ""),
        ((preset | straight) & ~stiff, "the form needs the stiffness of {}", "give it `area`, `Iy`, `Iz`, `J`, `E` and `G`"),
    ):  # fmt: skip
        if faulty.any():
            raise model.member_problem(beams.members[faulty], message, hint)
    clamped = _bending_from_clamps(model, structure, beams, np.isfinite(stated["length"]) & stiff)
    bends, spliced = (stiff & bare & ~preset) | straight | clamped, model.splices(beams.members[straight])
    if len(alone := np.setdiff1d(beams.members[straight], spliced // 2)):
        evaluator.warn(
            model.owner("member", alone[0]).span,
            f"`straight` finds no inner node in {model.mention('member', alone)}, so the drawing gives no side to bend to",
            "draw each rod as a chain or a `path` of several beams",
        )
    rest_length = np.where(bends, np.fmax(stated["length"], stated["rest_length"]), np.nan)
    spliced = 2 * model.beams.rows(spliced // 2) + spliced % 2
    return ElasticBeams(bends, preset, straight, rest_length, spliced) if (bends | preset).any() else None


def _bending_from_clamps(model: Model, structure: Structure, beams: Beams, candidates: Bools) -> Bools:
    """Those of the candidates whose run has an end that is held against both rotations of bending."""
    supports = structure.rotation_supports
    if supports is None or not candidates.any():
        return candidates & False
    members, ends = beams.members[candidates], structure.members.ends
    holds = held_projections(supports) + (supports.springs != 0) * np.eye(3)
    across = beams.axes[candidates, 1:]
    held = np.einsum("bki,beij,bkj->bek", across, holds[ends[members]], across) > _HELD
    spliced, clamps = model.splices(members), np.zeros(ends.shape, bool)
    clamps[members] = (held & ~beams.released[candidates][:, :, 1:]).all(axis=2)
    clamps.ravel()[spliced] = False
    runs = run_numbers(len(ends), spliced)
    return candidates & np.isin(runs[beams.members], runs[clamps.any(axis=1)])
