"""Duals, and the bound that follows from any set of them.

A trip's *reduced cost* is its cost, plus its type's duals for a trip and for each minute, less the
duals of its orders. Duals come with a constant such that every plan costs at least that constant
plus its trips' reduced costs. An order is the first stop of only one trip, so the least reduced
cost for each first stop, where negative, completes a bound.
"""

import math
from typing import NamedTuple

import numpy as np

from planning.solver.proof.network import Floats, Network
from planning.solver.rules.tolerances import FLOAT_NOISE


class Duals(NamedTuple):
    orders: Floats
    trips: Floats  # by type
    minutes: Floats  # by type, never negative
    constant: float

    def bound(self, network: Network, lower_bounds: Floats, most_trips: float = math.inf) -> float:
        """`lower_bounds` holds the least reduced cost of a trip, or less, by its first stop."""
        worst = np.argsort(lower_bounds)
        trips = np.diff(np.minimum(network.visits[worst].cumsum(), most_trips), prepend=0)
        bound = self.constant + float(trips @ np.minimum(lower_bounds[worst], 0.0))
        # Duals may be far larger than the bound, and so may what rounding does to them.
        terms = (np.abs(self.orders) + np.abs(self.trips).max()) @ network.visits
        return bound - FLOAT_NOISE * (abs(self.constant) + float(terms))

    def blend(self, other: "Duals", fraction: float) -> "Duals":
        """Move this fraction of the way to the other duals. The constant stays valid."""
        return Duals(
            self.orders + fraction * (other.orders - self.orders),
            self.trips + fraction * (other.trips - self.trips),
            self.minutes + fraction * (other.minutes - self.minutes),
            self.constant + fraction * (other.constant - self.constant),
        )


def no_duals(network: Network) -> Duals:
    by_type = np.zeros(len(network.tanker_types))
    return Duals(np.zeros(network.size), by_type, by_type, 0.0)


def rated(km_rate: float, minute_rate: float, km: Floats, minutes: Floats) -> Floats:
    """Return the cost of each leg; a missing road stays infinite even at a rate of zero."""
    with np.errstate(invalid="ignore"):
        return np.where(np.isinf(km), np.inf, km_rate * km + minute_rate * minutes)
