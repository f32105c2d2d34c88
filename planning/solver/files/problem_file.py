"""Reads a problem file, refusing anything malformed with the name of the field."""

import dataclasses
import os
from collections.abc import Callable, Collection, Mapping
from itertools import pairwise
from typing import TypeVar

from planning.solver.files.command_files import read_json
from planning.solver.files.fields import Field, show
from planning.solver.files.order_litres import OrderLitres, parse_order_litres
from planning.solver.files.plan_file import parse_trips
from planning.solver.files.replan_fields import parse_previous_trips, with_begun_trips
from planning.solver.files.rule_fields import (
    parse_break_rule,
    parse_limit,
    parse_loads_at,
    parse_references,
    parse_stock,
    parse_windows,
)
from planning.solver.files.travel_file import parse_travel
from planning.solver.model import limits
from planning.solver.model.problem import (
    ANY_TIME,
    PRIORITIES,
    ClockChange,
    Compartment,
    Depot,
    Order,
    Problem,
    Product,
    Station,
    Tanker,
)
from planning.solver.rules.evaluator import locked_trip_faults
from planning.solver.rules.quantities import delivery_faults

PROBLEM_FORMAT = "tankroute-problem/1"

_Item = TypeVar("_Item", Product, Depot, Station, Tanker, Order)


def read_problem(path: str | os.PathLike[str]) -> Problem:
    """Read a problem file in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    return parse_problem(read_json(path, "problem file"))


def parse_problem(data: object) -> Problem:
    """Build a Problem from a problem file's parsed JSON."""
    root = Field(data).record()
    if root["format"].text() != PROBLEM_FORMAT:
        root["format"].refuse(f'must be "{PROBLEM_FORMAT}", not {show(root["format"].value)}')
    lists = ("products", "depots", "stations", "vehicles", "orders", "clock_changes")
    replans = ("locked_trips", "begun_trips", "previous_trips", "not_before", "change_cost")
    root.record(("$schema", "format", "name", "travel", *lists, *replans))
    if root["$schema"].given:  # for editors
        root["$schema"].text()
    root["orders"].sequence(limits.MAX_ORDERS)  # the limit most likely to be met comes first
    travel = root.get("travel", {}).record()
    has_km = travel["km"].given

    products = _by_id(root["products"], limits.MAX_PRODUCTS, _product)
    depots = _by_id(root["depots"], limits.MAX_SITES, lambda entry: _depot(entry, has_km, products))
    stations = _by_id(
        root["stations"],
        limits.MAX_SITES - len(depots),
        lambda entry: _station(entry, has_km),
        taken=depots,
    )
    tankers = _by_id(
        root["vehicles"], limits.MAX_TANKERS, lambda entry: _tanker(entry, depots, products)
    )
    orders = _by_id(
        root["orders"], limits.MAX_ORDERS, lambda entry: _order(entry, stations, products, tankers)
    )
    problem = Problem(
        products=products,
        depots=depots,
        stations=stations,
        tankers=tankers,
        orders=orders,
        travel=parse_travel(travel, {**depots, **stations}),
        name=root.get("name", "").text(),
        clock_changes=tuple(
            map(_clock_change, root.get("clock_changes", []).entries(limits.MAX_CLOCK_CHANGES))
        ),
        not_before=root.get("not_before", 0).number(),
        change_cost=root.get("change_cost", 0).number(),
    )
    previous = parse_previous_trips(problem, root.get("previous_trips", []))
    problem = with_begun_trips(dataclasses.replace(problem, previous_trips=previous), root)
    return _with_locked_trips(problem, root.get("locked_trips", []))


def _by_id(
    entries: Field, most: int, parse: Callable[[Field], _Item], taken: Collection[str] = ()
) -> dict[str, _Item]:
    items: dict[str, _Item] = {}
    for entry in entries.entries(most):
        item = parse(entry)
        if not item.id:
            entry["id"].refuse("is empty")
        if item.id in items or item.id in taken:
            entry["id"].refuse(f"duplicate id {show(item.id)}")
        items[item.id] = item
    return items


def _product(entry: Field) -> Product:
    entry.record(("id", "name", "density"))
    density = entry.get("density", Product.density).number(0.001, 100)
    return Product(entry["id"].text(), entry.get("name", "").text(), density)


def _site(entry: Field, has_km: bool) -> tuple[str, str, float | None, float | None]:
    names = entry["id"].text(), entry.get("name", "").text()
    if entry.value.get("lat") is None and entry.value.get("lon") is None:
        if not has_km:
            entry.refuse("needs lat and lon, since travel.km is not given")
        return *names, None, None
    return *names, entry["lat"].number(-90, 90), entry["lon"].number(-180, 180)


