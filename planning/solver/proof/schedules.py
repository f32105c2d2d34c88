"""Joins listed trips into tankers' days, around their locked trips."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planning.solver.backends.compiled_rules import timing
from planning.solver.backends.jit import kernel
from planning.solver.model.plan import Route, Visit
from planning.solver.proof.budget import Budget
from planning.solver.proof.labels import first_back
from planning.solver.proof.listing import Column
from planning.solver.proof.network import Floats, Network, TankerType
from planning.solver.rules.locks import by_tanker, locked_route

JOIN_STEPS = 60  # what trying one trip after one day costs, in a kernel's steps
JOINS_PER_DAY = 300  # tries allowed for each day that may be kept


class TankerSchedule(NamedTuple):
    """A tanker's new trips, each as early as it can be."""

    tanker_type: int
    trips: tuple[Column, ...]
    orders: int  # a bit for each
    cost: float
    back: float
    reduced: float

    @property
    def stops(self) -> list[int]:
        return [stop for trip in self.trips for stop in trip.stops]


Rivals = dict[int, list[TankerSchedule]]  # by set of orders


def join_trips(
    network: Network, columns: Sequence[Column], threshold: float, most: int, budget: Budget
) -> list[TankerSchedule] | None:
    """Return every undominated day under the threshold, or None if there are too many.

    `columns` come least reduced cost first.
    """
    days: list[TankerSchedule] = []
    tries = JOINS_PER_DAY * most
    for index, tanker_type in enumerate(network.tanker_types):
        trips = _Trips(network, tanker_type, [c for c in columns if c.tanker_type == index])
        tanker = tanker_type.tanker
        level = [TankerSchedule(index, (), 0, tanker.fixed_cost, tanker.shift[0], 0.0)]
        for _ in range(tanker.max_trips):
            longer: Rivals = defaultdict(list)
            for day in level:
                tried = trips.add_each_to(day, threshold, longer)
                budget.spend(JOIN_STEPS * tried)
                if (tries := tries - tried) < 0 or len(days) + len(longer) > most:
                    return None
            level = [day for rivals in longer.values() for day in rivals]
            days += (min(rivals, key=lambda day: day.cost) for rivals in longer.values())
    return days


class _Trips:
    """One type's listed trips."""

    def __init__(self, network: Network, tanker_type: TankerType, columns: list[Column]) -> None:
        self._columns, self._periods, self._timed = columns, tanker_type.periods, network.timed
        self._orders = [sum(1 << stop for stop in column.stops) for column in columns]
        self._reduced = [column.reduced for column in columns]
        self._stretches = np.array([column.stretch for column in columns]).reshape(-1, 4)

    def add_each_to(self, day: TankerSchedule, threshold: float, longer: Rivals) -> int:
        """Keep the days that no other beats on both cost and return. Return the trips tried."""
        tried = bisect_right(self._reduced, threshold - day.reduced)
        if not tried:
            return 0
        backs = [day.back] * tried
        if self._timed:
            backs = _backs(self._stretches[:tried], self._periods, float(day.back)).tolist()
        for trip, orders, back in zip(self._columns, self._orders, backs, strict=False):
            if orders & day.orders or back == math.inf:
                continue
            cost, served = day.cost + trip.cost, day.orders | orders
            rivals = longer[served]
            if not any(rival.cost <= cost and rival.back <= back for rival in rivals):
                rivals[:] = (rival for rival in rivals if rival.cost < cost or rival.back < back)
                trips, reduced = (*day.trips, trip), day.reduced + trip.reduced
                rivals.append(TankerSchedule(day.tanker_type, trips, served, cost, back, reduced))
        return tried


@kernel
def _backs(stretches: Floats, periods: Floats, free_at: float) -> Floats:
    backs = np.empty(len(stretches))
    for row in range(len(stretches)):
        trip = timing.Stretch(stretches[row, 0], stretches[row, 1], stretches[row, 2], 0.0)
        backs[row] = first_back(trip, periods, free_at)
    return backs


def routes_for(network: Network, days: Sequence[TankerSchedule]) -> list[Route]:
    """Give each day a tanker. Every locked trip is among the routes, in its tanker's sequence."""
    idle = [iter(tanker_type.tankers) for tanker_type in network.tanker_types]
    locked = by_tanker(network.problem.locked_trips)
    routes = []
    for day in days:
        tanker, free_at = next(idle[day.tanker_type]).id, 0.0
        periods, ahead = network.tanker_types[day.tanker_type].periods, locked[tanker]
        for trip in day.trips:
            start, free_at = _period_taken(trip, periods, free_at)
            while ahead and ahead[0].end <= start:
                routes.append(locked_route(ahead.pop(0)))
            routes.append(Route(tanker, tuple(Visit(network.orders[s].id) for s in trip.stops)))
    return routes + [locked_route(trip) for trips in locked.values() for trip in trips]


def _period_taken(trip: Column, periods: Floats, free_at: float) -> tuple[float, float]:
    """Return the start of the first period that has room for the trip, and the trip's end."""
    backs = ((p[0], first_back(trip.stretch, p[None], free_at)) for p in periods)
    return next((start, back) for start, back in backs if back < math.inf)
