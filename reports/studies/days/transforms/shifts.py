"""Lengthens shifts. A drivers' rule is the law, and stays as it is."""

import math

from portal.clock import DAY, format_duration
from reports.studies.days.model import Json, Shift, StoredDay, Tanker


def lengthen(day: StoredDay, change: Json) -> bool:
    earlier, later, is_altered = change["earlier"], change["later"], False
    for _, tanker in day.tankers(change["tankers"]):
        before = tanker.shifts, dict(tanker.fields)
        tanker.shifts = _longer(day, tanker.shifts, earlier, later)
        if duty := tanker.fields.get("max_duty_minutes"):
            lawful = max(tanker.lawful_duty or math.inf, duty)
            tanker.fields["max_duty_minutes"] = min(duty + earlier + later, lawful)
        if change["more_trips"]:
            tanker.fields["max_trips"] = tanker.fields.get("max_trips", 1) + change["more_trips"]
        if earlier or later:
            _note_limits(day, tanker, before[0], earlier + later)
        is_altered |= (tanker.shifts, tanker.fields) != before
    return is_altered


def _longer(day: StoredDay, shifts: list[Shift], earlier: int, later: int) -> list[Shift]:
    """Each ends before the tanker's next begins, be that today's second or tomorrow's first."""
    next_starts = [shift.start for shift in shifts[1:]]
    next_starts.append(day.clock.real(day.clock.shown(shifts[0].start - shifts[0].held_back) + DAY))
    ends = [
        shift.end if shift.is_cut_short else max(shift.end, min(shift.end + later, limit))
        for shift, limit in zip(shifts, next_starts, strict=True)
    ]
    yesterday = day.clock.shown(ends[-1]) - DAY if ends[-1] < math.inf else 0
    return [
        shift._replace(
            start=shift.start
            if shift.held_back
            else min(shift.start, max(shift.start - earlier, limit, 0)),
            end=end,
        )
        for shift, end, limit in zip(shifts, ends, [yesterday, *ends], strict=False)
    ]


def _note_limits(day: StoredDay, tanker: Tanker, before: list[Shift], minutes: int) -> None:
    spans = [
        (was.end - was.start, now.end - now.start)
        for was, now in zip(before, tanker.shifts, strict=True)
    ]
    if any(now < was + minutes for was, now in spans):
        day.note(
            "Some shifts gain less than was asked for, because they meet midnight or the same "
            "tanker's next shift."
        )
    rule = tanker.fields.get("hours_rule", "")
    if tanker.lawful_duty and any(now > tanker.lawful_duty for _, now in spans):
        day.note(
            f"The drivers' rule {rule} still allows only {format_duration(int(tanker.lawful_duty))}"
            " on duty. Beyond that, a longer shift lets the day move but not grow."
        )
    if driving := tanker.fields.get("max_driving_minutes"):
        day.note(
            f"The drivers' rule {rule} still allows only {format_duration(int(driving))} of "
            "driving, however long the shift."
        )
