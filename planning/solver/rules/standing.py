"""How plans rank: by litres served at each priority, then by split orders, then by cost."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planning.solver.model.plan import Route
from planning.solver.model.problem import PRIORITIES, Problem
from planning.solver.rules.driving import Call, drive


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
    """Return what the evaluator would, without loading or timing the trips."""
    cost, used = 0.0, set()
    for route in routes:
        tanker, calls = problem.tankers[route.tanker], [Call(o, (), 0) for o in orders_on(route)]
        cost += drive(problem, tanker, 0, calls, first_of_day=tanker.id not in used).costs.total
        used.add(tanker.id)
    return cost
