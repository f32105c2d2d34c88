"""A tanker's specification: all that a study needs to put one like it on the road."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import prefetch_related_objects

from fleet.models import Tanker
from fleet.models.tankers import MAX_RATE, MAX_TRIPS
from planning.snapshots.day import usable_depots
from planning.snapshots.snapshot import rule_entry
from portal.clock import DAY, ClockInput, past_midnight
from reports.studies.changes.base import ContextForm
from reports.studies.changes.context import SPEC_PARTS
from reports.studies.changes.fields import CodeField, LayoutField, MeterField
from reports.studies.days.model import Json
from reports.studies.days.transforms.tankers import fleet_vehicle_id, parse_fleet_vehicle_id

__all__ = ["TankerSpecForm", "fleet_vehicle_id", "parse_fleet_vehicle_id", "spec_of"]

RATES = ("fixed_cost", "trip_cost", "km_cost", "hour_cost", "wait_cost")
OVERRIDES = ("compartments", "metered", *RATES, "max_trips", "max_payload_kg")


def spec_of(tanker: Tanker) -> Json:
    """Return plain JSON. Its shifts are in clock minutes, with None for an open end."""
    prefetch_related_objects([tanker], *SPEC_PARTS)
    rule = tanker.followed_rule
    layout = [
        (each.litres, [product.code for product in each.products.all()])
        for each in tanker.compartments.all()
    ]
    return {
        "like": tanker.code,
        "depot": tanker.depot.code,
        "compartments": [{"litres": n, "products": only} if only else n for n, only in layout],
        "metered": tanker.metered,
        **{name: float(getattr(tanker, name)) for name in RATES},
        "max_trips": tanker.max_trips,
        "max_trip_km": tanker.max_trip_km,
        "max_payload_kg": tanker.max_payload_kg,
        "shifts": [list(shift) for shift in tanker.shifts],
        **(rule_entry(rule) if rule else {}),
        "max_duty_minutes": tanker.duty_limit,
        "lawful_duty_minutes": rule.max_duty_minutes if rule else None,
        "loads_at": [depot.code for depot in usable_depots(tanker)],
    }


def _rate(label: str) -> forms.FloatField:
    return forms.FloatField(label=label, required=False, min_value=0, max_value=MAX_RATE)


def payload_field() -> forms.IntegerField:
    return forms.IntegerField(
        label="Payload (kg)", required=False, min_value=1, max_value=10_000_000
    )


class TankerSpecForm(ContextForm):
    """Whatever is left empty is as on the tanker that it is like."""

    offers = {"like": "models", "compartments": "products"}

    like = CodeField(label="Like tanker", help_text="What you leave empty is copied from it.")
    compartments = LayoutField("Front to back. Brackets keep one for certain products.")
    metered = MeterField("As that tanker")
    fixed_cost = _rate("Cost per day used")
    trip_cost = _rate("Cost per trip")
    km_cost = _rate("Cost per km")
    hour_cost = _rate("Cost per hour")
    wait_cost = _rate("Cost per hour of waiting")
    max_trips = forms.IntegerField(
        label="Trips a day", required=False, min_value=1, max_value=MAX_TRIPS
    )
    max_payload_kg = payload_field()
    shift_start = ClockInput(required=False, help_text="A shift given here is its only one.")
    shift_end = ClockInput(required=False, help_text="May be past midnight.")

    def clean_shift_end(self) -> Any:
        if "shift_start" in self.errors:
            return None
        start, end = self.cleaned_data["shift_start"], self.cleaned_data["shift_end"]
        if (start is None) != (end is None):
            raise ValidationError("Give the shift both a start and an end, or neither.")
        end = past_midnight(start, end)
        if end is not None and not start < end <= start + DAY:
            raise ValidationError("A shift ends after it starts, and within 24 hours.")
        return end

    def spec(self) -> Json:
        given = self.cleaned_data
        spec = spec_of(given["like"])
        spec |= {name: given[name] for name in OVERRIDES if given.get(name) is not None}
        if given.get("shift_end") is not None:
            spec["shifts"] = [[given["shift_start"], given["shift_end"]]]
        return spec
