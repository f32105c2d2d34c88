"""The set-partitioning model that chooses among listed days of tankers.

minimise  Σ cost[d] chosen[d] + what is forgone at the orders left out
Σ chosen[d] over days with order j = 1, or ≤ 1 where orders may be left out
the numbers of trips and of tankers lie within the limits
Σ litres[d, s] chosen[d] ≤ stock[s]
"""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from planning.solver.model.plan import Route
from planning.solver.model.problem import PRIORITIES
from planning.solver.proof.budget import Budget
from planning.solver.proof.counts import Limits
from planning.solver.proof.minimising import NEARLY_WHOLE, minimise
from planning.solver.proof.network import Network
from planning.solver.proof.schedules import TankerSchedule, routes_of_day
from planning.solver.rules.locks import locked_route


class Option(NamedTuple):
    """A real day, or one that costs and draws no more than any with its orders and trips."""

    day: TankerSchedule  # as it was listed
    tanker_type: int
    stops: list[int]
    trips: int  # new ones
    cost: float  # beyond that of the tanker's locked trips on a day of their own
    draws: tuple[int, ...]  # litres, by stock
    routes: tuple[Route, ...] | None = None  # of its type's first tanker, if known to be real


def option_of(network: Network, day: TankerSchedule) -> Option:
    tanker = network.tanker_types[day.tanker_type].tanker
    draws = [0] * len(network.stocks)
    if draws and len(tanker.loading_depots) == 1:
        draws = np.sum([trip.draws(network) for trip in day.trips], axis=0).tolist()
    locked = network.scope.locked_costs.get(tanker.id)
    cost = day.cost - (locked.alone - locked.least if locked else 0.0)
    return Option(day, day.tanker_type, day.stops, len(day.trips), cost, tuple(draws))


def routes_for(network: Network, chosen: Sequence[Option]) -> list[Route]:
    """Give each day a tanker. Every locked trip is among the routes, in its tanker's sequence."""
    idle = [iter(tanker_type.tankers) for tanker_type in network.tanker_types]
    locked, routes = dict(network.scope.carriers.locked), list[Route]()
    for option in chosen:
        tanker = next(idle[option.tanker_type]).id
        day = option.routes or routes_of_day(network, option.day)
        routes += (dataclasses.replace(route, tanker=tanker) for route in day)
        locked.pop(tanker, None)
    return routes + [locked_route(trip) for trips in locked.values() for trip in trips]


class Choice(NamedTuple):
    bound: float  # on any plan made of these days, less the scope's `settled`
    chosen: list[Option] | None
    is_settled: bool = True  # the search was not cut short


class Covers:
    def __init__(
        self, network: Network, days: Sequence[Option], limits: Limits, *, must_serve: bool
    ) -> None:
        self._network, self._days = network, days
        self._model = model = pyo.ConcreteModel()
        model.chosen = pyo.Var(range(len(days)), domain=pyo.Binary)
        model.excesses = pyo.VarList(domain=pyo.NonNegativeIntegers)
        model.objective = pyo.Objective(expr=0)
        model.rows = pyo.ConstraintList()
        self._is_infeasible = False
        self._left_out = (network.left_out * (network.is_optional | (not must_serve))).tolist()
        for least, terms, most in self._rows(limits):
            if terms:
                model.rows.add((float(least * must_serve), pyo.quicksum(terms), float(most)))
            elif least and must_serve:
                self._is_infeasible = True
        for stock, litres in enumerate(network.stock_litres):
            self._limit([day.draws[stock] for day in days], litres)

    def cheapest(self, budget: Budget, upper_bound: float = math.inf) -> Choice:
        network, days, unit = self._network, self._days, self._network.money_unit
        if self._is_infeasible:
            return Choice(math.inf, None)
        base = sum(each.alone - each.least for each in network.scope.locked_costs.values())
        base += sum(self._left_out)
        if not days:
            return Choice(base, [])
        costs = [(day.cost - sum(self._left_out[s] for s in day.stops)) / unit for day in days]
        least = minimise(self._model, costs, (upper_bound - base) / unit, budget)
        chosen = None if least.chosen is None else [days[i] for i in least.chosen]
        return Choice(base + least.bound * unit, chosen, least.is_settled)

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
        """Serve no more than all trips hold, and all depots have. Split orders take neither."""
        network, stocks = self._network, self._network.scope.carriers.stocks
        room = sum(each.most_litres * each.trips_available for each in network.tanker_types)
        self._limit(self._litres(PRIORITIES), room)
        for product in network.problem.products:
            litres = [order.litres.get(product, 0) for order in network.orders]
            by_day = [sum(litres[stop] for stop in day.stops) for day in self._days]
            self._limit(by_day, sum(stocks.left(depot, product) for depot in network.depots))

    def _limit(self, by_day: Sequence[int], litres: float) -> None:
        if sum(by_day) > litres:
            self._model.rows.add(self._total(by_day) <= litres + 0.5)

    def _rows(self, limits: Limits) -> list[tuple[float, list[Any], float]]:
        chosen = self._model.chosen
        serving: list[list[Any]] = [[] for _ in self._network.orders]
        of_type: list[list[int]] = [[] for _ in self._network.tanker_types]
        for i, day in enumerate(self._days):
            of_type[day.tanker_type].append(i)
            for stop in day.stops:
                serving[stop].append(chosen[i])
        counts = [
            [
                self._days[i].trips * chosen[i] if is_of_trips else chosen[i]
                for index in np.flatnonzero(counted)
                for i in of_type[index]
            ]
            for counted, is_of_trips in zip(limits.tanker_types, limits.is_of_trips, strict=True)
        ]
        needed = (~self._network.is_optional).astype(float).tolist()
        once = [(least, terms, 1.0) for least, terms in zip(needed, serving, strict=True)]
        return [*once, *zip(limits.least, counts, limits.most, strict=True)]

    def _litres(self, priorities: Sequence[str]) -> list[int]:
        """Return, for each day, the litres of these priorities that it serves."""
        orders = self._network.orders
        litres = [o.total_litres * (o.priority in priorities and not o.is_optional) for o in orders]
        return [sum(litres[stop] for stop in day.stops) for day in self._days]

    def _total(self, by_day: Sequence[int]) -> Any:
        return pyo.quicksum(n * self._model.chosen[i] for i, n in enumerate(by_day) if n)
