"""Where a day's fuel is to be had, how much of it, and at what price above the cheapest."""

import datetime
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from fleet.models import Depot, FuelPrice, Product, Tanker
from fleet.supply import allocations_on, prices_on
from orders.windows import Span
from planning.snapshots.draws import approved_draws
from planning.snapshots.opening import loading_periods


@dataclass(frozen=True)
class Offer:
    """One product at one open depot, where some tanker of the day may load."""

    depot: Depot
    product: Product
    price: FuelPrice | None
    allocation: int | None
    drawn: int  # by the approved plans that a plan for this day would not replace

    @property
    def left(self) -> float:
        return math.inf if self.allocation is None else max(self.allocation - self.drawn, 0)


class Supply:
    def __init__(
        self,
        date: datetime.date,
        sources: Mapping[Tanker, Sequence[Depot]],
        products: Sequence[Product],
        replaced: Iterable[int],
    ) -> None:
        """`sources` are where each tanker may load, and `replaced` the plans that do not count."""
        users: dict[Depot, list[Tanker]] = {}
        for tanker, its in sources.items():
            for depot in its:
                users.setdefault(depot, []).append(tanker)
        # In clock minutes; None is any time, and empty is closed.
        self.periods: dict[Depot, list[Span] | None] = {
            depot: loading_periods(depot, date, tankers) for depot, tankers in users.items()
        }
        depots = [depot for depot in users if not self.is_closed(depot)]
        prices = prices_on(date, depots)
        granted = {key: row.litres for key, row in allocations_on(date, depots).items()}
        drawn = approved_draws(date, [pk for pk, _ in granted], replaced) if granted else {}
        self.offers: dict[Product, list[Offer]] = {
            product: [
                Offer(depot, product, prices.get(key), granted.get(key), drawn.get(key, 0))
                for depot in depots
                if depot.has_product(product) and (key := (depot.pk, product.pk))
            ]
            for product in products
        }

    def is_closed(self, depot: Depot) -> bool:
        return self.periods.get(depot) == []

    def at(self, depot: Depot) -> list[Offer]:
        return [
            offer for offers in self.offers.values() for offer in offers if offer.depot == depot
        ]

    def has_choice(self, product: Product) -> bool:
        """Whether the product's prices could change a plan."""
        return len(self.offers[product]) > 1

    def surcharge(self, offer: Offer) -> Decimal:
        """A depot with no price counts as the dearest, so that it is never chosen as free."""
        known = [
            each.price.price for each in self.offers[offer.product] if each.price and each.left
        ]
        if not known or not offer.left:
            return Decimal(0)
        return (offer.price.price if offer.price else max(known)) - min(known)
