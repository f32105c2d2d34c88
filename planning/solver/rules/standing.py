"""How plans rank: by litres served at each priority, then by split orders, then by money.

The money is a plan's *objective*: its cost, and what it forgoes.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planning.solver.model.plan import Drop, Route, Visit
from planning.solver.model.problem import PRIORITIES, Problem
from planning.solver.model.rule_table import Awareness, Rule
from planning.solver.rules.choosing import stop_loads, with_chosen_litres
from planning.solver.rules.driving import Call, Stated, calls_of, drive_day
from planning.solver.rules.evaluator import evaluate, evaluate_day
from planning.solver.rules.forgone import forgone_by_stops

# The rules under which a day's cost follows from its stops and depots, whatever its compartments
# hold. Only a tanker that is paid for waiting need be timed.
COST_BY_STOPS = Awareness(
    knows={Rule.ACCESS, Rule.DEDICATED, Rule.LOCKS, Rule.NO_METER, Rule.PAYLOAD, Rule.PRIORITIES}
    | {Rule.SEVERAL_TRIPS, Rule.SHIFTS, Rule.SPLITTING, Rule.TRIP_LENGTH, Rule.WINDOWS}
    | {Rule.BREAKS, Rule.DEPOT_HOURS, Rule.DRIVING_LIMIT, Rule.DUTY_LIMIT, Rule.SEVERAL_WINDOWS}
    | {Rule.NOT_BEFORE, Rule.PAID_WAITING, Rule.STOCK, Rule.SURCHARGES, Rule.TERMINALS}
    | {Rule.PREVIOUS, Rule.RESUMED, Rule.OPTIONAL, Rule.RANGES}
)


class Standing(NamedTuple):
    """All that ranks before money. Lower is better."""

    unserved: tuple[int, ...]  # least litres, by priority; optional orders have no part
    splits: float  # orders that go in several stops

    def is_as_good_as(self, other: "Standing") -> bool:
        """Whether it serves as much and splits no more, so that the other's bound speaks of it."""
        return self.unserved <= other.unserved and self.splits <= other.splits


def standing_of(problem: Problem, stops: Iterable[str]) -> Standing:
    """`stops` holds the order of each stop of a plan.

    An order on a begun trip counts as served. Its rest is ranked in the rest of the day alone.
    """
    calls = Counter(stops)
    unserved = dict.fromkeys(PRIORITIES, 0)
    for order in problem.orders.values():
        if not (order.id in calls or order.id in problem.left_by_begun or order.is_optional):
            unserved[order.priority] += order.total_litres
    return Standing(tuple(unserved.values()), sum(count > 1 for count in calls.values()))


def orders_on(route: Route) -> list[str]:
    return [stop.order for stop in (route.locked.stops if route.locked else route.visits)]


def cost_of(problem: Problem, routes: Sequence[Route]) -> float:
    """Return the evaluator's cost, without loading or timing the trips if the rules allow."""
    if not COST_BY_STOPS.covers(problem):
        return evaluate(problem, routes).cost
    days: dict[str, list[Route]] = defaultdict(list)
    for route in with_chosen_litres(problem, routes):
        days[route.tanker].append(route)
    return sum(_cost_of_day(problem, day) for day in days.values())


def objective_of(problem: Problem, routes: Sequence[Route]) -> float:
    """Return the cost and the forgone of the plan that these routes make."""
    routes = with_chosen_litres(problem, routes)
    stops = [stop for route in routes if not route.is_begun for stop in stop_loads(problem, route)]
    return cost_of(problem, routes) + forgone_by_stops(problem, stops)


def _cost_of_day(problem: Problem, routes: Sequence[Route]) -> float:
    if problem.tankers[routes[0].tanker].wait_cost:
        return evaluate_day(problem, routes).cost
    stated = [
        Stated(trip.tanker, trip.start, calls_of(trip), trip.loads_at)
        if (trip := route.locked)
        else Stated(route.tanker, 0.0, [_call(problem, v) for v in route.visits], route.loads_at)
        for route in routes
    ]
    return sum(trip.costs.total for trip in drive_day(problem, stated).trips)


def _call(problem: Problem, visit: Visit) -> Call:
    litres = problem.orders[visit.order].litres if visit.litres is None else visit.litres
    return Call(visit.order, tuple(Drop(0, *line) for line in litres.items()), 0.0)
