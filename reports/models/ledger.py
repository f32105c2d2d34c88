"""Approved plans, restated so that years of them add up quickly. `reports.ledger` writes these."""

from django.db import models

from accounts.scoping import Scoped
from fleet.models import Depot, Station, Tanker
from planning.models import Plan, Stop


class Amounts(Scoped):
    """Costs are whole ten-thousandths of the plan's currency, so that every sum is exact."""

    date = models.DateField()
    depot = models.ForeignKey(Depot, models.PROTECT, related_name="+", db_index=False)
    litres = models.PositiveBigIntegerField()
    km = models.FloatField()
    driving_minutes = models.FloatField()
    loading_minutes = models.FloatField()
    unloading_minutes = models.FloatField()
    waiting_minutes = models.FloatField()  # with breaks, as `wait_cost` pays for both
    cost = models.BigIntegerField()  # the sum of the next six
    fixed_cost = models.BigIntegerField()
    trip_cost = models.BigIntegerField()
    km_cost = models.BigIntegerField()
    hour_cost = models.BigIntegerField()
    wait_cost = models.BigIntegerField()
    surcharge = models.BigIntegerField()

    class Meta:
        abstract = True


class Entry(Amounts):
    # An approved plan is never deleted, so deleting a draft need not look here.
    plan = models.ForeignKey(Plan, models.DO_NOTHING, related_name="+")
    tanker = models.ForeignKey(Tanker, models.PROTECT, related_name="+", db_index=False)

    class Meta:
        abstract = True


class TankerDay(Entry):
    """One tanker's trips in one approved plan, over both its shifts."""

    shifts = models.PositiveSmallIntegerField()  # each pays the fixed cost
    trips = models.PositiveSmallIntegerField()
    stops = models.PositiveIntegerField()
    capacity = models.PositiveIntegerField()  # once for each trip
    break_minutes = models.FloatField()  # a part of `waiting_minutes`

    class Meta:
        constraints = [models.UniqueConstraint(fields=["tanker", "plan"], name="tanker_day_once")]
        indexes = [models.Index(fields=["date", "depot"], name="tanker_day_by_date")]

    def __str__(self) -> str:
        return f"Tanker {self.tanker_id} in plan {self.plan_id}"


class IdleDay(Scoped):
    """A tanker that an approved plan could have used, and did not."""

    plan = models.ForeignKey(Plan, models.DO_NOTHING, related_name="+")
    date = models.DateField()
    depot = models.ForeignKey(Depot, models.PROTECT, related_name="+", db_index=False)
    tanker = models.ForeignKey(Tanker, models.PROTECT, related_name="+", db_index=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["tanker", "plan"], name="idle_day_once")]
        indexes = [models.Index(fields=["date", "depot"], name="idle_day_by_date")]

    def __str__(self) -> str:
        return f"Tanker {self.tanker_id} idle in plan {self.plan_id}"


class Served(models.Model):
    """What a stop has of its tanker's day, beside its `Amounts`."""

    station = models.ForeignKey(Station, models.PROTECT, related_name="+", db_index=False)
    shifts = models.FloatField()
    trips = models.FloatField()
    capacity = models.FloatField()
    # A plan charges a shift's fixed cost to its first trip, and here all its trips bear it.
    # `cost` less this is the stop's share of the trip as the plan has it.
    moved_cost = models.BigIntegerField()
    # What may make a stop dear, as things stood that day. All four are 0 straight after a stop at
    # the same station, so that a sum divided by the visits is a mean.
    visits = models.PositiveIntegerField()
    direct_km = models.FloatField()  # from the tanker's depot to the station, and back
    window_minutes = models.FloatField()  # in which unloading could start, within the shifts
    small_tankers_only = models.PositiveIntegerField()  # 1 if the largest was not allowed

    class Meta:
        abstract = True


class StopShare(Entry, Served):
    """One stop's part of its tanker's day. A day's shares add up to its `TankerDay`."""

    stop = models.OneToOneField(Stop, models.DO_NOTHING, primary_key=True, related_name="+")

    class Meta:
        indexes = [
            models.Index(fields=["date", "depot"], name="stop_share_by_date"),
            models.Index(fields=["station", "date"], name="stop_share_by_station"),
        ]

    def __str__(self) -> str:
        return f"Share of stop {self.stop_id}"


class StationMonth(Amounts, Served):
    """The sum of a station's shares at one depot, in the month that begins on `date`."""

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["date", "depot", "station"], name="station_month_once")
        ]

    def __str__(self) -> str:
        return f"Station {self.station_id} in {self.date:%B %Y}"
