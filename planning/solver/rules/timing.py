"""Joins stretches of a tanker's day in constant time, after Vidal et al. (2013).

Every planned time comes from `join`. Kernels compile these functions, so they use only numbers.
"""

import math
from typing import NamedTuple

from planning.solver.rules.tolerances import past


class Stretch(NamedTuple):
    """A part of a day. Begun at t ≤ `latest`, it ends at max(t + minutes, `ready`).

    A stretch that cannot keep its windows turns the clock back. That *time warp* measures how
    late it is, without making every later stop late too.
    """

    minutes: float  # of work, less the time warp
    ready: float  # its earliest end
    latest: float  # the latest start that adds no time warp
    time_warp: float


def call(opens: float, closes: float, minutes: float) -> Stretch:
    """Work that must start within a window."""
    return Stretch(minutes, opens + minutes, closes, 0.0)


def work(minutes: float) -> Stretch:
    """Work that may start at any time."""
    return Stretch(minutes, -math.inf, math.inf, 0.0)


def free_from(time: float, time_warp: float) -> Stretch:
    """The start of a day, or all that the rest of it needs to know of what went before."""
    return Stretch(0.0, time, math.inf, time_warp)


def due_by(time: float, time_warp: float) -> Stretch:
    """The end of a day, or all that the first part of it needs to know of what follows."""
    return Stretch(0.0, -math.inf, time, time_warp)


def join(first: Stretch, drive: float, second: Stretch) -> Stretch:
    """Do one stretch, drive for a finite number of minutes, then do the other."""
    arrival = first.ready + drive
    time_warp = past(arrival, second.latest)
    minutes = first.minutes + drive - time_warp
    return Stretch(
        minutes + second.minutes,
        max(min(arrival, second.latest) + second.minutes, second.ready),
        min(first.latest, second.latest - minutes),
        first.time_warp + time_warp + second.time_warp,
    )


def shortest(stretch: Stretch) -> float:
    """Return its length, with the waiting that no choice of its start avoids."""
    return max(stretch.minutes, stretch.ready - stretch.latest)


def back_at(trip: Stretch, free_at: float, due: float) -> float:
    """Return when a trip ends if it may start at `free_at`; infinity if it would be late."""
    day = join(join(free_from(free_at, 0.0), 0.0, trip), 0.0, due_by(due, 0.0))
    return math.inf if day.time_warp else day.ready
