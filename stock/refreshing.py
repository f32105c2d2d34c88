"""Flags a station's readings and stores its forecasts. Call it after anything that they rest on."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from django.db import connection, transaction
from django.db.models import FloatField, Func
from django.utils import timezone

from deliveries.models import DriverDay, Report
from portal import company
from stock.describing import described_tanks, forecast_row
from stock.forecasting import records, sifting
from stock.forecasting.dividing import with_past
from stock.forecasting.fitting import Fitted, fit_station
from stock.forecasting.records import HISTORY_DAYS, Floats, History
from stock.inflows import arrivals_since
from stock.models import Flag, Reading, Ruling, StoredForecast, Tank
from stock.models.readings import MARKED
from stock.moments import minutes_at

# A reading is judged by those before it, so the first days that are read keep their flags.
LEAD_IN = datetime.timedelta(days=4)
STATIONS_AT_ONCE = 250


class UnixTime(Func):
    """Millions of times are read at once, and making a `datetime` of each would take longest."""

    output_field = FloatField()
    template = "EXTRACT(EPOCH FROM %(expressions)s)::float8"

    def as_sqlite(self, compiler: Any, connection: Any, **options: Any) -> Any:
        template = "round((julianday(%(expressions)s) - 2440587.5) * 86400)"
        return self.as_sql(compiler, connection, template=template, **options)


class _Read(NamedTuple):
    """A tank's readings, without those that are struck out."""

    pks: Floats
    seconds: Floats
    history: History


def refresh_after_deliveries(days: Collection[DriverDay]) -> None:
    visited = Report.objects.filter(day__in=days, order__isnull=False).values("order__station")
    refresh(set(Tank.objects.filter(station__in=visited).values_list("station", flat=True)))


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
    rows = Tank.objects.filter(station__in=stations, retired=False).select_related("station")
    tanks = list(rows)
    start = since - LEAD_IN
    marked = Reading.objects.filter(MARKED, tank__in=tanks, taken_at__gte=start).order_by()
    marks = {pk: (flag, ruling) for pk, flag, ruling in marked.values_list("pk", "flag", "ruling")}
    read = _readings(tanks, start, {pk: ruling for pk, (_, ruling) in marks.items() if ruling})
    arrivals = arrivals_since(start.date(), stations)

    forecasts, flags = [], defaultdict(list)
    flagged = np.array([pk for pk, (flag, _) in marks.items() if flag], float)
    for station, together in groupby(tanks, lambda tank: tank.station_id):
        own = sorted(together, key=lambda tank: tank.product_id)
        histories = []
        for product, alike in groupby(own, lambda tank: tank.product_id):
            inflows = [each.inflow for each in arrivals.get((station, product), ())]
            histories += with_past([read[tank.pk].history for tank in alike], inflows)
        for tank, fitted in zip(own, fit_station(histories), strict=True):
            for pk, flag in _flags(read[tank.pk], fitted, flagged, since.timestamp()):
                if flag != marks.get(pk, ("", ""))[0]:
                    flags[flag].append(pk)
            if fitted.forecast:
                last = read[tank.pk].seconds[fitted.flags == sifting.Flag.NONE][-1]
                read_at = datetime.datetime.fromtimestamp(last, datetime.UTC)
                forecasts.append(forecast_row(tank, fitted.forecast, read_at))

    for flag, pks in flags.items():
        for first in range(0, len(pks), 10_000):
            Reading.objects.filter(pk__in=pks[first : first + 10_000]).update(flag=flag)
    StoredForecast.objects.filter(tank__station__in=stations).delete()
    StoredForecast.objects.bulk_create(forecasts)


def histories_of(tanks: Sequence[Tank], start: datetime.datetime) -> dict[int, History]:
    """Return the readings that count from then on, by tank, with no deliveries."""
    ruled = Reading.objects.filter(MARKED, tank__in=tanks, taken_at__gte=start).order_by()
    read = _readings(tanks, start, dict(ruled.values_list("pk", "ruling")))
    return {pk: each.history for pk, each in read.items()}


def _flags(read: _Read, fitted: Fitted, flagged: Floats, since: float) -> Iterator[tuple[int, str]]:
    """Yield each reading that has a flag or had one, with the flag that it should have."""
    telling = (fitted.flags != 0) | np.isin(read.pks, flagged)
    for place in np.flatnonzero(telling & (read.seconds >= since)):
        flag = sifting.Flag(fitted.flags[place])
        yield int(read.pks[place]), Flag[flag.name].value if flag else ""


def _readings(
    tanks: Sequence[Tank], start: datetime.datetime, rulings: dict[int, str]
) -> dict[int, _Read]:
    rows = Reading.objects.filter(tank__in=tanks, taken_at__gte=start)
    found = []
    if tanks:
        query = rows.values_list("tank", "pk", "litres", UnixTime("taken_at")).query
        with connection.cursor() as cursor:
            cursor.execute(*query.sql_with_params())
            found = cursor.fetchall()
    table = np.array(found, float).reshape(-1, 4)
    wrong, right = (
        [pk for pk, given in rulings.items() if given == ruling]
        for ruling in (Ruling.WRONG, Ruling.RIGHT)
    )
    owners, pks, levels, seconds = table[~np.isin(table[:, 1], wrong)].T
    times, trusted = minutes_at(seconds), np.isin(pks, right)
    described = described_tanks(tanks, start.date(), company.today())

    def of(tank: records.Tank, own: slice) -> _Read:
        # An hour comes twice when the clocks go back, and time must not.
        rising = np.maximum.accumulate(times[own])
        return _Read(pks[own], seconds[own], History(tank, rising, levels[own], (), trusted[own]))

    def counted(tank: Tank) -> slice:
        first, end = np.searchsorted(owners, (tank.pk, tank.pk + 1))
        if tank.counts_from:
            first += np.searchsorted(seconds[first:end], tank.counts_from.timestamp())
        return slice(first, end)

    return {tank.pk: of(described[tank.pk], counted(tank)) for tank in tanks}
