"""The rows that one date's plan is made from."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from django.db.models import QuerySet

from fleet.models import Depot, Product, Site, Station, Tanker
from fleet.off_road import tankers_available
from orders.models import Order
from planning.models import Plan, PlanStatus, Trip
from portal.clock import DAY

LONGEST_DAYS = 14  # no tanker's day is taken to run on for longer


class Booking(NamedTuple):
    """An approved trip, timed from midnight of the day being planned."""

    tanker_id: int
    plan_id: int
    date: datetime.date
    start: float
    end: float


def nearby_dates(date: datetime.date) -> tuple[datetime.date, datetime.date]:
    first = max(date.toordinal() - LONGEST_DAYS, 1)
    last = min(date.toordinal() + LONGEST_DAYS, datetime.date.max.toordinal())
    return datetime.date.fromordinal(first), datetime.date.fromordinal(last)


@dataclass(frozen=True)
class Day:
    date: datetime.date
    depots: Sequence[Depot]

    def order_rows(self) -> QuerySet[Order]:
        return Order.objects.filter(date=self.date, station__depot__in=self.depots, cancelled=False)

    @cached_property
    def orders(self) -> list[Order]:
        rows = self.order_rows().select_related("station__depot")
        return list(rows.prefetch_related("lines__product", "tankers"))

    @cached_property
    def tankers(self) -> list[Tanker]:
        rows = tankers_available(self.depots, self.date).select_related("depot")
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
    def bookings(self) -> list[Booking]:
        """The tankers' approved trips in plans that a plan for this day would not replace."""
        trips = Trip.objects.filter(
            tanker__in=self.tankers,
            plan__status=PlanStatus.APPROVED,
            plan__date__range=nearby_dates(self.date),
        ).exclude(plan__in=Plan.objects.filter(date=self.date, depots__in=self.depots))
        columns = "tanker", "plan", "plan__date", "start", "end"
        return [
            Booking(tanker, plan, date, *((date - self.date).days * DAY + at for at in span))
            for tanker, plan, date, *span in trips.values_list(*columns)
        ]

    @cached_property
    def free_hours(self) -> dict[int, tuple[float, float]]:
        """Each tanker's shift, cut short where another approved plan has it on the road."""
        hours = {
            row.pk: (
                float(row.shift_start or 0),
                math.inf if row.shift_end is None else row.shift_end,
            )
            for row in self.tankers
        }
        for booking in self.bookings:
            start, end = hours[booking.tanker_id]
            if booking.date > self.date:
                end = min(end, booking.start)
            else:
                start = max(start, booking.end)
            hours[booking.tanker_id] = start, max(start, end)
        return hours

    @cached_property
    def working_hours(self) -> tuple[float, float]:
        starts = [tanker.shift_start or 0 for tanker in self.tankers]
        ends = [tanker.shift_end or (tanker.shift_start or 0) + DAY for tanker in self.tankers]
        return min(starts, default=0), max(ends, default=DAY)
