"""Invented tanks for the cast's stations, with sales that can be followed by hand."""

import datetime

from stock.models import Source, Tank
from stock.outlooks import stock_of
from stock.recording import NewReading, record_readings
from tests.support.cast import DATE
from tests.support.reports import moment


def add_tank(station, product, code="1", capacity=21_000, safe_fill=20_000, heel=1000, **fields):
    return Tank.objects.create(
        station=station,
        product=product,
        code=code,
        capacity=capacity,
        safe_fill=safe_fill,
        heel=heel,
        **fields,
    )


def days_before(days, clock="00:00"):
    return moment(clock, DATE - datetime.timedelta(days))


def read(tank, *levels, user=None):
    """Record (moment, litres) pairs. Stop the clock first, with `clock_at`."""
    return record_readings([NewReading(tank, *each) for each in levels], Source.DIP, user)


def selling(tank, daily, left, days=3):
    """Dip it each midnight, so that it sells `daily` and holds `left` as DATE begins."""
    return read(tank, *((days_before(ago), left + ago * daily) for ago in range(days + 1)))


def stock_at(station, product):
    found = stock_of(Tank.objects.filter(station=station))[station]
    return next(each for each in found if each.product == product)
