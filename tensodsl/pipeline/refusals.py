"""Why there is no solution, in the spec's own names."""

import math

import numpy as np

from tensodsl.diagnostics import Diagnostic, Span, error, quoted
from tensodsl.ir.arrays import Ints
from tensodsl.language.spec import Spec
from tensodsl.language.values.combinations import Combination
from tensodsl.language.values.options import figure, measure
from tensodsl.pipeline.findings.ponds import POND_HINT, pond_name
from tensodsl.pipeline.motion_text import describe_motion
from tensodsl.pipeline.unheld import pulled_one_way
from tensodsl.solvers.elements.yielding import BREAKING_STRAIN
from tensodsl.solvers.errors import (
    Collapse,
    GivesWay,
    GrowingPond,
    Mechanism,
    NoConvergence,
    NoLength,
    NoPonding,
    NoPrestress,
    OutOfReach,
    SlidesAway,
    SolverError,
    TooLarge,
    Unheld,
    Unsupported,
)
from tensodsl.solvers.system.conditioning import IllConditioned
from tensodsl.solvers.system.free_rotations import FreeRotation

_NEARLY = 0.05  # a residual this small points at geometry that is slightly off
_TELLING_SHARE = 0.001  # of a load; less is as good as none
_LONG_RUN = 2000  # beams
_LONG_RUN_HINT = (
    "a run of thousands of beams bends too easily to be told from a mechanism: draw it with fewer"
)
_LINEAR_HINT = "what stiffens only as it deflects, like a cable with no prestress or slack cloth, needs nonlinear analysis"


def _has_long_runs(spec: Spec) -> bool:
    structure = spec.structure
    if not structure.beams:
        return False
    meeting = np.bincount(structure.members.ends[structure.beams.members].ravel())
    return int(np.count_nonzero(meeting == 2)) > _LONG_RUN


def state_span(spec: Spec, state: Combination) -> Span:
    """Where the spec declares the state, or else its first load case."""
    if state.span is None and state.terms:
        return spec.program.span_of(state.terms[0][0])
    return state.span or spec.span


