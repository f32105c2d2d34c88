"""What a plan gives up: the prizes of optional orders, and the value of litres not delivered."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from planning.solver.model.plan import Trip
from planning.solver.model.problem import Order, Problem
from planning.solver.rules.locks import served_orders

NOT_NEEDED = "not_needed"  # the code of an optional order that is left out


def forgone(problem: Problem, trips: Iterable[Trip]) -> float:
    """The trips are all of a plan's, begun ones too."""
    valued = [order for order in problem.orders.values() if order.prize or order.litre_value]
    if not valued:
        return 0.0
    trips = list(trips)
    given: dict[str, Counter[str]] = defaultdict(Counter)
    for stop in (stop for trip in trips for stop in trip.stops):
        for drop in stop.drops:
            given[stop.order][drop.product] += drop.litres
    served = served_orders(problem, trips)
    return sum(
        forgone_of(order, given[order.id]) + (0.0 if order.id in served else order.prize or 0.0)
        for order in valued
    )


def forgone_of(order: Order, litres: Mapping[str, int] | None) -> float:
    """Return what is given up when an order gets these litres in all, or is left out (None)."""
    given = litres or {}
    short = sum(
        value * max(order.most.get(product, 0) - given.get(product, 0), 0)
        for product, value in order.litre_value.items()
    )
    return short + (order.prize or 0.0 if litres is None else 0.0)
