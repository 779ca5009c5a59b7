"""HiGHS through Pyomo, set up for exact answers."""

from dataclasses import dataclass
from math import inf
from time import monotonic
from typing import Any

from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from advisor.model.errors import SolverError

OPTIONS = {
    "mip_rel_gap": 0.0,
    "threads": 1,
    "mip_feasibility_tolerance": 1e-8,
    # These searches cost more than they save on auction books.
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


@dataclass(frozen=True)
class Solved:
    """`found`: a solution is loaded in the model. `bound`: no solution is worth more."""

    found: bool
    finished: bool
    bound: float
    loader: Any = None


def solve(model: Any, deadline: float = inf) -> Solved:
    """Maximise until `deadline` on the monotonic clock. A failed solve raises."""
    if (left := deadline - monotonic()) <= 0:
        return Solved(found=False, finished=False, bound=inf)
    results = Highs().solve(
        model,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options=OPTIONS,
        time_limit=None if left == inf else left,
    )
    status = results.termination_condition
    if status == TerminationCondition.provenInfeasible:
        return Solved(found=False, finished=True, bound=-inf)
    finished = status == TerminationCondition.convergenceCriteriaSatisfied
    if not finished and status != TerminationCondition.maxTimeLimit:
        raise SolverError(f"HiGHS stopped without an answer: {status.name}")
    if found := results.incumbent_objective is not None:
        results.solution_loader.load_vars()
    bound = results.incumbent_objective if finished else results.objective_bound
    return Solved(found, finished, inf if bound is None else bound, results.solution_loader)
