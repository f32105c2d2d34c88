"""Turns a day's rows into a problem file."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection, transaction

from fleet.models import Compartment, Depot, HoursRule, Site, Tanker
from fleet.roads import roads_between
from orders.models import Order
from orders.windows import Span
from planning.models import Snapshot
from planning.snapshots.day import Day
from planning.snapshots.obstacles import allowed_tankers, obstacle
from planning.snapshots.opening import in_real_minutes
from planning.snapshots.shifts import Shift
from planning.snapshots.travel import pack_with_roads
from planning.snapshots.values import describe_rows
from planning.solver import PROBLEM_FORMAT, CannotPlanError
from planning.solver.model.limits import MAX_ORDERS, MAX_PRODUCTS, MAX_TANKERS
from portal import company

Entry = dict[str, Any]
NO_END = 1_000_000  # minutes; the file needs a number for the end of a window or shift


def order_id(pk: int) -> str:
    return f"O{pk}"


@company.read_once()
def take_snapshot(day: Day) -> Snapshot:
    """Return an unsaved snapshot, or raise CannotPlanError where there is nothing to plan."""
    with _one_moment():
        require_plannable(day)
        document = problem_without_travel(day)
    snapshot = Snapshot(
        row_ids={
            "products": {row.code: row.pk for row in day.products},
            "sites": {row.code: row.pk for row in day.sites},
            "tankers": {shift.id: shift.tanker.pk for shift in day.shifts},
            "orders": {order_id(row.pk): row.pk for row in day.orders},
            "order_depots": {order_id(row.pk): row.station.depot_id for row in day.orders},
        },
        described=describe_rows(day),
        obstacles={
            order_id(order.pk): found for order in day.orders if (found := obstacle(order, day))
        },
    )
    if second := {shift.id: shift.tanker.code for shift in day.shifts if shift.number == 2}:
        snapshot.row_ids["second_shifts"] = second
    codes = [site.code for site in day.sites]
    pack_with_roads(snapshot, document, codes, roads_between(day.sites))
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
    if fault := HoursRule.fault_of_company() or company.stored().time_zone_fault:
        raise CannotPlanError(fault)
    _require_at_most(len(day.tankers), MAX_TANKERS, "tankers")
    _require_at_most(len(day.shifts), MAX_TANKERS, "shifts")
    _require_at_most(len(day.products), MAX_PRODUCTS, "products")


def _require_at_most(count: int, most: int, things: str) -> None:
    if count > most:
        raise CannotPlanError(
            f"This day has {count:,} {things}; one plan takes at most {most:,}. "
            "Plan fewer depots at a time."
        )


@company.read_once()
def problem_without_travel(day: Day) -> Entry:
    document = {
        "format": PROBLEM_FORMAT,
        "name": f"{day.date} {' '.join(depot.code for depot in day.depots)}"[:200],
        "products": [
            _given(id=row.code, name=row.name, density=float(row.density)) for row in day.products
        ],
        "depots": [_depot(row, day) for row in day.loading_sites],
        "stations": [site_entry(row) for row in day.stations],
        "vehicles": [_vehicle(shift, day) for shift in day.shifts],
        "orders": [_order(row, day) for row in day.orders],
    }
    return document | _given(clock_changes=_clock_changes(day) or None)


def _clock_changes(day: Day) -> list[dict[str, float]]:
    """Return those that come before the day's last time, so that other days' files lack them."""
    periods = [*day.windows.values(), *day.supply.periods.values()]
    edges = [edge for spans in periods for span in spans or () for edge in span if edge < math.inf]
    last = max([day.clock.real(max(edges, default=0), last=True), *(s.end for s in day.shifts)])
    return [change for change in day.clock.to_json() if change["at"] <= last]


def _given(**fields: Any) -> Entry:
    return {key: value for key, value in fields.items() if value is not None and value != ""}


def _span(start: float | None, end: float | None) -> list[float] | None:
    end = NO_END if end is None else min(end, NO_END)
    return [start or 0, end] if start or end < NO_END else None


def _spans(periods: list[Span], day: Day) -> list[list[float]]:
    return [[opens, min(closes, NO_END)] for opens, closes in in_real_minutes(periods, day.clock)]


def site_entry(site: Site) -> Entry:
    return _given(id=site.code, name=site.name, lat=site.lat, lon=site.lon)


def _depot(depot: Depot, day: Day) -> Entry:
    entry, supply = site_entry(depot) | {"loading_minutes": depot.loading_minutes}, day.supply
    if depot not in supply.periods:
        return entry  # no tanker of the day loads there, so none of the rest could matter
    offers = supply.at(depot)
    stock = {each.product.code: None if each.allocation is None else each.left for each in offers}
    is_limited = len(stock) < len(day.products) or set(stock.values()) != {None}
    rates = {each.product.code: float(rate) for each in offers if (rate := supply.surcharge(each))}
    # The file has no way to say "never open", so a closed depot is one with nothing to give.
    return entry | _given(
        windows=_spans(supply.periods[depot] or [], day) or None,
        stock=stock if is_limited else None,
        surcharge=rates or None,
    )


def _compartment(compartment: Compartment, day: Day) -> int | Entry:
    dedicated = compartment.products.all()
    if not dedicated:
        return compartment.litres
    ordered = [product.code for product in dedicated if product in day.products]
    return {"litres": compartment.litres, "products": ordered}


def _vehicle(shift: Shift, day: Day) -> Entry:
    tanker = shift.tanker
    return _given(
        id=shift.id,
        depot=tanker.depot.code,
        compartments=[_compartment(each, day) for each in tanker.compartments.all()],
        metered=tanker.metered,
        fixed_cost=float(tanker.fixed_cost),
        trip_cost=float(tanker.trip_cost),
        km_cost=float(tanker.km_cost),
        hour_cost=float(tanker.hour_cost),
        max_trips=tanker.max_trips,
        shift=_span(shift.start, shift.end),
        max_trip_km=tanker.max_trip_km,
        max_payload_kg=tanker.max_payload_kg,
        **(rule_entry(rule) if (rule := tanker.followed_rule) else {}),
        max_duty_minutes=tanker.duty_limit,
        wait_cost=float(tanker.wait_cost) or None,
        loads_at=_loads_at(tanker, day),
    )


def rule_entry(rule: HoursRule) -> Entry:
    breaks = _given(
        minutes=rule.break_minutes,
        after_driving=rule.after_driving,
        after_work=rule.after_work,
        stops_count=rule.stops_count,
    )
    return {
        "hours_rule": rule.label,
        "breaks": breaks if rule.break_minutes else None,
        "max_driving_minutes": rule.max_driving_minutes,
    }


def _loads_at(tanker: Tanker, day: Day) -> list[str] | None:
    listed = day.sources[tanker]
    depots = [depot for depot in listed if not day.supply.is_closed(depot)] or listed
    return None if depots == [tanker.depot] else [depot.code for depot in depots]


def _vehicles_for(order: Order, day: Day) -> list[str] | None:
    if obstacle(order, day):
        return []
    if (allowed := allowed_tankers(order, day)) is None:
        return None
    ids = {tanker.pk for tanker in allowed}
    return [shift.id for shift in day.shifts if shift.tanker.pk in ids]


def _order(order: Order, day: Day) -> Entry:
    own_minutes, windows = order.service_minutes, _spans(day.windows[order], day)
    lines = {line.product.code: line for line in order.lines.all()}
    has_range = any(line.most > line.litres for line in lines.values())
    values = {code: float(line.litre_value) for code, line in lines.items() if line.litre_value}
    return _given(
        id=order_id(order.pk),
        station=order.station.code,
        litres={code: line.litres for code, line in lines.items() if line.litres},
        max_litres={code: line.most for code, line in lines.items()} if has_range else None,
        litre_value=values or None,
        min_drop_litres=order.min_drop_litres or None,
        prize=None if order.prize is None else float(order.prize),
        window=_span(*windows[0]) if len(windows) == 1 else None,
        windows=windows if len(windows) > 1 else None,
        service_minutes=order.station.service_minutes if own_minutes is None else own_minutes,
        vehicles=_vehicles_for(order, day),
        priority=order.priority,
        may_split=order.may_split,
    )
