"""The day's shifts in real minutes. Each is one vehicle of the problem file."""

import datetime
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fleet.models import Tanker
from orders.windows import Span
from planning.models.plans import shift_label
from planning.snapshots.bookings import Booking
from portal.clock import DAY
from portal.day_clock import DayClock


class Shift(NamedTuple):
    id: str
    tanker: Tanker
    number: int
    start: float
    end: float  # may be infinite


def shifts_of(
    tankers: Sequence[Tanker], date: datetime.date, bookings: Sequence[Booking]
) -> list[Shift]:
    """Cut each shift short where another approved plan has its tanker on the road."""
    booked: dict[int, list[Booking]] = {}
    for booking in bookings:
        booked.setdefault(booking.tanker_id, []).append(booking)
    clock = DayClock.of(date)
    ids = second_shift_ids([row for row in tankers if len(row.shifts) > 1])
    return [
        Shift(
            tanker.code if number == 1 else ids[tanker],
            tanker,
            number,
            *_free(span, date, booked.get(tanker.pk, ())),
        )
        for tanker in tankers
        for number, span in enumerate(_real_shifts(tanker, clock), start=1)
    ]


def _real_shifts(tanker: Tanker, clock: DayClock) -> Iterator[Span]:
    first, *second = (
        (start or 0, math.inf if end is None else end) for start, end in tanker.shifts
    )
    handover = clock.real(first[1], last=True)
    yield float(clock.real(first[0])), handover
    for start, end in second:
        # In an hour that comes twice, shifts that meet on the clock would overlap.
        last = min(clock.real(end, last=True), clock.real(first[0] + DAY))
        yield float(min(max(clock.real(start), handover), last)), last


def _free(shift: Span, date: datetime.date, bookings: Sequence[Booking]) -> Span:
    start, end = shift
    for booking in bookings:
        if booking.start >= end or booking.end <= start:
            continue
        if booking.date > date:
            end = max(start, booking.start)
        else:
            start = booking.end
    return start, max(start, end)


def second_shift_ids(tankers: Sequence[Tanker]) -> dict[Tanker, str]:
    ids = {row: shift_label(row.code, 2) for row in tankers}
    # Every tanker's code counts, since a replan may bring back one that is off the road.
    taken = set(Tanker.objects.values_list("code", flat=True)) if ids else set()
    for tanker in ids:
        while ids[tanker] in taken:
            ids[tanker] += "′"
    return ids
