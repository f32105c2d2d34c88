"""The best timetable for a tanker's stops, by a MILP that shares nothing with Tankroute.

Each leg is a row of pauses with drives between them, all of free length. A pause that is long
enough may count as a break.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from benchmarks import check_plan
from benchmarks.check_plan import Call, Json
from benchmarks.sensible.programme import least_in_turn, new_programme

ROOM = 1e-4  # minutes past a limit: a plan file's times are rounded


class Timing(NamedTuple):
    duty: float
    sets_out: float
    stood_loaded: float  # minutes of waits and breaks between a loading and its last stop


class TankerDay:
    def __init__(self, problem: Json, vehicle: Json, trips: Sequence[Json]) -> None:
        """The trips are the vehicle's, in driving order."""
        depots, orders = (check_plan.by_id(problem[key]) for key in ("depots", "orders"))
        leg = check_plan.travel_function(problem)
        self._vehicle, self._not_before = vehicle, problem.get("not_before", 0)
        self._calls = list(check_plan.calls_of(trips, vehicle, depots, orders))
        sites = [vehicle["depot"], *(call.site for call in self._calls), vehicle["depot"]]
        self._legs = [leg(*pair)[1] for pair in pairwise(sites)]
        first = self._calls[0].start
        breaks = (pause for trip in trips for pause in trip.get("breaks", []))
        paused = sum(b["minutes"] for b in breaks if b["start"] < first - check_plan.SLACK)
        self.as_planned = Timing(
            check_plan.follow_day(trips, vehicle, depots, orders, leg, [])[2],
            first - self._legs[0] - paused,
            self._stood_loaded([call.start for call in self._calls]),
        )

    def at_best(self) -> Timing:
        """Return the shortest day, then the earliest, then with least standing loaded."""
        duty, sets_out, _ = self.as_planned
        openings = (opens for call in self._calls for opens, _ in call.windows)
        opens, closes = self._vehicle.get("shift", (0, math.inf))
        opens = max(opens, self._not_before)
        horizon = min(closes, max(sets_out, *openings) + duty + 1) + ROOM
        day = _Day(self._vehicle.get("breaks", {}), opens, horizon)
        starts = []
        for number, call in enumerate(self._calls):
            day.travel(self._legs[number])
            starts.append(day.work(call))
        day.travel(self._legs[-1])
        aims = [day.clock - day.sets_out, day.sets_out + 0, self._stood_loaded(starts)]
        return Timing(*least_in_turn(day.programme, aims))

    def _stood_loaded(self, starts: Sequence[Any]) -> Any:
        return sum(
            starts[number] - starts[number - 1] - before.minutes - self._legs[number]
            for number, (before, call) in enumerate(pairwise(self._calls), 1)
            if call.trip == before.trip
        )


class _Day:
    def __init__(self, rule: Mapping[str, Any], opens: float, horizon: float) -> None:
        self.programme, self._rule, self._horizon = new_programme(), rule, horizon
        self._after_driving = min(rule.get("after_driving", math.inf), horizon) + ROOM
        self._after_work = min(rule.get("after_work", math.inf), horizon) + ROOM
        self.clock = self.sets_out = self.programme.addVariable(opens, horizon)
        self._driven = self._on_duty = self._parked = 0.0

    def travel(self, minutes: float) -> None:
        limit = min(self._after_driving, self._after_work)
        parts = (int(minutes / limit) + 2 if self._rule else 1) if minutes else 0
        drives = [self.programme.addVariable(0, minutes) for _ in range(parts)]
        self._pause()
        if drives:
            self.programme.addConstr(sum(drives) == minutes)
        if drives and self._rule.get("stops_count"):
            self._restart_driving(self._is_long_enough(self._parked))
        for drive in drives:
            self._driven = self._within(self._driven + drive, self._after_driving)
            self._pass(drive)
            self._parked = 0.0
            self._pause()

    def work(self, call: Call) -> Any:
        start, chosen = self.clock, [self.programme.addBinary() for _ in call.windows]
        pairs = list(zip(chosen, call.windows, strict=True))
        self.programme.addConstr(sum(chosen) == 1)
        self.programme.addConstr(start >= sum(x * a for x, (a, _) in pairs))
        self.programme.addConstr(
            start <= sum(x * min(b, self._horizon) for x, (_, b) in pairs) + ROOM
        )
        self._pass(call.minutes)
        self._parked = self._parked + call.minutes
        return start

    def _pause(self) -> None:
        minutes = self.programme.addVariable(0, self._horizon)
        self._parked = self._parked + minutes
        if self._rule:
            is_break = self._is_long_enough(minutes)
            self._restart_driving(is_break)
            self._on_duty = self._on_duty - self._horizon * is_break
        self._pass(minutes)

    def _pass(self, minutes: Any) -> None:
        clock = self.programme.addVariable(0, self._horizon)
        self.programme.addConstr(clock == self.clock + minutes)
        self.clock = clock
        self._on_duty = self._within(self._on_duty + minutes, self._after_work)

    def _is_long_enough(self, minutes: Any) -> Any:
        counts = self.programme.addBinary()
        self.programme.addConstr(self._rule["minutes"] * counts <= minutes)
        return counts

    def _restart_driving(self, if_set: Any) -> None:
        self._driven = self._within(
            self._driven - self._after_driving * if_set, self._after_driving
        )

    def _within(self, minutes: Any, limit: float) -> Any:
        """Return a count that is at least these minutes and zero, and keeps the limit."""
        count = self.programme.addVariable(0, limit)
        self.programme.addConstr(count >= minutes)
        return count
