"""Chooses the litres of each visit that leaves them open, a trip at a time."""

import dataclasses
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from planning.solver.model.plan import Route, Trip, Visit
from planning.solver.model.problem import Depot, Order, Problem, Tanker
from planning.solver.rules.best_load import Line, best_load
from planning.solver.rules.layouts import arrange
from planning.solver.rules.loading import Litres, delivered
from planning.solver.rules.supply import drawn

_arranged = lru_cache(maxsize=256)(arrange)


class Loading(NamedTuple):
    """A *loss* is what a trip's litres pay in surcharges, and what they leave forgone."""

    litres: list[dict[str, int]] | None  # by stop; None if no load was found
    loss: float
    least_loss: float  # of any load; infinite if there is none


def best_loading(
    problem: Problem,
    tanker: Tanker,
    depot: Depot,
    orders: Sequence[Order],
    stock: Mapping[str, float],
) -> Loading:
    """Load one stop for each order, within the `stock` of each product."""
    products = tuple(problem.products)
    stops = [
        [
            Line(
                *(products.index(product), order.litres.get(product, 0), most),
                least_drop=order.min_drop_litres,
                value=order.litre_value.get(product, 0.0) - depot.surcharge.get(product, 0.0),
                density=problem.products[product].density,
            )
            for product, most in order.most.items()
        ]
        for order in orders
    ]
    layout = _arranged(tanker.compartments, tanker.metered, products)[0]
    limits = {bit: stock[product] for bit, product in enumerate(products)}
    best = best_load(layout, tanker.max_payload_kg, stops, limits)
    full = sum(order.full_value for order in orders)
    if best.litres is None:
        return Loading(None, math.inf, full - best.limit)
    litres = [
        {product: amount for product, amount in zip(order.most, amounts, strict=True) if amount}
        for order, amounts in zip(orders, best.litres, strict=True)
    ]
    return Loading(litres, full - best.worth, full - best.limit)


def with_chosen_litres(
    problem: Problem, routes: Sequence[Route], beside: Iterable[Trip] = ()
) -> Sequence[Route]:
    """State the litres of every visit to an order with a range that has none stated.

    The trips `beside` are the plan's others, whose draw on the stocks stands. Where a stock is
    short, earlier routes are topped up first. A trip that cannot be loaded gets its least litres.
    """
    places = [n for n, route in enumerate(routes) if _open_visits(problem, route)]
    if not places:
        return routes
    chooser, chosen = _Chooser(problem, routes, beside), list(routes)
    if any(depot.stock for depot in problem.depots.values()):
        for place in places:
            chooser.reserve(place)
    for place in places:
        chosen[place] = chooser.choose(place)
    return chosen


def stop_loads(problem: Problem, route: Route) -> list[tuple[str, Litres]]:
    """Return each stop's order and litres. A visit that states none has its order's least."""
    if route.locked:
        return [(stop.order, delivered(stop.drops)) for stop in route.locked.stops]
    return [
        (visit.order, problem.orders[visit.order].litres if visit.litres is None else visit.litres)
        for visit in route.visits
    ]


def _open_visits(problem: Problem, route: Route) -> list[int]:
    visits = enumerate(() if route.locked else route.visits)
    return [n for n, v in visits if v.litres is None and problem.orders[v.order].has_range]


class _Chooser:
    """Keeps count of what all the trips draw from each stock, and give to each order."""

    def __init__(self, problem: Problem, routes: Sequence[Route], beside: Iterable[Trip]) -> None:
        self._problem, self._routes = problem, routes
        others = [trip for trip in beside if not trip.begun]
        self._drawn = drawn(problem, [*problem.begun_trips, *others])
        self._given: dict[str, Counter[str]] = defaultdict(Counter)
        for stop in (stop for trip in others for stop in trip.stops):
            self._given[stop.order].update(delivered(stop.drops))
        self._loads = [[litres for _, litres in stop_loads(problem, route)] for route in routes]
        for place, route in enumerate(routes):
            for n in _open_visits(problem, route):
                self._loads[place][n] = problem.still_wanted(route.visits[n].order).litres
            if not route.is_begun:
                self._count(place, 1)

    def reserve(self, place: int) -> None:
        """Set a least drop aside for each stop that needs no product in particular."""
        if not all(self._loads[place]):
            self._count(place, -1)
            orders = self._orders(place)
            sparing = [
                dataclasses.replace(o, litre_value=dict.fromkeys(o.most, -1)) for o in orders
            ]
            self._load(place, sparing)

    def choose(self, place: int) -> Route:
        self._count(place, -1)
        self._load(place, self._orders(place))
        route = self._routes[place]
        visits = map(Visit, (visit.order for visit in route.visits), self._loads[place])
        return dataclasses.replace(route, visits=tuple(visits))

    def _orders(self, place: int) -> list[Order]:
        """Return what each stop may have. Stated litres are an order with no range."""
        problem, route = self._problem, self._routes[place]
        orders = [
            Order(visit.order, "", litres)
            for visit, litres in zip(route.visits, self._loads[place], strict=True)
        ]
        for n in _open_visits(problem, route):
            order = problem.still_wanted(orders[n].id)
            rest = order.less(self._given[order.id]) if order.may_split else order
            orders[n] = rest if rest.most else order
        return orders

    def _load(self, place: int, orders: Sequence[Order]) -> None:
        problem, depot = self._problem, self._depot(place)
        stock = {p: depot.stock_of(p) - self._drawn[depot.id, p] for p in problem.products}
        tanker = problem.tankers[self._routes[place].tanker]
        best = best_loading(problem, tanker, depot, orders, stock).litres
        least = (next(iter(order.least_loads), order.most) for order in orders)
        self._loads[place] = list(best or least)
        self._count(place, 1)

    def _depot(self, place: int) -> Depot:
        route = self._routes[place]
        own = self._problem.tankers[route.tanker].depot
        return self._problem.depots[(route.locked or route).loads_at or own]

    def _count(self, place: int, sign: int) -> None:
        depot, stops = self._depot(place).id, stop_loads(self._problem, self._routes[place])
        for (order, _), litres in zip(stops, self._loads[place], strict=True):
            for product, amount in litres.items():
                self._drawn[depot, product] += sign * amount
                self._given[order][product] += sign * amount
