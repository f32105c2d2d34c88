"""The one way in for readings. Pages, imports, gauges, phones and the API all use it."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from accounts.audit import new_change
from accounts.models import Change, User
from accounts.scoping import require
from portal import company
from portal.figures import litres
from stock import reading_table
from stock.forecasting.records import HISTORY_DAYS
from stock.models import Reading, Ruling, Source, Tank
from stock.models.readings import MOST_READ_LITRES
from stock.reading_table import Key
from stock.refreshing import hold, refresh, refresh_without_waiting

CLOCK_SLACK = datetime.timedelta(minutes=90)  # a gauge's clock may have missed the change to winter
EARLIEST = datetime.datetime(2000, 1, 1, tzinfo=datetime.UTC)
TANKS_AT_ONCE = 500


class NewReading(NamedTuple):
    tank: Tank
    taken_at: datetime.datetime
    litres: int


class Retimed(NamedTuple):
    tank: Tank
    taken_at: datetime.datetime
    to: datetime.datetime | None  # None withdraws it


class ReadingError(Exception):
    """Nothing was stored. `index` is the reading's place in the list, and `field` its attribute."""

    def __init__(self, index: int, field: str, message: str) -> None:
        super().__init__(message)
        self.index, self.field, self.message = index, field, message


@dataclass
class Recorded:
    added: int = 0
    repeated: int = 0
    corrected: int = 0  # the tank had another level for that time
    flagged: list[Reading] = field(default_factory=list)  # of those that were sent

    def __str__(self) -> str:
        counts = f"{self.added:,} new, {self.repeated:,} repeated, {self.corrected:,} corrected"
        return f"{counts}, {len(self.flagged):,} flagged"


def fault_in(reading: NewReading, now: datetime.datetime) -> tuple[str, str] | None:
    """Return the field and the cause. A level that is merely unlikely is stored, and flagged."""
    if reading.tank.retired:
        return "tank", f"{reading.tank} is retired."
    if not 0 <= reading.litres <= MOST_READ_LITRES:
        return "litres", f"A level is from 0 to {litres(MOST_READ_LITRES)}."
    if reading.taken_at > now + CLOCK_SLACK:
        return "taken_at", "This time is in the future."
    if reading.taken_at < EARLIEST:
        return "taken_at", f"This time is before {EARLIEST.year}."
    return None


@company.read_once()
@transaction.atomic
def record_readings(readings: Sequence[NewReading], source: str, user: User | None) -> Recorded:
    """Store all or none. A tank has one level for each second, and the last one sent stands.

    With no user, the caller answers for the right to write. Raises ReadingError.
    """
    now, sent = timezone.now(), {}
    for index, reading in enumerate(readings):
        if fault := fault_in(reading, now):
            raise ReadingError(index, *fault)
        taken_at = reading.taken_at.astimezone(datetime.UTC)
        sent[reading.tank.pk, taken_at.replace(microsecond=0)] = reading.litres
    if not sent:
        return Recorded()
    tanks = {reading.tank.pk: reading.tank for reading in readings}
    stations = {tank.station_id for tank in tanks.values()}
    _require_in_care(user, stations, tanks)
    # A driver's come with reports, whose rows are held already. They must not wait for an import.
    waits = source != Source.DRIVER
    if waits:
        hold(stations)

    stored = stored_levels(sent)
    new = {key: level for key, level in sent.items() if key not in stored}
    corrected = {key: sent[key] for key, (_, level) in stored.items() if level != sent[key]}
    reading_table.insert(new, source, user)
    reading_table.correct({stored[key][0]: level for key, level in corrected.items()}, source, user)
    Change.objects.bulk_create(
        _change(user, tanks[tank], at, litres(stored[tank, at][1]), litres(level))
        for (tank, at), level in corrected.items()
    )
    if waits:
        _refresh_after([*new, *corrected], tanks, now)
    elif new or corrected:
        refresh_without_waiting(stations)
    marked = reading_table.marked_readings(list(tanks), min(at for _, at in sent))
    rows = marked.exclude(flag="").select_related("tank__station", "tank__product")
    rows = rows.order_by("tank_id", "taken_at")
    flagged = [row for row in rows if (row.tank_id, row.taken_at) in sent]
    return Recorded(len(new), len(readings) - len(new) - len(corrected), len(corrected), flagged)


@company.read_once()
@transaction.atomic
def rule_on(user: User | None, reading: Reading, ruling: str) -> None:
    """Confirm a reading, strike it out, or with "" leave it to the forecast again."""
    tank = reading.tank
    _require_in_care(user, [tank.station_id], [tank.pk])
    hold([tank.station_id])
    reading.refresh_from_db()
    if ruling != reading.ruling:
        before, after = (Ruling(each).label if each else "" for each in (reading.ruling, ruling))
        _change(user, tank, reading.taken_at, before, after).save()
        Reading.objects.filter(pk=reading.pk).update(ruling=ruling, flag="")
        refresh([tank.station_id], reading.taken_at)
        reading.refresh_from_db()


@transaction.atomic
def retime_dips(dips: Sequence[Retimed]) -> None:
    """Move or withdraw drivers' readings, in the order given, after their report is corrected.

    One that would land on another reading gives way to it. The caller answers for the right.
    """
    for tank, taken_at, to in dips:
        own = Reading.objects.filter(tank=tank, taken_at=taken_at, source=Source.DRIVER)
        if to is None or Reading.objects.filter(tank=tank, taken_at=to).exists():
            own.delete()
        else:
            own.update(taken_at=to)
    if dips:
        refresh_without_waiting({dip.tank.station_id for dip in dips})


def _require_in_care(user: User | None, stations: Collection[int], tanks: Collection[int]) -> None:
    if user:
        in_care = Tank.objects.editable_by(user).filter(station__in=stations)
        require(set(tanks) <= set(in_care.values_list("pk", flat=True)))


def _refresh_after(
    changed: Iterable[Key], tanks: Mapping[int, Tank], now: datetime.datetime
) -> None:
    """One old reading must not send every other station back through its year."""
    lately, earliest = now - datetime.timedelta(HISTORY_DAYS), now
    stations, with_old = set(), set()
    for tank, taken_at in changed:
        stations.add(tanks[tank].station_id)
        if taken_at < lately:
            with_old.add(tanks[tank].station_id)
            earliest = min(earliest, taken_at)
    refresh(stations - with_old)
    refresh(with_old, earliest)


def stored_levels(keys: Collection[Key]) -> dict[Key, tuple[int, int]]:
    """Return the id and the level of those that are stored already."""
    times = defaultdict(list)
    for tank, taken_at in keys:
        times[tank].append(taken_at)
    # By their first times, so that one tank's old reading does not widen the search for all.
    tanks, found = sorted(times, key=lambda tank: min(times[tank])), {}
    for first in range(0, len(tanks), TANKS_AT_ONCE):
        some = tanks[first : first + TANKS_AT_ONCE]
        span = min(times[some[0]]), max(max(times[tank]) for tank in some)
        rows = Reading.objects.filter(tank__in=some, taken_at__range=span).order_by()
        for tank, taken_at, pk, level in rows.values_list("tank", "taken_at", "pk", "litres"):
            if (tank, taken_at) in keys:
                found[tank, taken_at] = pk, level
    return found


def _change(
    user: User | None, tank: Tank, taken_at: datetime.datetime, before: str, after: str
) -> Change:
    change, shown = new_change(user, tank, "Changed"), taken_at.astimezone(company.time_zone())
    change.differences = [[f"Reading of {shown.day} {shown:%b %Y %H:%M}", before, after]]
    return change
