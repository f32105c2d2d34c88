"""Chooses, for one tanker's calls in sequence, each call's window and where the driver pauses.

`follow` makes each choice as it comes, and measures how late that is. `search` is exact: it
carries *labels* from call to call, each a `Duty`, and drops those that another dominates. Breaks
on the road are taken as late as can be, so it branches only at a call: on its window, on a break
before it, and on lingering after it where stops count. Kernels compile these functions.
"""

import math
from typing import Any, Protocol

from planning.solver.rules.duty import (
    Duty,
    Limits,
    Parked,
    begin,
    drive,
    drive_with_breaks,
    linger,
    linger_in_time,
    make_call,
    overrun,
    resume,
    take_break,
    take_pinned_break,
)
from planning.solver.rules.timing import Stretch, shortest
from planning.solver.rules.tolerances import TOLERANCE, past

# Kinds of call. After its loading, a locked trip is a row of pinned ones, which nothing may move.
LOADING, STOP, HOME, PINNED, PINNED_BREAK = 0, 1, 2, 3, 4

# Bits of a call's pauses.
LINGERS, BREAKS = 1, 2  # before the leg to it; on arriving

# Of schedules equally short, the one with the least *fuss* is kept: fewest breaks, in good places.
FUSS_EMPTY, FUSS_LOADED = 1.0, 1.1
FUSS_ON_THE_ROAD = 0.01  # more than at a depot or a station

MOST_LABELS = 32  # at one call. Past it a schedule may be missed, but never a wrong one given.
NO_LABEL = -1

# A label's row.
MINUTES, READY, LATEST, SPELL_MINUTES, SPELL_LATEST, DRIVEN = 0, 1, 2, 3, 4, 5
PARKED_MINUTES, PARKED_READY, PARKED_SPELL, FUSS, PARENT, WINDOW, PAUSES = 6, 7, 8, 9, 10, 11, 12
LABEL_SIZE = 13


class Scheduler(Protocol):
    break_minutes: float
    after_driving: float
    after_work: float
    stops_count: bool
    shift_start: float
    slack: float  # for a locked trip's rounded times
    length_matters: bool  # else any schedule that is on time will do
    fuss_matters: bool

    # A day that resumes does so at `shift_start`, with these counts.
    is_resumed: bool
    rested_at: float
    parked_at: float
    driven: float

    # By window.
    opens: Any
    closes: Any

    # By call. The last is the return home.
    calls: int
    kind: Any
    leg: Any  # minutes of driving to it
    minutes: Any
    first_window: Any
    last_window: Any
    latest: Any  # start that could be on time for the rest, with no break
    window: Any  # as chosen
    pauses: Any  # as chosen

    labels: Any  # rows
    level: int  # the first label of the call in hand
    label_count: int
    overflowed: bool


def add_call(s: Scheduler, kind: int, leg: float, minutes: float, first: int, last: int) -> None:
    """Add a call that may start in any of the windows from `first` to `last`."""
    call = s.calls
    s.kind[call], s.leg[call], s.minutes[call] = kind, leg, minutes
    s.first_window[call], s.last_window[call] = first, last
    s.calls += 1


def limits_of(s: Scheduler) -> Limits:
    return Limits(s.break_minutes, s.after_driving, s.after_work, s.stops_count != 0)


def first_duty(s: Scheduler) -> Duty:
    """A break that is overdue when a tanker resumes is due at that moment."""
    if not s.is_resumed:
        return begin(s.shift_start)
    rested_at = max(s.rested_at, s.shift_start - s.after_work + s.slack)
    driven = min(s.driven, s.after_driving - s.slack)
    return resume(s.shift_start, rested_at, s.parked_at, driven)


def may_linger(s: Scheduler, duty: Duty, call: int) -> bool:
    return s.stops_count != 0 and duty.driven > 0 and s.leg[call] > TOLERANCE


def may_break(s: Scheduler, call: int) -> bool:
    return s.kind[call] <= STOP and min(s.after_driving, s.after_work) < math.inf


