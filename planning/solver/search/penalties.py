"""Sets the walk's temperature and its prices, all in proportion to what a typical job costs."""

import math

import numpy as np

from planning.solver.search.model import Model
from planning.solver.search.solution import NOWHERE, Days
from planning.solver.search.state import FORBIDDEN, Walk

COLD = 0.015  # the temperature from which the end of a round quenches
QUENCH_FROM = 0.9
FAULTY_SHARE, QUENCH_FAULTY_SHARE = 0.65, 0.3  # of steps, that each fault's price aims at
LEAST_AGILITY = 0.15
ROUND_AGILITY = 30  # in all, so that prices settle even within a short round
LOWEST_PRICE, HIGHEST_PRICE = 0.02, 1000  # times the first
MINUTES_A_JOB = 30  # lateness that is first priced as one job
LITRES_TRADED_UNTIL = 0.8


class Climate:
    def __init__(self, model: Model, walk: Walk) -> None:
        self._model, self._walk = model, walk
        self._mean_litres = float(model.litres.mean())
        self._overload = self._lateness = 1.0  # times the first price

    def begin(self, strict: bool) -> None:
        walk = self._walk
        walk.strict = strict
        walk.job_cost = walk.best_cost / max(1, int(walk.best_serves.sum())) or 1.0
        self._overload = self._lateness = 1.0
        self._set_prices()

    def cooling(self, days: Days, heat: float) -> tuple[float, float]:
        """Return the first temperature and the cold one.

        Fixed costs can dwarf the driving, so the cold one is measured against that alone.
        """
        model, job_cost = self._model, self._walk.job_cost
        driving = model.km_cost[model.kind] * days.day_km
        driving += model.minute_cost[model.kind] * days.day_minutes
        a_job = float(driving.sum()) / max(1, int(np.count_nonzero(days.tanker_of != NOWHERE)))
        return heat * job_cost, COLD * min(job_cost, 2 * a_job or job_cost)

    def cool(self, cooling: tuple[float, float], done: float) -> None:
        walk, (hot, cold) = self._walk, cooling
        if done < QUENCH_FROM:
            walk.temperature = hot * (cold / hot) ** (done / QUENCH_FROM)
        else:
            walk.temperature = cold * 0.05 ** ((done - QUENCH_FROM) / (1 - QUENCH_FROM))
        # Litres are traded for cost at first, since cheap trips leave time for more orders.
        if walk.strict and done < LITRES_TRADED_UNTIL:
            walk.waiting_price = walk.job_cost / self._mean_litres * 100**done
        else:
            walk.waiting_price = FORBIDDEN

    def adapt(self, steps: int, done: float, advance: float) -> None:
        """Raise a price while its fault is common, and lower it while it is rare."""
        walk = self._walk
        agility = min(max(ROUND_AGILITY * advance, LEAST_AGILITY), 1.5)
        aim = FAULTY_SHARE if done < QUENCH_FROM else QUENCH_FAULTY_SHARE

        def adapted(price: float, faulty_steps: int) -> float:
            price *= math.exp(agility * (faulty_steps / steps - aim))
            # At a very high price the walk freezes on its fault; starting again shakes it loose.
            return 1.0 if price > HIGHEST_PRICE else max(price, LOWEST_PRICE)

        self._overload = adapted(self._overload, walk.overloaded_steps)
        self._lateness = adapted(self._lateness, walk.late_steps)
        self._set_prices()

    def _set_prices(self) -> None:
        walk = self._walk
        if walk.strict:
            walk.overload_price = walk.lateness_price = FORBIDDEN
        else:
            walk.overload_price = self._overload * 3 * walk.job_cost / self._mean_litres
            walk.lateness_price = self._lateness * walk.job_cost / MINUTES_A_JOB
