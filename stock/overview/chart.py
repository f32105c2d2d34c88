"""What `stock-chart.js` draws for a tank. Its x is the forecasts' minutes, and its y litres."""

from collections.abc import Sequence
from typing import TypedDict

from portal.figures import litres
from stock.forecasting.minutes import DAY, HOUR
from stock.forecasting.outlook import BRISK, SLACK, Outlook
from stock.inflows import Arrival
from stock.models import Reading, Tank
from stock.moments import minute_at

DAYS_AHEAD = 7
INSTANT = 0.01  # minutes, between the levels before and after a delivery


class Point(TypedDict):
    x: float
    y: float
    note: str


class Chart(TypedDict):
    start: float
    now: float
    end: float
    capacity: int
    safeFill: int
    heel: int
    series: dict[str, list[Point]]


def chart_of(
    tank: Tank,
    outlook: Outlook | None,
    readings: Sequence[Reading],
    delivered: Sequence[Arrival],
    coming: Sequence[Arrival],
    since: float,
    now: float,
) -> Chart:
    end = (now // DAY + DAYS_AHEAD + 1) * DAY
    series = {
        "readings": [_read(tank, each) for each in readings if each.is_believed],
        "flagged": [_read(tank, each) for each in readings if not each.is_believed],
        "delivered": [_point(each.time, 0, litres(each.litres)) for each in delivered],
        "coming": [_point(each.time, 0, litres(each.litres)) for each in coming if each.litres],
    }
    for name, caution in {"forecast": 0, "brisk": BRISK, "slack": SLACK}.items():
        series[name] = _levels(outlook, caution, since, end) if outlook else []
    return Chart(
        start=since,
        now=now,
        end=end,
        capacity=tank.capacity,
        safeFill=tank.safe_fill,
        heel=tank.heel,
        series=series,
    )


def _point(time: float, level: float, note: str = "") -> Point:
    return Point(x=round(time, 2), y=round(level), note=note or litres(level))


def _read(tank: Tank, reading: Reading) -> Point:
    """A level above the capacity is drawn at it, so that it does not squash the rest."""
    doubt = (
        "" if reading.is_believed else reading.get_flag_display() or reading.get_ruling_display()
    )
    note = ": ".join(filter(None, (litres(reading.litres), doubt.lower())))
    return _point(minute_at(reading.taken_at), min(reading.litres, tank.capacity), note)


def _levels(outlook: Outlook, caution: float, since: float, end: float) -> list[Point]:
    start = max(outlook.read_at, since)
    hours = range(int(start // HOUR + 1) * HOUR, int(end) + 1, HOUR)
    drops = (each.time + after for each in outlook.deliveries for after in (0, INSTANT))
    times = sorted({start, *hours, *(time for time in drops if start <= time <= end)})
    return [_point(time, outlook.level(time, caution)) for time in times]
