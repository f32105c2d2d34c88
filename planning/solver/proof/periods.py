"""Prices on a tanker's time, by period of the day.

In each period a type's trips take no more minutes than its tankers that are used have. That is how
the LP learns that windows crowd the morning, and that two long trips do not make one day. A trip
pays for the periods that it lies in, at whichever start is cheapest.
"""

import math

import numpy as np

from planning.solver.backends.compiled_rules import timing
from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import FloatRows, Floats, Ints, KernelStruct
from planning.solver.proof.network import Network
from planning.solver.rules.tolerances import EVALUATED, ROUNDING

MOST_PERIODS, FEWEST_PERIODS = 24, 6  # of a type's day
TICKS = 2  # in a period
MOST_ROWS = 600
RATE_SHARE = 0.8  # of the day's mean price, since trips choose cheap periods


class Periods(KernelStruct):
    """Each array is by tanker type."""

    count: int
    opens: Floats
    length: Floats  # of each period; zero if the type has none
    shift_end: Floats
    paid: FloatRows  # for all the time until each period begins, and until the last one ends

    # For the type last given to `look_ahead`: by a trip's length so far and its start, in ticks,
    # the least that it will pay beyond the rate of `least_line`.
    outlook: FloatRows

    def __init__(self, network: Network) -> None:
        tankers = [each.tanker for each in network.tanker_types]
        opens, ends = np.array([tanker.shift for tanker in tankers], np.float64).T
        closings = network.roads.latest_end[np.isfinite(network.roads.latest_end)]
        spans = np.where(np.isfinite(ends), ends, closings.max(initial=0.0)) - opens
        has_periods = (spans > 1) & np.array([tanker.max_trips > 1 for tanker in tankers])
        count = min(MOST_PERIODS, MOST_ROWS // max(has_periods.sum(), 1))
        super().__init__(
            count=count,
            opens=opens,
            length=spans * has_periods / count if count >= FEWEST_PERIODS else 0 * opens,
            shift_end=ends + EVALUATED,
            paid=np.zeros((len(tankers), count + 1)),
            outlook=np.zeros((TICKS * count + 1,) * 2),
        )

    def taken(self, tanker_types: Ints, starts: Floats, minutes: Floats) -> Floats:
        """Return the fraction of each period that each of these stretches of time takes."""
        length = self.length[tanker_types, None]
        edges = self.opens[tanker_types, None] + length * np.arange(self.count + 1)
        until = np.clip(edges - starts[:, None], 0.0, minutes[:, None])
        return np.diff(until) / np.where(length, length, 1.0)

    def least_line(self) -> tuple[Floats, Floats]:
        """Return a sum for each trip and a rate for each minute, which no trip pays less than."""
        rates = RATE_SHARE * self.paid[:, -1] / np.where(self.length, self.length * self.count, 1.0)
        rates *= np.isfinite(self.shift_end)  # else a trip may run on past the last period
        ahead = self.paid - (rates * self.length)[:, None] * np.arange(self.count + 1)
        sums = (ahead - np.maximum.accumulate(ahead, axis=1)).min(axis=1)
        return sums - 2 * ROUNDING * rates, rates

    def look_ahead(self, tanker_type: int, rate: float) -> None:
        ticks = np.arange(len(self.outlook))
        paid = np.interp(ticks / TICKS, np.arange(self.count + 1), self.paid[tanker_type])
        ahead = paid - rate * self.length[tanker_type] / TICKS * ticks
        least_later = np.minimum.accumulate(ahead[::-1])[::-1] - 2 * ROUNDING * rate
        self.outlook[:] = least_later[np.minimum(ticks[:, None] + ticks, ticks[-1])] - ahead


@inner_kernel
def least_to_pay(periods: Periods, tanker_type: int, trip: timing.Stretch, more: float) -> float:
    """Return the `outlook` of a trip so far, which will take at least so many more minutes."""
    length, opens = timing.shortest(trip), periods.opens[tanker_type]
    a_minute, ticks = TICKS / periods.length[tanker_type], TICKS * periods.count
    first = trip.ready - length
    last = max(first, min(trip.latest, periods.shift_end[tanker_type] - length - more))
    by_start, least = periods.outlook[int(min((length + more) * a_minute, ticks))], math.inf
    lowest = int(min(max((first - opens) * a_minute, 0.0), ticks))
    for tick in range(lowest, int(min(max((last - opens) * a_minute, 0.0) + 1, ticks)) + 1):
        least = min(least, by_start[tick])
    return least


@inner_kernel
def cheapest_start(periods: Periods, tanker_type: int, trip: timing.Stretch) -> tuple[float, float]:
    """Return the least that a trip pays for its time, and when it then starts."""
    length, step = timing.shortest(trip), periods.length[tanker_type]
    first = trip.ready - length
    if periods.paid[tanker_type][periods.count] == 0:
        return 0.0, first
    opens = periods.opens[tanker_type]
    last = min(trip.latest, periods.shift_end[tanker_type] - length, opens + step * periods.count)
    least, best = _price(periods, tanker_type, first, length), first
    if last <= first:
        return least, best
    price = _price(periods, tanker_type, last, length)
    if price < least:
        least, best = price, last
    # The price is linear between the starts at which the trip begins or ends on a period's edge.
    for offset in (opens, opens - length):
        start = offset + step * math.ceil((first - offset) / step)
        while start < last:
            price = _price(periods, tanker_type, start, length)
            if price < least:
                least, best = price, start
            start += step
    return least, best


@inner_kernel
def _price(periods: Periods, tanker_type: int, start: float, length: float) -> float:
    return _paid_by(periods, tanker_type, start + length) - _paid_by(periods, tanker_type, start)


@inner_kernel
def _paid_by(periods: Periods, tanker_type: int, time: float) -> float:
    place = (time - periods.opens[tanker_type]) / periods.length[tanker_type]
    place = min(max(place, 0.0), periods.count)
    period, paid = min(int(place), periods.count - 1), periods.paid[tanker_type]
    return paid[period] + (place - period) * (paid[period + 1] - paid[period])
