"""Writes a group of depots as a problem file, less its roads."""

import math

from planning.solver import PROBLEM_FORMAT
from reports.studies.days.hours import last_return, reopen, written_span
from reports.studies.days.model import Group, Json, Order, Place, Tanker, covers, working_hours

ANY_TIME = (0, math.inf)


def settle_windows(group: Group) -> None:
    """Tankers that now work earlier or later may find a station open at other hours."""
    if not covers(group.working, working_hours(group.tankers.values())):
        until = last_return(group)
        for order in group.orders.values():
            reopen(order, group.stations[order.fields["station"]], until)


def document_of(group: Group) -> Json:
    capacities = {code: tanker.capacity for code, tanker in group.tankers.items()}
    document = {
        "format": PROBLEM_FORMAT,
        "name": group.name,
        "products": list(group.products.values()),
        "depots": [_depot(place, group) for place in group.places.values()],
        "stations": [station.fields for station in group.stations.values()],
        "vehicles": [entry for each in group.tankers.values() for entry in _vehicles(each, group)],
        "orders": [_order(order, group, capacities) for order in group.orders.values()],
    }
    return document | ({"clock_changes": group.clock_changes} if group.clock_changes else {})


def _depot(place: Place, group: Group) -> Json:
    entry = dict(place.fields)
    if not place.offers:
        return entry  # nobody loads there
    is_closed = place.windows == []
    offers = {} if is_closed else {p: offer for p, offer in place.offers.items() if offer}
    stock = {p: None if offer.left == math.inf else offer.left for p, offer in offers.items()}
    if place.windows:
        entry["windows"] = [*map(written_span, place.windows)]
    if stock != dict.fromkeys(group.products):
        entry["stock"] = stock
    if rates := {p: offer.surcharge for p, offer in offers.items() if offer.surcharge > 0}:
        entry["surcharge"] = rates
    return entry


def _vehicles(tanker: Tanker, group: Group) -> list[Json]:
    layout = [
        each | {"products": [code for code in each["products"] if code in group.products]}
        if isinstance(each, dict) and "products" in each
        else each
        for each in tanker.fields["compartments"]
    ]
    entry = tanker.fields | {"depot": tanker.depot, "compartments": layout}
    if tanker.loads_at != [tanker.depot]:
        entry["loads_at"] = tanker.loads_at
    return [
        {"id": vehicle, **entry}
        | ({} if (start, end) == ANY_TIME else {"shift": written_span((start, end))})
        for vehicle, start, end, *_ in tanker.shifts
    ]


def _order(order: Order, group: Group, capacities: dict[str, int]) -> Json:
    entry, station = dict(order.fields), group.stations[order.fields["station"]]
    if len(order.windows) > 1:
        entry["windows"] = [*map(written_span, order.windows)]
    elif order.windows and order.windows[0] != ANY_TIME:
        entry["window"] = written_span(order.windows[0])
    if station.is_retired or not order.windows:
        entry["vehicles"] = []
    elif order.pins is not None or station.largest_tanker < math.inf:
        entry["vehicles"] = [
            shift.vehicle
            for code, tanker in group.tankers.items()
            if capacities[code] <= station.largest_tanker
            if order.pins is None or code in order.pins
            for shift in tanker.shifts
        ]
    return entry
