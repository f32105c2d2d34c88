"""Writes that pages, imports and the API share. Call them inside `accounts.audit.editing`."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet

from accounts.audit import editing
from accounts.models import User
from fleet.models import (
    MAX_COMPARTMENTS,
    Compartment,
    Depot,
    HoursRule,
    OpeningPeriod,
    Product,
    Site,
    Tanker,
)
from fleet.terminals import check_loads_at
from fleet.week import Week, checked_periods

CLOSED: Sequence[tuple[int | None, int | None]] = [(None, None)]


class CompartmentSpec(NamedTuple):
    litres: int
    products: Sequence[Product] = ()  # none takes any product


def set_compartments(tanker: Tanker, layout: Sequence[CompartmentSpec]) -> None:
    """Replace a tanker's compartments, front to back."""
    if not 1 <= len(layout) <= MAX_COMPARTMENTS:
        raise ValidationError(f"A tanker has from 1 to {MAX_COMPARTMENTS} compartments.")
    Compartment.objects.filter(tanker=tanker).delete()
    for position, spec in enumerate(layout, start=1):
        compartment = tanker.compartments.create(position=position, litres=spec.litres)
        compartment.products.add(*spec.products)


def set_loads_at(tanker: Tanker, depots: Sequence[Depot]) -> None:
    """Replace where a tanker may load. None means its own depot."""
    check_loads_at(tanker.depot, depots)
    tanker.loads_at.set(depots)


def check_products(fuel: str, products: Collection[Product]) -> None:
    if fuel == Site.Fuel.LISTED and not products:
        raise ValidationError("Choose the products that it has, or make it a garage.")


def set_week(site: Site, week: Week) -> None:
    """Replace the weekdays' own opening hours."""
    rows = [
        OpeningPeriod(site=site, weekday=weekday, opens=opens, closes=closes)
        for weekday, periods in week.items()
        for opens, closes in checked_periods(periods) or CLOSED
    ]
    site.opening_periods.all().delete()
    OpeningPeriod.objects.bulk_create(rows)
    getattr(site, "_prefetched_objects_cache", {}).pop("opening_periods", None)


@transaction.atomic
def give_rule(user: User, tankers: QuerySet[Tanker], rule: HoursRule | None) -> int:
    """Return how many tankers there were. This one does its own `editing`, for each."""
    rows = list(tankers.order_by("pk"))
    for tanker in rows:
        if tanker.hours_rule != rule:
            with editing(user, tanker):
                tanker.hours_rule = rule
                tanker.save(update_fields=["hours_rule"])
    return len(rows)
