"""Turns a day's rows into a problem file."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection, transaction

from fleet.models import Compartment, Site, Tanker
from fleet.roads import roads_between
from orders.models import Order
from planning.models import Snapshot
from planning.snapshots.day import Day
from planning.snapshots.travel import pack_with_roads
from planning.snapshots.values import describe_rows
from planning.solver import PROBLEM_FORMAT, CannotPlanError
from planning.solver.model.limits import MAX_ORDERS, MAX_PRODUCTS, MAX_TANKERS
from portal.figures import litres

Entry = dict[str, Any]
NO_END = 1_000_000  # minutes; the file needs a number for the end of a window or shift


def order_id(pk: int) -> str:
    return f"O{pk}"


def take_snapshot(day: Day) -> Snapshot:
    """Return an unsaved snapshot, or raise CannotPlanError where there is nothing to plan."""
    with _one_moment():
        require_plannable(day)
    snapshot = Snapshot(
        row_ids={
            "products": {row.code: row.pk for row in day.products},
            "sites": {row.code: row.pk for row in day.sites},
            "tankers": {row.code: row.pk for row in day.tankers},
            "orders": {order_id(row.pk): row.pk for row in day.orders},
            "order_depots": {order_id(row.pk): row.station.depot_id for row in day.orders},
        },
        described=describe_rows(day),
        obstacles={
            order_id(order.pk): found for order in day.orders if (found := obstacle(order, day))
        },
    )
    codes = [site.code for site in day.sites]
    pack_with_roads(snapshot, problem_without_travel(day), codes, roads_between(day.sites))
    return snapshot


@contextmanager
def _one_moment() -> Iterator[None]:
    """Read the rows as they stood together, though someone may be saving an order."""
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost and connection.vendor == "postgresql":
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        yield


def require_plannable(day: Day) -> None:
    where = ", ".join(depot.label for depot in day.depots)
    count = day.order_rows().count()
    if not count:
        raise CannotPlanError(f"There are no orders for {where} on {day.date:%d %b %Y}.")
    _require_at_most(count, MAX_ORDERS, "orders")
    if not day.tankers:
        raise CannotPlanError(f"There is no tanker available at {where}.")
    _require_at_most(len(day.tankers), MAX_TANKERS, "tankers")
    _require_at_most(len(day.products), MAX_PRODUCTS, "products")


def _require_at_most(count: int, most: int, things: str) -> None:
    if count > most:
        raise CannotPlanError(
            f"This day has {count:,} {things}; one plan takes at most {most:,}. "
            "Plan fewer depots at a time."
        )


def problem_without_travel(day: Day) -> Entry:
    return {
        "format": PROBLEM_FORMAT,
        "name": f"{day.date} {' '.join(depot.code for depot in day.depots)}"[:200],
        "products": [
            _given(id=row.code, name=row.name, density=float(row.density)) for row in day.products
        ],
        "depots": [_site(row) | {"loading_minutes": row.loading_minutes} for row in day.depots],
        "stations": [_site(row) for row in day.stations],
        "vehicles": [_tanker(row, day) for row in day.tankers],
        "orders": [_order(row, day) for row in day.orders],
    }


def obstacle(order: Order, day: Day) -> tuple[str, str] | None:
    """Return (code, reason) where the portal's own data rules an order out."""
    station = order.station
    if station.retired:
        return "station_retired", f"{station.label} is retired."
    if order.allowed_start() is None:
        return "window_unreachable", order.closed_reason()
    pinned = list(order.tankers.all())
    if pinned and not set(pinned) & set(day.tankers):
        codes = ", ".join(tanker.code for tanker in pinned)
        return "no_tanker_allowed", f"The order is for {codes} only, which this plan cannot use."
    if _allowed_tankers(order, day) == []:
        largest = litres(station.max_tanker_litres)
        which = "tanker chosen for this order" if pinned else "available tanker"
        reason = f"{station.label} takes tankers of up to {largest}; every {which} is larger."
        return "no_tanker_allowed", reason
    return None


def _allowed_tankers(order: Order, day: Day) -> list[str] | None:
    """Return None when the order rules no tanker out."""
    pinned, largest = set(order.tankers.all()), order.station.max_tanker_litres
    if not pinned and largest is None:
        return None
    return [
        tanker.code
        for tanker, capacity in day.capacities.items()
        if (not pinned or tanker in pinned) and capacity <= (largest or math.inf)
    ]


def _given(**fields: Any) -> Entry:
    return {key: value for key, value in fields.items() if value is not None and value != ""}


def _span(start: float | None, end: float | None) -> list[float] | None:
    end = NO_END if end is None else min(end, NO_END)
    return [start or 0, end] if start or end < NO_END else None


def _site(site: Site) -> Entry:
    return _given(id=site.code, name=site.name, lat=site.lat, lon=site.lon)


def _compartment(compartment: Compartment, day: Day) -> int | Entry:
    dedicated = compartment.products.all()
    if not dedicated:
        return compartment.litres
    ordered = [product.code for product in dedicated if product in day.products]
    return {"litres": compartment.litres, "products": ordered}


def _tanker(tanker: Tanker, day: Day) -> Entry:
    return _given(
        id=tanker.code,
        depot=tanker.depot.code,
        compartments=[_compartment(each, day) for each in tanker.compartments.all()],
        metered=tanker.metered,
        fixed_cost=float(tanker.fixed_cost),
        trip_cost=float(tanker.trip_cost),
        km_cost=float(tanker.km_cost),
        hour_cost=float(tanker.hour_cost),
        max_trips=tanker.max_trips,
        shift=_span(*day.free_hours[tanker.pk]),
        max_trip_km=tanker.max_trip_km,
        max_payload_kg=tanker.max_payload_kg,
    )


def _order(order: Order, day: Day) -> Entry:
    own_minutes = order.service_minutes
    return _given(
        id=order_id(order.pk),
        station=order.station.code,
        litres={line.product.code: line.litres for line in order.lines.all()},
        window=_span(*order.allowed_start(day.working_hours) or (None, None)),
        service_minutes=order.station.service_minutes if own_minutes is None else own_minutes,
        vehicles=[] if obstacle(order, day) else _allowed_tankers(order, day),
        priority=order.priority,
        may_split=order.may_split,
    )
