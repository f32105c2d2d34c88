"""Turns moments into the minutes that forecasts count, on the company's clocks, and back."""

import datetime

import numpy as np
from django.utils import timezone

from portal import company
from stock.forecasting.minutes import minute_of, shown_at
from stock.forecasting.records import Floats

QUARTER_HOUR = 900  # seconds; clocks change only on one
_DAY = 86_400


def minute_at(moment: datetime.datetime) -> float:
    return minute_of(moment.astimezone(company.time_zone()))


def minute_now() -> float:
    return minute_at(timezone.now())


def moment_at(minute: float) -> datetime.datetime:
    return shown_at(minute).replace(tzinfo=company.time_zone())


def minutes_at(seconds: Floats) -> Floats:
    """Convert many Unix times at once."""
    zone = company.time_zone()

    def offset(second: float) -> float:
        ahead = datetime.datetime.fromtimestamp(second, zone).utcoffset()
        return ahead.total_seconds() if ahead else 0.0

    if not len(seconds):
        return seconds
    days = range(int(seconds.min() // _DAY) * _DAY, int(seconds.max()) + 1, _DAY)
    starts = [days[0]]
    for day in days:
        if offset(day) != offset(day + _DAY):
            starts += range(day, day + _DAY + 1, QUARTER_HOUR)
    offsets = np.array([offset(start) for start in starts])
    return (seconds + offsets[np.searchsorted(starts, seconds, "right") - 1]) / 60
