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

MOST_PERIODS, FEWEST_PERIODS = 48, 6  # of a type's day
TICKS = 2  # in a period
FEWEST_ROWS, ROWS_AN_ORDER, MOST_ROWS = 96, 4, 480  # for all types
RATE_SHARE = 0.7  # of the day's mean price, since trips choose cheap periods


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
        rows = min(max(FEWEST_ROWS, ROWS_AN_ORDER * network.size), MOST_ROWS)
        count = min(MOST_PERIODS, rows // max(has_periods.sum(), 1))
        super().__init__(
            count=count,
            opens=opens,
            length=spans * has_periods / count if count >= FEWEST_PERIODS else 0 * opens,
            shift_end=ends + EVALUATED,
            paid=np.zeros((len(tankers), count + 1)),
            outlook=np.zeros((TICKS * count + 1,) * 2),
        )

    def changes(self, tanker_types: Ints, starts: Floats, minutes: Floats) -> Floats:
        """Return how much more of each period a stretch of time takes than of the one before."""
        length = self.length[tanker_types, None]
        edges = self.opens[tanker_types, None] + length * np.arange(self.count + 1)
        until = np.clip(edges - starts[:, None], 0.0, minutes[:, None])
        changes = np.diff(np.diff(until), prepend=0.0) / np.where(length, length, 1.0)
        return np.where(np.abs(changes) > 1e-9, changes, 0.0)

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
    minutes, count, paid = timing.shortest(trip), periods.count, periods.paid[tanker_type]
    if paid[count] == 0:
        return 0.0, trip.ready - minutes
    # From here on, times count in periods.
    opens, step = periods.opens[tanker_type], periods.length[tanker_type]
    first, length = (trip.ready - minutes - opens) / step, minutes / step
    last = (min(trip.latest, periods.shift_end[tanker_type] - minutes) - opens) / step
    least, best = math.inf, first
    for start in (first, max(first, min(last, count))):
        price = _paid_by(paid, count, start + length) - _paid_by(paid, count, start)
        if price < least:
            least, best = price, start
    # The price is linear between the starts at which the trip begins or ends on a period's edge.
    for edge in range(_edge_after(count, first), _edge_after(count, last)):
        price = _paid_by(paid, count, edge + length) - paid[edge]
        if price < least:
            least, best = price, edge
    for edge in range(_edge_after(count, first + length), _edge_after(count, last + length)):
        price = paid[edge] - _paid_by(paid, count, edge - length)
        if price < least:
            least, best = price, edge - length
    return least, opens + best * step


@inner_kernel
def _edge_after(count: int, time: float) -> int:
    return int(min(max(time + 1, 0.0), count + 1))


@inner_kernel
def _paid_by(paid: Floats, count: int, time: float) -> float:
    time = min(max(time, 0.0), count)
    period = min(int(time), count - 1)
    return paid[period] + (time - period) * (paid[period + 1] - paid[period])
