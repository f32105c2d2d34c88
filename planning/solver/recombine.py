"""Chooses the cheapest plan that can be made of tanker days the search has met.

    minimise    sum over days d of cost[d] x[d]
    subject to  sum over days d that serve job j of x[d]  = 1           for each served job j
                sum over days d of kind k of x[d]        <= tankers[k]  for each kind k
                x[d] in {0, 1}

Its bound holds for the pool alone, so it is never the plan's lower bound.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from planning.solver.milp import solve_milp
from planning.solver.run import Run
from planning.solver.search.pricing import Candidates, Prices, adjust_prices
from planning.solver.search.searcher import TUNE, Day, Searcher

MOST_CANDIDATES = 60_000
PRICING_STEPS = 20  # between looks at the clock
COUNTED_NODES = 200  # when the run is cut by counts
OPTIONS = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


def recombine(searcher: Searcher, run: Run, most_days: int) -> int:
    """Improve the searcher's best plan if the pool allows; return how many days were weighed."""
    best = searcher.best_in_pool()
    if best is None:
        return 0
    numbers = np.union1d(best, _promising(searcher, best, run, most_days))
    if len(numbers) == len(best) or run.should_stop():
        return 0
    days = [searcher.pooled_day(number) for number in numbers]
    model = _partition_model(searcher, days, searcher.pool.cost[numbers].tolist())
    for variable, chosen in zip(model.chosen.values(), np.isin(numbers, best), strict=True):
        variable.value = int(chosen)
    nodes = None if run.iterations is None else COUNTED_NODES
    outcome = solve_milp(model, run, warm_start=True, gap=1e-5, node_limit=nodes, options=OPTIONS)
    if outcome.found:
        searcher.move_to(day for d, day in enumerate(days) if model.chosen[d].value > 0.5)
    return len(days)


def _promising(
    searcher: Searcher, best: NDArray[np.int64], run: Run, most_days: int
) -> NDArray[np.int64]:
    """Return the pooled days of least reduced cost that could be in a cheaper plan."""
    model, pool = searcher.model, searcher.pool
    limit = np.concatenate([np.zeros(model.jobs), np.diff(model.first_tanker)])
    # A job outside the best plan stays out: no day can pay such a price.
    price = np.concatenate([np.full(model.jobs, -searcher.cost), np.zeros(model.kinds)])
    for number in best:
        jobs = [node for node in searcher.pooled_day(number).nodes if node < model.jobs]
        limit[jobs] = 1
        price[jobs] = pool.cost[number] * model.litres[jobs] / model.litres[jobs].sum()
    by_merit = np.argsort(pool.merit[: pool.count], kind="stable")
    candidates = Candidates(np.union1d(by_merit[:MOST_CANDIDATES], best))
    prices = Prices(limit, price)
    for _ in range(int(TUNE[26]) // PRICING_STEPS):
        adjust_prices(model, pool, candidates, prices, searcher.cost, PRICING_STEPS)
        if run.should_stop():
            break
    ranking = np.argsort(candidates.reduced_cost, kind="stable")[:most_days]
    useful = candidates.reduced_cost[ranking] < searcher.cost * (1 - 1e-6) - prices.bound
    return candidates.day[ranking[useful & (prices.bound < searcher.cost * (1 - 1e-6))]]


def _partition_model(
    searcher: Searcher, days: Sequence[Day], costs: Sequence[float]
) -> pyo.ConcreteModel:
    jobs, tankers = searcher.model.jobs, np.diff(searcher.model.first_tanker).tolist()
    served = searcher.served()
    serving, of_kind = defaultdict(list), defaultdict(list)
    for d, day in enumerate(days):
        of_kind[day.kind].append(d)
        for node in day.nodes:
            if node < jobs:
                serving[node].append(d)

    model = pyo.ConcreteModel()
    model.days = pyo.RangeSet(0, len(days) - 1)
    model.jobs = pyo.Set(initialize=sorted(serving))
    model.kinds = pyo.Set(initialize=sorted(of_kind))
    model.chosen = pyo.Var(model.days, domain=pyo.Binary)
    x = list(model.chosen.values())
    model.cost = pyo.Objective(expr=pyo.quicksum(cost * x[d] for d, cost in enumerate(costs)))
    model.served_once = pyo.Constraint(
        model.jobs, rule=lambda _, j: pyo.quicksum(x[d] for d in serving[j]) == int(served[j])
    )
    model.fleet = pyo.Constraint(
        model.kinds, rule=lambda _, k: pyo.quicksum(x[d] for d in of_kind[k]) <= tankers[k]
    )
    return model
