"""Turns the scheduler's choices into clock times, with the waiting where a driver would want it.

The day is a chain of *events* whose times are free within bounds: setting out, the start of each
call, the end of each pause, and the return. Everything else follows an event at a fixed distance.
"""

import math
from typing import NamedTuple

from planning.solver.model.plan import Break
from planning.solver.model.problem import Period
from planning.solver.rules import duty, scheduler
from planning.solver.rules.itinerary import Itinerary
from planning.solver.rules.timing import shortest
from planning.solver.rules.tolerances import HOURS_ROUNDING, TOLERANCE, past

SETTLED = TOLERANCE / 100  # minutes
SURELY_THERE = 5e-5  # minutes: rounding in a file must leave no driving for after a short break


class Moment(NamedTuple):
    event: int
    after: float  # minutes


class Times(NamedTuple):
    starts: list[float]  # by call
    breaks: list[Break]
    sets_out: float
    loaded_waiting: float


class Timeline:
    def __init__(self, itinerary: Itinerary) -> None:
        self._itinerary = itinerary
        self._duty = scheduler.first_duty(itinerary)
        self._opens, self._closes = [itinerary.shift_start], [self._duty.day.latest]  # by event
        self._lags = [0.0]  # least minutes since the event before
        self._links: list[tuple[int, int, float]] = []  # the same between any two events
        self._pauses: list[tuple[Moment, int]] = []  # a start, and the event that ends it
        self._event, self._after = 0, 0.0  # the moment reached so far
        self._spell_began = Moment(0, -self._duty.spell.minutes)
        self._parked = Moment(0, self._duty.parked.minutes)
        self._starts: list[Moment] = []
        self._limits = scheduler.limits_of(itinerary)
        for call in range(itinerary.calls):
            if self._itinerary.has_rule:
                self._approach(call)
            else:
                self._after += itinerary.leg[call]
            self._make_call(call)
        self._end_spell()

    def times(self) -> Times:
        """The day is as short as can be, then as early; each trip loads as late as delays nothing.

        A call that cannot be on time shows when it would really start.
        """
        opens, closes, starts = list(self._opens), list(self._closes), self._starts
        trips = [(starts[calls[0]], starts[calls[-1]]) for calls in self._itinerary.trips]
        times = self._earliest(opens)
        closes = list(map(max, closes, times))
        closes[-1] = times[-1]
        opens[0] = self._latest(closes)[0]
        if self._waiting(times := self._earliest(opens), trips):
            for _, last in trips:
                closes[last.event] = times[last.event]
            latest = self._latest(closes)
            for loading, _ in trips:
                opens[loading.event] = max(latest[loading.event], times[loading.event])
            times = self._earliest(opens)
        pauses = [(times[at.event] + at.after, times[end]) for at, end in self._pauses]
        if not self._itinerary.is_resumed:
            pauses = self._with_first_wait(pauses, times)
        return Times(
            [times[start.event] + start.after for start in starts],
            [Break(start, end - start) for start, end in pauses if past(end, start)],
            times[0],
            self._waiting(times, trips),
        )

    def _with_first_wait(self, pauses: list[Period], times: list[float]) -> list[Period]:
        """A tanker sets out just in time, so a wait for its first loading is stated as a break."""
        event = self._starts[0].event
        arrival, start = times[event - 1] + self._lags[event], times[event]
        if not self._itinerary.has_rule or start - arrival <= HOURS_ROUNDING:
            return pauses
        if taken := [pause for pause in pauses if pause[1] == arrival]:
            return [(pause[0], start) if pause == taken[0] else pause for pause in pauses]
        return sorted([*pauses, (arrival + SURELY_THERE, start + SURELY_THERE)])

    def _waiting(self, times: list[float], trips: list[tuple[Moment, Moment]]) -> float:
        return sum(
            past(times[last.event] - times[first.event], sum(self._lags[first.event + 1 : end]))
            for first, last in trips
            for end in [last.event + 1]
        )

    def _earliest(self, opens: list[float]) -> list[float]:
        times, lags = list(opens), self._lags
        for _ in range(2 * len(self._links) + 1):
            for event in range(1, len(times)):
                times[event] = max(times[event], times[event - 1] + lags[event])
            pulls = [(b, times[a] + lag) for a, b, lag in self._links]
            if not (pulls := [(b, time) for b, time in pulls if time > times[b] + SETTLED]):
                break
            for event, time in pulls:
                times[event] = max(times[event], time)
        return times

    def _latest(self, closes: list[float]) -> list[float]:
        times, lags = list(closes), self._lags
        for _ in range(2 * len(self._links) + 1):
            for event in range(len(times) - 1, 0, -1):
                times[event - 1] = min(times[event - 1], times[event] - lags[event])
            pulls = [(a, times[b] - lag) for a, b, lag in self._links]
            if not (pulls := [(a, time) for a, time in pulls if time < times[a] - SETTLED]):
                break
            for event, time in pulls:
                times[event] = min(times[event], time)
        return times

    @property
    def _now(self) -> Moment:
        return Moment(self._event, self._after)

    def _add_event(self, opens: float = -math.inf, closes: float = math.inf) -> None:
        self._opens.append(opens)
        self._closes.append(closes)
        self._lags.append(self._after)
        self._event, self._after = self._event + 1, 0.0

    def _link(self, first: Moment, second: Moment, minutes: float) -> None:
        """Have the second come at least so long after the first. A negative length is a limit."""
        if first.event != second.event:
            self._links.append((first.event, second.event, first.after + minutes - second.after))

    def _approach(self, call: int) -> None:
        itinerary, limits = self._itinerary, self._limits
        left, is_pinned = itinerary.leg[call], itinerary.kind[call] >= scheduler.PINNED
        if itinerary.pauses[call] & scheduler.LINGERS:
            self._duty = scheduler.lingered(itinerary, self._duty, call)
            if not is_pinned:
                self._pauses.append((self._now, self._event + 1))
                self._add_event()
            self._link(self._parked, self._now, limits.minutes - is_pinned * itinerary.slack)
        for _ in range(0 if is_pinned else duty.MOST_BREAKS_A_LEG):
            if not past(left, allowed := duty.driving_left(self._duty, limits)):
                break
            self._drive(allowed)
            self._take_break()
            left -= allowed
        self._drive(left)
        if itinerary.pauses[call] & scheduler.BREAKS:
            self._take_break()

    def _drive(self, minutes: float) -> None:
        self._duty = duty.drive(self._duty, minutes)
        self._after += minutes
        if minutes > TOLERANCE:
            self._parked = self._now

    def _take_break(self) -> None:
        self._end_spell()
        self._duty = duty.take_break(self._duty, self._limits.minutes)
        self._pauses.append((self._now, self._event + 1))
        self._after += self._limits.minutes
        self._add_event()
        self._spell_began = self._now

    def _end_spell(self) -> None:
        """A spell that cannot keep the limit is only held to its least length."""
        if self._limits.after_work < math.inf and not self._duty.day.time_warp:
            most = max(self._limits.after_work, shortest(self._duty.spell))
            self._link(self._now, self._spell_began, -most)

    def _make_call(self, call: int) -> None:
        itinerary = self._itinerary
        kind, window = itinerary.kind[call], itinerary.window[call]
        if kind < scheduler.PINNED:
            self._add_event(itinerary.opens[window], itinerary.closes[window])
        elif kind == scheduler.PINNED_BREAK:
            self._end_spell()
        self._starts.append(self._now)
        self._after += itinerary.minutes[call]
        if kind == scheduler.PINNED_BREAK:
            self._spell_began = self._now
        if self._itinerary.has_rule:
            self._duty = scheduler.called(itinerary, self._duty, call, window)
