"""Joins listed trips into tankers' days, around their locked trips."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planning.solver.backends.compiled_rules import timing
from planning.solver.backends.jit import inner_kernel, kernel
from planning.solver.model.plan import Route, Visit
from planning.solver.proof import awareness
from planning.solver.proof.budget import Budget
from planning.solver.proof.fleet import TankerType
from planning.solver.proof.network import Floats, Network
from planning.solver.proof.trips import Column
from planning.solver.rules import locks
from planning.solver.rules.locks import earliest_end, locked_route

first_back = inner_kernel(locks.first_back)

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
    driving: float = 0.0  # minutes; counted only where they are limited

    @property
    def stops(self) -> list[int]:
        return [stop for trip in self.trips for stop in trip.stops]


Rivals = dict[tuple[int, int], list[TankerSchedule]]  # by set of orders, and by depot reached
ANYWHERE = -1  # where the day of a type that is not chained has got to


def join_trips(
    network: Network, columns: Sequence[Column], threshold: float, most: int, budget: Budget
) -> list[TankerSchedule] | None:
    """Return every undominated day under the threshold, or None if there are too many.

    `columns` come least reduced cost first.
    """
    days: list[TankerSchedule] = []
    tries = JOINS_PER_DAY * most
    for index, tanker_type in enumerate(network.tanker_types):
        by_depot = defaultdict(list)
        for column in (column for column in columns if column.tanker_type == index):
            depot = network.origins[column.origin].depot
            by_depot[depot if tanker_type.is_chained else ANYWHERE].append(column)
        trips = {depot: _Trips(network, tanker_type, own) for depot, own in by_depot.items()}
        level, room = _beginnings(index, tanker_type), most * max(len(trips), 1)
        for made in range(1, tanker_type.tanker.max_trips + 1):
            longer: Rivals = defaultdict(list)
            for depot, day in (entry for entry in level if entry[0] in trips):
                is_last = made == tanker_type.tanker.max_trips
                tried = trips[depot].add_each_to(day, threshold, longer, is_last=is_last)
                budget.spend(JOIN_STEPS * tried)
                if (tries := tries - tried) < 0 or len(days) + len(longer) > room:
                    return None
            level = [(depot, day) for (_, depot), rivals in longer.items() for day in rivals]
            days += (
                min(rivals, key=lambda day: day.cost)
                for (_, depot), rivals in longer.items()
                if depot in (tanker_type.home, ANYWHERE)
            )
            if len(days) > most:
                return None
    return days


def _beginnings(index: int, tanker_type: TankerType) -> list[tuple[int, TankerSchedule]]:
    """Return the days that have no trip yet, each with the depot at which it waits to load."""
    fixed, start = tanker_type.tanker.fixed_cost, tanker_type.tanker.shift[0]
    is_limited = tanker_type.is_driving_limited
    if not tanker_type.is_chained:
        return [(ANYWHERE, TankerSchedule(index, (), 0, tanker_type.day_cost, start, 0.0))]
    return [
        (
            depot,
            TankerSchedule(index, (), 0, fixed + cost, start + minutes, 0.0, minutes * is_limited),
        )
        for depot, (cost, minutes) in tanker_type.approaches.items()
    ]


class _Trips:
    """One type's listed trips; if it is chained, those from one depot."""

    def __init__(self, network: Network, tanker_type: TankerType, columns: list[Column]) -> None:
        self._columns, self._periods, self._timed = columns, tanker_type.periods, network.timed
        self._orders = [sum(1 << stop for stop in column.stops) for column in columns]
        self._ends = [column.end if tanker_type.is_chained else ANYWHERE for column in columns]
        self._most_driving = tanker_type.most_driving
        self._driving = [column.driving * tanker_type.is_driving_limited for column in columns]
        self._last_ends = tanker_type.home, ANYWHERE
        self._reduced = [column.reduced for column in columns]
        self._stretches = np.array([column.stretch for column in columns]).reshape(-1, 4)
        # A cheaper day may overdraw a stock or a driver's hours, and so pass the threshold first.
        self._reduced_matters = not awareness.LISTING.covers(network.problem)

    def add_each_to(
        self, day: TankerSchedule, threshold: float, longer: Rivals, *, is_last: bool
    ) -> int:
        """Keep the days that no other beats on every figure. Return the trips tried."""
        tried = bisect_right(self._reduced, threshold - day.reduced)
        if not tried:
            return 0
        backs = [day.back] * tried
        if self._timed:
            backs = _backs(self._stretches[:tried], self._periods, float(day.back)).tolist()
        listed = zip(self._columns, self._orders, self._ends, self._driving, backs, strict=False)
        for trip, orders, end, driving, back in listed:
            if orders & day.orders or back == math.inf or (is_last and end not in self._last_ends):
                continue
            if (driven := day.driving + driving) > self._most_driving:
                continue
            cost, served = day.cost + trip.cost, day.orders | orders
            reduced, rivals = day.reduced + trip.reduced, longer[served, end]
            margin = 0.0 if self._reduced_matters else math.inf
            if not any(
                r.cost <= cost
                and r.back <= back
                and r.driving <= driven
                and r.reduced <= reduced + margin
                for r in rivals
            ):
                rivals[:] = (
                    r
                    for r in rivals
                    if r.cost < cost
                    or r.back < back
                    or r.driving < driven
                    or r.reduced < reduced - margin
                )
                figures = served, cost, back, reduced, driven
                rivals.append(TankerSchedule(day.tanker_type, (*day.trips, trip), *figures))
        return tried


@kernel
def _backs(stretches: Floats, periods: Floats, free_at: float) -> Floats:
    backs = np.empty(len(stretches))
    for row in range(len(stretches)):
        trip = timing.Stretch(stretches[row, 0], stretches[row, 1], stretches[row, 2], 0.0)
        backs[row] = first_back(trip, periods, free_at)
    return backs


def routes_of_day(network: Network, day: TankerSchedule) -> list[Route]:
    """Return the day of its type's first tanker, with any locked trips in their places."""
    problem, tanker_type = network.problem, network.tanker_types[day.tanker_type]
    tanker, free_at, routes = tanker_type.tanker, 0.0, []
    ahead = list(network.scope.carriers.locked[tanker.id])
    for trip in day.trips:
        start, free_at = _period_taken(trip, tanker_type.periods, free_at)
        while ahead and earliest_end(problem, ahead[0]) <= start:
            routes.append(locked_route(ahead.pop(0)))
        depot = network.depots[network.origins[trip.origin].depot - network.size]
        visits = tuple(Visit(network.orders[stop].id) for stop in trip.stops)
        routes.append(Route(tanker.id, visits, loads_at=None if depot == tanker.depot else depot))
    return routes + [locked_route(trip) for trip in ahead]


def _period_taken(trip: Column, periods: Floats, free_at: float) -> tuple[float, float]:
    """Return the start of the first period that has room for the trip, and the trip's end."""
    backs = ((p[0], first_back(trip.stretch, p[None], free_at)) for p in periods)
    return next((start, back) for start, back in backs if back < math.inf)
