"""What a plan gives up: the prizes of optional orders, and the value of litres not delivered."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from planning.solver.model.plan import Trip
from planning.solver.model.problem import Order, Problem
from planning.solver.rules.loading import Litres, delivered

NOT_NEEDED = "not_needed"  # the code of an optional order that is left out


def forgone(problem: Problem, trips: Iterable[Trip]) -> float:
    """Return what a plan of these trips gives up. The problem's begun trips count in any case."""
    stops = (stop for trip in trips if not trip.begun for stop in trip.stops)
    return forgone_by_stops(problem, ((stop.order, delivered(stop.drops)) for stop in stops))


def forgone_by_stops(problem: Problem, stops: Iterable[tuple[str, Litres]]) -> float:
    """The stops are the orders and litres of the trips that have not begun."""
    valued = [order for order in problem.orders.values() if order.prize or order.litre_value]
    if not valued:
        return 0.0
    given = defaultdict(Counter, {o: Counter(n) for o, n in problem.given_by_begun.items()})
    served = {order for order, litres in problem.left_by_begun.items() if not litres}
    for order, litres in stops:
        given[order].update(litres)
        served.add(order)
    prizes = sum(order.prize or 0.0 for order in valued if order.id not in served)
    return prizes + sum(forgone_of(order, given[order.id]) for order in valued)


def forgone_of(order: Order, litres: Litres | None) -> float:
    """Return what is given up when an order gets these litres in all, or is left out (None)."""
    given = litres or {}
    short = sum(
        value * max(order.most.get(product, 0) - given.get(product, 0), 0)
        for product, value in order.litre_value.items()
    )
    return short + (order.prize or 0.0 if litres is None else 0.0)
