"""Which search suits the variables, and how each is run."""

from tensodsl.diagnostics import SpecError, error, quoted
from tensodsl.language.plans.design_plan import Search, SearchMethod
from tensodsl.language.plans.variables import Variable
from tensodsl.solvers.optimization.evolution import LEAST_POPULATION, evolve
from tensodsl.solvers.optimization.exhaustive import count_designs, exhaust
from tensodsl.solvers.optimization.finishing import finish
from tensodsl.solvers.optimization.swarm import swarm
from tensodsl.study import gradient, resizing
from tensodsl.study.candidates import Candidates
from tensodsl.study.score_cache import ScoreCache

_FEW_DESIGNS = 200
_MOST_DESIGNS = 100_000
_FEW_PARAMS = 6


def method_for(candidates: Candidates) -> SearchMethod:
    """The one that the spec names, if it suits. Raises SpecError if not."""
    plan = candidates.written.design
    method = plan.search.method or _default(candidates)
    if reason := _objection(method, candidates):
        span = plan.objective.statement.span if plan.objective else candidates.written.span
        hint = f'with no `method`, "{_default(candidates)}" runs'
        raise SpecError(error(span, f'the method "{method}" {reason}', hint))
    return method


def _is_catalogue(variable: Variable) -> bool:
    return variable.kind == "choice" and variable.members is not None


def _default(candidates: Candidates) -> SearchMethod:
    variables, space = candidates.variables, candidates.space
    if space.whole.all() and count_designs(space) <= _FEW_DESIGNS:
        return "exhaustive"
    if all(map(_is_catalogue, variables)) and candidates.written.design.sense > 0:
        return "resize"
    if not space.whole.any() and sum(one.members is None for one in variables) <= _FEW_PARAMS:
        return "gradient"
    return "swarm"


def _objection(method: SearchMethod, candidates: Candidates) -> str:
    variables = candidates.variables
    needs, unsuited = {
        "gradient": ("real ranges", [one for one in variables if one.kind != "real"]),
        "exhaustive": ("integers and lists", [one for one in variables if one.kind == "real"]),
        "resize": ("sizes from a list of sections", [one for one in variables if not _is_catalogue(one)]),
    }.get(method, ("", []))
    if unsuited:
        return f"takes only {needs}, so it cannot vary {quoted(one.name for one in unsuited)}"
    if method == "exhaustive" and count_designs(candidates.space) > _MOST_DESIGNS:
        return f"takes at most {_MOST_DESIGNS:,} designs, and these variables give more"
    population = candidates.written.design.search.population
    if method == "differential_evolution" and population and population < LEAST_POPULATION:
        return f"needs a `population` of at least {LEAST_POPULATION}"
    return ""


def search(method: SearchMethod, candidates: Candidates, score_cache: ScoreCache, settings: Search) -> None:
    """Each method solves the start first: those that size do so in their own way, to keep its factors."""
    if method == "gradient":
        gradient.search(candidates, score_cache, settings)
    elif method == "resize":
        resizing.search(candidates, score_cache, settings)
    else:
        space = candidates.space
        score_cache([tuple(space.start.tolist())])
        if method == "exhaustive":
            exhaust(space, score_cache.ranks)
            return
        explore = swarm if method == "swarm" else evolve
        explore(space, score_cache.ranks, settings.seed, settings.population, settings.iterations)
        assert score_cache.best
        finish(space, score_cache, score_cache.best.design)
