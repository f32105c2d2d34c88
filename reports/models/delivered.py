"""Stops and readings, restated so that years of them are read quickly.

They follow from plans, reports and readings, and `reports.delivered` writes them.
"""

import datetime

from django.db import models

from accounts.scoping import Scoped
from deliveries.models import DriverDay
from fleet.models import Depot, Product, Station
from planning.models import Plan
from portal import company


class PackedStops(Scoped):
    """Grouping two years of stops in SQL takes half a second. As arrays it takes a tenth."""

    date = models.DateField()
    depot = models.ForeignKey(Depot, models.PROTECT, related_name="+", db_index=False)
    stops = models.BinaryField()  # see `reports.delivered.packing`

    class Meta:
        abstract = True


class PlannedStops(PackedStops):
    """The stops that an approved plan gives to one depot's tankers."""

    # An approved plan is never deleted, so deleting a draft need not look here.
    plan = models.ForeignKey(Plan, models.DO_NOTHING, related_name="+", db_index=False)

    class Meta:
        verbose_name_plural = "planned stops"
        constraints = [models.UniqueConstraint(fields=["plan", "depot"], name="planned_stops_once")]
        indexes = [models.Index(fields=["date", "depot"], name="planned_stops_by_date")]

    def __str__(self) -> str:
        return f"Stops of depot {self.depot_id} in plan {self.plan_id}"


class RecordedStops(PackedStops):
    """A driver's day's deliveries and failures, whichever plans they were reported against."""

    day = models.OneToOneField(DriverDay, models.CASCADE, related_name="+")
    durations = models.BinaryField()

    class Meta:
        verbose_name_plural = "recorded stops"
        indexes = [models.Index(fields=["date", "depot"], name="recorded_stops_by_date")]

    def __str__(self) -> str:
        return f"Stops of day {self.day_id}"


class ReadDays(Scoped):
    """The dates on which a station has a believed reading. On others a run-out would be unseen."""

    depot_lookup = "station__depot"

    station = models.OneToOneField(Station, models.CASCADE, primary_key=True, related_name="+")
    bits = models.BinaryField()  # a whole number, with a bit for each date's `day_number`

    class Meta:
        verbose_name_plural = "read days"

    def __str__(self) -> str:
        return f"Days with readings at station {self.station_id}"


class RunOut(Scoped):
    """A spell in which a station's product was at its heel."""

    depot_lookup = "station__depot"

    station = models.ForeignKey(Station, models.CASCADE, related_name="+")
    product = models.ForeignKey(Product, models.CASCADE, related_name="+", db_index=False)
    began_at = models.DateTimeField(db_index=True)  # the first reading at the heel
    ended_at = models.DateTimeField(null=True)  # the first that was well above it again

    def __str__(self) -> str:
        return f"Run-out at station {self.station_id}"

    @property
    def local_times(self) -> tuple[datetime.datetime, datetime.datetime | None]:
        zone = company.time_zone()
        return self.began_at.astimezone(zone), self.ended_at and self.ended_at.astimezone(zone)

    @property
    def hours(self) -> float | None:
        """Between those two readings."""
        return (self.ended_at - self.began_at).total_seconds() / 3600 if self.ended_at else None
