"""Translates between routes and the search's rows of nodes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.solver.model.plan import Route, Visit
from planning.solver.model.problem import Order, Problem
from planning.solver.model.tanker_types import tanker_types_of
from planning.solver.rules.locks import locked_route
from planning.solver.search.deliveries import Deliveries
from planning.solver.search.model import Model

LineLitres = NDArray[np.int64]


class TankerSchedule(NamedTuple):
    tanker_type: int
    nodes: Sequence[int]


def trips_in(model: Model, nodes: Sequence[int]) -> list[tuple[int, Sequence[int]]]:
    """Return each trip's depot and deliveries."""
    starts = [position for position, node in enumerate(nodes) if node >= model.deliveries]
    return [(nodes[start], nodes[start + 1 : end]) for start, end in pairwise(starts)]


class Numbering:
    """The numbers that the model gives to deliveries, tanker types and tankers."""

    def __init__(self, problem: Problem, orders: Sequence[Order]) -> None:
        self._problem = problem
        self.deliveries = Deliveries(problem, orders)
        types = tanker_types_of(problem, {trip.tanker for trip in problem.previous_trips})
        self.tanker_types = [tankers[: len(self.deliveries)] for tankers in types]
        self._tanker_ids = [tanker.id for tankers in self.tanker_types for tanker in tankers]
        self._depot_ids = list(problem.depots)
        self._type_of = {t.id: number for number, tankers in enumerate(types) for t in tankers}
        self._locks: dict[int, list[int]] = {}  # by type
        for node, trip in enumerate(self.deliveries.locks, self.deliveries.first_lock):
            self._locks.setdefault(self._type_of[trip.tanker], []).append(node)

    def assign(self, model: Model, days: Iterable[TankerSchedule]) -> dict[int, Sequence[int]]:
        """Give days to the first tankers of each type. One with none keeps its locked trips."""
        next_tanker, rows = model.first_tanker.tolist(), dict[int, Sequence[int]]()
        for tanker_type, locks in self._locks.items():
            depot = model.depot[tanker_type]
            rows[next_tanker[tanker_type]] = [depot, *(n for lock in locks for n in (lock, depot))]
        for tanker_type, nodes in days:
            rows[next_tanker[tanker_type]] = nodes
            next_tanker[tanker_type] += 1
        return dict(sorted(rows.items()))

    def routes(
        self, model: Model, days: Iterable[TankerSchedule], litres: LineLitres
    ) -> list[Route]:
        return [
            self._route(model, self._tanker_ids[tanker], depot, trip, litres)
            for tanker, nodes in self.assign(model, days).items()
            for depot, trip in trips_in(model, nodes)
        ]

    def _route(
        self, model: Model, tanker: str, depot: int, trip: Sequence[int], litres: LineLitres
    ) -> Route:
        deliveries = self.deliveries
        if trip[0] >= deliveries.first_lock:
            return locked_route(deliveries.locks[trip[0] - deliveries.first_lock])
        visits = []
        for delivery in trip:
            order = deliveries.orders[deliveries.order_of[delivery]]
            lines = litres[model.first_line[delivery] : model.first_line[delivery + 1]].tolist()
            load = {product: n for product, n in zip(order.most, lines, strict=True) if n}
            is_whole = load == self._problem.orders[order.id].litres and not order.has_range
            visits.append(Visit(order.id, None if is_whole else load))
        loads_at, own = (
            self._depot_ids[depot - model.deliveries],
            self._problem.tankers[tanker].depot,
        )
        return Route(tanker, tuple(visits), loads_at=None if loads_at == own else loads_at)

    def schedules(
        self, model: Model, routes: Sequence[Route]
    ) -> tuple[list[TankerSchedule], LineLitres]:
        """Translate routes that hold all of a tanker's locked trips, if any of its trips.

        Top-ups are left off. A split order's first loads carry its least litres.
        """
        deliveries, litres = self.deliveries, model.line_ordered.copy()
        unused = {o.id: iter(deliveries.of_order(n)) for n, o in enumerate(deliveries.orders)}
        locks = {tanker_type: iter(nodes) for tanker_type, nodes in self._locks.items()}
        rows: dict[str, list[int]] = {}
        lacking = {order.id: Counter(order.litres) for order in deliveries.orders}
        for route in routes:
            tanker_type = self._type_of[route.tanker]
            row = rows.setdefault(route.tanker, [model.depot[tanker_type]])
            if route.loads_at:
                row[-1] = model.deliveries + self._depot_ids.index(route.loads_at)
            if route.locked:
                row.append(next(locks[tanker_type]))
            for visit in () if route.locked else route.visits:
                row.append(delivery := next(unused[visit.order]))
                if visit.litres is not None:
                    products = deliveries.orders[deliveries.order_of[delivery]].most
                    share = lacking[visit.order] & Counter(visit.litres)
                    lacking[visit.order] -= share
                    for line, product in enumerate(products, model.first_line[delivery]):
                        litres[line] = share[product]
            row.append(model.depot[tanker_type])
        return [TankerSchedule(self._type_of[tanker], row) for tanker, row in rows.items()], litres
