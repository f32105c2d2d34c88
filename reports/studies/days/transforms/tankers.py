"""Adds, removes, moves and refits tankers."""

import re
from collections.abc import Callable, Collection
from functools import partial

from planning.models.plans import shift_label
from portal.clock import DAY
from reports.studies.days.hours import real_span
from reports.studies.days.model import Group, Json, Shift, StoredDay, Tanker

# What a spec holds beside the fields of a problem file's vehicle.
_NOT_OF_THE_FILE = ("like", "depot", "loads_at", "shifts", "lawful_duty_minutes")
_FITTINGS = ("compartments", "metered", "max_payload_kg")
_FLEET_ID = re.compile(r"fleet-(\d+)-(\d+)-([12])")


def fleet_vehicle_id(line: int, number: int, shift: int) -> str:
    """`line` is the place in a fleet's "tankers", from 0. `number` and `shift` count from 1."""
    return f"fleet-{line}-{number}-{shift}"


def parse_fleet_vehicle_id(vehicle: str) -> tuple[int, int, int]:
    if not (match := _FLEET_ID.fullmatch(vehicle)):
        raise ValueError(f"{vehicle!r} is not the id of a fleet's vehicle")
    return int(match[1]), int(match[2]), int(match[3])


def replace_fleet(day: StoredDay, change: Json) -> bool:
    for group in day.groups:
        group.tankers = {}
    for line, entry in enumerate(change["tankers"]):
        if home := day.group_at(entry["depot"]):
            for number in range(1, entry["count"] + 1):
                name = partial(fleet_vehicle_id, line, number)
                _join(day, home, entry["depot"], entry["spec"], name)
    return True


def add(day: StoredDay, change: Json) -> bool:
    if not (group := day.group_at(change["depot"])):
        return False
    for _ in range(change["count"]):
        taken = {shift.vehicle for _, tanker in day.tankers() for shift in tanker.shifts}
        names = (f"New tanker {number}" for number in range(1, len(taken) + 2))
        code = next(name for name in names if name not in taken)
        _join(day, group, change["depot"], change["spec"], partial(shift_label, code))
    return True


def remove(day: StoredDay, change: Json) -> bool:
    found = list(day.tankers([change["tanker"]]))
    for group, tanker in found:
        del group.tankers[tanker.code]
        if not group.tankers:
            day.note(f"Without {tanker.code}, {tanker.depot} has no tanker to serve its orders.")
    if not found:
        day.note(f"{change['tanker']} was not available on this day anyway.")
    return bool(found)


def move(day: StoredDay, change: Json) -> bool:
    code, depot, spec = change["tanker"], change["depot"], change["spec"]
    target, found = day.group_at(depot), next(day.tankers([code]), None)
    if not found:
        # With no plan at its own depot it stood free, unless it was off the road.
        was_free = not day.group_at(spec["depot"]) and str(day.date) in change["on_the_road"]
        if target and was_free:
            _join(day, target, depot, spec, partial(shift_label, code))
        return bool(target and was_free)
    _, tanker = found
    if tanker.depot == depot:
        return False
    remove(day, change)
    if target:
        tanker.depot, tanker.loads_at = depot, list(target.homes[depot])
        target.tankers[code] = tanker
    else:
        day.note(f"{depot} has no stored plan for this day, so {code} stands idle there.")
    return True


def refit(day: StoredDay, change: Json) -> bool:
    fittings = {name: change[name] for name in _FITTINGS if change.get(name) is not None}
    is_altered = False
    for _, tanker in day.tankers([change["tanker"]]):
        before = {"metered": True} | tanker.fields
        tanker.fields = before | fittings
        is_altered |= tanker.fields != before
    return is_altered


def free_pins(day: StoredDay, pinned: Collection[str]) -> None:
    """`pinned` are the orders whose chosen tankers were there on the stored day."""
    for group in day.groups:
        for name, order in group.orders.items():
            if name in pinned and order.pins and not order.pins & group.tankers.keys():
                order.pins = None
                day.note(
                    "Orders that were only for tankers that are gone may go on any tanker that "
                    "their station admits."
                )


def _join(day: StoredDay, group: Group, depot: str, spec: Json, name: Callable[[int], str]) -> None:
    # It has no terminal that the depot's tankers lacked on the day, which would be a second change.
    usual = group.homes[depot]
    own = [code for code in spec["loads_at"] if code in usual] if spec["depot"] == depot else []
    fields = {k: v for k, v in spec.items() if k not in _NOT_OF_THE_FILE and v is not None}
    shifts = _shifts(day, spec["shifts"], name)
    group.tankers[name(1)] = Tanker(
        name(1), depot, own or list(usual), shifts, fields, spec["lawful_duty_minutes"]
    )


def _shifts(
    day: StoredDay, spans: list[list[float | None]], name: Callable[[int], str]
) -> list[Shift]:
    first, *others = (real_span(start, end, day.clock) for start, end in spans)
    shifts = [Shift(name(1), *first)]
    for start, end in others:
        # In an hour that comes twice, shifts that meet on the clock would overlap.
        last = min(end, day.clock.real((spans[0][0] or 0) + DAY))
        shifts.append(Shift(name(2), min(max(start, first[1]), last), last))
    return shifts
