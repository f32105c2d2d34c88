"""Readings for the demo's past days, worked out from the deliveries that those days recorded."""

import datetime
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from django.db import transaction
from django.db.models import Max, Min, Q, QuerySet
from django.utils import timezone

from deliveries.demo import lakeside
from deliveries.recording import after_deliveries_change
from planning.demo import invented
from planning.demo.regulars import REGULARS
from portal import company
from stock.demo.levels import Trade, TrueTank
from stock.demo.tanks import GAUGE_GAP, has_gauge, invented_reading, last_read
from stock.forecasting.minutes import DAY, midnight_of
from stock.forecasting.records import Floats, Inflow
from stock.inflows import arrivals_since
from stock.models import Reading, Tank
from stock.moments import minute_at, minute_now
from stock.refreshing import refresh, refresh_after_deliveries

GAUGE_NOISE, DIP_NOISE = 0.001, 0.004  # of capacity
# Days ago, by the codes of the station and its tank. Both have gauges.
RUN_OUTS = {("S151", "1"): 3, ("S140", "2"): 11}


@contextmanager
def readings_to_match(days: int) -> Iterator[None]:
    """Wrap the loading of so many past days. Forecasts are made once, and not after each day."""
    after_deliveries_change.remove(refresh_after_deliveries)
    try:
        yield
        _fill_in(days)
    finally:
        after_deliveries_change.append(refresh_after_deliveries)
        earliest = timezone.now() - datetime.timedelta(days + 1)
        refresh(set(_demo_tanks().values_list("station", flat=True)), earliest)


def _demo_tanks() -> QuerySet[Tank]:
    notes = invented.NOTE, lakeside.NOTE
    return Tank.objects.filter(station__depot__note__in=notes, retired=False)


@company.read_once()
@transaction.atomic
def _fill_in(days: int) -> None:
    """Add readings before each tank's first, and after its last unless a user gave that."""
    since, now = company.today() - datetime.timedelta(days), minute_now()
    sound = Q(readings__flag="", readings__ruling="")
    rows = _demo_tanks().filter(station__code__in=REGULARS, daily_litres__gt=0)
    rows = rows.annotate(
        first=Min("readings__taken_at", filter=sound), last=Max("readings__taken_at", filter=sound)
    )
    tanks = [
        tank
        for tank in rows.select_related("station", "product")
        if tank.first and tank.product.code in REGULARS[tank.station.code].daily_litres
    ]
    moments = {moment for tank in tanks for moment in (tank.first, tank.last)}
    ends = Reading.objects.filter(tank__in=tanks, taken_at__in=moments)
    known = {(reading.tank_id, reading.taken_at): reading for reading in ends}
    arrivals = arrivals_since(since - datetime.timedelta(1), {tank.station_id for tank in tanks})
    daily: Counter[tuple[int, int]] = Counter()
    for tank in tanks:
        daily[tank.station_id, tank.product_id] += tank.daily_litres or 0
    start, midnight = midnight_of(since), now - now % DAY
    trades = {code: Trade(REGULARS[code], start, now) for code in {t.station.code for t in tanks}}

    new: list[Reading] = []
    for tank in tanks:
        key, own = (tank.station_id, tank.product_id), tank.daily_litres or 0
        # A stop of today's that is overdue may yet be made.
        made = (each for each in arrivals.get(key, ()) if not each.plan or each.time < midnight)
        drops = [Inflow(each.time, each.litres * own / daily[key]) for each in made]
        dry = now - DAY * RUN_OUTS.get((tank.station.code, tank.code), math.inf)
        true = TrueTank(tank.heel, tank.safe_fill, own, trades[tank.station.code], drops, dry)
        times = _reading_times(tank.station.code, start, now)
        new += _around(tank, true, times, known[tank.pk, tank.first], known[tank.pk, tank.last])
    Reading.objects.bulk_create(new, batch_size=5000, ignore_conflicts=True)


def _reading_times(code: str, start: float, now: float) -> Floats:
    gap = GAUGE_GAP if has_gauge(code) else DAY
    return np.arange(last_read(code, now), start - 1, -gap)[::-1]


def _around(
    tank: Tank, true: TrueTank, times: Floats, first: Reading, last: Reading
) -> Iterator[Reading]:
    chance = np.random.default_rng([int(tank.station.code[1:]), tank.capacity])
    noise = tank.capacity * (GAUGE_NOISE if has_gauge(tank.station.code) else DIP_NOISE)
    began, ended = minute_at(first.taken_at), minute_at(last.taken_at)
    stretches = []
    if len(earlier := times[times < began]):
        stretches.append((earlier, true.before(began, first.litres, earlier)))
    if len(later := times[times > ended]) and not last.user_id:
        stretches.append((later, true.after(ended, last.litres, later)))
    for when, levels in stretches:
        read = np.maximum(chance.normal(levels, noise), 0)
        for time, litres in zip(when.tolist(), read.tolist(), strict=True):
            yield invented_reading(tank, time, litres)
