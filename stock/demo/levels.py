"""An invented tank's true levels. Times are the forecasts' minutes.

Sales follow the station's trade, and bend only where a drop would not fit or the tank would be dry.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from planning.demo.regulars import Regular
from stock.forecasting.minutes import DAY, HOUR, shown_at
from stock.forecasting.records import Floats, Inflow

_HOURS = np.array([1, 1, 1, 1, 2, 4, 8, 13, 14, 10, 9, 9, 10, 10, 9, 10, 13, 14, 11, 8, 6, 4, 3, 2])
HOURS = _HOURS / _HOURS.sum()
LEAST_COVER = 0.3  # days of sales that were in a tank whenever a tanker came
DRY_FOR = 7 * HOUR  # before the tanker came, in a run-out


class Trade:
    """A station's sales between two times, in average days."""

    def __init__(self, regular: Regular, first: float, last: float) -> None:
        days = range(int(first // DAY), int(last // DAY) + 1)
        by_day = [regular.sold_on(shown_at(day * DAY).date()) for day in days]
        self._sold = np.concatenate([[0], np.cumsum(np.outer(by_day, HOURS))])
        self._times = days[0] * DAY + HOUR * np.arange(len(self._sold))

    def by(self, times: Floats) -> Floats:
        return np.interp(times, self._times, self._sold)

    def between(self, start: float, end: float) -> float:
        return float(np.diff(self.by(np.array([start, end])))[0])


@dataclass(frozen=True)
class TrueTank:
    heel: int
    safe_fill: int
    daily_litres: float
    trade: Trade
    deliveries: Sequence[Inflow]
    runs_out_by: float = -math.inf  # it stands dry once, as shortly before this as can be

    def before(self, time: float, level: float, times: Floats) -> Floats:
        """Return its levels at earlier times, given its level at this one."""
        drops = [each for each in self.deliveries if times[0] <= each.time < time]
        ends = [(time, level)]
        starts = []
        dry_until: list[float] = []
        for when, litres in (*reversed(drops), Inflow(times[0], 0)):
            until, left = ends[-1]
            filled = max(left + self._sales(when, until), self._lowest + litres)
            lasts = self.heel + litres >= left + self._sales(when, until) / 2
            if litres and lasts and when < self.runs_out_by and not dry_until:
                filled, dry_until = self.heel + litres, [when]
            starts.append((when, max(min(filled, self.safe_fill), left)))
            ends.append((when, max(starts[-1][1] - litres, self.heel)))
        return self._levels(starts[::-1], ends[-2::-1], times, dry_until)

    def after(self, time: float, level: float, times: Floats) -> Floats:
        """Return its levels at later times, given its level at this one."""
        drops = [each for each in self.deliveries if time <= each.time < times[-1]]
        starts = [(time, level)]
        ends = []
        for when, litres in (*drops, Inflow(times[-1], 0)):
            since, filled = starts[-1]
            left = max(filled - self._sales(since, when), min(self._lowest, filled))
            ends.append((when, max(min(left, self.safe_fill - litres), self.heel)))
            starts.append((when, min(ends[-1][1] + litres, self.safe_fill)))
        return self._levels(starts[:-1], ends, times)

    @property
    def _lowest(self) -> float:
        return self.heel + LEAST_COVER * self.daily_litres

    def _sales(self, start: float, end: float) -> float:
        return self.daily_litres * self.trade.between(start, end)

    def _levels(
        self,
        starts: list[tuple[float, float]],
        ends: list[tuple[float, float]],
        times: Floats,
        dry_until: Collection[float] = (),
    ) -> Floats:
        """Join the start and the end of each stretch between deliveries, at the trade's pace."""
        (since, filled), (until, left) = np.array(starts).T, np.array(ends).T
        stretch = np.minimum(np.searchsorted(until, times), len(until) - 1)
        selling_until = until - DRY_FOR * np.isin(until, list(dry_until))
        first, last = self.trade.by(since[stretch]), self.trade.by(selling_until[stretch])
        gone = np.minimum((self.trade.by(times) - first) / np.maximum(last - first, 1e-9), 1)
        return filled[stretch] + gone * (left - filled)[stretch]
