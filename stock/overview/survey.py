"""Sorts every station by how soon it needs fuel. What only a shown row needs is in `rows`."""

import datetime
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from django.db.models import QuerySet
from django.utils import timezone

from fleet.models import Station
from orders.models import Order
from stock.managed import Services, managed_stations
from stock.models import Reading, Tank
from stock.models.readings import MARKED
from stock.moments import minute_now
from stock.open_orders import open_orders
from stock.outlooks import ProductStock, stock_of
from stock.proposing.needs import Need
from stock.proposing.stations import Urgency
from stock.working_days import WorkingDays

FLAGGED_FOR = datetime.timedelta(days=3)  # after which a flag is no longer news
WEEK_DAYS = 7


class Group(StrEnum):
    MUST = "must"
    SHOULD = "should"
    COULD = "could"
    CLOSED = "closed"
    NO_NEED = "no-need"
    UNKNOWN = "unknown"

    @property
    def label(self) -> str:
        return WORDS[self][0]

    @property
    def meaning(self) -> str:
        return WORDS[self][1]


WORDS = {
    Group.MUST: (Urgency.MUST.words, "May run dry before the next delivery day"),
    Group.SHOULD: (Urgency.SHOULD.words, "Must go on the next delivery day otherwise"),
    Group.COULD: (Urgency.COULD.words, "Room for a worthwhile drop"),
    Group.CLOSED: ("Cannot go", "No tanker can call on this date"),
    Group.NO_NEED: (Urgency.NO_NEED.words, "Full enough, or on order already"),
    Group.UNKNOWN: ("No forecast", "Its tanks lack a reading or a daily figure"),
}


@dataclass(frozen=True, eq=False)
class Standing:
    """A station on the date to plan. It counts on the orders that have been placed."""

    station: Station
    products: Sequence[ProductStock]
    need: Need
    run_outs: Mapping[str, float]  # by the product's code, for those that do within weeks
    flagged: Sequence[Reading]

    @cached_property
    def group(self) -> Group:
        if not self.need.station.products:
            return Group.UNKNOWN
        return Group[self.need.urgency.name] if self.need.station.windows else Group.CLOSED

    @cached_property
    def runs_out(self) -> float:
        return min(self.run_outs.values(), default=math.inf)

    @property
    def first_chance(self) -> float:
        """When a tanker could first unload, on the date or after it."""
        managed = self.need.station
        if managed.windows or not managed.next_chances:
            return self.need.opening
        return managed.next_chances[0][0]

    @property
    def runs_dry_first(self) -> bool:
        return self.runs_out <= self.first_chance

    @property
    def has_doubts(self) -> bool:
        tanks = (tank for product in self.products for tank in product.tanks)
        return bool(self.flagged) or any(tank.is_stale or tank.lacks for tank in tanks)


class Survey:
    """The caller answers for the user's right to see these tanks."""

    def __init__(self, tanks: QuerySet[Tank], date: datetime.date, days: WorkingDays) -> None:
        self.date, self.now = date, minute_now()
        self.tanks = tanks.filter(retired=False, station__retired=False, product__retired=False)
        self.stock = stock_of(self.tanks, date)
        self.services = Services(self.stock, days)
        stations, last = [row.pk for row in self.stock], date + datetime.timedelta(WEEK_DAYS - 1)
        self.orders: dict[int, list[Order]] = defaultdict(list)  # by station, to the week's end
        for order in (orders := open_orders(stations, last)):
            self.orders[order.station_id].append(order)
        counted = [order for order in orders if order.date <= date]
        self.managed = managed_stations(self.stock, date, counted, self.services)

    @cached_property
    def standings(self) -> list[Standing]:
        """By group, and then by time of run-out."""
        flagged, places = self._flagged(), {group: place for place, group in enumerate(Group)}
        found = [self._standing(station, flagged[station.pk]) for station in self.stock]
        return sorted(found, key=lambda each: (places[each.group], each.runs_out))

    def _standing(self, station: Station, flagged: Sequence[Reading]) -> Standing:
        need = Need(self.managed[station])
        run_outs = {
            code: time
            for code, outlook in need.station.products.items()
            if need.daily[code] and (time := outlook.run_out_seen_at(self.now)) is not None
        }
        return Standing(station, self.stock[station], need, run_outs, flagged)

    def _flagged(self) -> dict[int, list[Reading]]:
        """Return by station the recent ones on which no dispatcher has ruled."""
        tanks = {
            tank.row.pk: tank.row
            for products in self.stock.values()
            for product in products
            for tank in product.tanks
        }
        marked = Reading.objects.filter(MARKED, taken_at__gte=timezone.now() - FLAGGED_FOR)
        found = defaultdict(list)
        # A filter by tank would tempt SQLite to read every one of their readings.
        for reading in marked.filter(ruling="").order_by("taken_at"):
            if tank := tanks.get(reading.tank_id):
                found[tank.station_id].append(reading)
        return found
