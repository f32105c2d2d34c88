"""What a snapshot knows of a stored stop."""

import math

from planning import solver
from planning.models import Stop
from planning.snapshots.snapshot import NO_END, order_id
from portal.clock import format_span


def window_of(problem: solver.Problem, stop: Stop) -> tuple[float, float]:
    """Return when unloading may start. An open end is infinite."""
    opens, closes = problem.orders[order_id(stop.order_id)].window
    return opens, math.inf if closes >= NO_END else closes


def window_text(problem: solver.Problem, stop: Stop) -> str:
    opens, closes = window_of(problem, stop)
    return format_span(opens or None, None if math.isinf(closes) else closes)


def is_share(problem: solver.Problem, stop: Stop) -> bool:
    return stop.litres < problem.orders[order_id(stop.order_id)].total_litres
