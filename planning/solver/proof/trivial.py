"""A weak bound that takes no time, for a run that ends before any other is found."""

from collections.abc import Sequence

import numpy as np

from planning.solver.model.problem import Order, Problem, Tanker
from planning.solver.proof import awareness
from planning.solver.rules.forgone import forgone_of
from planning.solver.rules.stocks import Stocks


def trivial_bound(problem: Problem, orders: Sequence[Order]) -> float | None:
    """Bound the new trips that serve these orders, however they are split.

    Every litre needs room on a trip and pays its least surcharge, every order is unloaded, and
    every station is entered. An optional order pays for its room alone, or is left out if that is
    cheaper. A litre of top-up pays for its room, or is forgone.
    """
    if not awareness.TRIVIAL.covers(problem):
        return None
    tankers, travel = problem.tankers.values(), problem.travel
    if not orders or not tankers:
        return 0.0
    paid_for = {trip.tanker for trip in problem.locked_trips}
    a_litre = min(
        (
            (0.0 if tanker.id in paid_for else tanker.fixed_cost / tanker.max_trips)
            + tanker.trip_cost
            + tanker.hour_cost * _least_loading(problem, tanker) / 60
        )
        / tanker.capacity
        for tanker in tankers
    )
    flexible = sum(_least_beyond_need(order, a_litre) for order in orders)
    orders = [order for order in orders if not order.is_optional]
    stations = sorted({travel.index[order.station] for order in orders})
    from_elsewhere = ~np.eye(len(travel.index), dtype=bool)
    km, minutes = (
        float(legs.min(axis=0, where=from_elsewhere, initial=np.inf)[stations].sum())
        for legs in (travel.km, travel.minutes)
    )
    minutes += sum(order.service_minutes for order in orders)
    stocks = Stocks(problem, problem.locked_trips)
    return (
        a_litre * sum(order.total_litres for order in orders)
        + min(tanker.km_cost for tanker in tankers) * km
        + min(tanker.hour_cost for tanker in tankers) * minutes / 60
        + sum(map(stocks.least_surcharge, orders))
        + flexible
    )


def _least_beyond_need(order: Order, a_litre: float) -> float:
    """Return the least that its top-ups cost or forgo, and all of it if it is optional."""
    top_ups = sum(
        min(a_litre, order.litre_value.get(product, 0.0)) * (most - order.litres.get(product, 0))
        for product, most in order.max_litres.items()
    )
    if not order.is_optional:
        return top_ups
    return min(top_ups + a_litre * order.total_litres, forgone_of(order, None))


def _least_loading(problem: Problem, tanker: Tanker) -> float:
    return min(problem.depots[depot].loading_minutes for depot in tanker.loading_depots)