def explain_analysis(spec: Spec, state: Combination, failure: SolverError) -> Diagnostic:
    model, span, under = spec.model, state_span(spec, state), f"under `{state.name}`"
    match failure:
        case Unsupported(has_supports=False):
            return error(
                model.owner("node", failure.nodes[0]).span,
                f"no equilibrium {under}: the loaded part with {model.mention('node', failure.nodes)} has no path to a support",
                "add a `support`, or members that join this part to one",
            )
        case Unsupported():
            return error(
                model.owner("node", failure.nodes[0]).span,
                f"no equilibrium {under}: the part with {model.mention('node', failure.nodes)} has too few "
                f"supports, and is a mechanism in which {describe_motion(model, failure.motion)}",
                "hold it against that motion with another `support`",
            )
        case FreeRotation():
            node = int(np.linalg.norm(failure.motion, axis=1).argmax())
            return error(
                span,
                f"no equilibrium {under}: a moment turns `{model.name('node', node)}`, and nothing resists that",
                "hold its rotation with a `support`, or take a `release` off a beam there",
            )
        case Mechanism():
            hints = ["add a brace or a support against that motion"]
            hints += [_LONG_RUN_HINT] if _has_long_runs(spec) else []
            hints += [_LINEAR_HINT] if spec.analysis.settings(state).method == "linear" else []
            cause = f"the structure is a mechanism, in which {describe_motion(model, failure.motion)}"
            return error(span, f"no equilibrium {under}: {cause}", *hints)
        case IllConditioned():
            return explain_conditioning(spec, span, f"the equilibrium {under}", failure)
        case Unheld():
            return error(
                span,
                f"{under} no support holds {model.mention('node', failure.nodes)} in the direction of its `displace`",
                "`displace` moves a support: add one along each axis that moves",
            )
        case NoLength():
            return error(
                span,
                f"{under} `shorten` takes the whole length of {model.mention('member', failure.members)}",
            )
        case OutOfReach():
            worst = int(np.abs(failure.wanted - failure.reached).argmax())
            unit = spec.options.force_unit_for([failure.wanted[worst], failure.reached[worst]])
            return error(
                span,
                f"{under} no stroke of the jack gives `{model.name('member', failure.members[worst])}` "
                f"{measure(failure.wanted[worst], unit)}: it gets to {measure(failure.reached[worst], unit)}",
                "where statics alone fixes the force, a jack only moves the structure: use `shorten`",
            )
        case Collapse():
            return error(
                span,
                f"no equilibrium {under}: the structure collapses at {figure(100 * failure.reached, 3)} % of the "
                f"load, by yielding in {model.mention('member', failure.members)}",
                f"beyond that, no shape with a plastic strain below {100 * BREAKING_STRAIN:g} % carries the load",
                "give it more area or a greater `fy`, or lower the load",
            )
        case NoPonding():
            return error(
                span,
                f"`{state.name}` has a `pond`, whose water {failure.analysis} cannot follow",
                'a `pond` needs static analysis with `method = "nonlinear"`; elsewhere, give its weight as an `area` load',
            )
        case GrowingPond():
            return error(
                span,
                f"no equilibrium {under} beyond {figure(100 * failure.reached, 3)} % of the load: "
                f"{pond_name(spec, failure.pond)} is then {measure(failure.pond.depth, spec.options.displacement_unit, 3)} "
                "deep, and the structure is unstable or the pond grows without end",
                POND_HINT,
            )
        case SlidesAway():
            return _explain_sliding(spec, under, failure)
        case GivesWay():
            far = measure(float(np.linalg.norm(failure.motion, axis=1).max()), spec.options.length_unit, 3)
            return error(
                span,
                f"no equilibrium {under} beyond {figure(100 * failure.reached, 3)} % of the load: the structure "
                f"gives way by {far} and finds no rest; {describe_motion(model, failure.motion)}",
                "brace or guy it against that motion, and check the size of the load and the sections",
                "it may also lift off its one-way supports, or tip over" if spec.structure.footing else "",
            )
        case NoConvergence():
            is_finite = math.isfinite(failure.residual)
            left = spec.options.force_text(failure.residual) if is_finite else "a boundless force"
            return error(
                span,
                f"no convergence {under}: equilibrium was found up to {figure(100 * failure.reached, 3)} % of the "
                f"load; beyond it {left} is left out of balance at `{model.name('node', failure.node)}`",
                "the structure may collapse there: check the size of the load, the sections and the prestress",
                "it may also lift off its one-way supports, or tip over" if spec.structure.footing else "",
            )
    raise failure


def _explain_sliding(spec: Spec, under: str, failure: SlidesAway) -> Diagnostic:
    model, names = spec.model, spec.model.mention("member", failure.members)
    when = f"at {measure(failure.time, 's')}" if failure.time is not None else "as the load comes on"
    if failure.reached and failure.reached >= _TELLING_SHARE:
        when = f"after {figure(100 * failure.reached, 3)} % of the load"
    first, last = model.names("node", model.ends.values[failure.members[0]])
    cause, *hints = {
        "run_out": (
            f"{names} shrinks to nothing {when}, as the cable slides until `{first}` meets `{last}`",
            "hold the nodes apart with a member or a support, give the run `friction`, or draw in less cable",
            "to clamp the cable at a node, end the run there and declare the rest in another statement",
        ),
        "too_deep": (
            f"{names} sags so deeply {when} that the cable runs off into one span",
            "shorten the run, or clamp it at its inner nodes by leaving out `sliding`",
        ),
        "circles": (
            f"the load along the loop {names} drives it round for ever",
            "give it more `friction`, or put the load on its nodes",
        ),
    }[failure.reason]
    return error(model.owner("member", failure.members[0]).span, f"no solution {under}: {cause}", *hints)


