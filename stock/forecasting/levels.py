"""A tank's litres on an average day, and how wrong that figure has been."""

from functools import cache
from typing import NamedTuple

import numpy as np

from stock.forecasting.patterns import Days
from stock.forecasting.records import Floats

# The level mixes a short memory, for a busy spell, with a long one. Half-lives are in days.
SHORT_HALF_LIFE, LONG_HALF_LIFE = 1.5, 36.0
SHORT_WEIGHT, SHORT_WEIGHT_SPREAD = 0.15, 0.15  # for most tanks, and how far one's own may stray
TYPED_DAYS = 2  # of readings that a typed figure counts for
CHANGE_SCORE = 6.5  # standard errors between before and after, for a lasting change
BEFORE_A_CHANGE = 0.03  # the weight that earlier days keep
# Errors as parts of a day's sales, for a tank with none of its own yet, and as how many days.
FIRST_ERRORS, FIRST_ERRORS_WEIGHT = (0.3, 0.75), 3


class Level(NamedTuple):
    daily_litres: float
    one_day_error: float
    three_day_error: float
    changed_at: int | None  # an index into the days


def level_of(days: Days, typed: float | None) -> Level:
    """`days.seen` is in average days: a busy Friday counts for more than one."""
    sold, seen = days
    changed_at = _lasting_change(sold, seen)
    weights = np.ones(len(sold))
    weights[: changed_at or 0] = BEFORE_A_CHANGE
    short, long = _smoothed(sold, seen, typed)
    mix = _short_weight(sold, seen, short, long)
    past = (long + mix * (short - long))[:-1]
    if changed_at:
        short, long = _smoothed(sold * weights, seen * weights, typed)
    daily = long[-1] + mix * (short[-1] - long[-1])

    # Each evening's figure is tried on the days that followed it.
    known = np.cumsum(seen)[:-1] >= 3
    errors = []
    usual = max(sold.sum(), 0) / seen.sum() if seen.any() else daily
    scale = max(daily, usual / 2)  # an idle tank may wake
    for span, first_error in zip((1, 3), FIRST_ERRORS, strict=True):
        later_sold, later_seen = (_sums_ahead(each[1:], span) for each in (sold, seen))
        counts = known * np.minimum(later_seen / span, 1) ** 2
        missed = known * (later_sold - past * later_seen) / max(usual, daily / 2, 1e-9)
        squares = missed @ missed + FIRST_ERRORS_WEIGHT * first_error**2
        errors.append(scale * float(np.sqrt(squares / (counts.sum() + FIRST_ERRORS_WEIGHT))))
    return Level(float(daily), errors[0], errors[1], changed_at)


def _sums_ahead(values: Floats, span: int) -> Floats:
    return np.convolve(values, np.ones(span))[span - 1 :] if len(values) else values


@cache
def _memory(days: int, half_life: float) -> Floats:
    """Row d weighs the days up to d."""
    ages = np.subtract.outer(np.arange(days), np.arange(days))
    return np.tril(0.5 ** (np.abs(ages) / half_life))


def _smoothed(sold: Floats, seen: Floats, typed: float | None) -> tuple[Floats, Floats]:
    """Return the level as it stood at the end of each day, by the short memory and the long."""
    if typed is not None:
        start = np.zeros(len(sold))
        start[np.argmax(seen > 0)] = TYPED_DAYS
        sold, seen = sold + typed * start, seen + start
    short, long = (
        memory @ sold / np.maximum(memory @ seen, 1e-12)
        for memory in (_memory(len(sold), SHORT_HALF_LIFE), _memory(len(sold), LONG_HALF_LIFE))
    )
    return np.maximum(short, 0), np.maximum(long, 0)


def _short_weight(sold: Floats, seen: Floats, short: Floats, long: Floats) -> float:
    """Return how much of a busy or a slack spell has tended to last into the next day."""
    spells = ((short - long)[:-1]) * seen[1:]
    followed = (sold[1:] - long[:-1] * seen[1:]) * (np.cumsum(seen)[:-1] >= 3)
    doubt = followed @ followed / max(seen[1:].sum(), 1) / SHORT_WEIGHT_SPREAD**2 + 1e-9
    weight = (spells @ followed + doubt * SHORT_WEIGHT) / (spells @ spells + doubt)
    return min(max(float(weight), 0.0), 1.0)


def _lasting_change(sold: Floats, seen: Floats) -> int | None:
    """Return the first day of a new level, if two levels suit the days far better than one."""
    seen_before, sold_before = np.cumsum(seen)[:-1], np.cumsum(sold)[:-1]
    seen_after, sold_after = seen.sum() - seen_before, sold.sum() - sold_before
    places = np.flatnonzero((seen_before >= 5) & (seen_after >= 1.5))
    if not len(places):
        return None
    before, after = seen_before[places], seen_after[places]
    jumps = sold_after[places] / after - sold_before[places] / before
    explained = jumps**2 * before * after / seen.sum()
    best = int(explained.argmax())
    strays = sold - seen * sold.sum() / seen.sum()
    rest = (strays**2 / np.maximum(seen, 1e-9)).sum() - explained[best]
    noise = max(rest, 0) / max(int(np.count_nonzero(seen)) - 2, 1)
    return int(places[best]) + 1 if explained[best] > CHANGE_SCORE**2 * noise + 1e-6 else None
