"""Reads a range of dates in a fixed number of queries."""

import datetime
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q, QuerySet, Sum

from accounts.models import User
from deliveries.models import Driver, DriverDay, Report, ReportLine
from deliveries.standing import standing
from fleet.models import Depot, Product, Tanker
from planning.display.times import PlanTimes
from planning.models import Drop, Plan, PlanStatus, Stop, Trip


class DayKey(NamedTuple):
    date: datetime.date
    depot: int
    tanker: int
    shift: int


class PlannedStop(NamedTuple):
    day: DayKey
    trip: int
    position: int
    order: int
    reference: str
    station: str
    station_name: str
    may_split: bool
    plan: int
    end: float


class Line(NamedTuple):
    product: str
    planned: int
    litres: int | None


@dataclass
class Happenings:
    """Stops and litres are plain values, as months of them are slow to build as models."""

    user: User
    first: datetime.date
    last: datetime.date
    depot: Depot | None = None

    def size(self) -> int:
        """In stops, or in the reports that as many stops would have, whichever is more."""
        return max(self._approved_stops().count(), self._reports().count() // 2)

    @cached_property
    def days(self) -> dict[int, DriverDay]:
        return self._days().in_bulk()

    @cached_property
    def reports(self) -> list[Report]:
        return list(self._reports())

    @cached_property
    def standing(self) -> list[Report]:
        logs = defaultdict(list)
        for report in self.reports:
            logs[report.day_id].append(report)
        return [report for log in logs.values() for report in standing(log)]

    @cached_property
    def lines(self) -> dict[int, list[Line]]:
        """By report."""
        found = defaultdict(list)
        rows = ReportLine.objects.filter(report__day__in=self._days())
        for row in rows.values_list("report", "product__code", "planned", "litres"):
            found[row[0]].append(Line(*row[1:]))
        return found

    @cached_property
    def planned_lines(self) -> dict[int, list[Line]]:
        """By stop, for those of the approved plans, in driving order."""
        drops = Drop.objects.filter(stop__in=self._approved_stops())
        sums = drops.values_list("stop", "product").annotate(Sum("litres"))
        codes, found = dict(Product.objects.values_list("pk", "code")), defaultdict(list)
        for stop, product, litres in sums.order_by("stop__start", "stop", "product"):
            found[stop].append(Line(codes[product], litres, None))
        return found

    @cached_property
    def stops(self) -> dict[int, PlannedStop]:
        """Those of the approved plans, and those of replaced ones that reports name."""
        wanted = Q(pk__in=self._approved_stops()) | Q(pk__in=self._reports().values("stop"))
        rows = Stop.objects.filter(wanted).values_list(
            *("pk", "trip__plan__date", "trip__depot", "trip__tanker", "trip__shift"),
            *("trip__number", "position", "order", "order__reference", "station_code"),
            *("station_name", "order__may_split", "trip__plan", "end"),
        )
        return {row[0]: PlannedStop(DayKey(*row[1:5]), *row[5:]) for row in rows}

    @cached_property
    def trip_numbers(self) -> dict[int, int]:
        trips = Trip.objects.filter(pk__in=self._reports().values("trip"))
        return dict(trips.values_list("pk", "number"))

    @cached_property
    def times(self) -> dict[int, PlanTimes]:
        """By plan."""
        plans = Plan.objects.filter(date__range=(self.first, self.last), approved_at__isnull=False)
        return {plan.pk: PlanTimes(plan) for plan in plans.only("date", "clock_changes")}

    @cached_property
    def depot_codes(self) -> dict[int, str]:
        return dict(Depot.objects.values_list("pk", "code"))

    @cached_property
    def tanker_codes(self) -> dict[int, str]:
        return dict(Tanker.objects.values_list("pk", "code"))

    @cached_property
    def drivers(self) -> dict[int, Driver]:
        return Driver.objects.in_bulk()

    @cached_property
    def users(self) -> dict[int, User]:
        return User.objects.in_bulk()

    def _at_depot(self) -> Q:
        return Q(depot=self.depot) if self.depot else Q()

    def _days(self) -> QuerySet[DriverDay]:
        days = DriverDay.objects.visible_to(self.user)
        return days.filter(self._at_depot(), date__range=(self.first, self.last))

    def _reports(self) -> QuerySet[Report]:
        return Report.objects.filter(day__in=self._days())

    def _approved_stops(self) -> QuerySet[Stop]:
        trips = Trip.objects.visible_to(self.user).filter(
            self._at_depot(),
            plan__date__range=(self.first, self.last),
            plan__status=PlanStatus.APPROVED,
        )
        return Stop.objects.filter(trip__in=trips)
