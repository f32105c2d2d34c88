"""Follows a day whose starts and breaks are stated, to find its other times, km and costs.

The plan check rests on this, so it shares nothing with the code that chooses those times. It
judges nothing, and a missing road counts as zero, so that every figure stays finite.
"""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from planning.solver.model.plan import Break, Costs, Drop, Stop, Trip
from planning.solver.model.problem import Period, Problem, Tanker
from planning.solver.rules.tolerances import HOURS_ROUNDING, TOLERANCE


class Call(NamedTuple):
    """A stop as it is stated."""

    order: str
    drops: tuple[Drop, ...]
    start: float


class Stated(NamedTuple):
    """A trip as it is stated."""

    tanker: str
    start: float
    calls: Sequence[Call]
    loads_at: str | None = None
    breaks: Sequence[Break] = ()


class Day(NamedTuple):
    trips: tuple[Trip, ...]
    driving: list[Period]  # when the wheels turn
    clashes: list[Break]  # the breaks that fall in work, in another break or after the day


def calls_of(trip: Trip) -> list[Call]:
    return [Call(stop.order, stop.drops, stop.start) for stop in trip.stops]


def as_stated(trip: Trip) -> Stated:
    return Stated(trip.tanker, trip.start, calls_of(trip), trip.loads_at, trip.breaks)


def depot_of(problem: Problem, trip: Trip) -> str:
    """Return where the trip loads."""
    return trip.loads_at or problem.tankers[trip.tanker].depot


def sites_of(problem: Problem, trip: Trip) -> list[str]:
    """Return every site on the trip's way, from where its km begin to where they end."""
    own = problem.tankers[trip.tanker].depot
    approach = [] if trip.sets_out is None else [own]
    stations = [problem.orders[stop.order].station for stop in trip.stops]
    return [*approach, trip.loads_at or own, *stations, trip.ends_at or own]


def drive_as_stated(problem: Problem, stated: Sequence[Stated]) -> tuple[Trip, ...]:
    """Drive the trips of any tankers, and return them in the order given."""
    days: dict[str, list[int]] = defaultdict(list)
    for position in sorted(range(len(stated)), key=lambda position: stated[position].start):
        days[stated[position].tanker].append(position)
    trips: dict[int, Trip] = {}
    for positions in days.values():
        day = drive_day(problem, [stated[position] for position in positions])
        trips.update(zip(positions, day.trips, strict=True))
    return tuple(trips[position] for position in range(len(stated)))


def drive_day(problem: Problem, stated: Sequence[Stated]) -> Day:
    """Drive one tanker's trips, which are in driving order."""
    driver = _Driver(problem, problem.tankers[stated[0].tanker], stated)
    trips = list(map(driver.make_trip, stated, [*stated[1:], None]))
    if driver.breaks:
        trips[-1] = dataclasses.replace(trips[-1], breaks=(*trips[-1].breaks, *driver.breaks))
    return Day(tuple(trips), driver.driving, driver.clashes + driver.breaks)


class _Driver:
    """Drives as soon as the tanker is free, except during the stated breaks."""

    def __init__(self, problem: Problem, tanker: Tanker, stated: Sequence[Stated]) -> None:
        self._problem, self._tanker, self._first = problem, tanker, stated[0]
        self.breaks = sorted((b for trip in stated for b in trip.breaks), key=attrgetter("start"))
        self.driving: list[Period] = []
        self.clashes: list[Break] = []
        self._here, self._clock = tanker.depot, 0.0
        self._km = self._worked = 0.0  # on this trip
        self._taken: list[Break] = []
        self._last_break: Break | None = None  # since the last loading or unloading

    def make_trip(self, stated: Stated, following: Stated | None) -> Trip:
        problem, tanker = self._problem, self._tanker
        depot = problem.depots[stated.loads_at or tanker.depot]
        self._km, self._worked, self._taken = 0.0, 0.0, []
        is_first = stated is self._first
        began = self._set_out(depot.id, stated.start) if is_first else stated.start
        departure = self._work(stated.start, depot.loading_minutes)
        stops = tuple(map(self._stop, stated.calls))
        ends_at = (following and following.loads_at) or tanker.depot
        end = self._travel(ends_at, following.start if following else math.inf)[1]
        idle = (following.start if following else end) - began - self._worked
        drops = (drop for stop in stops for drop in stop.drops) if depot.surcharge else ()
        costs = Costs(
            fixed=tanker.fixed_cost if is_first else 0.0,
            trip=tanker.trip_cost,
            km=self._km * tanker.km_cost,
            hours=self._worked / 60 * tanker.hour_cost,
            waiting=idle / 60 * tanker.wait_cost if idle > TOLERANCE else 0.0,
            surcharge=sum((d.litres * depot.surcharge.get(d.product, 0.0) for d in drops), 0.0),
        )
        return Trip(
            *(tanker.id, stated.start, stops, departure, end, self._km, costs),
            breaks=tuple(self._taken),
            loads_at=None if depot.id == tanker.depot else depot.id,
            ends_at=None if ends_at == tanker.depot else ends_at,
            sets_out=began if is_first and depot.id != tanker.depot else None,
        )

    def _set_out(self, depot: str, start: float) -> float:
        """Drive to the day's first loading, just in time; return when the duty began."""
        paused = sum(b.minutes for b in self.breaks if b.start < start - HOURS_ROUNDING)
        began = self._clock = start - leg_or_zero(self._problem, self._here, depot)[1] - paused
        if depot != self._here:
            self._travel(depot, start)
        return began

    def _stop(self, call: Call) -> Stop:
        order = self._problem.orders[call.order]
        km, arrival = self._travel(order.station, call.start)
        end = self._work(call.start, order.service_minutes)
        return Stop(order.id, call.start, call.drops, arrival, end, km)

    def _work(self, start: float, minutes: float) -> float:
        if self._last_break and self._last_break.end > start + HOURS_ROUNDING:
            self.clashes.append(self._last_break)
        self._last_break = None
        self._worked += minutes
        self._clock = start + minutes
        return self._clock

    def _travel(self, site: str, until: float) -> tuple[float, float]:
        """Take every break that starts before `until`. Return the km, and the time of arrival."""
        km, left = leg_or_zero(self._problem, self._here, site)
        self._here, self._km, self._worked = site, self._km + km, self._worked + left
        arrival = self._clock + left
        while self.breaks and self.breaks[0].start < until - HOURS_ROUNDING:
            pause = self.breaks[0]
            # A break about at the arrival is taken there, unless the day would end with it.
            margin = -HOURS_ROUNDING if math.isinf(until) else HOURS_ROUNDING
            if pause.start < arrival - min(left, margin) and left > 0:
                arrival = max(pause.end, self._clock) + left - max(pause.start - self._clock, 0.0)
            elif math.isinf(until):
                break
            if pause.start < self._clock - HOURS_ROUNDING:
                self.clashes.append(pause)
            left -= self._drive(min(left, max(pause.start - self._clock, 0.0)))
            self._clock = max(self._clock, pause.end)
            self._last_break = self.breaks.pop(0)
            self._taken.append(pause)
        self._drive(left)
        return km, arrival

    def _drive(self, minutes: float) -> float:
        if minutes > TOLERANCE:
            self.driving.append((self._clock, self._clock + minutes))
        self._clock += minutes
        return minutes


def leg_or_zero(problem: Problem, origin: str, destination: str) -> tuple[float, float]:
    km, minutes = problem.travel.leg(origin, destination)
    return (0.0, 0.0) if math.isinf(km) else (km, minutes)