def lingered(s: Scheduler, duty: Duty, call: int) -> Duty:
    if s.kind[call] >= PINNED:
        return linger_in_time(duty, s.break_minutes - s.slack)
    return linger(duty, s.break_minutes)


def arrived(s: Scheduler, duty: Duty, call: int) -> Duty:
    if s.kind[call] >= PINNED:
        return drive(duty, s.leg[call])
    return drive_with_breaks(duty, s.leg[call], limits_of(s))


def called(s: Scheduler, duty: Duty, call: int, window: int) -> Duty:
    if s.kind[call] == PINNED_BREAK:
        return take_pinned_break(duty, s.minutes[call])
    return make_call(duty, s.opens[window], s.closes[window], s.minutes[call])


def follow(s: Scheduler, uses_waits: bool) -> Stretch:
    """Pause only where needed or, with `uses_waits`, free. An overdue break counts as time warp."""
    limits, duty, overdue = limits_of(s), first_duty(s), 0.0
    for call in range(s.calls):
        pauses = 0
        if may_linger(s, duty, call) and _lingering_helps(s, duty, call):
            duty, pauses = lingered(s, duty, call), LINGERS
        duty = arrived(s, duty, call)
        window = _next_window(s, duty, call)
        after = called(s, duty, call, window)
        is_on_duty = call > 0 or s.is_resumed != 0
        is_free = uses_waits and is_on_duty and s.opens[window] - duty.day.ready >= limits.minutes
        if may_break(s, call) and (is_free or overrun(after, limits) > 0):
            duty, pauses = take_break(duty, limits.minutes), pauses | BREAKS
            window = _next_window(s, duty, call)
            after = called(s, duty, call, window)
        s.window[call], s.pauses[call] = window, pauses
        duty, overdue = after, max(overdue, overrun(after, limits))
    return Stretch(duty.day.minutes, duty.day.ready, duty.day.latest, duty.day.time_warp + overdue)


def _lingering_helps(s: Scheduler, duty: Duty, call: int) -> bool:
    if not past(s.break_minutes - s.slack, duty.day.ready - duty.parked.ready):
        return True
    return s.kind[call] < PINNED and past(duty.driven + s.leg[call], s.after_driving) > 0


def _next_window(s: Scheduler, duty: Duty, call: int) -> int:
    window = s.first_window[call]
    while window < s.last_window[call] and past(duty.day.ready, s.closes[window]):
        window += 1
    return window


def search(s: Scheduler) -> float:
    """Choose the shortest day, then the earliest. Return its length; infinity if it is late."""
    _find_latest_starts(s)
    s.level, s.label_count, s.overflowed = 0, 0, False
    _keep(s, first_duty(s), 0.0, NO_LABEL, 0, 0)
    for call in range(s.calls):
        first, s.level = s.level, s.label_count
        for label in range(first, s.level):
            duty = _duty_of(s.labels[label])
            _arrive(s, duty, call, label, 0)
            if may_linger(s, duty, call):
                _arrive(s, lingered(s, duty, call), call, label, LINGERS)
        if s.label_count == s.level:
            return math.inf
    best = s.level
    for label in range(s.level + 1, s.label_count):
        if _ends_better(s.labels[label], s.labels[best]):
            best = label
    length = s.labels[best][MINUTES]
    for call in range(s.calls - 1, -1, -1):
        row = s.labels[best]
        s.window[call], s.pauses[call], best = int(row[WINDOW]), int(row[PAUSES]), int(row[PARENT])
    return length


def _find_latest_starts(s: Scheduler) -> None:
    arrival = math.inf
    for call in range(s.calls - 1, -1, -1):
        s.latest[call] = min(s.closes[s.last_window[call]], arrival - s.minutes[call])
        arrival = s.latest[call] - s.leg[call] + TOLERANCE


