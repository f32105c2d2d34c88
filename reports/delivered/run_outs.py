"""Keeps each station's run-outs, and its days with readings, in step with the readings."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import zip_longest

import numpy as np
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, Subquery
from django.db.models.functions import Coalesce

from portal import company
from reports.delivered.spells import Levels, turns
from reports.models import ReadDays, RunOut
from reports.sparing import sparing
from stock.forecasting.minutes import DAY, day_number
from stock.forecasting.records import Floats
from stock.models import Reading, Ruling, Tank
from stock.moments import minutes_at
from stock.reading_table import Series
from stock.recording import EARLIEST
from stock.refreshing import believed_since, hold

STATIONS_AT_ONCE = 25  # with all the readings that they ever had

Spell = tuple[int, int, datetime.datetime, datetime.datetime | None]  # as in `RunOut`


def follow_readings(
    stations: Sequence[int], since: datetime.datetime, believed: Mapping[int, Series]
) -> None:
    """Call it while the stations are held. One that is new here is read from its beginning."""
    with sparing("The run-outs of the stations %s cannot be worked out.", stations):
        if stored := ReadDays.objects.in_bulk(stations):
            _rewrite(stored.values(), since, believed)
        _begin([station for station in stations if station not in stored])
        return
    # They are then unknown, until the next reading has them read from the beginning.
    ReadDays.objects.filter(station__in=stations).delete()


@company.read_once()
def catch_up() -> None:
    """Read the stations whose readings were stored before these tables were."""
    new = Tank.objects.filter(~Exists(ReadDays.objects.filter(station=OuterRef("station"))))
    for station in sorted(set(new.values_list("station", flat=True))):
        with transaction.atomic():
            hold([station])
            follow_readings([station], EARLIEST, {})


def _begin(stations: Sequence[int]) -> None:
    with_tanks = set(Tank.objects.filter(station__in=stations).values_list("station", flat=True))
    rows = ReadDays.objects.bulk_create(ReadDays(pk, bits=b"") for pk in sorted(with_tanks))
    for first in range(0, len(rows), STATIONS_AT_ONCE):
        _rewrite(rows[first : first + STATIONS_AT_ONCE], EARLIEST, {})


def _rewrite(
    rows: Collection[ReadDays], since: datetime.datetime, believed: Mapping[int, Series]
) -> None:
    stations = [row.pk for row in rows]
    tanks = list(Tank.objects.filter(station__in=stations))
    if unread := [tank for tank in tanks if tank.pk not in believed]:
        believed = {**believed, **believed_since(unread, since)}
    alike, seconds = defaultdict(list), defaultdict(list)
    for tank in tanks:
        alike[tank.station_id, tank.product_id].append(tank)
        seconds[tank.station_id].append(believed[tank.pk].seconds)
    # A tank that is not read at a time stands at its last level, however old that is.
    shared = [tank.pk for group in alike.values() if len(group) > 1 for tank in group]
    before = _last_believed(shared, since)

    def levels(tank: Tank) -> Levels:
        series = believed[tank.pk]
        if last := before.get(tank.pk):
            series = Series(np.append(last[0], series.seconds), np.append(last[1], series.levels))
        return Levels(*series, tank.heel, tank.capacity, tank.retired)

    _store_spells({key: list(map(levels, group)) for key, group in alike.items()}, since)
    _store_days(rows, {pk: np.concatenate(each) for pk, each in seconds.items()}, since)


def _last_believed(tanks: Sequence[int], since: datetime.datetime) -> dict[int, tuple[float, int]]:
    earlier = Reading.objects.filter(
        tank=OuterRef("pk"),
        taken_at__lt=since,
        taken_at__gte=Coalesce(OuterRef("counts_from"), EARLIEST),
        flag="",
    )
    latest = earlier.exclude(ruling=Ruling.WRONG).order_by("-taken_at").values("pk")[:1]
    pks = Tank.objects.filter(pk__in=tanks).annotate(last=Subquery(latest)).values("last")
    rows = Reading.objects.filter(pk__in=pks).order_by().values_list("tank", "taken_at", "litres")
    return {tank: (at.timestamp(), litres) for tank, at, litres in rows}


def _store_spells(
    groups: Mapping[tuple[int, int], Sequence[Levels]], since: datetime.datetime
) -> None:
    """Spells that were over by `since` stand, and so do those of a product that has no tank now."""
    rows = RunOut.objects.filter(station__in={station for station, _ in groups})
    rows = rows.filter(Q(ended_at=None) | Q(ended_at__gte=since))
    stored: dict[Spell, int] = {
        spell: row.pk
        for row in rows
        if (spell := (row.station_id, row.product_id, row.began_at, row.ended_at))[:2] in groups
    }
    under_way = {spell[:2]: [spell[2]] for spell in stored if spell[2] < since}
    wanted: set[Spell] = set()
    for key, tanks in groups.items():
        seconds = turns(tanks, since.timestamp(), was_dry=key in under_way)
        times = [datetime.datetime.fromtimestamp(each, datetime.UTC) for each in seconds]
        times = under_way.get(key, []) + times
        wanted |= {(*key, *span) for span in zip_longest(times[::2], times[1::2])}
    RunOut.objects.filter(pk__in=[stored[spell] for spell in stored.keys() - wanted]).delete()
    RunOut.objects.bulk_create(
        RunOut(station_id=station, product_id=product, began_at=began, ended_at=ended)
        for station, product, began, ended in wanted - stored.keys()
    )


def _store_days(
    rows: Collection[ReadDays], seconds: Mapping[int, Floats], since: datetime.datetime
) -> None:
    """The date of `since` is seen only in part, so it can gain a reading but not lose one."""
    kept = (2 << day_number(since.astimezone(company.time_zone()).date())) - 1
    days = minutes_at(np.concatenate([[], *seconds.values()])) // DAY
    ends = np.cumsum([len(each) for each in seconds.values()], dtype=int)
    by_station = dict(zip(seconds, np.split(days.astype(int), ends), strict=False))
    changed = []
    for row in rows:
        had = int.from_bytes(row.bits)
        read = np.unique(by_station.get(row.pk, np.empty(0, int))).tolist()
        if (bits := had & kept | sum(1 << bit for bit in read)) != had:
            row.bits = bits.to_bytes(bits.bit_length() // 8 + 1)
            changed.append(row)
    ReadDays.objects.bulk_update(changed, ["bits"], batch_size=100)
