"""What a snapshot knows of a stored stop."""

import math

from planning import solver
from planning.display.times import PlanTimes
from planning.models import Stop, Trip
from planning.snapshots.snapshot import NO_END, order_id
from planning.solver.rules.tolerances import ROUNDING


def window_of(problem: solver.Problem, stop: Stop) -> tuple[float, float]:
    """Return the one of its order's windows in which unloading starts. An open end is infinite."""
    windows = problem.orders[order_id(stop.order_id)].windows
    opens, closes = next((w for w in windows if stop.start <= w[1] + ROUNDING), windows[-1])
    return opens, math.inf if closes >= NO_END else closes


def window_text(problem: solver.Problem, stop: Stop, times: PlanTimes) -> str:
    opens, closes = window_of(problem, stop)
    return times.span(opens or None, None if math.isinf(closes) else closes)


def goes_no_further(trip: Trip, last: Stop) -> bool:
    """Whether a trip ends at its last stop, as one does whose tanker broke down."""
    return trip.begun and trip.end <= last.end + ROUNDING


def is_share(problem: solver.Problem, stop: Stop) -> bool:
    return stop.litres < problem.orders[order_id(stop.order_id)].total_litres
