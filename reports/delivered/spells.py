"""Finds in readings when a product was at its heel. Times are Unix."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stock.forecasting.records import HISTORY_DAYS, Floats
from stock.forecasting.sifting import DRY_SLACK, LEAST_SLACK, SLACK

ONE_ROUND = 15 * 60  # seconds in which a station's tanks are read one after another
FORGOTTEN_AFTER = HISTORY_DAYS * 86_400  # as by the forecasts


class Levels(NamedTuple):
    """One tank's believed readings."""

    seconds: Floats
    litres: Floats
    heel: int
    capacity: int
    is_retired: bool = False


def turns(tanks: Sequence[Levels], since: float, was_dry: bool) -> list[float]:
    """Return the times at which tanks that count as one ran out, and were filled, by turns.

    A spell ends only well above the heel, so that a gauge's noise cannot make two of it.
    """
    times = np.unique(np.concatenate([tank.seconds for tank in tanks]))
    times = times[times >= since]
    drawable, capacity = np.zeros(len(times)), np.zeros(len(times))
    is_settled = np.ones(len(times), bool)
    for tank in (each for each in tanks if len(each.seconds)):
        last = np.searchsorted(tank.seconds, times, "right") - 1
        age = np.where(last >= 0, times - tank.seconds[last], np.inf)
        counts = (age <= FORGOTTEN_AFTER) & ((times <= tank.seconds[-1]) | (not tank.is_retired))
        drawable += counts * np.maximum(tank.litres[last] - tank.heel, 0)
        capacity += counts * tank.capacity
        is_next = np.append(tank.seconds, np.inf)[last + 1] - times <= ONE_ROUND
        is_settled &= ~(is_next & (age > ONE_ROUND))
    is_dry = drawable <= DRY_SLACK * capacity
    is_filled = drawable > np.maximum(SLACK * capacity, LEAST_SLACK)
    telling = is_settled & (is_dry | is_filled)
    states = np.concatenate([[was_dry], is_dry[telling]])
    return list(times[telling][states[1:] != states[:-1]].tolist())
