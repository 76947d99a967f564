"""What an engineer must be told about the beams of a form."""

from collections.abc import Iterator

import numpy as np

from tensodsl.diagnostics import Diagnostic, warning
from tensodsl.geometry.vectors import angles_between, chords_between
from tensodsl.ir.structure import Kind
from tensodsl.language.spec import Spec
from tensodsl.language.values.options import figure
from tensodsl.pipeline.motion_text import unstable_motion
from tensodsl.pipeline.solution import Solution

_FAR = 20.0  # degrees; no post that is made as drawn leans so far by bending


def form_beam_findings(spec: Spec, solution: Solution) -> Iterator[Diagnostic]:
    plan, model, structure = spec.form, spec.model, solution.structure
    if not (plan and structure.beams):
        return
    if solution.reference.out_of_balance[plan.standing].any():
        yield warning(
            plan.span,
            "beams with no stiffness in their section are held as drawn, so the reference state lacks their forces",
            "give each a section with `area`, `Iy`, `Iz` and `J`, and the form is found on the beams as they bend",
        )
    # A link that no support holds is meant to find its place, and a straight rod its shape.
    ends = structure.members.ends
    watched = (structure.members.kind == Kind.BEAM) & structure.supports.supported()[ends].any(axis=1)
    watched &= np.isfinite(model.stated["length"].values)
    if plan.elastic:
        watched[structure.beams.members[plan.elastic.bends]] = ~plan.elastic.straight[plan.elastic.bends]
    drawn, found = chords_between(model.drawn, ends), chords_between(structure.positions, ends)
    turns = np.degrees(angles_between(drawn, found)) * watched
    if len(swung := np.flatnonzero(turns > _FAR)):
        yield warning(
            model.owner("member", swung[0]).span,
            f"the form turns {model.mention('member', swung)} by up to {figure(turns.max(), 2)}° from the drawing",
            "to keep a post upright, clamp its foot with `fixed` and give it a stiffer section, or add guys",
        )
    if (
        structure.beams.bent
        and solution.has_stiffness
        and not (verdict := solution.reference_stability).stable
    ):
        yield warning(
            plan.span,
            f"the form is in equilibrium, but it is unstable{unstable_motion(model, verdict)}",
            "give the beams a stiffer section, brace them, or lower the prestress",
        )
