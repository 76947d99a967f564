"""Finds cutting patterns, sews them back, and words the refusals."""

import pickle

import numpy as np

from tensodsl import limits
from tensodsl.ir.arrays import Ints
from tensodsl.ir.patterns import Pattern, PatternRequest, SewingRequest
from tensodsl.ir.states import Equilibrium
from tensodsl.language.spec import Spec
from tensodsl.language.values.errors import ValueProblem
from tensodsl.pipeline.reference import Reference
from tensodsl.solvers.errors import NoPattern, SolverError
from tensodsl.solvers.patterns import cutting_pattern
from tensodsl.solvers.patterns.sewing import sewn
from tensodsl.store.results import Store

_GIVE_SEAMS = "give `seams`, or declare it as several membranes, to part it into simpler pieces"
_CHECK_CUT = "check the `compensation`, and that the structure is `stable` as designed"
_REFUSALS = {
    "degenerate": ("{} has no area, so it cannot be laid flat",),
    "sides": (
        "the cloth has no one outside at {}: neighbouring faces face opposite ways, or three share an edge",
        "outline every face the same way round, or make a pattern of each membrane by itself",
    ),
    "closed": ("{} is a closed surface, with no edge from which to cut it open", _GIVE_SEAMS),
    "too_many": (
        "{} would need more than {most} panels",
        "check `roll_width`, any `max_length` and the allowances",
    ),
    "no_seams": ("no seams were found that part {} into panels which lie flat and fit the roll", _GIVE_SEAMS),
    "outline": ("the allowances of a panel of {} run into one another", "make them smaller", _GIVE_SEAMS),
    "far_point": (
        "a point in `seams_through` is far from the cloth, where the nearest is {}",
        "give its height too, or name a node",
    ),
    "no_direction": (
        "the seam through {} has no direction, as the membrane has no `warp`",
        "give it a `warp`, or write `record(at = point, direction = (1, 0, 0))`",
    ),
    "idle_point": (
        "the seam through {} would not cross any cloth",
        "move the point inward, or write `record(at = point, direction = …)`",
    ),
    "no_geodesic": (
        "no straight seam from {} reaches its other point without leaving the cloth or following a border",
        "choose points that are nearer together, or give edges of the mesh in `seams`",
    ),
    "cut_out": (
        "a cut-out parts a panel of {}, takes all of it or meets a hole",
        "make its `radius` smaller",
    ),
    "small_cut_out": ("a cut-out in {} lies wholly within the allowance", "make its `radius` greater"),
    "patch": (
        "a patch on {} is in several parts, meets a hole or does not fit the roll",
        "make its `radius` smaller",
    ),
}


class Workshop:
    """Each pattern is cut, and sewn, once."""

    def __init__(self, spec: Spec, reference: Reference, store: Store) -> None:
        self._spec, self._reference, self._store = spec, reference, store
        self._patterns: dict[bytes, Pattern] = {}
        self._sewn: dict[tuple[int, tuple[float, float]], Equilibrium] = {}

    def pattern(self, request: PatternRequest, faces: Ints) -> Pattern:
        key = pickle.dumps(request)
        if key not in self._patterns:
            try:
                self._patterns[key] = self._store.keeping(cutting_pattern)(request)
            except NoPattern as failure:
                message, *hints = _REFUSALS[failure.reason]
                names = self._spec.model.mention("panel", np.unique(faces[failure.triangles]))
                raise ValueProblem(message.format(names, most=limits.PATTERN_PANELS), *hints) from None
        return self._patterns[key]

    def sewn(self, request: SewingRequest) -> Equilibrium:
        key = id(request.pattern.panels), request.permanent_strain
        if key not in self._sewn:
            self._sewn[key] = self._sew(request)
        return self._sewn[key]

    def _sew(self, request: SewingRequest) -> Equilibrium:
        try:
            found = self._store.keeping(sewn)(self._reference.hung, request)
        except SolverError:
            raise ValueProblem(
                "no equilibrium was found with the sewn cloth on the structure", _CHECK_CUT
            ) from None
        if found.snapped_at is not None or (found.stability and not found.stability.stable):
            raise ValueProblem("the structure is not stable with the sewn cloth on it", _CHECK_CUT)
        return found