def _arrive(s: Scheduler, duty: Duty, call: int, parent: int, pauses: int) -> None:
    if duty.day.time_warp or overrun(duty, limits_of(s)):
        return
    duty = arrived(s, duty, call)
    each = FUSS_LOADED if s.kind[call] == STOP else FUSS_EMPTY
    fuss = s.labels[parent][FUSS] + (each + FUSS_ON_THE_ROAD) * duty.breaks
    _try_windows(s, duty, fuss, call, parent, pauses)
    has_worked = duty.spell.minutes > 0 or s.is_resumed != 0
    if may_break(s, call) and has_worked and not overrun(duty, limits_of(s)):
        fuss += each
        _try_windows(s, take_break(duty, s.break_minutes), fuss, call, parent, pauses | BREAKS)


def _try_windows(
    s: Scheduler, duty: Duty, fuss: float, call: int, parent: int, pauses: int
) -> None:
    if past(duty.day.ready, s.latest[call]):
        return
    for window in range(_next_window(s, duty, call), s.last_window[call] + 1):
        if past(s.opens[window], s.latest[call]):
            return
        after = called(s, duty, call, window)
        if not (after.day.time_warp or overrun(after, limits_of(s))):
            _keep(s, after, fuss, parent, window, pauses)


def _keep(s: Scheduler, duty: Duty, fuss: float, parent: int, window: int, pauses: int) -> None:
    """Add a label to the call in hand, unless another dominates it; drop those that it does."""
    new = s.labels[s.label_count]
    _write(new, duty)
    new[FUSS], new[PARENT], new[WINDOW], new[PAUSES] = fuss, parent, window, pauses
    for label in range(s.level, s.label_count):
        if _dominates(s, s.labels[label], new):
            return
    kept = s.level
    for label in range(s.level, s.label_count + 1):
        if label == s.label_count or not _dominates(s, new, s.labels[label]):
            for column in range(LABEL_SIZE if kept != label else 0):
                s.labels[kept][column] = s.labels[label][column]
            kept += 1
    if kept - s.level > MOST_LABELS:
        kept, s.overflowed = kept - 1, True
    s.label_count = kept


def _dominates(s: Scheduler, one: Any, other: Any) -> bool:
    if _more(one, other, READY) or (s.after_driving < math.inf and _more(one, other, DRIVEN)):
        return False
    if s.after_work < math.inf and (
        _more(one, other, SPELL_MINUTES) or _more(other, one, SPELL_LATEST)
    ):
        return False
    if s.length_matters and (_more(one, other, MINUTES) or _more(other, one, LATEST)):
        return False
    if s.stops_count and one[DRIVEN] > 0:
        for column in range(PARKED_MINUTES, PARKED_SPELL + 1):
            if _more(one, other, column):
                return False
    return not (s.fuss_matters and _more(one, other, FUSS))


def _more(one: Any, other: Any, column: int) -> bool:
    return one[column] > other[column] + TOLERANCE / 1000


def _ends_better(one: Any, other: Any) -> bool:
    for column in (MINUTES, READY, FUSS):
        if abs(one[column] - other[column]) > TOLERANCE:
            return one[column] < other[column]
    return False


def _write(row: Any, duty: Duty) -> None:
    """A wait that no later start avoids is counted in the minutes, so that labels compare."""
    day, spell, parked = duty.day, duty.spell, duty.parked
    row[MINUTES], row[READY], row[LATEST] = shortest(day), day.ready, day.latest
    row[SPELL_MINUTES], row[SPELL_LATEST], row[DRIVEN] = shortest(spell), spell.latest, duty.driven
    row[PARKED_MINUTES], row[PARKED_READY], row[PARKED_SPELL] = parked


def _duty_of(row: Any) -> Duty:
    return Duty(
        Stretch(row[MINUTES], row[READY], row[LATEST], 0.0),
        Stretch(row[SPELL_MINUTES], row[READY], row[SPELL_LATEST], 0.0),
        row[DRIVEN],
        Parked(row[PARKED_MINUTES], row[PARKED_READY], row[PARKED_SPELL]),
        0.0,
    )
