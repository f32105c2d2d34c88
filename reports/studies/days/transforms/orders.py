"""Widens orders' windows, and scales their litres."""

from collections.abc import Iterator

from reports.studies.days.hours import last_return, reopen, widened
from reports.studies.days.model import Group, Json, Order, StoredDay

_LITRES = ("litres", "max_litres")


def widen_windows(day: StoredDay, change: Json) -> bool:
    minutes, is_altered = change["minutes"], False
    for group in day.groups if minutes else ():
        until = last_return(group)
        for code, station in group.stations.items() if change["opening_hours"] else ():
            if station.hours is not None and change["station"] in (None, code):
                station.hours = widened(station.hours, minutes)
        for order in _orders_at(group, change["station"]):
            before = order.windows
            if change["opening_hours"] or order.asked is None:
                order.windows = widened(order.windows, minutes)
            if order.asked and (wider := widened([order.asked], minutes)[0]) != order.asked:
                order.asked = wider
                if not (change["opening_hours"] and before):
                    reopen(order, group.stations[order.fields["station"]], until)
            is_altered |= order.windows != before
    return is_altered


def scale_volume(day: StoredDay, change: Json) -> bool:
    is_altered = False
    for group in day.groups:
        for order in _orders_at(group, change["station"]):
            before = {name: order.fields[name] for name in _LITRES if name in order.fields}
            after = {name: _scaled(lines, change) for name, lines in before.items()}
            order.fields |= after
            if after != before and change["percent"] > 0:
                order.before_growth = order.before_growth or before
            is_altered |= after != before
    if is_altered and change["percent"] > 0 and _has_allocations(day):
        day.note("Allocations stay as they were granted, though more is ordered.")
    return is_altered


def _orders_at(group: Group, station: str | None) -> Iterator[Order]:
    return (order for order in group.orders.values() if station in (None, order.fields["station"]))


def _scaled(lines: dict[str, int], change: Json) -> dict[str, int]:
    """Round to whole litres. A line never shrinks to nothing."""
    return {
        product: max((litres * (100 + change["percent"]) + 50) // 100, min(litres, 1))
        if change["product"] in (None, product)
        else litres
        for product, litres in lines.items()
    }


def _has_allocations(day: StoredDay) -> bool:
    used = {code for _, tanker in day.tankers() for code in tanker.loads_at}
    return any(source.granted for code, source in day.sources.items() if code in used)


def drop_excused(day: StoredDay, change: Json) -> bool:
    excused = change["excused"].get(day.date.isoformat(), ())
    dropped = [group.orders.pop(name, None) for group in day.groups for name in excused]
    day.groups = [group for group in day.groups if group.orders]
    return any(dropped)
