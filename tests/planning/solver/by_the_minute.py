"""A tanker's best timetable, by trying everything that its driver could do in each minute.

It follows the wording of the file formats, and shares nothing with the solver. All times must be
small whole numbers.
"""

import math
from collections import defaultdict
from typing import NamedTuple

ANY_TIME = ((0, math.inf),)
RESTING = -1  # the minutes on duty of a driver whose break is still going on


class Hours(NamedTuple):
    shift: tuple
    break_minutes: int = 0
    after_driving: float = math.inf
    after_work: float = math.inf
    stops_count: bool = False
    max_driving: float = math.inf
    max_duty: float = math.inf


class Step(NamedTuple):
    """A drive, then loading, unloading or the end of the day."""

    drive: int
    work: int = 0
    windows: tuple = ANY_TIME
    loaded: bool = False  # on the drive
    stated_breaks: tuple | None = None  # (start, minutes); None unless a lock leaves no choice


class Driver(NamedTuple):
    set_out: int
    stood_loaded: int = 0  # minutes, in waits and breaks
    driven: int = 0  # minutes since the count restarted
    on_duty: int = 0  # minutes since the last break
    parked: int = 0  # minutes since the wheels last turned


class Timing(NamedTuple):
    """The lower is the better."""

    duty: int
    sets_out: int
    stood_loaded: int


def hours_of(tanker, sets_out_from=0):
    rule = tanker.breaks
    breaks = (
        (int(rule.minutes), rule.after_driving, rule.after_work, rule.stops_count)
        if rule
        else (0, math.inf, math.inf, False)
    )
    shift = max(tanker.shift[0], sets_out_from), tanker.shift[1]
    return Hours(shift, *breaks, tanker.max_driving_minutes, tanker.max_duty_minutes)


def steps_of(problem, tanker, trips):
    """Return a day's steps. A trip is (its depot, its orders, the locked trip or None)."""
    steps, here = [], tanker.resumes.place if tanker.resumes else tanker.depot

    def go(site, work=0, *rest):
        nonlocal here
        drive, here = problem.travel.leg(here, site)[1], site
        assert drive % 1 == work % 1 == 0, "times must be whole"
        steps.append(Step(int(drive), int(work), *rest))

    for name, orders, locked in trips:
        depot = problem.depots[name]
        hours = [(max(opens, problem.not_before), closes) for opens, closes in depot.windows]
        go(name, depot.loading_minutes, ((locked.start,) * 2,) if locked else tuple(hours))
        for position, order in enumerate(map(problem.orders.get, orders)):
            windows, breaks = order.windows, None
            if locked:
                windows = ((locked.stops[position].start,) * 2,)
                breaks = tuple((int(b.start), int(b.minutes)) for b in locked.breaks)
            go(order.station, order.service_minutes, windows, True, breaks)
    go(tanker.depot)
    return tuple(steps)


def best_timing(hours, steps):
    """Return the shortest day, then the earliest, then with least standing loaded; or None."""
    if sum(step.drive for step in steps) > hours.max_driving:
        return None
    first, last = int(hours.shift[0]), int(min(hours.shift[1], _long_enough(hours, steps)))
    deadlines = []
    for step in reversed(steps):
        deadlines.append(last := int(min(last - step.work, step.windows[-1][1])))
        last -= step.drive
    free = {minute: [Driver(minute)] for minute in range(first, last + 1)}
    for step in steps:
        if not (free := _after(hours, step, free, deadlines.pop())):
            return None
    return min(
        Timing(minute - driver.set_out, driver.set_out, driver.stood_loaded)
        for minute, drivers in free.items()
        for driver in drivers
    )


def _long_enough(hours, steps):
    """Return a minute by which a tanker with no end to its shift is surely back."""
    last_opening = max(hours.shift[0], *(step.windows[-1][0] for step in steps))
    work = sum(step.drive + step.work for step in steps)
    breaks = 2 * len(steps) + work // min(hours.after_driving, hours.after_work, work + 1)
    return last_opening + work + breaks * hours.break_minutes


def _after(hours, step, free, deadline):
    """From the drivers who may be free for a step in each minute, return those free after it."""
    on_the_way = defaultdict(list)  # by minute, and minutes of the drive left
    on_the_way.update(((minute, step.drive), list(drivers)) for minute, drivers in free.items())
    done = defaultdict(list)

    def add(drivers, minute, driver):
        within = driver.driven <= hours.after_driving and driver.on_duty <= hours.after_work
        if within and minute - driver.set_out <= hours.max_duty:
            drivers.append(driver)

    for minute in range(min(free, default=deadline + 1), deadline + 1):
        is_open = any(opens <= minute <= closes for opens, closes in step.windows)
        for left in range(min(step.drive, deadline - minute) + 1):
            for driver in _unbeaten(hours, on_the_way.pop((minute, left), ())):
                if is_open and not left:
                    end = minute + step.work
                    add(done[end], end, _still(hours, driver, step.work, loaded=False))
                for minutes, driven, later in _choices(hours, step, minute, left, driver):
                    add(on_the_way[minute + minutes, left - driven], minute + minutes, later)
    return {minute: drivers for minute, drivers in done.items() if drivers}


def _choices(hours, step, minute, left, driver):
    """Yield (the minutes that it takes, the minutes driven, the driver afterwards)."""
    set_out, stood, driven, on_duty, _ = driver
    is_locked = step.stated_breaks is not None
    if is_locked and (stated := dict(step.stated_breaks).get(minute)):
        is_full = stated >= hours.break_minutes
        rested = Driver(set_out, stood + stated)
        yield stated, 0, rested if is_full else _still(hours, driver, stated, loaded=True)
        return
    if left:
        yield 1, 1, Driver(set_out, stood, driven + 1, max(on_duty, 0) + 1)
    if is_locked:
        if not left:
            yield 1, 0, _still(hours, driver, 1, loaded=True)
    elif on_duty == RESTING:
        yield 1, 0, Driver(set_out, stood + step.loaded, 0, RESTING)
    else:
        yield 1, 0, _still(hours, driver, 1, step.loaded)
        if pause := hours.break_minutes:
            yield pause, 0, Driver(set_out, stood + pause * step.loaded, 0, RESTING)


def _still(hours, driver, minutes, loaded):
    """Return the driver after some minutes that are neither driving nor a break."""
    set_out, stood, driven, on_duty, parked = driver
    parked += minutes * hours.stops_count
    if hours.stops_count and parked >= hours.break_minutes:
        driven = parked = 0
    return Driver(set_out, stood + minutes * loaded, driven, max(on_duty, 0) + minutes, parked)


def _unbeaten(hours, drivers):
    """The one short cut: a driver is dropped if another, as fresh, has had as good a day."""
    kept = []
    for one in sorted(drivers, key=lambda d: (-d.set_out, *d[1:4], -d.parked)):
        for other in kept:
            if (other.on_duty <= one.on_duty or hours.after_work == math.inf) and (
                hours.after_driving == math.inf
                or (other.driven <= one.driven and (other.parked >= one.parked or not other.driven))
            ):
                break
        else:
            kept.append(one)
    return kept
