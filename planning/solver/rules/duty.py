"""Where a driver stands at some point of a day whose start is still free to move.

The start of the day floats, and so does the end of each break, since a break may be lengthened.
So the day and the *spell* since the last break are both stretches. Kernels compile these functions.
"""

import math
from typing import NamedTuple

from planning.solver.rules.timing import Stretch, call, free_from, join, shortest, work
from planning.solver.rules.tolerances import TOLERANCE, past

MOST_BREAKS_A_LEG = 100  # a leg that needs more cannot be driven


class Limits(NamedTuple):
    """A `BreakRule` in numbers alone. With no rule, both limits are infinite."""

    minutes: float
    after_driving: float
    after_work: float
    stops_count: bool


class Parked(NamedTuple):
    """The day and the spell as they were when the wheels last stopped."""

    minutes: float
    ready: float
    spell_minutes: float


class Duty(NamedTuple):
    day: Stretch
    spell: Stretch
    driven: float  # minutes since the count last restarted
    parked: Parked
    breaks: float  # how many so far


def begin(time: float) -> Duty:
    day = free_from(time, 0.0)
    return Duty(day, day, 0.0, Parked(0.0, time, 0.0), 0.0)


def resume(time: float, rested_at: float, parked_at: float, driven: float) -> Duty:
    """A day that is under way cannot start later, and neither can its spell."""
    parked = Parked(parked_at - time, parked_at, parked_at - rested_at)
    spell = Stretch(time - rested_at, time, rested_at, 0.0)
    return Duty(call(time, time, 0.0), spell, driven, parked, 0.0)


def driving_left(duty: Duty, limits: Limits) -> float:
    left = min(limits.after_driving - duty.driven, limits.after_work - shortest(duty.spell))
    return max(left, 0.0)


def overrun(duty: Duty, limits: Limits) -> float:
    """Return the minutes by which a break is overdue."""
    return past(duty.driven, limits.after_driving) + past(shortest(duty.spell), limits.after_work)


def drive(duty: Duty, minutes: float) -> Duty:
    if minutes <= TOLERANCE:
        return duty
    day, spell = join(duty.day, minutes, work(0.0)), join(duty.spell, minutes, work(0.0))
    parked = Parked(day.minutes, day.ready, spell.minutes)
    return Duty(day, spell, duty.driven + minutes, parked, duty.breaks)


def drive_with_breaks(duty: Duty, minutes: float, limits: Limits) -> Duty:
    """On the road a break is best taken as late as the limits allow."""
    for _ in range(MOST_BREAKS_A_LEG):
        allowed = driving_left(duty, limits)
        if not past(minutes, allowed):
            break
        duty = take_break(drive(duty, allowed), limits.minutes)
        minutes -= allowed
    return drive(duty, minutes)


def take_break(duty: Duty, minutes: float) -> Duty:
    day = join(duty.day, 0.0, work(minutes))
    parked = Parked(day.minutes, day.ready, 0.0)
    return Duty(day, free_from(day.ready, 0.0), 0.0, parked, duty.breaks + 1)


def take_pinned_break(duty: Duty, minutes: float) -> Duty:
    """A locked trip's break cannot be lengthened, so the next spell starts when it ends."""
    rested = take_break(duty, minutes)
    spell = call(rested.day.ready, rested.day.ready, 0.0)
    return Duty(rested.day, spell, 0.0, rested.parked, rested.breaks)


def make_call(duty: Duty, opens: float, closes: float, minutes: float) -> Duty:
    here = call(opens, closes, minutes)
    day, spell = join(duty.day, 0.0, here), join(duty.spell, 0.0, here)
    return Duty(day, spell, duty.driven, duty.parked, duty.breaks)


def linger(duty: Duty, minutes: float) -> Duty:
    """Stay until the wheels have been still for so long, which restarts the count of driving."""
    day, spell, parked = duty.day, duty.spell, duty.parked
    ready = max(day.ready, parked.ready + minutes)
    return Duty(
        Stretch(max(day.minutes, parked.minutes + minutes), ready, day.latest, day.time_warp),
        Stretch(max(spell.minutes, parked.spell_minutes + minutes), ready, spell.latest, 0.0),
        0.0,
        parked,
        duty.breaks,
    )


def linger_in_time(duty: Duty, minutes: float) -> Duty:
    """As `linger`, where the time of leaving is fixed: the tanker must have come early enough."""
    return make_call(linger(duty, minutes), -math.inf, duty.day.ready, 0.0)
