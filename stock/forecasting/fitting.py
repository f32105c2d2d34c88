"""Forecasts a station's tanks together, since they share their customers' hours and weekdays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stock.forecasting.levels import level_of
from stock.forecasting.minutes import DAY, HOUR, weekday_of
from stock.forecasting.odd_days import without_odd_days
from stock.forecasting.patterns import Days, by_day, hourly_pattern, weekday_factors
from stock.forecasting.records import HISTORY_DAYS, Floats, Forecast, History
from stock.forecasting.sifting import Sifted, sift

# How far weekdays are expected to stray: a station's from flat, and a tank's from its station's.
STATION_SPREAD, TANK_SPREAD = 0.1, 0.03
# A reading's error, as a part of the safe fill. A tank that is read so often has a gauge.
GAUGE_ERROR, DIP_ERROR, GAUGE_GAP = 0.002, 0.006, 6 * HOUR


class Fitted(NamedTuple):
    flags: NDArray[np.int8]  # a `Flag` for each reading
    forecast: Forecast | None  # None with no reading to believe


def fit_station(histories: Sequence[History]) -> list[Fitted]:
    sifted = [sift(history) for history in histories]
    read = {place: each for place, each in enumerate(sifted) if each.is_believed.any()}
    forecasts = _forecasts([histories[place] for place in read], list(read.values()))
    by_place = dict(zip(read, forecasts, strict=True))
    return [Fitted(each.flags, by_place.get(place)) for place, each in enumerate(sifted)]


def _forecasts(histories: Sequence[History], tanks: Sequence[Sifted]) -> list[Forecast]:
    if not tanks:
        return []
    first_day = int(max(tank.times[-1] for tank in tanks) // DAY) - HISTORY_DAYS
    numbers = range(first_day, first_day + HISTORY_DAYS + 1)
    weekdays = np.array([weekday_of(day) for day in numbers])
    holidays = [_holiday_factors(history, numbers) for history in histories]
    hours = hourly_pattern(tanks, first_day, len(numbers))

    # A step that spans midnight is shared by the weekdays' factors, so these are found twice.
    shared = np.ones(7)
    for _ in range(2):
        days = []
        for tank, holiday in zip(tanks, holidays, strict=True):
            sold, seen = by_day(tank, first_day, hours, shared[weekdays] * holiday)
            days.append(without_odd_days(Days(sold, seen * holiday)))
        shared = weekday_factors(_pooled(days), first_day, np.ones(7), STATION_SPREAD)

    forecasts = []
    for history, tank, own in zip(histories, tanks, days, strict=True):
        factors = weekday_factors(own, first_day, shared, TANK_SPREAD)
        level = level_of(Days(own.sold, own.seen * factors[weekdays]), history.tank.daily_litres)
        last = np.flatnonzero(tank.is_believed)[-1]
        gaps = np.sort(np.diff(tank.times[-25:]))
        gap = float(gaps[len(gaps) // 2]) if len(gaps) else DAY
        forecasts.append(
            Forecast(
                read_at=float(tank.times[last]),
                level=float(tank.levels[last]),
                weekdays=(level.daily_litres * factors).round(2).tolist(),
                hours=hours.round(5).tolist(),
                reading_error=history.tank.safe_fill
                * (GAUGE_ERROR if gap <= GAUGE_GAP else DIP_ERROR),
                one_day_error=level.one_day_error,
                three_day_error=level.three_day_error,
                usual_gap=gap,
                days_seen=float(own.seen.sum()),
                early_litres=tank.early_litres,
                changed_on=None if level.changed_at is None else first_day + level.changed_at,
            )
        )
    return forecasts


def _holiday_factors(history: History, days: range) -> Floats:
    factors = history.tank.sales_factors
    return np.array([factors.get(day, 1.0) for day in days]) if factors else np.ones(len(days))


def _pooled(tanks: Sequence[Days]) -> Days:
    """Add tanks up. One that was not read on a day counts as unseen, by its part of the trade."""
    paces = np.array([max(tank.sold.sum(), 0) / max(tank.seen.sum(), 1e-9) for tank in tanks])
    seen = paces @ np.array([tank.seen for tank in tanks]) / max(paces.sum(), 1e-9)
    return Days(np.sum([tank.sold for tank in tanks], axis=0), seen)