def explain_massless(span: Span) -> Diagnostic:
    hint = "give the sections a `mass` or a material with a `density`, or add `mass nodes: …`"
    return error(span, "nothing that can move has a mass", hint)


def explain_conditioning(spec: Spec, span: Span, wanted: str, failure: IllConditioned) -> Diagnostic:
    model, cause = spec.model, f"the stiffness is too ill-conditioned to find {wanted}"
    if failure.beam is None:
        return error(
            span,
            f"{cause}: rounding hides what resists a motion in which {describe_motion(model, failure.motion)}",
            "brace it if it is all but a mechanism, or give members that stand for rigid links less stiffness",
        )
    return error(
        span,
        f"{cause}: rounding hides the bending of the beams at `{model.name('member', failure.beam)}`",
        "use fewer, longer beams: one for each straight member is accurate enough",
        "a member that is many orders stiffer than its neighbours has the same effect",
    )


def explain_prestress(spec: Spec, failure: NoPrestress | TooLarge) -> Diagnostic:
    spans = spec.prestress.spans
    if isinstance(failure, TooLarge):
        return error(
            spans[0],
            f"this prestress is too large a problem to solve: {failure.size:,} against a limit of {failure.limit:,}",
            "declare the symmetry, or state each member's `force`",
        )
    span, groups = spans[failure.target or 0], group_names(spec, failure.members)
    near, nearly = failure.nearest_residual, ""
    if near is not None and near < _NEARLY:
        nearly = f"the nearest leaves {figure(100 * near, 2)} % out of balance"
    cause, *hints = {
        "no_self_stress": (
            "this geometry has no self-stress",
            nearly and f"{nearly}: check the positions, or compute them in place of typing them",
            "a prestress needs more members or supports than equilibrium alone, or a special shape",
        ),
        "not_symmetric": (
            "there is a self-stress, but none with equal forces in each "
            + spec.prestress.choices.get("equal", "orbit")
            + (" and along each sliding run" if spec.structure.runs else ""),
            'check that the supports share the symmetry, or add `{ equal = "none" }`',
            "a run without `friction` has one force: let `formfind` find the shape for that"
            if spec.structure.runs
            else "",
        ),
        "signs": (
            f"no self-stress has every cable in tension and every strut in compression; it is blocked by {groups}",
            "change the geometry, or declare as `bar` what may take either sign or none",
        ),
        "target": (
            f"`{span.text}` cannot have this force in any self-stress"
            + (" that also meets the earlier `prestress`" if failure.target else " with the right signs"),
            "check its sign, or prestress another group",
        ),
        "guess": (
            f"the self-stress nearest the stated forces has the wrong sign in {groups}",
            'state better forces, or let `{ method = "double_svd" }` look for a feasible one',
        ),
        "only_beams": (
            "axial forces alone give no self-stress, and there is no cable, strut or bar to bend the beams",
            "declare the member that is to be tightened as a `cable` or a `bar`",
        ),
        "no_section": (
            f"axial forces alone give no self-stress, and bending needs the stiffness of {groups}",
            "give each beam a section with `area`, `Iy`, `Iz` and `J`, and a material with `E` and `G`",
        ),
        "no_camber": (
            f"no unstressed shape is found from which this prestress would bend {groups} into the drawn one",
            "give the beams a stiffer section, or lower the prestress",
        ),
    }[failure.reason]
    if failure.reason in ("no_self_stress", "signs") and len(unheld := pulled_one_way(spec.structure)):
        cause = f"nothing holds {spec.model.mention('node', unheld)} against the members there, so {cause}"
        hints.insert(
            0, "if it is an anchor, add its `support`; otherwise add a member that acts the other way"
        )
    return error(span, f"no feasible prestress: {cause}", *hints)


def group_names(spec: Spec, members: Ints) -> str:
    return quoted([group.name for group in spec.model.owners_of("member", members)], most=8)
