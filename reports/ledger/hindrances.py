"""What may have made a stop dear, as its day's problem file has it."""

from planning.solver import Problem, Trip
from planning.solver.model.problem import Order, Tanker
from planning.solver.rules.costing import leg_or_zero
from portal.clock import DAY

NO_VISIT = {"visits": 0, "direct_km": 0.0, "window_minutes": 0.0, "small_tankers_only": 0}


def hindrances(problem: Problem, trip: Trip) -> list[dict[str, float]]:
    """Return them for each stop, judged against the tankers of the trip's depot."""
    depot = problem.tankers[trip.tanker].depot
    fleet = [tanker for tanker in problem.tankers.values() if tanker.depot == depot]
    found, here = [], None
    for order in (problem.orders[stop.order] for stop in trip.stops):
        found.append(NO_VISIT if order.station == here else _of_visit(problem, order, fleet))
        here = order.station
    return found


def _of_visit(problem: Problem, order: Order, fleet: list[Tanker]) -> dict[str, float]:
    way = fleet[0].depot, order.station
    begins = min(tanker.shift[0] for tanker in fleet)
    ends = min(max(tanker.shift[1] for tanker in fleet), begins + DAY)
    open_for = (min(closes, ends) - max(opens, begins) for opens, closes in order.windows)
    largest = max(tanker.capacity for tanker in fleet)
    allowed = [tanker.capacity for tanker in fleet if order.allows(tanker.id)]
    return {
        "visits": 1,
        "direct_km": leg_or_zero(problem, *way)[0] + leg_or_zero(problem, *reversed(way))[0],
        "window_minutes": sum(max(minutes, 0.0) for minutes in open_for),
        "small_tankers_only": int(max(allowed, default=largest) < largest),
    }