def _clock_change(entry: Field) -> ClockChange:
    entry.record(("at", "by"))
    return ClockChange(entry["at"].number(), entry["by"].number(-24 * 60, 24 * 60))


def _depot(entry: Field, has_km: bool, products: Mapping[str, Product]) -> Depot:
    entry.record([field.name for field in dataclasses.fields(Depot)])
    rates = entry.get("surcharge", {}).record(products, "product")
    return Depot(
        *_site(entry, has_km),
        loading_minutes=entry.get("loading_minutes", 0).number(),
        windows=parse_windows(entry["windows"]) if entry["windows"].given else (ANY_TIME,),
        stock=parse_stock(entry["stock"], products) if entry["stock"].given else None,
        surcharge={product: rate for product in rates.value if (rate := rates[product].number())},
    )


def _station(entry: Field, has_km: bool) -> Station:
    return Station(*_site(entry.record(("id", "name", "lat", "lon")), has_km))


def _compartment(entry: Field, products: Mapping[str, Product]) -> Compartment:
    if not isinstance(entry.value, dict):
        return Compartment(entry.whole(1, limits.MAX_LITRES))
    entry.record(("litres", "products"))
    return Compartment(
        entry["litres"].whole(1, limits.MAX_LITRES),
        parse_references(entry["products"], products, "product"),
    )


def _tanker(entry: Field, depots: Mapping[str, Depot], products: Mapping[str, Product]) -> Tanker:
    entry.record([field.name for field in dataclasses.fields(Tanker)])
    compartments = tuple(
        _compartment(compartment, products)
        for compartment in entry["compartments"].entries(limits.MAX_COMPARTMENTS)
    )
    if not compartments:
        entry["compartments"].refuse("needs at least one compartment")
    return Tanker(
        id=entry["id"].text(),
        depot=(own := entry["depot"].reference(depots, "depot")),
        compartments=compartments,
        metered=entry.get("metered", True).flag(),
        fixed_cost=entry.get("fixed_cost", 0).number(),
        trip_cost=entry.get("trip_cost", 0).number(),
        km_cost=entry.get("km_cost", 1).number(),
        hour_cost=entry.get("hour_cost", 0).number(),
        max_trips=entry.get("max_trips", 1).whole(1, limits.MAX_TRIPS),
        shift=entry["shift"].period() if entry["shift"].given else ANY_TIME,
        max_trip_km=parse_limit(entry["max_trip_km"]),
        max_payload_kg=parse_limit(entry["max_payload_kg"]),
        breaks=parse_break_rule(entry["breaks"]) if entry["breaks"].given else None,
        max_driving_minutes=parse_limit(entry["max_driving_minutes"]),
        max_duty_minutes=parse_limit(entry["max_duty_minutes"]),
        hours_rule=entry.get("hours_rule", "").text(),
        wait_cost=entry.get("wait_cost", 0).number(),
        loads_at=parse_loads_at(entry["loads_at"], own, depots),
    )


def _order(
    entry: Field,
    stations: Mapping[str, Station],
    products: Mapping[str, Product],
    tankers: Mapping[str, Tanker],
) -> Order:
    options = ("window", "windows", "service_minutes", "vehicles", "priority", "may_split")
    entry.record(("id", "station", *OrderLitres.__annotations__, *options))
    litres = parse_order_litres(entry, products)
    priority = entry.get("priority", "normal")
    if priority.text() not in PRIORITIES:
        priority.refuse(f'must be "high", "normal" or "low", not {show(priority.value)}')
    if entry["window"].given and entry["windows"].given:
        entry["windows"].refuse("cannot be given beside window")
    window = entry["window"].period() if entry["window"].given else ANY_TIME
    windows = parse_windows(entry["windows"]) if entry["windows"].given else (window,)
    return Order(
        id=entry["id"].text(),
        station=entry["station"].reference(stations, "station"),
        window=(windows[0][0], windows[-1][1]),
        gaps=tuple((one[1], other[0]) for one, other in pairwise(windows)),
        service_minutes=entry.get("service_minutes", 0).number(),
        tankers=parse_references(entry["vehicles"], tankers, "vehicle"),
        priority=priority.value,
        may_split=entry.get("may_split", False).flag(),
        **litres,
    )


def _with_locked_trips(problem: Problem, entries: Field) -> Problem:
    trips = parse_trips(problem, entries)
    if any(trip.begun for trip in trips):
        entries.refuse("a trip that has begun belongs only in begun_trips")
    faults = locked_trip_faults(problem, trips) or delivery_faults(problem, trips, in_part=True)
    if faults:
        entries.refuse(faults[0].message.removesuffix("."))
    return dataclasses.replace(problem, locked_trips=trips)
