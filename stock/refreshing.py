"""Flags a station's readings and stores its forecasts. Call it after anything that they rest on."""

import datetime
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import NamedTuple

import numpy as np
from django.db import transaction
from django.utils import timezone

from deliveries.models import DriverDay, Report
from portal import company
from stock import reading_table
from stock.describing import described_tanks, forecast_row
from stock.forecasting import sifting
from stock.forecasting.dividing import with_past
from stock.forecasting.fitting import Fitted, fit_station
from stock.forecasting.records import HISTORY_DAYS, Flags, Floats, History
from stock.inflows import arrivals_since
from stock.models import Flag, Ruling, StoredForecast, Tank
from stock.moments import minutes_at
from stock.reading_table import Series

# A reading is judged by those before it, so the first days that are read keep their flags.
LEAD_IN = datetime.timedelta(days=4)
STATIONS_AT_ONCE = 250
# The apps above keep their own sums by this. It is given the stations, a time, and by id the
# believed readings since then of each tank that is not retired.
after_refresh: list[Callable[[Sequence[int], datetime.datetime, Mapping[int, Series]], None]] = []


class Mark(NamedTuple):
    flag: str
    ruling: str


Marks = Mapping[float, Mark]  # a tank's, by Unix time


def refresh_after_deliveries(days: Collection[DriverDay]) -> None:
    visited = Report.objects.filter(day__in=days, order__isnull=False).values("order__station")
    tanks = Tank.objects.filter(station__in=visited)
    refresh_without_waiting(tanks.values_list("station", flat=True))


def refresh_without_waiting(stations: Iterable[int]) -> None:
    """For a writer that holds other rows, and so could deadlock by waiting for these.

    Where someone else has one of the stations, the work is done after the commit.
    """
    if not (pks := set(stations)):
        return
    with transaction.atomic():
        tanks = Tank.objects.filter(station__in=pks).order_by()
        free = tanks.select_for_update(no_key=True, skip_locked=True).values_list("pk")
        held_by_others = tanks.exclude(pk__in=[pk for (pk,) in free])
        if busy := set(held_by_others.values_list("station", flat=True)):
            transaction.on_commit(lambda: refresh(busy), robust=True)
        refresh(pks - busy)


def hold(stations: Collection[int]) -> None:
    """Take turns with others who write to these stations, since their tanks are forecast as one.

    Every writer takes all its tanks at once and in one order, so that no two wait for each other.
    """
    tanks = Tank.objects.filter(station__in=stations).order_by("station_id", "pk")
    list(tanks.select_for_update(no_key=True).values_list("pk"))


@contextmanager
def changing_tanks(tanks: Collection[Tank]) -> Iterator[None]:
    """Wrap the saving of tanks. Those that they stand beside, or leave, are forecast again too."""
    stored = Tank.objects.filter(pk__in=[tank.pk for tank in tanks if tank.pk])
    with transaction.atomic():
        stations = {*stored.values_list("station", flat=True), *(t.station_id for t in tanks)}
        hold(stations)
        yield
        refresh(stations)


@company.read_once()
@transaction.atomic
def refresh(stations: Iterable[int], earliest: datetime.datetime | None = None) -> None:
    """`earliest` is the first reading that has changed, in case it is older than forecasts look."""
    pks, since = sorted(stations), timezone.now() - datetime.timedelta(days=HISTORY_DAYS)
    since = min(since, earliest or since)
    hold(pks)
    for first in range(0, len(pks), STATIONS_AT_ONCE):
        _refresh(pks[first : first + STATIONS_AT_ONCE], since)


