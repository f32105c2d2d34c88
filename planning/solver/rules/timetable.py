"""Times a tanker's day: as short as it can be, then as early, with its waiting done empty."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from planning.solver.model.plan import Break, Route
from planning.solver.model.problem import Problem, Tanker
from planning.solver.rules import scheduler
from planning.solver.rules.itinerary import Itinerary
from planning.solver.rules.loaded_waits import with_less_loaded_waiting
from planning.solver.rules.timeline import Timeline, Times
from planning.solver.rules.timing import shortest
from planning.solver.rules.tolerances import LOCK_SLACK, past

NOTICEABLE = 0.1  # minutes


class Timetable(NamedTuple):
    starts: list[list[float]]  # by route: its loading, then its stops. Not for a locked one.
    breaks: list[Break]  # but for those inside locked trips


def timetable(problem: Problem, tanker: Tanker, routes: Sequence[Route]) -> Timetable:
    """A day that cannot be on time is given as it would really be driven."""
    itinerary = Itinerary(problem, tanker, routes)
    on_time = _choose(itinerary)
    times = Timeline(itinerary).times()
    if (times.breaks or not on_time) and any(route.locked for route in routes):
        # A locked trip's rounded times must not cost the day its timetable, nor one more break.
        lenient = Itinerary(problem, tanker, routes, LOCK_SLACK)
        if _choose(lenient):
            other = Timeline(lenient).times()
            if not on_time or _is_plainly_better(other, times):
                itinerary, times, on_time = lenient, other, True
    if on_time:
        times = with_less_loaded_waiting(itinerary, times)
    return Timetable([times.starts[t.start : t.stop] for t in itinerary.trips], times.breaks)


def is_on_time(problem: Problem, tanker: Tanker, routes: Sequence[Route], slack: float) -> bool:
    """Whether some timetable keeps the windows, the shift and the rule for breaks."""
    return _choose(Itinerary(problem, tanker, routes, slack))


def _choose(itinerary: Itinerary) -> bool:
    """Make the best choices; return whether they are on time."""
    if not itinerary.has_choice_of_windows:
        if not itinerary.has_rule:
            return _is_on_time_without_choices(itinerary)
        day = scheduler.follow(itinerary, False)
        needs_none = not (itinerary.is_resumed or past(sum(itinerary.leg), itinerary.after_driving))
        if needs_none and not any(itinerary.pauses) and shortest(day) <= itinerary.after_work:
            return not day.time_warp
    length = scheduler.search(itinerary)
    if length < math.inf and not itinerary.overflowed:
        return True
    return _choose_as_the_optimiser_does(itinerary, length)


def _is_on_time_without_choices(itinerary: Itinerary) -> bool:
    clock = itinerary.shift_start
    calls = zip(itinerary.leg, itinerary.opens, itinerary.closes, itinerary.minutes, strict=True)
    for leg, opens, closes, minutes in calls:
        if past(clock + leg, closes):
            return False
        clock = max(min(clock + leg, closes), opens) + minutes
    return True


def _choose_as_the_optimiser_does(itinerary: Itinerary, length: float) -> bool:
    """With too many labels the search may have missed what a narrower one finds."""
    found = [(length, list(itinerary.window), list(itinerary.pauses))] if length < math.inf else []
    for length_matters in (True, False) if itinerary.overflowed else ():
        itinerary.length_matters, itinerary.fuss_matters = length_matters, False
        if (length := scheduler.search(itinerary)) < math.inf:
            found.append((length, list(itinerary.window), list(itinerary.pauses)))
    itinerary.length_matters = itinerary.fuss_matters = True
    if not (day := scheduler.follow(itinerary, True)).time_warp:
        found.append((shortest(day), itinerary.window, itinerary.pauses))
    if found:
        _, itinerary.window, itinerary.pauses = min(found)
    return bool(found)


def _is_plainly_better(times: Times, other: Times) -> bool:
    """Whether it is shorter, else earlier, else has fewer breaks, by more than any rounding."""
    pairs = (
        (times.starts[-1] - times.sets_out, other.starts[-1] - other.sets_out),
        (times.sets_out, other.sets_out),
        (len(times.breaks), len(other.breaks)),
    )
    return next((a < b for a, b in pairs if abs(a - b) > NOTICEABLE), False)
