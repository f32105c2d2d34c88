"""The rows that one date's plan is made from."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.db.models import QuerySet

from fleet.models import Depot, Product, Site, Station, Tanker
from orders.models import Order
from portal.clock import DAY


@dataclass(frozen=True)
class Day:
    date: datetime.date
    depots: Sequence[Depot]

    def order_rows(self) -> QuerySet[Order]:
        return Order.objects.filter(date=self.date, station__depot__in=self.depots, cancelled=False)

    @cached_property
    def orders(self) -> list[Order]:
        rows = self.order_rows().select_related("station")
        return list(rows.prefetch_related("lines__product", "tankers"))

    @cached_property
    def tankers(self) -> list[Tanker]:
        rows = Tanker.objects.filter(depot__in=self.depots, retired=False).select_related("depot")
        # Sorted here, as each database collates codes in its own way.
        return sorted(rows.prefetch_related("compartments__products"), key=lambda row: row.code)

    @cached_property
    def capacities(self) -> dict[Tanker, int]:
        return {tanker: tanker.capacity for tanker in self.tankers}

    @cached_property
    def stations(self) -> list[Station]:
        return list(dict.fromkeys(order.station for order in self.orders))

    @property
    def sites(self) -> list[Site]:
        return [*self.depots, *self.stations]

    @cached_property
    def products(self) -> list[Product]:
        ordered = {line.product for order in self.orders for line in order.lines.all()}
        return sorted(ordered, key=lambda product: product.pk)

    @cached_property
    def working_hours(self) -> tuple[float, float]:
        starts = [tanker.shift_start or 0 for tanker in self.tankers]
        ends = [tanker.shift_end or (tanker.shift_start or 0) + DAY for tanker in self.tankers]
        return min(starts, default=0), max(ends, default=DAY)
