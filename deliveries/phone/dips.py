"""A driver's dips at a stop. They are an entry of their own, so that none can spoil a report."""

import datetime
from collections.abc import Collection, Mapping

from django.db import transaction
from django.utils import timezone

from deliveries.entries import Entry, EntryError, report_from
from deliveries.models import Delivery, DriverDay, Kind, Source, StopDips
from deliveries.phone.tanks import Dip, keepers
from deliveries.recording import tell_of_times
from portal import company, figures

MOST_ENTRIES_A_STOP = 50
MOST_LITRES = 9_999_999
SECOND = datetime.timedelta(seconds=1)  # readings are kept to it

Levels = Mapping[int, int]  # by tank id


@company.read_once()
@transaction.atomic
def record_dips(day: DriverDay, entry: Entry, before: Levels, after: Levels) -> None:
    """Put these in the place of the stop's earlier dips. Raises EntryError.

    `entry` names the stop and the time. The caller must have checked the driver's link.
    """
    day = day.held()
    where = Entry(entry.key, Kind.DELIVERED, entry.at, entry.plan, entry.trip, entry.stop)
    now = timezone.now()
    call, _ = report_from(day, where, Source.PHONE, now)  # for its checks; it is never saved
    assert call.stop
    tanks = {tank for keeper in keepers for tank in keeper.tanks_at(call.stop.station_id)}
    for field, levels in (("before", before), ("after", after)):
        if levels.keys() - tanks:
            raise EntryError(field, f"{call.stop} has no such tank.")
        if max(levels.values(), default=0) > MOST_LITRES:
            raise EntryError(field, f"A dip is at most {figures.litres(MOST_LITRES)}.")

    entered_at = min(entry.entered_at or now, now)
    times = dict.fromkeys(("dipped_at", "before_at", "after_at"), call.at)
    row, _ = day.dips.get_or_create(
        order_id=call.stop.order_id, visit=call.visit, defaults=times | {"entered_at": entered_at}
    )
    if entry.key in row.keys or entered_at < row.entered_at:
        return
    if len(row.keys) >= MOST_ENTRIES_A_STOP:
        raise EntryError("key", f"The dips at {call.stop} have been changed too often.")
    old = _dips_in(row)
    # A correction changes what was read, and not when.
    if not row.before:
        row.dipped_at = row.before_at = call.at
    if not row.after:
        row.after_at = call.at
    row.before, row.after, row.entered_at = dict(before), dict(after), entered_at
    row.keys.append(entry.key)
    _file(row, old)
    tell_of_times(day)


def follow_deliveries(days: Collection[DriverDay]) -> None:
    """Keep each stop's dips on either side of its delivery, whose time may have changed."""
    for row in StopDips.objects.filter(day__in=days):
        if _times_of(row) != (row.before_at, row.after_at):
            _file(row, _dips_in(row))


def _file(row: StopDips, old: list[Dip]) -> None:
    row.before_at, row.after_at = _times_of(row)
    row.save()
    for keeper in keepers:
        keeper.replace_dips(old, _dips_in(row))


def _times_of(row: StopDips) -> tuple[datetime.datetime, datetime.datetime]:
    """A delivery is dated when unloading ended, and a reading at that time counts as before it."""
    made = Delivery.objects.filter(day=row.day_id, order=row.order_id, visit=row.visit)
    if delivered_at := made.values_list("report__at", flat=True).first():
        before, after = min(row.dipped_at, delivered_at), delivered_at + SECOND
    else:
        before, after = row.before_at, max(row.after_at, row.before_at + SECOND)
    return before.replace(microsecond=0), after.replace(microsecond=0)


def _dips_in(row: StopDips) -> list[Dip]:
    return [
        *(Dip(int(tank), False, row.before_at, litres) for tank, litres in row.before.items()),
        *(Dip(int(tank), True, row.after_at, litres) for tank, litres in row.after.items()),
    ]
