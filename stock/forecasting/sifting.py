"""Tells the readings that can be believed from those that cannot, and finds the sales between.

A *step* runs from one reading to the next. Its sales are the fall in level plus its deliveries.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from stock.forecasting.minutes import DAY, HOUR
from stock.forecasting.records import Flags, Floats, History

SLACK, LEAST_SLACK = 0.03, 100  # of capacity, and in litres: what honest readings may be out by
DRY_SLACK = 0.005  # of capacity: so near the heel, a tank may have been unable to sell
MISTIMED = 12 * HOUR  # how far a delivery's stated time may be from the rise that shows it
SPIKE = 4  # times the briskest usual pace


class Flag(IntEnum):
    NONE = 0
    FALSE_ZERO = 1
    OVER_CAPACITY = 2
    RISE = 3  # with no delivery
    DIP = 4  # the next reading is back where it should be


@dataclass(frozen=True, eq=False)
class Sifted:
    flags: NDArray[np.int8]  # for each of the history's readings
    times: Floats  # these three are for the readings that bound a step
    levels: Floats
    is_believed: Flags
    sold: Floats  # in each step
    is_counted: Flags  # whether that says anything of the trade
    early_litres: float


def sift(history: History) -> Sifted:
    tank, flags = history.tank, np.zeros(len(history.times), np.int8)
    trusted = np.zeros(len(flags), bool) if history.trusted is None else history.trusted
    flags[history.levels > tank.capacity] = Flag.OVER_CAPACITY
    if not history.levels.all():
        flags[_false_zeros(history, flags == Flag.NONE)] = Flag.FALSE_ZERO
    flags[trusted] = Flag.NONE

    kept = np.flatnonzero(flags == Flag.NONE)
    steps = _Steps(history, kept)
    for step in np.flatnonzero(steps.sold < -steps.slack):
        if (found := steps.explain_rise(int(step))) and not trusted[kept[found[0]]]:
            flags[kept[found[0]]] = found[1]
    steps.discount_oddities()
    believed = flags[kept] == Flag.NONE
    return Sifted(
        flags, steps.times, steps.levels, believed, steps.sold, steps.is_counted, steps.early_litres
    )


def delivered_before(history: History, times: Floats) -> Floats:
    """Return the litres of all the deliveries before each time."""
    when, litres = np.array(history.deliveries, float).reshape(-1, 2).T
    return np.concatenate([[0], np.cumsum(litres)])[np.searchsorted(when, times)]


def _false_zeros(history: History, usable: Flags) -> list[int]:
    """A run of zeros is true only if the tank could have been sold empty when it began."""
    others = np.flatnonzero(usable & (history.levels > 0))
    steps, delivered = _Steps(history, others), delivered_before(history, history.times)
    zeros = np.flatnonzero(history.levels == 0)
    places = np.searchsorted(others, zeros)
    false: list[int] = []
    for place in np.unique(places):
        run = zeros[places == place]
        if place:
            last = others[place - 1]
            left = history.levels[last] + delivered[run[0]] - delivered[last] - history.tank.heel
            could_sell = 3 * steps.pace * (history.times[run[0]] - history.times[last])
            is_false = left > could_sell + steps.slack
        else:
            is_false = False
        if place < len(others) and delivered[others[place]] == delivered[run[-1]]:
            is_false = is_false or history.levels[others[place]] > steps.slack
        if is_false:
            false.extend(run)
    return false


class _Steps:
    def __init__(self, history: History, kept: NDArray[np.intp]) -> None:
        self._history = history
        self.times, self.levels = history.times[kept], history.levels[kept]
        self.slack = max(SLACK * history.tank.capacity, LEAST_SLACK)
        self.minutes = np.diff(self.times)
        self.delivered = np.diff(delivered_before(history, self.times))
        self.sold = self.delivered - np.diff(self.levels)
        self.is_counted = np.ones(len(self.sold), bool)
        self.early_litres = 0.0
        self._paces = np.maximum(self.sold, 0) / np.maximum(self.minutes, HOUR)
        self._brisk = float(np.sort(self._paces)[len(kept) * 9 // 10 - 1]) if len(kept) > 1 else 0
        self.pace = self._usual_pace()

    def _usual_pace(self) -> float:
        """Return rough litres a minute, which a few wild steps do not move."""
        typed = self._history.tank.daily_litres
        if not len(self.sold) or (typed is not None and len(self.sold) < 5):
            return (typed or 0) / DAY
        return float(np.minimum(self._paces, self._brisk) @ self.minutes / self.minutes.sum())

    def _excess(self, step: int) -> float:
        """Return the litres that went past the usual, or 0 where there is no such step."""
        if not 0 <= step < len(self.sold):
            return 0.0
        return float(self.sold[step] - self.pace * self.minutes[step])

    def explain_rise(self, step: int) -> tuple[int, Flag] | None:
        """Return the reading to blame and its flag, unless a delivery accounts for the rise."""
        rise = -self._excess(step)
        self.is_counted[step] = False
        if self._is_mistimed_delivery(step, rise):
            return None
        before, after = self._excess(step - 1), self._excess(step + 1)
        if before > max(after, 0.6 * rise) and not self.delivered[step - 1]:
            self.is_counted[step - 1] = False
            return step, Flag.DIP
        if after > 0.6 * rise:
            self.is_counted[step + 1] = False
        return step + 1, Flag.RISE

    def _is_mistimed_delivery(self, step: int, rise: float) -> bool:
        """Look for one that is dated a little earlier or later, where the level did not rise."""
        first, last = self.times[step] - MISTIMED, self.times[step + 1] + MISTIMED
        for time, litres in self._history.deliveries:
            dated = int(np.searchsorted(self.times, time, "right")) - 1
            if not first <= time <= last or dated == step or litres < -0.7 * self.sold[step]:
                continue
            moved = litres if rise > 0.8 * litres else rise  # a gauge may see a part, mid-drop
            if dated == len(self.sold):
                self.early_litres += moved
                return True
            if dated < 0:
                return True
            if self._excess(dated) > moved / 2:
                self.is_counted[dated] = False
                return True
        return False

    def discount_oddities(self) -> None:
        """Keep these levels, but learn nothing of the trade from the way to them."""
        tank, usual = self._history.tank, self.pace * self.minutes
        dry_slack = DRY_SLACK * tank.capacity
        is_dry = self.levels <= tank.heel + dry_slack
        never_came = (self.delivered > 0) & (self.sold > 1.5 * usual + 0.6 * self.delivered)
        padded = np.concatenate([[0], self._paces, [0]])
        around = np.maximum(np.maximum(padded[:-2], padded[2:]), self._brisk)
        is_spike = (self._paces > SPIKE * around) & (self.sold > self.slack)
        # One that sold more than usual even so is trading harder, or has woken.
        was_held_back = (is_dry[:-1] | is_dry[1:]) & (self.sold <= usual + dry_slack)
        self.is_counted &= ~(was_held_back | never_came | is_spike)
