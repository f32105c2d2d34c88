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
    day = join(free_from(free_at, 0.0), 0.0, work(problem.depots[tanker.depot].loading_minutes))
    here, start, starts = tanker.depot, free_at, list[float]()
    for order in orders:
        arrived = join(day, leg_or_zero(problem, here, order.station)[1], work(0.0))
        day = join(arrived, 0.0, call(order.window[0], math.inf, 0.0))
        if not starts:
            start += day.ready - arrived.ready
        starts.append(day.ready)
        day, here = join(day, 0.0, work(order.service_minutes)), order.station
    return start, starts
