"""Chooses the cheapest plan that can be made of tanker days the search has met.

    minimise    Σ (cost[d] - the stakes of its optional orders) x[d]
    subject to  Σ x[d] over days d with delivery j  = 1           for each other planned delivery
                Σ x[d] over days d with order o    <= 1           for each optional order
                Σ x[d] over days d of type k       <= tankers[k]  for each tanker type
                Σ drawn[d, s] x[d]                 <= stock[s]    for each limited source
                x[d] in {0, 1}

Its bound holds for the pool alone, so it is never the plan's lower bound.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np
import pyomo.environ as pyo

from planning.solver.backends.milp import solve_milp
from planning.solver.model.run import Run
from planning.solver.search.lagrangian import Candidates, Multipliers, adjust_multipliers
from planning.solver.search.pooled_regions import Numbers, PooledRegion, regions_in_turn
from planning.solver.search.schedules import TankerSchedule
from planning.solver.search.searcher import Searcher

MOST_CANDIDATES = 60_000
REGION_DELIVERIES = 200
DAYS_A_DELIVERY = 5.0  # at first; more while HiGHS finishes in time, fewer when it does not
GAP = 1e-6
LEAST_GAINS_IGNORED = 10_000  # at most, within that gap
PRICING_TURNS, PRICING_STEPS = 15, 20  # the clock is looked at between turns
COUNTED_NODES = 200  # when the run is cut by counts
OPTIONS = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


class Recombiner:
    """On a large day it works on one region at a time, and keeps the rest of the plan."""

    def __init__(self, searcher: Searcher, seed: int) -> None:
        self._searcher = searcher
        self._rng = np.random.default_rng(seed % 2**64)
        self._days_a_delivery = DAYS_A_DELIVERY
        optional = np.flatnonzero(searcher.model.is_optional)
        self._stakes = dict(zip(optional.tolist(), searcher.model.stake[optional], strict=True))

    def improve(self, run: Run, seconds: float) -> int:
        """Improve the best plan if the pool allows; return how many days were weighed."""
        searcher, counted = self._searcher, run.iterations is not None
        run = run if counted else run.within(seconds)
        regions = math.ceil(max(searcher.model.orders, searcher.served().sum()) / REGION_DELIVERIES)
        weighed = misses = 0
        for region in regions_in_turn(searcher, REGION_DELIVERIES, self._rng):
            before = searcher.rank
            weighed += self._solve(region, run if counted else run.within(seconds / regions))
            misses += searcher.rank == before
            if misses == 2 or run.should_stop():
                break
        return weighed

    def _solve(self, pooled: PooledRegion, run: Run) -> int:
        searcher, pool, region, kept = self._searcher, self._searcher.pool, pooled.days, pooled.kept
        numbers = np.union1d(region, self._promising(pooled, run))
        if len(numbers) == len(region) or run.should_stop():
            return 0
        days = [searcher.pooled_day(number) for number in numbers]
        # HiGHS has absolute tolerances, so money that is counted in tiny figures is scaled up.
        net = pool.cost[numbers] - [sum(self._stakes.get(n, 0.0) for n in d.nodes) for d in days]
        costs = (net / min(abs(net).max() or 1, 1)).tolist()
        required = set(np.flatnonzero(pooled.served).tolist()) - self._stakes.keys()
        model = _partition_model(days, costs, required, self._stakes, pooled.tankers.tolist())
        _limit_stock(model, pooled.draws(numbers), pooled.stock())
        for variable, chosen in zip(model.chosen.values(), np.isin(numbers, region), strict=True):
            variable.value = int(chosen)
        nodes = None if run.iterations is None else COUNTED_NODES
        outcome = solve_milp(
            model, run, warm_start=True, gap=self._gap(region), node_limit=nodes, options=OPTIONS
        )
        if outcome.found:
            chosen_days = [day for d, day in enumerate(days) if model.chosen[d].value > 0.5]
            searcher.move_to([*map(searcher.pooled_day, kept), *chosen_days])
        self._days_a_delivery = min(
            max(self._days_a_delivery * (1.6 if outcome.optimal else 0.8), 2), 30
        )
        return len(days)

    def _gap(self, region: Numbers) -> float:
        """Large fixed costs must not hide a saving in km."""
        model, pool = self._searcher.model, self._searcher.pool
        ignored = LEAST_GAINS_IGNORED * model.least_gain
        return min(GAP, ignored / max(pool.cost[region].sum(), ignored))

    def _promising(self, pooled: PooledRegion, run: Run) -> Numbers:
        """Return the region's days of least reduced cost that could be in a cheaper plan."""
        model, pool, cost = self._searcher.model, self._searcher.pool, pooled.cost
        candidates, by_type = (
            Candidates(pooled.candidates(MOST_CANDIDATES)),
            (0, model.tanker_types),
        )
        multipliers = Multipliers(
            np.append(pooled.wanted, pooled.tankers),
            np.pad(pooled.stakes, by_type),
            np.pad(pooled.shares(), by_type),
        )
        for _ in range(PRICING_TURNS):
            adjust_multipliers(model, pool, candidates, multipliers, cost, PRICING_STEPS)
            if run.should_stop():
                break
        most = int(self._days_a_delivery * max(pooled.wanted.sum(), 150))
        ranking = np.argsort(candidates.reduced_cost, kind="stable")[:most]
        to_gain = cost * (1 - self._gap(pooled.days)) - multipliers.bound
        return candidates.day[ranking[np.maximum(candidates.reduced_cost[ranking], 0) < to_gain]]


def _limit_stock(model: pyo.ConcreteModel, draws: np.ndarray, stock: np.ndarray) -> None:
    def within_stock(_: pyo.ConcreteModel, s: int) -> object:
        drawing = np.flatnonzero(draws[:, s]).tolist()
        return pyo.quicksum(float(draws[d, s]) * model.chosen[d] for d in drawing) <= stock[s]

    model.stock = pyo.Constraint(np.flatnonzero(draws.any(axis=0)).tolist(), rule=within_stock)


def _partition_model(
    days: Sequence[TankerSchedule],
    costs: Sequence[float],
    required: Collection[int],
    optional: Collection[int],
    tankers: Sequence[int],
) -> pyo.ConcreteModel:
    serving, of_type = defaultdict(list), defaultdict(list)
    for d, day in enumerate(days):
        of_type[day.tanker_type].append(d)
        for node in day.nodes:
            if node in required or node in optional:
                serving[node].append(d)

    model = pyo.ConcreteModel()
    model.days = pyo.RangeSet(0, len(days) - 1)
    model.deliveries = pyo.Set(initialize=[j for j in sorted(serving) if j in required])
    model.optional = pyo.Set(initialize=[o for o in sorted(serving) if o in optional])
    model.tanker_types = pyo.Set(initialize=sorted(of_type))
    model.chosen = pyo.Var(model.days, domain=pyo.Binary)
    x = list(model.chosen.values())
    model.cost = pyo.Objective(expr=pyo.quicksum(cost * x[d] for d, cost in enumerate(costs)))
    model.served_once = pyo.Constraint(
        model.deliveries, rule=lambda _, j: pyo.quicksum(x[d] for d in serving[j]) == 1
    )
    model.served_at_most_once = pyo.Constraint(
        model.optional, rule=lambda _, o: pyo.quicksum(x[d] for d in serving[o]) <= 1
    )
    model.fleet = pyo.Constraint(
        model.tanker_types, rule=lambda _, k: pyo.quicksum(x[d] for d in of_type[k]) <= tankers[k]
    )
    return model
