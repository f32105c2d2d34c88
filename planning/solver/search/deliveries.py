"""Turns orders into the search's deliveries, and gives split orders a last chance afterwards."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from planning.solver.model.plan import Route, Visit
from planning.solver.model.problem import PRIORITIES, Order, Problem
from planning.solver.model.run import Run
from planning.solver.rules.loading import must_split
from planning.solver.search.splitting import Schedule, Splitter

MOST_SHARES = 2_000  # the search's matrices grow with the square of its deliveries


def make_deliveries(problem: Problem, orders: Sequence[Order], run: Run) -> list[Visit]:
    """Size the shares so that, where the fleet allows, all split orders can go together."""
    deliveries = {order.id: [Visit(order.id)] for order in orders}
    splitter, room = Splitter(problem, run), MOST_SHARES
    schedule: Schedule = {}
    for order in _to_split(problem, orders):
        together = splitter.add_trips(order, schedule)
        schedule = together or schedule
        found = together or splitter.add_trips(order, {})
        split_loads = splitter.split_loads(order, found) if found else splitter.full_loads(order)
        deliveries[order.id] = split_loads if len(split_loads) <= room else []
        room -= len(deliveries[order.id])
    return [delivery for split_loads in deliveries.values() for delivery in split_loads]


def add_split_orders(
    problem: Problem, orders: Sequence[Order], routes: Sequence[Route], run: Run
) -> list[Route]:
    """Cut each split order that was left out again, to suit the tankers that still have time."""
    served = {visit.order for route in routes for visit in route.visits}
    days: dict[str, list[Route]] = defaultdict(list)
    for route in routes:
        days[route.tanker].append(route)
    splitter = Splitter(problem, run)
    schedule: Schedule = days
    for order in _to_split(problem, (order for order in orders if order.id not in served)):
        schedule = splitter.add_trips(order, schedule) or schedule
    return [route for day in schedule.values() for route in day]


def _to_split(problem: Problem, orders: Iterable[Order]) -> list[Order]:
    return sorted(
        (order for order in orders if must_split(problem, order)),
        key=lambda order: (PRIORITIES.index(order.priority), -order.total_litres),
    )
