"""Moves the free nodes into equilibrium. Each method is a function from a FormProblem to a FoundForm."""

import numpy as np

from tensodsl.ir.forms import FormMethod, FormProblem, FoundForm
from tensodsl.solvers.errors import NoForm
from tensodsl.solvers.formfinding.chambers import solve_with_chambers
from tensodsl.solvers.formfinding.elastic.coupling import solve_with_beams
from tensodsl.solvers.formfinding.force_density.solve import solve as solve_force_density
from tensodsl.solvers.formfinding.further_starts import solve_from_any_start
from tensodsl.solvers.formfinding.hanging import solve_with_sags
from tensodsl.solvers.formfinding.membrane import updated_reference
from tensodsl.solvers.formfinding.prescribed import dynamic_relaxation, newton
from tensodsl.solvers.formfinding.projected import direct, dual
from tensodsl.solvers.formfinding.shared.equilibrium import FormFinder
from tensodsl.solvers.formfinding.shells import best_fit, catenary_approximation
from tensodsl.solvers.formfinding.tensegrity import adaptive_force_density, kinematic

METHODS: dict[FormMethod, FormFinder] = {
    "force_density": solve_force_density,
    "prescribed": newton.solve,
    "dynamic_relaxation": dynamic_relaxation.solve,
    "kinematic": kinematic.solve,
    "adaptive_force_density": adaptive_force_density.solve,
    "catenary_approximation": catenary_approximation.solve,
    "best_fit": best_fit.solve,
    "updated_reference": updated_reference.solve,
    "projected": direct.solve,
    "projected_dual": dual.solve,
}


def find_form(problem: FormProblem, method: FormMethod) -> FoundForm:
    """Numbers out of range end in a refusal, never in a NaN."""
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
            solve = METHODS[method]

            def form_of(given: FormProblem) -> FoundForm:
                return (solve_with_beams if given.elastic else solve_from_any_start)(given, method, solve)

            def hung(given: FormProblem) -> FoundForm:
                return solve_with_sags(given, form_of) if given.hanging else form_of(given)

            holds_volumes = method == "updated_reference" and not problem.elastic
            return solve_with_chambers(problem, hung, holds_volumes) if problem.aims else hung(problem)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise NoForm("no_convergence") from error
