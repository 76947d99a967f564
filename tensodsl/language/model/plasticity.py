"""Which members and membranes yield, and at what force."""

from collections.abc import Iterator

import numpy as np

from tensodsl.diagnostics import Diagnostic, warning
from tensodsl.ir.arrays import Floats
from tensodsl.ir.structure import Kind, Plasticity
from tensodsl.language.model.model import Model
from tensodsl.language.values.sets import SetKind


def member_hardening(model: Model) -> Floats:
    """(m,): NaN in a member that stays elastic."""
    hardening = model.sections(model.everything("member")).materials.numbers("hardening")
    return np.where(model.member_kind.values == Kind.BEAM, np.nan, hardening)


def member_plasticity(model: Model) -> Plasticity | None:
    if np.isnan(hardening := member_hardening(model)).all():
        return None
    sections = model.sections(model.everything("member"))
    return _plasticity(sections.numbers("area") * sections.materials.numbers("fy"), hardening)


def foil_plasticity(model: Model) -> Plasticity | None:
    """A row for each face of a membrane."""
    table = model.membranes
    if np.isnan(hardening := table.materials.numbers("hardening")).all():
        return None
    return _plasticity(table.thickness.values * table.materials.numbers("fy"), hardening)


def _plasticity(strength: Floats, hardening: Floats) -> Plasticity:
    return Plasticity(np.where(np.isnan(hardening + strength), np.inf, strength), np.nan_to_num(hardening))


def yielding_kinds(model: Model) -> list[SetKind]:
    found: dict[SetKind, Plasticity | None] = {
        "member": member_plasticity(model),
        "panel": foil_plasticity(model),
    }
    return [kind for kind, plasticity in found.items() if plasticity]


def unused_hardening(model: Model) -> Iterator[Diagnostic]:
    members = model.beams.members.values
    if not len(members):
        return
    given = model.sections(model.everything("member")).materials.having("hardening")
    if len(beams := members[given[members]]):
        yield warning(
            model.owner("member", beams[0]).span,
            f"a beam stays elastic, so `hardening` has no effect on {model.mention('member', beams)}",
            "check it with a goal on `safety_factor`, and give it a material without `hardening`",
        )
