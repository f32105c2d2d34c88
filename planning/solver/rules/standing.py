"""How plans rank: by litres served at each priority, then by split orders, then by cost."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planning.solver.model.plan import Route
from planning.solver.model.problem import PRIORITIES, Problem
from planning.solver.model.rule_table import Awareness, Rule
from planning.solver.rules.driving import Call, Stated, calls_of, drive_day
from planning.solver.rules.evaluator import evaluate

# The rules under which a trip's cost follows from its stops, whatever its times and its load.
COST_BY_STOPS = Awareness(
    knows={Rule.ACCESS, Rule.DEDICATED, Rule.LOCKS, Rule.NO_METER, Rule.PAYLOAD, Rule.PRIORITIES}
    | {Rule.SEVERAL_TRIPS, Rule.SHIFTS, Rule.SPLITTING, Rule.TRIP_LENGTH, Rule.WINDOWS}
)


class Standing(NamedTuple):
    """All that ranks before cost. Lower is better."""

    unserved: tuple[int, ...]  # litres, by priority
    splits: float  # orders that go in several stops

    def is_as_good_as(self, other: "Standing") -> bool:
        """Whether it serves as much and splits no more, so that the other's bound speaks of it."""
        return self.unserved <= other.unserved and self.splits <= other.splits


def standing_of(problem: Problem, stops: Iterable[str]) -> Standing:
    """`stops` holds the order of each stop of a plan."""
    calls = Counter(stops)
    unserved = dict.fromkeys(PRIORITIES, 0)
    for order in problem.orders.values():
        if order.id not in calls:
            unserved[order.priority] += order.total_litres
    return Standing(tuple(unserved.values()), sum(count > 1 for count in calls.values()))


def orders_on(route: Route) -> list[str]:
    return [stop.order for stop in (route.locked.stops if route.locked else route.visits)]


def cost_of(problem: Problem, routes: Sequence[Route]) -> float:
    """Return the evaluator's cost, without loading or timing the trips if the rules allow."""
    if not COST_BY_STOPS.covers(problem):
        return evaluate(problem, routes).cost
    return cost_of_trips(problem, routes)


def cost_of_trips(problem: Problem, routes: Sequence[Route]) -> float:
    """Add up the costs that need neither times nor loads: all but waiting and surcharges."""
    days: dict[str, list[Stated]] = defaultdict(list)
    for route in routes:
        if trip := route.locked:
            stated = Stated(trip.tanker, trip.start, calls_of(trip), trip.loads_at)
        else:
            calls = [Call(visit.order, (), 0.0) for visit in route.visits]
            stated = Stated(route.tanker, 0.0, calls, route.loads_at)
        days[route.tanker].append(stated)
    driven = (trip.costs for day in days.values() for trip in drive_day(problem, day).trips)
    return sum(costs.fixed + costs.trip + costs.km + costs.hours for costs in driven)
