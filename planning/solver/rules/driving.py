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

from planning.solver.model.plan import Break, Drop, Stop, Trip
from planning.solver.model.problem import Period, Problem, Resumption, Tanker
from planning.solver.rules.begun import WayOn, is_still_to_come, led_on, take_fact
from planning.solver.rules.costing import leg_or_zero, running_costs, trip_costs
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
    begun: bool = False  # then the problem has its other times


class Day(NamedTuple):
    trips: tuple[Trip, ...]
    driving: list[Period]  # when the wheels turn, after any begun trips
    clashes: list[Break]  # the breaks that fall in work, in another break or after the day
    way_on: WayOn | None = None  # of a tanker that resumes

    @property
    def planned(self) -> list[Trip]:
        return [trip for trip in self.trips if not trip.begun]

    @property
    def end(self) -> float:
        if self.way_on and not self.planned:
            return self.way_on.arrival
        return (self.planned or self.trips)[-1].end


def calls_of(trip: Trip) -> list[Call]:
    return [Call(stop.order, stop.drops, stop.start) for stop in trip.stops]


def as_stated(trip: Trip) -> Stated:
    return Stated(trip.tanker, trip.start, calls_of(trip), trip.loads_at, trip.breaks, trip.begun)


def depot_of(problem: Problem, trip: Trip) -> str:
    """Return where the trip loads."""
    return trip.loads_at or problem.tankers[trip.tanker].depot


def sites_of(problem: Problem, trip: Trip) -> list[str]:
    """Return every site on the trip's way, from where its km begin to where they end."""
    tanker = problem.tankers[trip.tanker]
    own, resumes = tanker.depot, tanker.resumes
    approach = [] if trip.sets_out is None else [own]
    stations = [problem.orders[stop.order].station for stop in trip.stops]
    is_last_begun = trip.begun and trip.stops == problem.begun_days[tanker.id][-1].stops
    via = [resumes.site] if is_last_begun and resumes and resumes.site else []
    way_on = dict.fromkeys([*via, trip.ends_at or own])
    return [*approach, trip.loads_at or own, *stations, *way_on]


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
    tanker = problem.tankers[stated[0].tanker]
    if tanker.resumes or tanker.id in problem.begun_days:
        return _drive_on(problem, tanker, stated)
    return _Driver(problem, tanker, [b for trip in stated for b in trip.breaks]).drive(stated)


def _drive_on(problem: Problem, tanker: Tanker, stated: Sequence[Stated]) -> Day:
    """The way on from where a tanker resumes belongs to its last begun trip.

    In the rest of a day, which lacks that trip, the first has what that way adds to going home.
    """
    begun, resumes = problem.begun_days.get(tanker.id, []), tanker.resumes
    unmatched = list(begun)
    facts = [
        take_fact(unmatched, each.start, [c.order for c in each.calls]) if each.begun else None
        for each in stated
    ]
    breaks = [
        pause
        for each, fact in zip(stated, facts, strict=True)
        for pause in each.breaks
        if not fact or (resumes and is_still_to_come(pause, resumes))
    ]
    planned = [each for each, fact in zip(stated, facts, strict=True) if not fact]
    day = _Driver(problem, tanker, breaks).drive(planned)
    trips = list(day.trips)
    if resumes and (way := day.way_on):
        if last := [n for n, fact in enumerate(facts) if fact and fact is begun[-1]]:
            facts[last[0]] = led_on(problem, begun[-1], resumes, way)
        elif trips:
            costs = dataclasses.replace(trips[0].costs, fixed=way.costs.total - resumes.cost_home)
            pauses = *way.breaks, *trips[0].breaks
            trips[0] = dataclasses.replace(trips[0], costs=costs, breaks=pauses)
    return day._replace(trips=tuple(fact or trips.pop(0) for fact in facts))


class _Driver:
    """Drives as soon as the tanker is free, except during the stated breaks."""

    def __init__(self, problem: Problem, tanker: Tanker, breaks: Sequence[Break]) -> None:
        self._problem, self._tanker, self._is_on_duty = problem, tanker, False
        self.breaks = sorted(breaks, key=attrgetter("start"))
        self.driving: list[Period] = []
        self.clashes: list[Break] = []
        self._here, self._clock = tanker.origin, 0.0
        self._km = self._worked = 0.0  # on this trip
        self._taken: list[Break] = []
        self._last_break: Break | None = None  # since the last loading or unloading

    def drive(self, stated: Sequence[Stated]) -> Day:
        resumes = self._tanker.resumes
        way_on = self._resume(resumes, next(iter(stated), None)) if resumes else None
        trips = list(map(self._make_trip, stated, [*stated[1:], None]))
        if self.breaks and trips:
            trips[-1] = dataclasses.replace(trips[-1], breaks=(*trips[-1].breaks, *self.breaks))
        return Day(tuple(trips), self.driving, self.clashes + self.breaks, way_on)

    def _resume(self, resumes: Resumption, following: Stated | None) -> WayOn:
        tanker, self._clock, self._is_on_duty = self._tanker, resumes.at, True
        depot = (following and following.loads_at) or tanker.depot
        if depot != self._here:
            self._travel(self._here, leaves := self._problem.earliest_move(tanker))
            self._clock = max(self._clock, leaves)
        km, arrival = self._travel(depot, following.start if following else math.inf)
        idle = (following.start if following else arrival) - resumes.at - self._worked
        costs = running_costs(tanker, km, self._worked, idle)
        return WayOn(depot, arrival, km, costs, tuple(self._taken))

    def _make_trip(self, stated: Stated, following: Stated | None) -> Trip:
        problem, tanker = self._problem, self._tanker
        depot = problem.depots[stated.loads_at or tanker.depot]
        self._km, self._worked, self._taken = 0.0, 0.0, []
        is_first, self._is_on_duty = not self._is_on_duty, True
        began = self._set_out(depot.id, stated.start) if is_first else stated.start
        departure = self._work(stated.start, depot.loading_minutes)
        stops = tuple(map(self._stop, stated.calls))
        ends_at = (following and following.loads_at) or tanker.depot
        end = self._travel(ends_at, following.start if following else math.inf)[1]
        idle = (following.start if following else end) - began - self._worked
        running = running_costs(tanker, self._km, self._worked, idle)
        costs = trip_costs(tanker, depot, stops, running, tanker.fixed_cost if is_first else 0.0)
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
