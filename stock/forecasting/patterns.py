"""How a station's sales are spread over the hours of the day, and the days of the week."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stock.forecasting.minutes import DAY, HOUR, weekday_of
from stock.forecasting.records import Floats
from stock.forecasting.sifting import Sifted

# Until a gauge shows better: quiet nights, and an even trade from 07:00 to 20:00.
_USUAL_HOURS = np.array([1.0] * 5 + [3, 6] + [10] * 13 + [6, 4, 3, 2])
USUAL_HOURS = _USUAL_HOURS / _USUAL_HOURS.sum()
USUAL_HOURS_WEIGHT = 2  # days of readings that it counts for
LONGEST_TELLING_STEP = 4 * HOUR

LEAST_FACTOR = 0.01  # keeps time moving on a day with no sales
DAY_SPREAD, DAY_SPREAD_WEIGHT = 0.2, 4  # what a day is taken to stray by, and as how many days
_FORTNIGHT = np.concatenate([[0.5], np.ones(13), [0.5]])


class Days(NamedTuple):
    """A tank's history, day by day."""

    sold: Floats
    seen: Floats  # the part of the day's trade that counted steps cover


def hourly_pattern(tanks: Sequence[Sifted], first_day: int, days: int) -> Floats:
    knots = first_day * DAY + HOUR * np.arange(24 * days + 1, dtype=float)
    pace, days_seen = np.zeros(24), 0.0
    for tank in tanks:
        minutes = np.diff(tank.times)
        telling = tank.is_counted & (minutes <= LONGEST_TELLING_STEP)
        if telling.any():
            sold, seen = (
                _between(knots, tank.times, each * telling).reshape(days, 24).sum(axis=0)
                for each in (tank.sold, minutes)
            )
            pace += np.maximum(sold, 0) / np.maximum(seen, HOUR)
            days_seen = max(days_seen, seen.min() / HOUR)
    if not pace.any():
        return USUAL_HOURS
    mixed = days_seen * pace / pace.sum() + USUAL_HOURS_WEIGHT * USUAL_HOURS
    return mixed / mixed.sum()


def by_day(tank: Sifted, first_day: int, hours: Floats, day_factors: Floats) -> Days:
    """Share each step's sales among the days that it touches, as the patterns would have them."""
    factors = np.maximum(day_factors, LEAST_FACTOR)
    trade = np.concatenate([[0], np.cumsum(np.outer(factors, hours))])
    read = np.interp((tank.times - first_day * DAY) / HOUR, np.arange(len(trade)), trade)
    sold, seen = (
        _between(trade[::24], read, each * tank.is_counted) for each in (tank.sold, np.diff(read))
    )
    return Days(sold, seen / factors)


def _between(edges: Floats, times: Floats, amounts: Floats) -> Floats:
    """Spread each step's amount evenly over it, and add up what falls between the edges."""
    return np.diff(np.interp(edges, times, np.concatenate([[0], np.cumsum(amounts)])))


def weekday_factors(days: Days, first_day: int, prior: Floats, prior_spread: float) -> Floats:
    """Return seven factors with a mean of 1, from Monday.

    They leave `prior` only as far as the weekdays differ from it by more than chance would have.
    """
    weekdays = weekday_of(first_day) + np.arange(len(days.sold))
    weekdays %= 7
    around_sold, around_seen = (
        np.convolve(each, _FORTNIGHT)[7:-7] for each in (days.sold, days.seen * prior[weekdays])
    )
    usual = days.seen * np.maximum(around_sold, 0) / np.maximum(around_seen, 1e-9)
    if not usual.any():
        return prior
    scale = usual @ usual / usual.sum()  # so that idle weeks count for nothing
    counts = np.bincount(weekdays, usual, 7) / scale
    own = np.maximum(np.bincount(weekdays, days.sold, 7), 0) / scale / np.maximum(counts, 1e-9)

    strays = (days.sold - usual * own[weekdays]) / scale
    freedom = max(counts.sum() - 7, 0)
    noise = (strays @ strays + DAY_SPREAD_WEIGHT * DAY_SPREAD**2) / (freedom + DAY_SPREAD_WEIGHT)
    beyond_chance = max((counts @ (own - prior) ** 2 - 6 * noise) / max(counts.sum(), 7), 0)
    signal = beyond_chance + prior_spread**2
    factors = prior + (own - prior) * counts * signal / (counts * signal + noise)
    return factors / factors.mean()
