"""One day's orders as a grid: a row for each order or idle station, a column for each product."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from django.db.models import Count, Q, QuerySet, Sum
from django.db.models.functions import Coalesce

from fleet.models import Depot, Product, Station, Tanker
from fleet.off_road import tankers_available
from orders.lines import NOTHING, Line, span_of
from orders.models import Order, OrderLine
from orders.windows import OpenSpan

RECENT_DAYS = 7


class CellKey(NamedTuple):
    station: int
    order: int | None  # None in the row of a station that has no order
    product: int


class Unsaved(NamedTuple):
    typed: Line
    conflict: str = ""  # what a colleague has made of the cell meanwhile


class Cell(NamedTuple):
    product: Product
    saved: Line
    shown: Line
    conflict: str


class Row(NamedTuple):
    station: Station
    order: Order | None
    cells: list[Cell]
    number: int  # among the station's orders for the day, from 1
    siblings: int
    is_shut: bool  # throughout the order's window, or all day where there is no order

    @property
    def total(self) -> str:
        most = sum(cell.shown.most for cell in self.cells)
        return span_of(sum(cell.shown.litres for cell in self.cells), most) if most else ""


class Total(NamedTuple):
    least: int  # that must go, so without the optional orders
    most: int


class Fleet(NamedTuple):
    tankers: int
    off_road: int
    one_trip: int  # litres, with each tanker filled once
    all_trips: int


@dataclass(frozen=True)
class Grid:
    date: datetime.date
    depots: Sequence[Depot]

    def orders(self) -> QuerySet[Order]:
        return self._orders_of_any_day().filter(date=self.date)

    def _orders_of_any_day(self) -> QuerySet[Order]:
        return Order.objects.filter(station__depot__in=self.depots, cancelled=False)

    def stations(self) -> QuerySet[Station]:
        """A retired station stays for as long as it has an order, which a plan would list."""
        listed = Q(retired=False) | Q(pk__in=self.orders().values("station"))
        return Station.objects.filter(listed, depot__in=self.depots)

    @cached_property
    def totals(self) -> dict[Product, Total]:
        """The litres ordered of each product that has a column."""
        lines = OrderLine.objects.filter(order__in=self.orders()).order_by()
        sums = lines.values_list("product").annotate(
            least=Sum("litres", filter=Q(order__prize=None), default=0),
            top=Sum(Coalesce("max_litres", "litres")),
        )
        litres = {product: Total(least, most) for product, least, most in sums}
        products = Product.objects.filter(Q(retired=False) | Q(pk__in=litres))
        return {product: litres.get(product.pk, Total(0, 0)) for product in products}

    @cached_property
    def fleet(self) -> Fleet:
        tankers = tankers_available(self.depots, self.date).prefetch_related("compartments")
        owned = Tanker.objects.filter(depot__in=self.depots, retired=False).count()
        return Fleet(
            tankers=len(tankers),
            off_road=owned - len(tankers),
            one_trip=sum(tanker.capacity for tanker in tankers),
            all_trips=sum(row.capacity * row.max_trips * len(row.shifts) for row in tankers),
        )

    @cached_property
    def _shifts(self) -> dict[int | None, list[OpenSpan]]:
        shifts: dict[int | None, list[OpenSpan]] = defaultdict(list)
        for tanker in Tanker.objects.filter(depot__in=self.depots, retired=False):
            shifts[tanker.depot_id] += tanker.shifts
        return shifts

    def is_shut(self, station: Station, like: Order | None = None) -> bool:
        """Whether an order on this day, with the window of `like` or none, could not unload."""
        earliest, latest = (like.earliest, like.latest) if like else (None, None)
        trial = Order(date=self.date, station=station, earliest=earliest, latest=latest)
        return trial.is_shut_out(self._shifts[station.depot_id])

    def recent_days(self) -> list[tuple[datetime.date, int]]:
        """Return the latest earlier days that have orders, with how many."""
        earlier = self._orders_of_any_day().filter(date__lt=self.date).order_by("-date")
        return list(earlier.values_list("date").annotate(Count("pk"))[:RECENT_DAYS])

    def rows(self, stations: Sequence[Station], unsaved: Mapping[CellKey, Unsaved]) -> list[Row]:
        orders = by_station(self.orders().filter(station__in=stations).prefetch_related("lines"))
        rows = []
        for station in stations:
            own: list[Order | None] = [*orders[station.pk]] or [None]
            for number, order in enumerate(own, start=1):
                saved, cells = lines_of(order), []
                for product in self.totals:
                    litres = saved.get(product.pk, NOTHING).without_value
                    key = CellKey(station.pk, order.pk if order else None, product.pk)
                    cells.append(Cell(product, litres, *unsaved.get(key, Unsaved(litres))))
                rows.append(
                    Row(station, order, cells, number, len(own), self.is_shut(station, order))
                )
        return rows


def in_natural_order(stations: Iterable[Station]) -> list[Station]:
    """Sort by code as people do, with S2 before S10, and alike on every database."""

    def padded(station: Station) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(40), station.code.casefold())

    return sorted(stations, key=padded)


def by_station(orders: Iterable[Order]) -> defaultdict[int, list[Order]]:
    grouped = defaultdict(list)
    for order in orders:
        grouped[order.station_id].append(order)
    return grouped


def lines_of(order: Order | None) -> dict[int, Line]:
    return {line.product_id: line.asked for line in order.lines.all()} if order else {}
