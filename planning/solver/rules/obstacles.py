"""What keeps a tanker from serving an order by a given way, and how to say it.

Every figure is the least that a day along that way could have. So an obstacle on the least way
holds for every plan, while the lack of one promises nothing.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from planning.solver.model import wording
from planning.solver.model.problem import BreakRule, Order, Period, Problem, Tanker
from planning.solver.rules import timing
from planning.solver.rules.hours import describe_breaks, limit_name
from planning.solver.rules.reach import Way
from planning.solver.rules.tolerances import HOURS_ROUNDING, past

# From the most basic to the nearest miss.
CODES = (
    *("no_road", "trip_too_long", "driving_limit", "window_unreachable", "shift_too_short"),
    *("duty_limit", "depot_closed", "breaks_needed"),
)


class Obstacle(NamedTuple):
    code: str
    miss: float  # km or minutes
    tanker: Tanker
    way: Way

    @property
    def nearness(self) -> tuple[int, float]:
        return CODES.index(self.code), -self.miss


class _Day(NamedTuple):
    """The earliest times, which are infinite once the last window has been missed."""

    loads: float
    arrives: float
    unloads: float
    back: float
    duty: float  # the least minutes, with any already worked


def next_open(windows: Sequence[Period], time: float) -> float:
    """Return the first start from this time on; infinity if the last window has closed."""
    for opens, closes in windows:
        if not past(time, closes):
            return max(min(time, closes), opens)
    return math.inf


def trip_along(problem: Problem, order: Order, way: Way) -> timing.Stretch:
    """Return a trip to this one order, from loading to its end, with no gaps in any window."""
    windows, minutes = problem.loading_windows(way.depot), problem.depots[way.depot].loading_minutes
    loading = timing.call(windows[0][0], windows[-1][1], minutes)
    out = timing.join(loading, way.minutes_out, timing.call(*order.window, order.service_minutes))
    return timing.join(out, way.minutes_on, timing.work(0.0))


def obstacle(problem: Problem, tanker: Tanker, order: Order, way: Way) -> Obstacle | None:
    if math.isinf(way.km + way.minutes_to + way.minutes_back):
        return Obstacle("no_road", 0.0, tanker, way)
    if miss := past(way.km, tanker.max_trip_km):
        return Obstacle("trip_too_long", miss, tanker, way)
    driving = way.driving_out + way.driving_back
    if miss := past(driving, tanker.driving_left + HOURS_ROUNDING):
        return Obstacle("driving_limit", miss, tanker, way)
    day = partial(_day, problem, tanker, order, way)
    if not (miss := _lateness(tanker, order, day(depot_hours=True, rule=tanker.breaks))):
        stay = _longest_stay(problem, order, way)
        miss = past(stay, tanker.breaks.after_work + HOURS_ROUNDING) if tanker.breaks else 0.0
        return Obstacle("breaks_needed", miss, tanker, way) if miss else None
    plain = day(depot_hours=False, rule=None)
    for code, by in (
        ("window_unreachable", past(plain.arrives, order.window[1])),
        ("shift_too_short", past(plain.back, tanker.shift[1])),
        ("duty_limit", past(plain.duty, tanker.max_duty_minutes + HOURS_ROUNDING)),
        ("depot_closed", _lateness(tanker, order, day(depot_hours=True, rule=None))),
    ):
        if by:
            return Obstacle(code, by, tanker, way)
    return Obstacle("breaks_needed", miss, tanker, way)


def surely_keeps_hours(problem: Problem, tanker: Tanker, order: Order, way: Way) -> bool:
    """Whether a direct way that has no obstacle is too short to need a break or pass the duty."""
    if tanker.resumes:
        return False
    rule = tanker.breaks or BreakRule(0.0)
    day = _day(problem, tanker, order, way, depot_hours=True, rule=None)
    may_load_later = problem.depots[way.depot].windows[0][1] == math.inf
    duty = day.duty if may_load_later else day.back - day.loads + way.minutes_to
    driving = way.driving_out + way.driving_back
    return driving <= min(rule.after_driving, tanker.max_driving_minutes) and duty <= min(
        rule.after_work, tanker.max_duty_minutes
    )


def _day(
    problem: Problem,
    tanker: Tanker,
    order: Order,
    way: Way,
    *,
    depot_hours: bool,
    rule: BreakRule | None,
) -> _Day:
    depot, service = problem.depots[way.depot], order.service_minutes
    start, loading = _sets_out(problem, tanker), depot.loading_minutes
    out, back = way.minutes_to + loading + way.minutes_out, way.minutes_back
    duty = out + service + back
    if rule:
        out = _with_breaks(rule, out, way.driving_out, [loading])
        back = _with_breaks(rule, back, way.driving_back, [])
        duty = _with_breaks(rule, duty, way.driving_out + way.driving_back, [loading, service])
    loads = max(start + way.minutes_to, problem.not_before)
    loads = next_open(depot.windows, loads) if depot_hours else loads
    arrives = max(loads + loading + way.minutes_out, start + out)
    unloads = next_open(order.windows, arrives)
    home = max(unloads + service + back, start + duty)
    if tanker.resumes:
        duty = home - tanker.resumes.began
    elif depot_hours and depot.windows[-1][1] < math.inf:
        duty = max(duty, home - depot.windows[-1][1] + way.minutes_to)
    return _Day(loads, arrives, unloads, home, duty)


def _sets_out(problem: Problem, tanker: Tanker) -> float:
    has_locks = tanker.id in problem.tankers_with_locks
    return tanker.shift[0] if has_locks else problem.earliest_move(tanker)


def _with_breaks(rule: BreakRule, work: float, driving: float, stays: Sequence[float]) -> float:
    """Return the least time that this work takes. It includes the driving and the stays."""
    pause = max(rule.minutes - HOURS_ROUNDING, 0.0)
    for_work, for_driving = (
        pause * max(math.ceil(minutes / (limit + HOURS_ROUNDING)) - 1, 0)
        for minutes, limit in ((work, rule.after_work), (driving, rule.after_driving))
    )
    if not rule.stops_count:
        return work + max(for_work, for_driving)
    return max(work + for_work, driving + for_driving + sum(max(s - pause, 0.0) for s in stays))


def _lateness(tanker: Tanker, order: Order, day: _Day) -> float:
    if day.loads == math.inf:
        return math.inf
    return (
        past(day.arrives, order.window[1])
        or past(day.back, tanker.shift[1])
        or past(day.duty, tanker.max_duty_minutes + HOURS_ROUNDING)
    )


def _longest_stay(problem: Problem, order: Order, way: Way) -> float:
    return max(problem.depots[way.depot].loading_minutes, order.service_minutes)


def describe(problem: Problem, order: Order, found: Obstacle) -> str:
    code, _, tanker, way = found
    home, depot, station = (
        wording.site(problem, site) for site in (tanker.depot, way.depot, order.station)
    )
    day = partial(_day, problem, tanker, order, way)
    if code == "no_road":
        legs = (wording.site(problem, tanker.origin), depot), (depot, station), (station, home)
        minutes = way.minutes_to, way.minutes_out, math.inf
        return "No road leads from {} to {}.".format(*legs[minutes.index(math.inf)])
    if code == "trip_too_long":
        trip = f"{depot} to {station} and back"
        trip = trip if tanker.loads_at is None else f"A trip to {station} that loads at {depot}"
        limit = wording.km(tanker.max_trip_km)
        return f"{trip} is at least {wording.km(way.km)}; {tanker.id}'s limit is {limit}."
    if code == "depot_closed":
        return _depot_closed(problem, order, found)
    if code == "driving_limit":
        driven = f", after {wording.duration(tanker.driven)} so far" if tanker.driven else ""
        cause = (
            f"{tanker.id} would drive at least "
            f"{wording.duration(way.driving_out + way.driving_back)} to serve {station}{driven}; "
            f"{limit_name(tanker)} {wording.duration(tanker.max_driving_minutes)} a day."
        )
    elif code != "breaks_needed":
        cause = _too_late(problem, tanker, order, day(depot_hours=False, rule=None))
    elif _lateness(tanker, order, with_breaks := day(depot_hours=True, rule=tanker.breaks)):
        late = _too_late(problem, tanker, order, with_breaks)
        cause = f"With its driver's breaks ({describe_breaks(tanker)}), {late}"
    else:
        cause = (
            f"Loading or unloading takes {wording.duration(_longest_stay(problem, order, way))}, "
            f"longer than {tanker.id}'s driver may work with no break ({describe_breaks(tanker)})."
        )
    if code != "driving_limit":
        cause = _what_holds_back(problem, tanker, way) + cause
    return cause if way.depot == tanker.depot else f"It would load at {depot}. {cause}"


def _what_holds_back(problem: Problem, tanker: Tanker, way: Way) -> str:
    now, start = problem.not_before, _sets_out(problem, tanker)
    if now > start + way.minutes_to or start > tanker.shift[0]:
        act = "start" if way.minutes_to else "load"
        return f"No new trip can {act} before {wording.time(problem, now)}. "
    if tanker.resumes:
        return f"{tanker.id} is busy until {wording.time(problem, start + way.minutes_to)}. "
    return ""


def _depot_closed(problem: Problem, order: Order, found: Obstacle) -> str:
    tanker, way, clock = found.tanker, found.way, partial(wording.time, problem)
    day = _day(problem, tanker, order, way, depot_hours=True, rule=None)
    depot, windows = wording.site(problem, way.depot), problem.depots[way.depot].windows
    there = max(_sets_out(problem, tanker) + way.minutes_to, problem.not_before)
    if day.loads == math.inf:
        return (
            f"{depot} closes at {clock(windows[-1][1])}, "
            f"and {tanker.id} cannot load there before {clock(there)}."
        )
    if past(day.arrives, order.window[1]) or past(day.back, tanker.shift[1]):
        hours = f"does not open {'again ' * (there > windows[0][1])}until {clock(day.loads)}"
    else:
        hours = f"closes at {clock(windows[-1][1])}"
    return f"{depot} {hours}, so {_too_late(problem, tanker, order, day)}"


def _too_late(problem: Problem, tanker: Tanker, order: Order, day: _Day) -> str:
    clock, station = partial(wording.time, problem), wording.site(problem, order.station)
    reach = f"{tanker.id} cannot reach {station} before {clock(min(day.arrives, day.unloads))}"
    if day.unloads == math.inf:
        window = f"the last of its {len(order.windows)} windows" if order.gaps else "the window"
        return f"{reach}; {window} closes at {clock(order.window[1])}."
    if not past(day.back, tanker.shift[1]):
        return (
            f"{tanker.id} would be on duty for at least {wording.duration(day.duty)} to serve "
            f"{station}; its limit is {wording.duration(tanker.max_duty_minutes)}."
        )
    ends = f"before {clock(day.back)}; its shift ends at {clock(tanker.shift[1])}."
    if missed := [closes for closes, opens in order.gaps if closes < day.arrives < opens]:
        return (
            f"{reach}, and a window closes at {clock(missed[0])}. "
            f"The next opens at {clock(day.unloads)}, and from that it cannot be back {ends}"
        )
    return f"{tanker.id} cannot be back from {station} {ends}"
