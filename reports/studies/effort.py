"""How hard a study searches. Work is counted, so a seed gives the same plan on a busy machine."""

from planning import solver
from reports.models.studies import Effort

# In proportion to the orders, so that neither the fleet nor joining depots alters the effort.
ITERATIONS_AN_ORDER: dict[str, int] = {
    Effort.QUICK: 250,
    Effort.NORMAL: 1000,
    Effort.THOROUGH: 4000,
}


def iterations_for(problem: solver.Problem, effort: str) -> int:
    return ITERATIONS_AN_ORDER[effort] * len(problem.orders)
