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
    "mip_feasibility_tolerance": 1e-7,
    # Less strong branching and a small cut pool halve the time of the hardest books.
    "mip_pscost_minreliable": 2,
    "mip_pool_soft_limit": 10,
}

# These searches cost more than they save until prices are in the model.
SEARCHES = (
    "mip_allow_restart",
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_rins",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_root_reduced_cost",
)

# Allocations differ by at least 1 in welfare. A gap of 0 is never reached, because of rounding.
HARD_GAP = 0.2


@dataclass(frozen=True)
class Solved:
    """`found`: a solution is loaded in the model. `bound`: no solution is worth more."""

    found: bool
    finished: bool
    bound: float
    loader: Any = None


def solve(model: Any, deadline: float = inf, hard: bool = False) -> Solved:
    """Maximise until `deadline` on the monotonic clock. A failed solve raises."""
    if (left := deadline - monotonic()) <= 0:
        return Solved(found=False, finished=False, bound=inf)
    # Kept with the model, so that solving again sends HiGHS only what has changed.
    model.highs = getattr(model, "highs", None) or Highs()
    options = OPTIONS | dict.fromkeys(SEARCHES, hard) | {"mip_abs_gap": HARD_GAP if hard else 1e-6}
    # HiGHS refuses to run if the host program gave it other threads before; 0 accepts those.
    for threads in (options["threads"], 0):
        results = model.highs.solve(
            model,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            solver_options=options | {"threads": threads},
            warmstart_discrete_vars=hard,
            time_limit=None if left == inf else left,
        )
        if results.termination_condition != TerminationCondition.unknown:
            break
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
