"""Stored plans. Codes, names and figures are copied in, so an old plan never changes."""

from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from accounts.models import User
from accounts.scoping import Scoped
from fleet.models import Depot, Product, Station, Tanker
from orders.models import Order
from planning.models.base import DepotDay
from planning.models.jobs import PlanJob
from portal.day_clock import DayClock

COST_FIELDS = ("fixed_cost", "trip_cost", "km_cost", "hour_cost", "wait_cost", "surcharge")


def money_field(**options: Any) -> "models.DecimalField[Decimal, Decimal]":
    # Four places, so that a sum over hundreds of trips is still right to the cent.
    return models.DecimalField(max_digits=20, decimal_places=4, **options)


def shift_label(code: str, shift: int) -> str:
    return code if shift == 1 else f"{code} (shift {shift})"


class PlanStatus(models.TextChoices):
    DRAFT = "draft"
    APPROVED = "approved"
    SUPERSEDED = "superseded"


class Plan(DepotDay):
    job = models.OneToOneField(PlanJob, models.PROTECT, related_name="plan")
    status = models.CharField(max_length=12, choices=PlanStatus.choices, default=PlanStatus.DRAFT)
    currency = models.CharField(max_length=3)
    cost = money_field()
    # What the litres and optional orders that it leaves for later would have been worth.
    forgone = money_field(default=Decimal(0))
    # {order id in the snapshot: reason} for those optional orders. They are not unserved.
    left_out = models.JSONField(default=dict)
    km = models.FloatField()
    litres = models.PositiveBigIntegerField()
    trip_count = models.PositiveIntegerField()
    unserved_count = models.PositiveIntegerField()
    leg_count = models.PositiveIntegerField(default=0)
    estimated_legs = models.PositiveIntegerField(default=0)
    lower_bound = models.DecimalField(max_digits=20, decimal_places=4, null=True)
    optimal = models.BooleanField(default=False)
    # No plan delivers more of the litres that must go. Null unless the solver lacked room or time.
    most_litres = models.PositiveBigIntegerField(null=True)
    stages = models.JSONField(default=list)  # as in the plan file
    clock_changes = models.JSONField(default=list)  # as in the problem file
    created_at = models.DateTimeField(auto_now_add=True)
    revision = models.PositiveIntegerField(default=0)  # rises with each edit
    approved_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    approved_at = models.DateTimeField(null=True)
    superseded_by = models.ForeignKey("self", models.PROTECT, null=True, related_name="supersedes")

    class Meta:
        ordering = ["-date", "-id"]
        constraints = [
            models.CheckConstraint(
                name="plan_status_known", condition=Q(status__in=PlanStatus.values)
            ),
            models.CheckConstraint(
                name="plan_totals_not_negative", condition=Q(cost__gte=0, km__gte=0)
            ),
            models.CheckConstraint(
                name="plan_optimal_has_a_bound",
                condition=Q(optimal=False) | Q(lower_bound__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"Plan {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("plan", args=[self.pk])

    @property
    def clock(self) -> DayClock:
        """Turns the plan's real minutes into what people read, and back."""
        return DayClock.from_json(self.clock_changes)

    @property
    def road_note(self) -> str:
        return self.job.snapshot.road_note

    @property
    def objective(self) -> Decimal:
        """What plans are ranked by, and what the bound and "optimal" speak of."""
        return self.cost + self.forgone

    @property
    def gap_percent(self) -> Decimal | None:
        """How far above the optimum it can be, rounded up so that it stays true."""
        if not self.lower_bound or self.lower_bound < 0:
            return None
        gap = max(self.objective - self.lower_bound, Decimal(0)) / self.lower_bound * 100
        return max(gap.quantize(Decimal("0.1"), rounding="ROUND_UP"), Decimal("0.1"))


class Trip(Scoped):
    """Times here and on stops are real minutes from midnight of the plan's date."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="trips", db_index=False)
    number = models.PositiveIntegerField()  # within the plan, from 1
    # Trips are always found through their plans' dates. An index on the tanker or the depot would
    # tempt SQLite to read every year's.
    tanker = models.ForeignKey(Tanker, models.PROTECT, related_name="trips", db_index=False)
    tanker_code = models.CharField(max_length=40)
    shift = models.PositiveSmallIntegerField(default=1)  # a second shift has another driver
    # The tanker's own, wherever it loads. Access and history rest on it.
    depot = models.ForeignKey(Depot, models.PROTECT, related_name="trips", db_index=False)
    depot_name = models.CharField(max_length=200)
    # These two are null, and their names empty, where they are the tanker's own depot.
    loads_at = models.ForeignKey(Depot, models.PROTECT, null=True, related_name="+", db_index=False)
    loads_at_name = models.CharField(max_length=200, blank=True)
    ends_at = models.ForeignKey(Depot, models.PROTECT, null=True, related_name="+", db_index=False)
    ends_at_name = models.CharField(max_length=200, blank=True)
    compartments = models.JSONField()  # each one's litres, front to back
    capacity = models.PositiveIntegerField()
    litres = models.PositiveIntegerField()
    km = models.FloatField()
    sets_out = models.FloatField(null=True)  # from its own depot, to a first loading elsewhere
    start = models.FloatField()
    departure = models.FloatField()
    end = models.FloatField()
    breaks = models.JSONField(default=list)  # as in the plan file: until the next trip's loading
    fixed_cost = money_field()
    trip_cost = money_field()
    km_cost = money_field()
    hour_cost = money_field()
    wait_cost = money_field(default=Decimal(0))
    surcharge = money_field(default=Decimal(0))
    locked = models.BooleanField(default=False)  # edits and replans leave it exactly as it is
    # It had left when this plan was made, so its times are as reported or then expected.
    begun = models.BooleanField(default=False)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["plan", "number"], name="trip_number_once"),
            models.CheckConstraint(name="trip_load_fits", condition=Q(litres__lte=F("capacity"))),
            models.CheckConstraint(name="trip_starts_first", condition=Q(start__lte=F("end"))),
            models.CheckConstraint(name="trip_shift_known", condition=Q(shift__in=[1, 2])),
        ]

    def __str__(self) -> str:
        return f"Trip {self.number}"

    @property
    def cost(self) -> Decimal:
        return sum((getattr(self, name) for name in COST_FIELDS), Decimal(0))

    @property
    def begins(self) -> float:
        return self.start if self.sets_out is None else self.sets_out

    @property
    def tanker_label(self) -> str:
        return shift_label(self.tanker_code, self.shift)

    @property
    def loading_place(self) -> str:
        return self.loads_at_name or self.depot_name

    @property
    def ending_place(self) -> str:
        return self.ends_at_name or self.depot_name

    @property
    def fill_percent(self) -> float:
        return 100 * self.litres / self.capacity


class Stop(models.Model):
    trip = models.ForeignKey(Trip, models.CASCADE, related_name="stops", db_index=False)
    position = models.PositiveIntegerField()  # within the trip, from 1
    order = models.ForeignKey(Order, models.PROTECT, related_name="stops")
    station = models.ForeignKey(Station, models.PROTECT, related_name="+")
    station_code = models.CharField(max_length=40)
    station_name = models.CharField(max_length=200, blank=True)
    litres = models.PositiveIntegerField()
    km = models.FloatField()  # from the site before
    arrival = models.FloatField()
    start = models.FloatField()
    end = models.FloatField()

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["trip", "position"], name="stop_once")]

    def __str__(self) -> str:
        return self.station_name or self.station_code


class Drop(models.Model):
    stop = models.ForeignKey(Stop, models.CASCADE, related_name="drops")
    compartment = models.PositiveSmallIntegerField()  # from 1
    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    product_name = models.CharField(max_length=200)
    litres = models.PositiveIntegerField()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                name="drop_is_something", condition=Q(litres__gt=0, compartment__gt=0)
            ),
        ]

    def __str__(self) -> str:
        return f"{self.litres} L of {self.product_name} from compartment {self.compartment}"


class UnservedOrder(Scoped):
    plan = models.ForeignKey(Plan, models.CASCADE, related_name="unserved", db_index=False)
    order = models.ForeignKey(Order, models.PROTECT, related_name="+")
    depot = models.ForeignKey(Depot, models.PROTECT, related_name="+")  # the station's
    station_code = models.CharField(max_length=40)
    station_name = models.CharField(max_length=200, blank=True)
    litres = models.PositiveIntegerField()
    code = models.CharField(max_length=40)
    reason = models.TextField()

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["plan", "order"], name="unserved_once")]

    def __str__(self) -> str:
        return self.station_name or self.station_code


class UndoStep(models.Model):
    """What one edit of a draft replaced."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="undo_steps")
    action = models.CharField(max_length=200)
    # A plan file with only the trips of the "tankers" that the edit touched, and their "numbers".
    before = models.JSONField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.action


class Commitment(models.Model):
    """An approved plan delivers an order. Keyed by the order, so only one plan can."""

    order = models.OneToOneField(Order, models.PROTECT, primary_key=True, related_name="commitment")
    plan = models.ForeignKey(Plan, models.CASCADE, related_name="commitments")

    def __str__(self) -> str:
        return f"Order {self.order_id} in plan {self.plan_id}"
