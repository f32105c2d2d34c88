"""Whether a planned day has room for one more trip, to a single order.

A *slot* is a place before, between or after a tanker's trips, with a depot to load at. All slots
are sifted at once by figures that no day could beat, and the evaluator judges those that remain.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planning.solver.model.plan import Route, Trip, Visit
from planning.solver.model.problem import Order, Period, Problem, Tanker
from planning.solver.rules.costing import leg_or_zero
from planning.solver.rules.driving import depot_of
from planning.solver.rules.evaluator import evaluate_day, routes_of
from planning.solver.rules.locks import by_tanker, locked_route
from planning.solver.rules.obstacles import next_open
from planning.solver.rules.tolerances import HOURS_ROUNDING, LIMIT_ROUNDING, ROUNDING

MOST_DAYS_TRIED, LEAST_TRIED_AN_ORDER = 120, 3  # by the evaluator, over all the orders


class Verdict(NamedTuple):
    free: Tanker | None = None  # the evaluator accepts its day with the new trip
    rules: frozenset[str] = frozenset()  # those that spoil slots which are otherwise on time
    is_sure: bool = True  # no slot was left untried


class _Call(NamedTuple):
    site: str
    windows: Sequence[Period]
    minutes: float


class _Slot(NamedTuple):
    tanker: Tanker
    position: int
    depot: str


class SpareTime:
    def __init__(
        self, problem: Problem, groups: Iterable[list[Tanker]], trips: Sequence[Trip], orders: int
    ) -> None:
        """`orders` is how many will be asked about."""
        self._problem, self._days = problem, by_tanker(trips)
        self._locked = {(trip.tanker, trip.start) for trip in problem.locked_trips}
        self._tries_left = MOST_DAYS_TRIED
        self._tries_an_order = max(LEAST_TRIED_AN_ORDER, MOST_DAYS_TRIED // max(orders, 1))
        self._slots: list[_Slot] = []
        self._types: dict[str, int] = {}
        rows = []
        for number, group in enumerate(groups):
            self._types[group[0].id] = number
            idle = [tanker for tanker in group if not self._days[tanker.id]]
            busy = [t for t in group if 0 < len(self._days[t.id]) < t.max_trips]
            for tanker in (*idle[:1], *busy):
                for slot, figures in self._slots_of(tanker):
                    self._slots.append(slot)
                    rows.append((number, *figures))
        columns = np.array(rows, np.float64).reshape(-1, 8).T
        self._type, self._depot, self._next = columns[:3].astype(np.int64)
        self._departs, self._due, self._km, self._driving, self._duty = columns[3:]

    def judge(self, order: Order, groups: list[list[Tanker]], depots: Collection[str]) -> Verdict:
        """Look among these types, which can load the order, and these depots, which have it."""
        travel, station = self._problem.travel, self._problem.travel.index[order.station]
        of_type, has_fuel = np.zeros(len(self._types), bool), np.zeros(len(travel.index), bool)
        of_type[[self._types[group[0].id] for group in groups]] = True
        has_fuel[[travel.index[depot] for depot in depots]] = True
        out, on = travel.minutes[self._depot, station], travel.minutes[station, self._next]
        km = travel.km[self._depot, station] + travel.km[station, self._next]
        opens, closes = np.array([*order.windows, (math.inf, math.inf)]).T
        arrives = self._departs + out
        unloads = np.maximum(arrives, opens[np.searchsorted(closes + ROUNDING, arrives)])
        ends = unloads + order.service_minutes + on
        fits = of_type[self._type] & has_fuel[self._depot] & (ends < math.inf) & (ends <= self._due)
        rules = set()
        for rule, keeps in (
            ("max_trip_km", km <= self._km),
            ("max_driving", out + on <= self._driving),
            ("max_duty", out + order.service_minutes + on <= self._duty),
        ):
            rules |= {rule} if (fits & ~keeps).any() else set()
            fits &= keeps
        spare = self._due[fits] - ends[fits]
        for tried, slot in enumerate(np.flatnonzero(fits)[np.argsort(-spare, kind="stable")]):
            if tried == self._tries_an_order or not self._tries_left:
                return Verdict(None, frozenset(rules), is_sure=False)
            self._tries_left -= 1
            if not (broken := self._rules_broken(self._slots[slot], order)):
                return Verdict(self._slots[slot].tanker)
            rules |= broken
        return Verdict(None, frozenset(rules))

    def _rules_broken(self, slot: _Slot, order: Order) -> set[str]:
        problem, tanker = self._problem, slot.tanker
        routes = [
            locked_route(trip) if self._is_locked(trip) else routes_of(problem, [trip])[0]
            for trip in self._days[tanker.id]
        ]
        loads_at = None if slot.depot == tanker.depot else slot.depot
        visits = (Visit(order.id, order.litres),)
        routes.insert(slot.position, Route(tanker.id, visits, loads_at=loads_at))
        return {fault.rule for fault in evaluate_day(problem, routes).faults}

    def _is_locked(self, trip: Trip) -> bool:
        return (trip.tanker, trip.start) in self._locked

    def _slots_of(self, tanker: Tanker) -> Iterator[tuple[_Slot, tuple[float, ...]]]:
        """The trips that are not locked may move, as far as their windows let them."""
        problem, index = self._problem, self._problem.travel.index
        trips = [self._calls(trip) for trip in self._days[tanker.id]]
        home = _Call(tanker.depot, [tanker.shift], 0.0)
        calls = [
            home._replace(site=tanker.origin),
            *(call for trip in trips for call in trip),
            home,
        ]
        legs = [leg_or_zero(problem, a.site, b.site)[1] for a, b in pairwise(calls)]
        ready, due = [tanker.shift[0]], [tanker.shift[1]]
        for call, leg in zip(calls[1:], legs, strict=True):
            arrival = ready[-1] + leg
            start = next_open(call.windows, arrival - ROUNDING)
            ready.append(start + call.minutes)
        for call, leg in zip(calls[-2::-1], legs[::-1], strict=True):
            due.insert(0, min(call.windows[-1][1], due[0] - leg - call.minutes) + ROUNDING)
        worked, before = sum(call.minutes for call in calls), 0
        for position in range(len(trips) + 1):
            for depot in map(problem.depots.__getitem__, tanker.loading_depots):
                km, minutes = problem.travel.leg(calls[before].site, depot.id)
                loads = next_open(
                    problem.loading_windows(depot.id), ready[before] + minutes - ROUNDING
                )
                if loads < math.inf and km < math.inf:
                    driven = sum(legs) - legs[before] + minutes - HOURS_ROUNDING
                    figures = (
                        *(index[depot.id], index[calls[before + 1].site]),
                        *(loads + depot.loading_minutes, due[before + 1] + ROUNDING),
                        tanker.max_trip_km
                        + LIMIT_ROUNDING
                        - (0.0 if position or tanker.resumes else km),
                        tanker.driving_left - driven,
                        tanker.duty_left - driven - worked - depot.loading_minutes,
                    )
                    yield _Slot(tanker, position, depot.id), figures
            before += sum(map(len, trips[position : position + 1]))

    def _calls(self, trip: Trip) -> list[_Call]:
        depot = self._problem.depots[depot_of(self._problem, trip)]
        orders = [self._problem.orders[stop.order] for stop in trip.stops]
        calls = [
            _Call(depot.id, self._problem.loading_windows(depot.id), depot.loading_minutes),
            *(_Call(order.station, order.windows, order.service_minutes) for order in orders),
        ]
        if not self._is_locked(trip):
            return calls
        starts = trip.start, *(stop.start for stop in trip.stops)
        pinned = ([(start - ROUNDING, start + ROUNDING)] for start in starts)
        return [call._replace(windows=at) for call, at in zip(calls, pinned, strict=True)]
