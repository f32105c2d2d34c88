"""A tanker's routes as the calls that the scheduler works on."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from planning.solver.model.plan import Route, Trip
from planning.solver.model.problem import BreakRule, Period, Problem, Tanker
from planning.solver.rules import scheduler
from planning.solver.rules.costing import leg_or_zero
from planning.solver.rules.driving import depot_of
from planning.solver.rules.locks import inner_breaks
from planning.solver.rules.scheduler import PINNED, PINNED_BREAK
from planning.solver.rules.tolerances import HOURS_ROUNDING

ALWAYS = ((-math.inf, math.inf),)
NO_RULE = BreakRule(0.0)


class Pinned(NamedTuple):
    """A part of a locked trip: a drive, then a stay."""

    kind: int
    leg: float
    minutes: float


def pinned_calls(problem: Problem, trip: Trip) -> Iterator[Pinned]:
    """Yield what follows the loading, up to the end of the last stop. Waits are in the stays."""
    rule = problem.tankers[trip.tanker].breaks or NO_RULE
    here, clock, breaks = depot_of(problem, trip), trip.departure, inner_breaks(trip)
    for stop in trip.stops:
        station = problem.orders[stop.order].station
        here, left = station, leg_or_zero(problem, here, station)[1]
        while breaks and breaks[0].start < stop.start - HOURS_ROUNDING:
            pause = breaks.pop(0)
            driven = min(left, max(pause.start - clock, 0.0))
            is_full = pause.minutes >= rule.minutes - HOURS_ROUNDING
            yield Pinned(PINNED, driven, pause.start - clock - driven)
            yield Pinned(PINNED_BREAK if is_full else PINNED, 0.0, pause.minutes)
            left, clock = left - driven, pause.end
        yield Pinned(PINNED, left, stop.end - clock - left)
        clock = stop.end


class Itinerary:
    """A `scheduler.Scheduler` that needs no compiler.

    With `slack`, a locked trip is taken to start that much later and end on time, and the limits
    are that much wider. That absorbs the rounding of its stated times. If it is the day's first,
    the shift starts earlier instead, since the tanker sets out just in time for its true start.
    The routes are those after any begun trips.
    """

    def __init__(
        self, problem: Problem, tanker: Tanker, routes: Sequence[Route], slack: float = 0.0
    ) -> None:
        rule = tanker.breaks or NO_RULE
        self.break_minutes, self.stops_count = rule.minutes, rule.stops_count
        self.after_driving, self.after_work = rule.after_driving + slack, rule.after_work + slack
        self.shift_start, self.slack = problem.earliest_move(tanker), slack
        self.is_resumed = tanker.resumes is not None
        self.rested_at = self.parked_at = self.driven = 0.0
        if resumes := tanker.resumes:
            self.shift_start, self.driven = resumes.at, resumes.driven_since_break
            self.rested_at, self.parked_at = resumes.rested_at, resumes.parked_at
        elif routes and routes[0].locked:
            self.shift_start = tanker.shift[0] - slack
        self.length_matters = self.fuss_matters = True
        self.opens, self.closes = list[float](), list[float]()
        self.kind, self.leg, self.minutes = list[int](), list[float](), list[float]()
        self.first_window, self.last_window = list[int](), list[int]()
        self.trips: list[range] = []  # each route's calls

        self._problem, self._here = problem, tanker.origin
        if self.is_resumed:
            self._wait_to_leave(tanker, routes)
        for route in routes:
            first = len(self.kind)
            if route.locked:
                self._add_locked(route.locked)
            else:
                self._add_route(route, route.loads_at or tanker.depot)
            self.trips.append(range(first, len(self.kind)))
        self._visit(scheduler.HOME, tanker.depot, 0.0, [(-math.inf, tanker.shift[1] + slack)])

        self.calls = len(self.kind)
        self.latest, self.pauses = [math.inf] * self.calls, [0] * self.calls
        self.window = list(self.first_window)
        self.labels: Any = defaultdict(lambda: [0.0] * scheduler.LABEL_SIZE)
        self.level = self.label_count = 0
        self.overflowed = False

    @property
    def has_rule(self) -> bool:
        return min(self.after_driving, self.after_work) < math.inf

    @property
    def has_choice_of_windows(self) -> bool:
        return len(self.opens) > self.calls

    def _wait_to_leave(self, tanker: Tanker, routes: Sequence[Route]) -> None:
        """The wait is a call with no work, so that a break can be taken in it."""
        heading = (routes[0].locked or routes[0]).loads_at if routes else None
        leaves = self._problem.earliest_move(tanker)
        if leaves > self.shift_start and (heading or tanker.depot) != self._here:
            self._add(scheduler.LOADING, 0.0, 0.0, [(leaves, math.inf)])

    def _add_route(self, route: Route, depot_id: str) -> None:
        depot = self._problem.depots[depot_id]
        windows = self._problem.loading_windows(depot_id)
        self._visit(scheduler.LOADING, depot.id, depot.loading_minutes, windows)
        for visit in route.visits:
            order = self._problem.orders[visit.order]
            self._visit(scheduler.STOP, order.station, order.service_minutes, order.windows)

    def _add_locked(self, trip: Trip) -> None:
        start = trip.start + (self.slack if self.trips or self.is_resumed else 0.0)
        depot = depot_of(self._problem, trip)
        self._visit(scheduler.LOADING, depot, trip.departure - start, [(start, start)])
        for pinned in pinned_calls(self._problem, trip):
            self._add(*pinned, ALWAYS)
        if trip.stops:
            self._here = self._problem.orders[trip.stops[-1].order].station

    def _visit(self, kind: int, site: str, minutes: float, windows: Sequence[Period]) -> None:
        self._add(kind, leg_or_zero(self._problem, self._here, site)[1], minutes, windows)
        self._here = site

    def _add(self, kind: int, leg: float, minutes: float, windows: Sequence[Period]) -> None:
        self.kind.append(kind)
        self.leg.append(leg)
        self.minutes.append(minutes)
        self.first_window.append(len(self.opens))
        for opens, closes in windows:
            self.opens.append(opens)
            self.closes.append(closes)
        self.last_window.append(len(self.opens) - 1)
