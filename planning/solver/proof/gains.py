"""What top-ups could gain, as if a tanker were one tank.

The bounds charge each order for its least litres: their surcharge, and the value that they leave
forgone. A trip's *gain* is what its top-ups take off that.
"""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from planning.solver.model.problem import Order, Problem
from planning.solver.rules.stocks import Stocks

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


class Gains:
    """An order that is split has no range here, so it forgoes nothing once it is served."""

    def __init__(
        self,
        problem: Problem,
        orders: Sequence[Order],
        split: Collection[str],
        depots: Sequence[str],
        stocks: Stocks,
    ) -> None:
        products = list(problem.products)
        tops = [order.litres if order.id in split else order.most for order in orders]
        least = np.array([[order.litres.get(p, 0) for p in products] for order in orders])
        most = np.array([[litres.get(p, 0) for p in products] for litres in tops])
        values = np.array([[order.litre_value.get(p, 0.0) for p in products] for order in orders])
        shape, sources = (-1, 1, len(products)), [problem.depots[depot] for depot in depots]
        surcharges = np.reshape([d.surcharge.get(p, 0.0) for d in sources for p in products], shape)
        left = np.reshape([stocks.left(depot, p) for depot in depots for p in products], shape)
        self.forgone = (values * (most - least)).sum(axis=1)  # by order, at its least litres
        self.least_top_ups = np.array([[order.min_drop_litres] for order in orders]) - least
        # By depot, order and product: what a further litre gains, and how many there may be.
        self.rates = values - surcharges
        spans = np.minimum(most, left).astype(np.int64) - least
        self.spans = np.where(spans >= self.least_top_ups.clip(1), spans, 0)
        self.has_ranges = bool(self.spans.any())

    def beyond(self, depot: int, a_litre: Floats) -> Floats:
        """Return what each order's top-up could gain, if each litre cost it this much to bring."""
        return (self.spans[depot] * (self.rates[depot] - a_litre[:, None]).clip(0)).sum(axis=1)

    def of_orders(self, depots: list[int], room: Ints) -> Floats:
        """Return the most that each order gains from each amount of room in its row."""
        rates, spans = self.rates[depots].max(axis=0), self.spans[depots].max(axis=0)
        return _poured(rates[:, None], spans[:, None], room)


def _poured(rates: Floats, spans: Ints, room: Ints) -> Floats:
    """Fill the room from the lines along the last axis, the most valuable first."""
    ranked = np.argsort(-rates, axis=-1)
    rates, spans = np.take_along_axis(rates, ranked, -1), np.take_along_axis(spans, ranked, -1)
    before = spans.cumsum(axis=-1) - spans
    return (rates.clip(0) * np.clip(room[..., None] - before, 0, spans)).sum(axis=-1)
