"""Chooses when a trip's loading and unloading start."""

import math
from collections.abc import Sequence

from planning.solver.model.problem import Order, Problem, Tanker
from planning.solver.rules.driving import leg_or_zero
from planning.solver.rules.timing import call, free_from, join, work


def timetable(
    problem: Problem, tanker: Tanker, orders: Sequence[Order], free_at: float
) -> tuple[float, list[float]]:
    """Return the start of loading, and of each stop.

    The tanker drives as early as it can, but waits at the depot rather than at the first station.
    Closing times are left out, so that a late stop shows the time at which it would really start.
    """
    day = free_from(free_at, 0.0)
    here, busy = tanker.depot, problem.depots[tanker.depot].loading_minutes
    start, starts = free_at, list[float]()
    for order in orders:
        day, drive = join(day, 0.0, work(busy)), leg_or_zero(problem, here, order.station)[1]
        if not starts:
            start += max(order.window[0] - join(day, drive, work(0.0)).ready, 0.0)
        day = join(day, drive, call(order.window[0], math.inf, 0.0))
        starts.append(day.ready)
        here, busy = order.station, order.service_minutes
    return start, starts
