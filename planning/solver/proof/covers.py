"""The set-partitioning model that chooses among listed days of tankers.

minimise  Σ cost[d] chosen[d]
Σ chosen[d] over days with order j = 1, or ≤ 1 where orders may be left out
the numbers of trips, of tankers and of each type's tankers lie within the limits
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from planning.solver.model.plan import Route
from planning.solver.model.problem import PRIORITIES
from planning.solver.proof.budget import Budget
from planning.solver.proof.master import Limits
from planning.solver.proof.minimising import NEARLY_WHOLE, minimise
from planning.solver.proof.network import Network
from planning.solver.proof.schedules import TankerSchedule, routes_for


class Choice(NamedTuple):
    bound: float  # on any plan made of these days, without its locked trips
    routes: list[Route] | None  # with the locked trips
    is_settled: bool = True  # the search was not cut short


class Covers:
    def __init__(
        self, network: Network, days: Sequence[TankerSchedule], limits: Limits, *, must_serve: bool
    ) -> None:
        self._network, self._days = network, days
        self._model = model = pyo.ConcreteModel()
        model.chosen = pyo.Var(range(len(days)), domain=pyo.Binary)
        model.excesses = pyo.VarList(domain=pyo.NonNegativeIntegers)
        model.objective = pyo.Objective(expr=0)
        model.rows = pyo.ConstraintList()
        self._is_infeasible = False
        for least, terms, most in self._rows(limits):
            if terms:
                model.rows.add((float(least * must_serve), pyo.quicksum(terms), float(most)))
            elif least and must_serve:
                self._is_infeasible = True

    def cheapest(self, budget: Budget, upper_bound: float = math.inf) -> Choice:
        network, days, unit = self._network, self._days, self._network.money_unit
        if self._is_infeasible:
            return Choice(math.inf, None)
        if not days:
            return Choice(0.0, routes_for(network, []))
        least = minimise(self._model, [day.cost / unit for day in days], upper_bound / unit, budget)
        chosen = least.chosen
        routes = None if chosen is None else routes_for(network, [days[i] for i in chosen])
        return Choice(least.bound * unit, routes, least.is_settled)

    def fullest(self, budget: Budget) -> list[int] | None:
        """Return the most litres of each priority in turn, and keep the model to them.

        None means that time ran out.
        """
        most = dict.fromkeys(PRIORITIES, 0)
        for priority in PRIORITIES:
            if any(served := self._litres([priority])):
                least = minimise(self._model, [-litres for litres in served], math.inf, budget)
                if not least.is_settled or least.chosen is None:
                    return None
                most[priority] = math.floor(NEARLY_WHOLE - least.bound)
                self._model.rows.add(self._total(served) >= most[priority] - 0.5)
        return list(most.values())

    def pool_the_fleet(self) -> None:
        """Serve no more litres than all trips hold. A split order takes no room on a listed one."""
        room = sum(each.most_litres * each.trips_available for each in self._network.tanker_types)
        if self._days:
            self._model.rows.add(self._total(self._litres(PRIORITIES)) <= room + 0.5)

    def _rows(self, limits: Limits) -> list[tuple[float, list[Any], float]]:
        chosen = self._model.chosen
        serving: list[list[Any]] = [[] for _ in self._network.orders]
        of_type: list[list[Any]] = [[] for _ in self._network.tanker_types]
        for i, day in enumerate(self._days):
            of_type[day.tanker_type].append(chosen[i])
            for stop in day.stops:
                serving[stop].append(chosen[i])
        trips = [len(day.trips) * chosen[i] for i, day in enumerate(self._days)]
        counts = [trips, list(chosen.values()), *of_type]
        once = [(1.0, terms, 1.0) for terms in serving]
        return [*once, *zip(limits.least, counts, limits.most, strict=True)]

    def _litres(self, priorities: Sequence[str]) -> list[int]:
        """Return, for each day, the litres of these priorities that it serves."""
        litres = [o.total_litres * (o.priority in priorities) for o in self._network.orders]
        return [sum(litres[stop] for stop in day.stops) for day in self._days]

    def _total(self, by_day: Sequence[int]) -> Any:
        return pyo.quicksum(n * self._model.chosen[i] for i, n in enumerate(by_day) if n)
