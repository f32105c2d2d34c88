"""A date's prices and allocations. Each write here checks the scope and is logged."""

import datetime
from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal

from django.db import transaction
from django.db.models import Max

from accounts.audit import delete_record, editing, new_change
from accounts.models import User
from fleet.models import Allocation, Depot, FuelPrice, Product
from fleet.models.supply import DatedFigure

Source = tuple[int, int]  # a depot's id and a product's
DrawCounter = Callable[[datetime.date, Collection[int]], Mapping[Source, int]]

_draw_counters: list[DrawCounter] = []


def register_draws(counter: DrawCounter) -> None:
    """Let an app above say how many litres it has drawn on a date, at the depots with these ids."""
    if counter not in _draw_counters:
        _draw_counters.append(counter)


def drawn_on(date: datetime.date, depots: Iterable[Depot]) -> dict[Source, int]:
    ids = [depot.pk for depot in depots]
    drawn: dict[Source, int] = {}
    for counter in _draw_counters:
        for source, litres in counter(date, ids).items():
            drawn[source] = drawn.get(source, 0) + litres
    return drawn


def prices_on(date: datetime.date, depots: Iterable[Depot]) -> dict[Source, FuelPrice]:
    """Return the prices in force, each the latest up to the date."""
    rows = FuelPrice.objects.filter(depot__in=depots, date__lte=date).order_by()
    latest = {
        (depot, product): day
        for depot, product, day in rows.values_list("depot", "product").annotate(Max("date"))
    }
    return {
        (row.depot_id, row.product_id): row
        for row in rows.filter(date__in=set(latest.values()))
        if latest.get((row.depot_id, row.product_id)) == row.date
    }


def allocations_on(date: datetime.date, depots: Iterable[Depot]) -> dict[Source, Allocation]:
    rows = Allocation.objects.filter(depot__in=depots, date=date)
    return {(row.depot_id, row.product_id): row for row in rows}


def set_price(
    user: User | None, depot: Depot, product: Product, date: datetime.date, price: Decimal | None
) -> None:
    """None removes the date's own price. Raises ValidationError or PermissionDenied."""
    _set(user, FuelPrice(depot=depot, product=product, date=date), "price", price)


def set_allocation(
    user: User | None, depot: Depot, product: Product, date: datetime.date, litres: int | None
) -> None:
    """None lifts the limit. Raises ValidationError or PermissionDenied."""
    _set(user, Allocation(depot=depot, product=product, date=date), "litres", litres)


@transaction.atomic
def _set(user: User | None, new: DatedFigure, name: str, value: Decimal | int | None) -> None:
    stored = type(new).objects.filter(depot=new.depot, product=new.product, date=new.date).first()
    if value is not None:
        row = stored or new
        with editing(user, row):
            setattr(row, name, value)
            row.full_clean()
            row.save()
    elif stored:
        remove_figure(user, stored)


@transaction.atomic
def remove_figure(user: User | None, row: DatedFigure) -> None:
    """It is noted in the depot's history, as its own can no longer be reached."""
    delete_record(user, row)
    new_change(user, row.depot, f"Removed the {row._meta.verbose_name} of {row}").save()
