from decimal import Decimal
from typing import TYPE_CHECKING

from django.db import models
from django.db.models import Q
from django.utils import timezone

from fleet.models.base import Coded, between, code_constraints, in_range
from fleet.models.products import Product
from fleet.models.sites import Depot
from portal.clock import ClockField, format_span, in_order, past_midnight
from portal.figures import grouped, plain, yes_or_no

if TYPE_CHECKING:
    from fleet.models.off_road import OffRoad

MAX_COMPARTMENTS = 12
MAX_COMPARTMENT_LITRES = 1_000_000
MAX_TRIPS = 12
MAX_RATE = 100_000_000


def rate(label: str, default: int = 0) -> "models.DecimalField[Decimal | int | str, Decimal]":
    return models.DecimalField(
        label,
        max_digits=13,
        decimal_places=4,
        default=Decimal(default),
        validators=between(0, MAX_RATE),
    )


class Tanker(Coded):
    depot = models.ForeignKey(Depot, models.PROTECT, related_name="tankers")
    metered = models.BooleanField(
        default=True, help_text="With a meter, one compartment can serve several stops."
    )
    fixed_cost = rate("cost per day used")
    trip_cost = rate("cost per trip")
    km_cost = rate("cost per km", default=1)
    hour_cost = rate("cost per hour")
    max_trips = models.PositiveSmallIntegerField(
        "trips a day", default=1, validators=between(1, MAX_TRIPS)
    )
    shift_start = ClockField(null=True, blank=True)
    shift_end = ClockField(null=True, blank=True, help_text="May be past midnight.")
    max_trip_km = models.FloatField(
        "longest trip (km)", null=True, blank=True, validators=between(1, 100_000)
    )
    max_payload_kg = models.PositiveIntegerField(
        "payload (kg)", null=True, blank=True, validators=between(1, 10_000_000)
    )

    class Meta:
        ordering = ["code"]
        constraints = [
            *code_constraints("tanker", "Another tanker"),
            models.CheckConstraint(
                name="tanker_costs_not_negative",
                condition=Q(fixed_cost__gte=0, trip_cost__gte=0, km_cost__gte=0, hour_cost__gte=0),
            ),
            in_range("tanker", "max_trips", 1, MAX_TRIPS),
            in_range("tanker", "max_trip_km", 1, 100_000),
            in_range("tanker", "max_payload_kg", 1, 10_000_000),
            in_order(
                "tanker_shift_starts_first",
                "shift_start",
                "shift_end",
                "The shift ends before it starts.",
            ),
        ]

    def clean(self) -> None:
        self.shift_end = past_midnight(self.shift_start, self.shift_end)

    @property
    def capacity(self) -> int:
        return sum(compartment.litres for compartment in self.compartments.all())

    @property
    def shift(self) -> str:
        return format_span(self.shift_start, self.shift_end)

    @property
    def coming_off_road(self) -> list["OffRoad"]:
        today = timezone.localdate()
        return [period for period in self.off_road.all() if (period.last_day or today) >= today]

    def describe(self) -> dict[str, str]:
        return super().describe() | {
            "Depot": self.depot.code,
            "Compartments": " / ".join(str(each) for each in self.compartments.all()),
            "Metered": yes_or_no(self.metered),
            "Cost per day used": plain(self.fixed_cost),
            "Cost per trip": plain(self.trip_cost),
            "Cost per km": plain(self.km_cost),
            "Cost per hour": plain(self.hour_cost),
            "Trips a day": str(self.max_trips),
            "Shift": self.shift,
            "Longest trip (km)": plain(self.max_trip_km),
            "Payload (kg)": grouped(self.max_payload_kg),
        }


class Compartment(models.Model):
    tanker = models.ForeignKey(Tanker, models.CASCADE, related_name="compartments")
    position = models.PositiveSmallIntegerField(validators=between(1, MAX_COMPARTMENTS))
    litres = models.PositiveIntegerField(validators=between(1, MAX_COMPARTMENT_LITRES))
    products = models.ManyToManyField(
        Product, blank=True, related_name="+", help_text="Choose none to take any product."
    )

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(fields=["tanker", "position"], name="compartment_once"),
            in_range("compartment", "position", 1, MAX_COMPARTMENTS),
            in_range("compartment", "litres", 1, MAX_COMPARTMENT_LITRES),
        ]

    def __str__(self) -> str:
        only = ", ".join(product.code for product in self.products.all()) if self.pk else ""
        return f"{grouped(self.litres)} ({only})" if only else grouped(self.litres)
