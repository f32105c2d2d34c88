"""Makes a new start from pooled days of many rounds, far sooner than the MILP would.

A dive takes the day of least reduced cost, drops the days that clash with it, and adjusts the
multipliers of `lagrangian.py` before it takes the next. It may leave out a few orders that must be
served, at a penalty, and those then go in their cheapest places. It knows no split orders.
"""

import numpy as np
from numpy.typing import NDArray

from planning.solver.model.run import Run
from planning.solver.search.lagrangian import Candidates, Multipliers, adjust_multipliers
from planning.solver.search.schedules import TankerSchedule
from planning.solver.search.searcher import Searcher
from planning.solver.search.state import objective

DIVES = 4
MOST_RANKED, MOST_DAYS = 40_000, 3_000
FIRST_STEPS, STEPS, STEPS_A_DAY = 60, 100, 40  # over the pool, over its best days, and in a dive

# In typical costs.
LEFT_OUT_PENALTY = 1.0
NOISE = 0.03
WORST_DAY = 0.5


class Diver:
    def __init__(self, searcher: Searcher, seed: int) -> None:
        self._searcher, model = searcher, searcher.model
        self._rng = np.random.default_rng(seed % 2**64)
        self._multiplier = np.zeros(model.deliveries + model.tanker_types)
        self._multiplier[: model.orders] = model.stake
        self._ceiling = np.pad(np.full(model.deliveries, np.inf), (0, model.tanker_types))
        self._ceiling[np.flatnonzero(model.is_optional)] = model.stake[model.is_optional > 0]
        self._limit = np.append(np.ones(model.deliveries), np.diff(model.first_tanker))
        self._limit[model.orders : model.first_lock] = 0
        self._steps_over_pool = FIRST_STEPS

    def start(self, run: Run) -> None:
        """Make the best of a few dives the plan being worked on. It may have faults."""
        searcher = self._searcher
        searcher.return_to_best()
        days = self._promising()
        starts = []
        for _ in range(DIVES):
            searcher.move_to(self._dive(days))
            searcher.serve_waiting(strict=False, splits=0)
            service = searcher.state.service
            value = objective(searcher.solution, searcher.state) + service.stakes
            starts.append(((service.waiting_count, value), searcher.working_days()))
            if run.should_stop():
                break
        searcher.move_to(min(starts, key=lambda start: start[0])[1])

    def _promising(self) -> NDArray[np.int64]:
        searcher, pool = self._searcher, self._searcher.pool
        codes = np.pad(searcher.solution.cargo.code, (0, len(searcher.model.is_limited)))
        is_inside = np.ones(len(codes), bool)
        is_inside[searcher.model.orders : searcher.model.first_lock] = False
        days = pool.days_within(is_inside, codes)
        days = days[np.argsort(pool.merit[days], kind="stable")[:MOST_RANKED]]
        for steps in (self._steps_over_pool, STEPS):
            candidates = Candidates(days)
            multipliers = Multipliers(self._limit, self._ceiling, self._multiplier)
            adjust_multipliers(
                searcher.model, pool, candidates, multipliers, searcher.best.cost, steps
            )
            self._multiplier = multipliers.best_multiplier
            days = days[np.argsort(candidates.reduced_cost, kind="stable")[:MOST_DAYS]]
        self._steps_over_pool = 1
        return days

    def _dive(self, days: NDArray[np.int64]) -> list[TankerSchedule]:
        searcher, model, pool = self._searcher, self._searcher.model, self._searcher.pool
        unit, limit = searcher.state.typical_cost, self._limit.copy()
        multiplier, chosen = self._multiplier.copy(), list[TankerSchedule]()
        ceiling = np.where(
            np.isinf(self._ceiling), multiplier + LEFT_OUT_PENALTY * unit, self._ceiling
        )
        rows = pool.rows(days)
        rows = np.where(
            rows < model.deliveries, rows, model.deliveries + pool.tanker_type[days, None]
        )
        while len(days):
            candidates, multipliers = Candidates(days), Multipliers(limit, ceiling, multiplier)
            adjust_multipliers(model, pool, candidates, multipliers, -np.inf, 1)
            target, steps = multipliers.bound + unit, STEPS_A_DAY * bool(chosen)
            adjust_multipliers(model, pool, candidates, multipliers, target, steps)
            best = np.argmin(candidates.reduced_cost + NOISE * unit * self._rng.random(len(days)))
            if candidates.reduced_cost[best] > WORST_DAY * unit:
                break
            chosen.append(searcher.pooled_day(days[best]))
            limit[np.unique(rows[best])] -= 1
            fits = (limit[rows] > 0).all(axis=1)
            days, rows, multiplier = days[fits], rows[fits], multipliers.best_multiplier
        return chosen