def _refresh(stations: Sequence[int], since: datetime.datetime) -> None:
    tanks = list(Tank.objects.filter(station__in=stations, retired=False).select_related("station"))
    start = since - LEAD_IN
    marks, counted = _read(tanks, start)
    bare = _histories(tanks, counted, marks, start.date())
    arrivals = arrivals_since(start.date(), stations)

    forecasts, flags, believed = [], [], {}
    for station, together in groupby(tanks, lambda tank: tank.station_id):
        own = sorted(together, key=lambda tank: tank.product_id)
        histories = []
        for product, alike in groupby(own, lambda tank: tank.product_id):
            inflows = [each.inflow for each in arrivals.get((station, product), ())]
            histories += with_past([bare[tank.pk] for tank in alike], inflows)
        for tank, fitted in zip(own, fit_station(histories), strict=True):
            seconds, levels = counted[tank.pk]
            kept = (fitted.flags == sifting.Flag.NONE) & (seconds >= since.timestamp())
            believed[tank.pk] = Series(seconds[kept], levels[kept])
            changes = _changed_flags(seconds, fitted, marks[tank.pk])
            flags += [(tank.pk, at, flag) for at, flag in changes if at >= since.timestamp()]
            if fitted.forecast:
                last = seconds[fitted.flags == sifting.Flag.NONE][-1]
                read_at = datetime.datetime.fromtimestamp(last, datetime.UTC)
                forecasts.append(forecast_row(tank, fitted.forecast, read_at))

    reading_table.set_flags(flags)
    StoredForecast.objects.filter(tank__station__in=stations).delete()
    StoredForecast.objects.bulk_create(forecasts)
    for listener in after_refresh:
        listener(stations, since, believed)


def believed_since(tanks: Sequence[Tank], start: datetime.datetime) -> dict[int, Series]:
    """Return each tank's readings that count, by their flags as stored."""
    marks, counted = _read(tanks, start)
    believed = {}
    for pk, (seconds, levels) in counted.items():
        kept = ~np.isin(seconds, [second for second, mark in marks[pk].items() if mark.flag])
        believed[pk] = Series(seconds[kept], levels[kept])
    return believed


def histories_of(tanks: Sequence[Tank], start: datetime.datetime) -> dict[int, History]:
    """Return each tank's readings as its forecast takes them, with no deliveries."""
    marks, counted = _read(tanks, start)
    return _histories(tanks, counted, marks, start.date())


def _read(
    tanks: Sequence[Tank], start: datetime.datetime
) -> tuple[Mapping[int, Marks], Mapping[int, Series]]:
    marks: dict[int, dict[float, Mark]] = {tank.pk: {} for tank in tanks}
    rows = reading_table.marked_readings(list(marks), start)
    for pk, taken_at, flag, ruling in rows.values_list("tank", "taken_at", "flag", "ruling"):
        marks[pk][taken_at.timestamp()] = Mark(flag, ruling)
    stored = reading_table.series_since(start, list(marks))
    return marks, {tank.pk: _counted(tank, stored[tank.pk], marks[tank.pk]) for tank in tanks}


def _are_ruled(seconds: Floats, marks: Marks, ruling: str) -> Flags:
    ruled = [second for second, mark in marks.items() if mark.ruling == ruling]
    return np.isin(seconds, ruled) if ruled else np.zeros(len(seconds), bool)


def _counted(tank: Tank, stored: Series, marks: Marks) -> Series:
    """Leave out what is struck out, or from before the tank's fresh start."""
    kept = ~_are_ruled(stored.seconds, marks, Ruling.WRONG)
    if tank.counts_from:
        kept &= stored.seconds >= tank.counts_from.timestamp()
    return Series(stored.seconds[kept], stored.levels[kept])


def _histories(
    tanks: Sequence[Tank],
    counted: Mapping[int, Series],
    marks: Mapping[int, Marks],
    first: datetime.date,
) -> dict[int, History]:
    described = described_tanks(tanks, first, company.today())
    every_time = minutes_at(np.concatenate([[], *(each.seconds for each in counted.values())]))
    histories, end = {}, 0
    for pk, (seconds, levels) in counted.items():
        start, end = end, end + len(seconds)
        # An hour comes twice when the clocks go back, and time must not.
        times = np.maximum.accumulate(every_time[start:end])
        trusted = _are_ruled(seconds, marks[pk], Ruling.RIGHT)
        histories[pk] = History(described[pk], times, levels, (), trusted)
    return histories


def _changed_flags(seconds: Floats, fitted: Fitted, marks: Marks) -> list[tuple[float, str]]:
    """Return each reading whose flag is not what it should be, with the one that it should have."""
    had = {second: mark.flag for second, mark in marks.items() if mark.flag}
    wanted = dict.fromkeys(had, "") | {
        float(seconds[place]): Flag[sifting.Flag(fitted.flags[place]).name].value
        for place in np.flatnonzero(fitted.flags)
    }
    return [(second, flag) for second, flag in wanted.items() if flag != had.get(second, "")]
