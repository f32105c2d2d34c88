"""Whether a difference between two scenarios is more than the search's luck.

The days are fixed, so only the spread between seeds within a day is noise. Runs are paired by seed,
which is sound however much a seed's luck carries over from one scenario to the other.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

CONFIDENCE = 0.95
ROUNDING = 1e-3  # anything smaller comes from adding the same figures in another order
SIMPSON_STEPS = 64


class Difference(NamedTuple):
    mean: float  # after less before, over all the days
    margin: float  # half the width of its 95% interval
    is_noise: bool  # the interval holds zero


def difference(before: Sequence[Sequence[float]], after: Sequence[Sequence[float]]) -> Difference:
    """Compare two lists by day of lists by seed. With one seed a day, the margin is infinite."""
    days = [
        [new - old for old, new in zip(olds, news, strict=True)]
        for olds, news in zip(before, after, strict=True)
    ]
    mean = math.fsum(fmean(gaps) for gaps in days)
    mean = mean if abs(mean) > ROUNDING else 0.0
    margin = _margin(days)
    return Difference(mean, margin, abs(mean) <= margin)


def _margin(days: list[list[float]]) -> float:
    if any(len(gaps) < 2 for gaps in days):
        return math.inf
    spread = [
        (_variance_of_mean(gaps), len(gaps) - 1)
        for gaps in days
        if max(gaps) - min(gaps) > ROUNDING
    ]
    if not spread:
        return 0.0
    variance = sum(part for part, _ in spread)
    # Welch–Satterthwaite: one wild day leaves the total with little more than its own freedom.
    freedom = variance**2 / sum(part**2 / own for part, own in spread)
    return critical_t(round(freedom, 3)) * math.sqrt(variance)


def _variance_of_mean(gaps: list[float]) -> float:
    mean, count = fmean(gaps), len(gaps)
    return sum((gap - mean) ** 2 for gap in gaps) / (count - 1) / count


@lru_cache(maxsize=256)
def critical_t(freedom: float) -> float:
    """Return the value within which Student's t lies 95% of the time, for a freedom of 1 or more.

    With t = √freedom · tan(angle), the angle's density is a power of its cosine. Its integral is
    concave, so Newton's method climbs to the answer from zero without passing it.
    """
    power = freedom - 1
    log_ratio = math.lgamma(freedom / 2) - math.lgamma((freedom + 1) / 2)
    wanted = CONFIDENCE * math.sqrt(math.pi) / 2 * math.exp(log_ratio)
    angle, step = 0.0, 1.0
    while abs(step) > 1e-10:
        step = (wanted - _cosine_integral(power, angle)) / math.cos(angle) ** power
        angle += step
    return math.sqrt(freedom) * math.tan(angle)


def _cosine_integral(power: float, end: float) -> float:
    width = end / SIMPSON_STEPS
    heights = [math.cos(width * place) ** power for place in range(SIMPSON_STEPS + 1)]
    inner = 4 * sum(heights[1:-1:2]) + 2 * sum(heights[2:-1:2])
    return width / 3 * (heights[0] + inner + heights[-1])
