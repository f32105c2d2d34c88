"""Takes out of a tank's days what is not expected again: spikes, and spells out of service."""

import numpy as np

from stock.forecasting.patterns import Days
from stock.forecasting.records import Floats

SPIKE = 1.5  # times the busiest comparable day
IDLE, IDLE_DAYS = 0.1, 4  # a spell sells under this part of a busy day, for so many days
LEAST_SEEN = 0.25  # of a day, in working out its pace


def without_odd_days(days: Days) -> Days:
    seen = np.maximum(days.seen, LEAST_SEEN)
    paces = days.sold / seen
    known = np.sort(paces[days.seen > 0.5])
    if len(known) < 7:
        return days
    # A day is compared with its neighbours, its weekday a week away, and the tank's busy days.
    padded = np.concatenate([np.zeros(7), paces, np.zeros(7)])
    alike = np.max([padded[7 + away :][: len(paces)] for away in (-7, -1, 1, 7)], axis=0)
    busy = max(known[len(known) * 85 // 100], known[-2] / 4, 0)
    sold = np.minimum(days.sold, SPIKE * np.maximum(alike, busy) * seen)
    in_service = _in_service(paces < IDLE * busy, days.seen)
    return Days(sold * in_service, days.seen * in_service)


def _in_service(is_idle: np.ndarray, seen: Floats) -> Floats:
    """Return 0 for the days of each idle spell that has ended, and 1 for the others.

    A tank that sells only now and then has no such spells: those days are part of its trade.
    """
    weights, days = np.ones(len(seen)), np.flatnonzero(seen > LEAST_SEEN)
    if is_idle[days].sum() >= IDLE_DAYS:
        spells = np.split(days, np.flatnonzero(np.diff(is_idle[days])) + 1)
        selling = [len(spell) for spell in spells if not is_idle[spell[0]]]
        for spell in spells[:-1] if selling and np.mean(selling) >= 2.5 else ():
            if is_idle[spell[0]] and len(spell) >= IDLE_DAYS:
                weights[spell] = 0
    return weights
