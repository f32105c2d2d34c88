"""The rows that one date's plan is made from."""

import copy
import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.db.models import QuerySet, prefetch_related_objects

from fleet.models import Depot, HoursRule, Product, Site, Station, Tanker
from fleet.off_road import tankers_available
from orders.models import Order
from orders.windows import Span
from planning.models import Plan, PlanStatus, Trip
from planning.snapshots.bookings import Booking, bookings_of, nearby_dates
from planning.snapshots.opening import Reach, unloading_periods
from planning.snapshots.shifts import Shift, shifts_of
from planning.snapshots.supply import Supply
from portal.day_clock import DayClock


@dataclass(frozen=True)
class Day:
    date: datetime.date
    depots: Sequence[Depot]

    def order_rows(self) -> QuerySet[Order]:
        return Order.objects.filter(date=self.date, station__depot__in=self.depots, cancelled=False)

    @cached_property
    def orders(self) -> list[Order]:
        rows = self.order_rows().select_related("station__depot")
        return list(rows.prefetch_related("lines__product", "tankers", "station__opening_periods"))

    @cached_property
    def tankers(self) -> list[Tanker]:
        rows = tankers_available(self.depots, self.date).select_related("depot", "hours_rule")
        rows = rows.prefetch_related("compartments__products", "loads_at__serves")
        # Sorted here, as each database collates codes in its own way.
        return sorted(rows, key=lambda row: row.code)

    @cached_property
    def capacities(self) -> dict[Tanker, int]:
        return {tanker: tanker.capacity for tanker in self.tankers}

    @cached_property
    def stations(self) -> list[Station]:
        return list(dict.fromkeys(order.station for order in self.orders))

    @cached_property
    def rules(self) -> list[HoursRule]:
        return list(dict.fromkeys(filter(None, (row.followed_rule for row in self.tankers))))

    @cached_property
    def loading_sites(self) -> list[Depot]:
        """The day's own depots, then the terminals at which its tankers may load."""
        listed = {depot for tanker in self.tankers for depot in usable_depots(tanker)}
        terminals = sorted(listed - set(self.depots), key=lambda row: row.code)
        # Copies, so that what is fetched for this day does not stay on the caller's rows.
        rows = [*map(copy.copy, self.depots), *terminals]
        for row in rows:
            vars(row).pop("_prefetched_objects_cache", None)
        prefetch_related_objects(rows, "products", "opening_periods")
        return rows

    @property
    def terminals(self) -> list[Depot]:
        return self.loading_sites[len(self.depots) :]

    @cached_property
    def sources(self) -> dict[Tanker, list[Depot]]:
        """Where each tanker may load, whether or not it is open."""
        rows = {depot.pk: depot for depot in self.loading_sites}
        return {
            tanker: [rows[depot.pk] for depot in usable_depots(tanker)] for tanker in self.tankers
        }

    @property
    def sites(self) -> list[Site]:
        return [*self.loading_sites, *self.stations]

    @cached_property
    def products(self) -> list[Product]:
        ordered = {line.product for order in self.orders for line in order.lines.all()}
        return sorted(ordered, key=lambda product: product.pk)

    @property
    def own_plans(self) -> QuerySet[Plan]:
        """Those that a plan for this day would replace are among these."""
        return Plan.objects.filter(date=self.date, depots__in=self.depots)

    @cached_property
    def supply(self) -> Supply:
        replaced = self.own_plans.values_list("pk", flat=True)
        return Supply(self.date, self.sources, self.products, replaced)

    @cached_property
    def bookings(self) -> list[Booking]:
        """The tankers' duties in approved plans that a plan for this day would not replace."""
        trips = Trip.objects.filter(
            tanker__in=self.tankers,
            plan__status=PlanStatus.APPROVED,
            plan__date__range=nearby_dates(self.date),
        )
        return bookings_of(trips.exclude(plan__in=self.own_plans), self.date)

    @cached_property
    def clock(self) -> DayClock:
        return DayClock.of(self.date)

    @cached_property
    def shifts(self) -> list[Shift]:
        return shifts_of(self.tankers, self.date, self.bookings)

    @cached_property
    def reach(self) -> Reach:
        return Reach.of(self.tankers)

    @cached_property
    def windows(self) -> dict[Order, list[Span]]:
        """When each order's unloading may start, in clock minutes. Empty if it is shut out."""
        shifts = list({shift for tanker in self.tankers for shift in tanker.shifts})
        return {order: unloading_periods(order, shifts, self.reach) for order in self.orders}


def usable_depots(tanker: Tanker) -> list[Depot]:
    """A terminal that is retired, or has stopped serving the tanker's depot, is off its list."""
    usable = [
        depot
        for depot in tanker.loads_at.all()
        if depot == tanker.depot or (not depot.retired and tanker.depot in depot.serves.all())
    ]
    return sorted(usable, key=lambda row: row.code) or [tanker.depot]
