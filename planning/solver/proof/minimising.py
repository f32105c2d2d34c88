"""Minimises over a model's whole-number variables, however far apart their costs lie.

HiGHS works to about a millionth, so it cannot tell km apart beside a fixed cost of a billion.
Costs that large are minimised as numbers are compared, leading digits first. Each round takes the
least total of those digits out of the objective, as a constant, and leaves smaller costs.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from planning.solver.backends.milp import Outcome, solve_milp
from planning.solver.proof.budget import STEPS_A_SECOND, Budget
from planning.solver.rules.tolerances import FLOAT_NOISE

LARGEST_COST = 2.0**17  # that HiGHS is trusted with, where a ten-thousandth must count
LEADING_BITS = 10
NEARLY_WHOLE = 0.25
NODES_A_SECOND = 100

Terms = list[tuple[float, Any]]  # a cost, and a variable that is never negative


class Least(NamedTuple):
    bound: float  # on every solution, and never past the upper bound that was given
    chosen: list[int] | None  # the best solution found
    is_settled: bool  # the search was not cut short


def minimise(
    model: pyo.ConcreteModel, costs: Sequence[float], upper_bound: float, budget: Budget
) -> Least:
    """Minimise over `model.chosen`. Rows may be added, which every best solution keeps.

    The model needs an `objective`, a list of `rows` and a list of whole `excesses`.
    """
    terms: Terms = list(zip(costs, model.chosen.values(), strict=True))
    constant, best, best_cost = 0.0, None, math.inf
    while True:
        largest = max(abs(cost) for cost, _ in terms)
        is_last = largest <= LARGEST_COST
        step = 1.0 if is_last else 2.0 ** (math.ceil(math.log2(largest)) - LEADING_BITS)
        digits = terms if is_last else [(cost // step, variable) for cost, variable in terms]
        cutoff = (upper_bound - constant) / step + (0 if is_last else 1)
        outcome = _solve(model, digits, cutoff, budget)
        if outcome.found:
            chosen = [i for i, variable in model.chosen.items() if variable.value > 0.5]
            if (cost := math.fsum(costs[i] for i in chosen)) < best_cost:
                best, best_cost = chosen, cost
        if outcome.infeasible:
            return Least(min(upper_bound, best_cost), best, True)
        least = -math.inf if outcome.bound is None else outcome.bound
        if is_last or not outcome.optimal:
            # HiGHS drops what passes the cutoff unseen, so its bound holds only up to there.
            return Least(min(constant + step * least, upper_bound), best, outcome.optimal)

        least, worst = math.ceil(least - NEARLY_WHOLE), min(upper_bound, best_cost)
        constant += step * least
        spare = (worst + FLOAT_NOISE * abs(worst) - constant) // step
        if spare < 0:
            return Least(worst, best, True)
        excess = model.excesses.add()
        excess.setub(spare)
        model.rows.add(_total(digits) - excess == least)
        terms = [(cost % step, variable) for cost, variable in terms]
        terms += [(step, excess)] if spare else []


def _total(terms: Terms) -> Any:
    return pyo.quicksum(cost * variable for cost, variable in terms)


def _solve(model: pyo.ConcreteModel, terms: Terms, cutoff: float, budget: Budget) -> Outcome:
    model.objective.set_value(_total(terms))
    limited = budget.counted and math.isfinite(budget.left)
    nodes = max(1, int(NODES_A_SECOND * budget.left)) if limited else None
    budget.spend(STEPS_A_SECOND * (0.02 + 3e-4 * len(model.chosen)))
    # Presolve and feasibility jump neither pay on these models nor heed an interrupt.
    options = {
        "objective_bound": cutoff,
        "presolve": "off",
        "mip_heuristic_run_feasibility_jump": False,
    }
    return solve_milp(model, budget.run, node_limit=nodes, options=options)
