"""What drivers, dispatchers and programs said of a day. Rows are added, and never changed."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NoReturn

from django.db import models
from django.db.models import Q

from accounts.models import User
from accounts.scoping import Scoped
from deliveries.models.drivers import Driver, DriverDay
from fleet.models import Product
from orders.models import Order
from planning.models import Plan, Stop, Trip

ONLY_ADDED = "A report is never changed or deleted. Add one that corrects it."


class Kind(models.TextChoices):
    LOADED = "loaded"
    DELIVERED = "delivered"
    FAILED = "failed", "Not delivered"
    BACK = "back"
    LATE = "late", "Running late"
    BROKEN = "broken", "Broken down"
    REPAIRED = "repaired", "Moving again"
    RETURNED = "returned", "Fuel put back"
    SEEN = "seen", "Saw the plan"
    WITHDRAWN = "withdrawn", "Entry withdrawn"


AT_A_STOP = (Kind.DELIVERED, Kind.FAILED)
ON_A_TRIP = (Kind.LOADED, *AT_A_STOP, Kind.BACK, Kind.RETURNED)
NOT_EVENTS = (Kind.SEEN, Kind.WITHDRAWN)  # these say nothing of what a tanker did


class Reason(models.TextChoices):
    TANK_FULL = "tank_full", "Tank full"
    CLOSED = "closed", "Closed"
    NO_ACCESS = "no_access", "No access"
    OTHER = "other", "Other"


class Source(models.TextChoices):
    PHONE = "phone", "Driver's phone"
    DISPATCHER = "dispatcher"
    CONFIRMED = "confirmed", "Confirmed as planned"  # a whole day at once, so any other outranks it
    API = "api", "API"


class OnlyAdded(models.Model):
    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        if not self._state.adding:
            raise TypeError(ONLY_ADDED)
        super().save(**options)

    def delete(self, *args: Any, **options: Any) -> NoReturn:
        raise TypeError(ONLY_ADDED)


class Report(OnlyAdded, Scoped):
    depot_lookup = "day__depot"

    day = models.ForeignKey(DriverDay, models.PROTECT, related_name="reports", db_index=False)
    key = models.CharField(max_length=64)  # the sender's, so that a repeat is the same report
    kind = models.CharField(max_length=10, choices=Kind.choices)
    at = models.DateTimeField()  # when it happened: for loading and unloading, when they ended
    entered_at = models.DateTimeField()  # on a phone with no signal, long before it is received
    received_at = models.DateTimeField()
    source = models.CharField(max_length=10, choices=Source.choices)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    driver = models.ForeignKey(Driver, models.PROTECT, null=True, related_name="+")
    # These three are of the plan that the sender was working from.
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="reports")
    trip = models.ForeignKey(Trip, models.PROTECT, null=True, related_name="+")
    stop = models.ForeignKey(Stop, models.PROTECT, null=True, related_name="+")
    # These two name the stop in any plan. A tanker may bring a split order's shares in turn.
    order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="+")
    visit = models.PositiveSmallIntegerField(default=1)
    reason = models.CharField(max_length=10, choices=Reason.choices, blank=True)
    minutes = models.PositiveSmallIntegerField(null=True)  # how late
    note = models.CharField(max_length=300, blank=True)
    corrects = models.ForeignKey("self", models.PROTECT, null=True, related_name="corrections")

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["day", "key"], name="report_once"),
            models.CheckConstraint(name="report_kind_known", condition=Q(kind__in=Kind.values)),
            models.CheckConstraint(
                name="report_names_its_trip",
                condition=~Q(kind__in=ON_A_TRIP) | Q(trip__isnull=False),
            ),
            models.CheckConstraint(
                name="report_names_its_stop",
                condition=~Q(kind__in=AT_A_STOP) | Q(stop__isnull=False, order__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"Report {self.pk}"

    @cached_property
    def litres(self) -> Counter[int]:
        """By product id. It is kept, so do not alter it."""
        return +Counter({line.product_id: line.litres for line in self.lines.all()})

    @cached_property
    def planned_litres(self) -> Counter[int]:
        return +Counter({line.product_id: line.planned for line in self.lines.all()})

    @property
    def author(self) -> str:
        if self.user_id:
            return str(self.user)
        return self.driver.label if self.driver else "The driver"


class ReportLine(OnlyAdded):
    """The litres of one product that were loaded, delivered or put back."""

    report = models.ForeignKey(Report, models.PROTECT, related_name="lines", db_index=False)
    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    planned = models.PositiveIntegerField()
    litres = models.PositiveIntegerField()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["report", "product"], name="report_line_once")
        ]

    def __str__(self) -> str:
        return f"{self.litres} L of {self.product}"


def with_litres(reports: Iterable[Report]) -> list[Report]:
    """Read their litres in one query. A prefetch takes several times as long."""
    by_pk = {report.pk: report for report in reports}
    for report in by_pk.values():
        report.litres, report.planned_litres = Counter(), Counter()
    lines = ReportLine.objects.filter(report__in=by_pk)
    for pk, product, planned, litres in lines.values_list("report", "product", "planned", "litres"):
        if planned:
            by_pk[pk].planned_litres[product] = planned
        if litres:
            by_pk[pk].litres[product] = litres
    return list(by_pk.values())
