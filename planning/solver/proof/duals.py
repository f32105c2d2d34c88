"""Prices, and the bound that follows from any set of them.

A trip's *reduced cost* is its cost, plus its kind's prices for a trip and for each minute, less the
prices of its orders. Prices come with a constant such that every plan costs at least that constant
plus its trips' reduced costs. An order is the first stop of only one trip, so the least reduced
cost for each first stop, where negative, completes a bound.
"""

import math
from typing import NamedTuple

import numpy as np

from planning.solver.proof.network import Floats, Network


class Prices(NamedTuple):
    orders: Floats
    trips: Floats  # by kind
    minutes: Floats  # by kind, never negative
    constant: float

    def bound(self, network: Network, floors: Floats, most_trips: float = math.inf) -> float:
        """`floors` holds, for each order, a floor under the trips that begin with it."""
        worst = np.argsort(floors)
        trips = np.diff(np.minimum(network.visits[worst].cumsum(), most_trips), prepend=0)
        return self.constant + float(trips @ np.minimum(floors[worst], 0.0))

    def blend(self, other: "Prices", share: float) -> "Prices":
        """Move `share` of the way to the other prices. The constant stays valid."""
        return Prices(
            self.orders + share * (other.orders - self.orders),
            self.trips + share * (other.trips - self.trips),
            self.minutes + share * (other.minutes - self.minutes),
            self.constant + share * (other.constant - self.constant),
        )


def no_prices(network: Network) -> Prices:
    by_kind = np.zeros(len(network.kinds))
    return Prices(np.zeros(network.size), by_kind, by_kind, 0.0)


def rated(km_rate: float, minute_rate: float, km: Floats, minutes: Floats) -> Floats:
    """Return the cost of each leg; a missing road stays infinite even at a rate of zero."""
    with np.errstate(invalid="ignore"):
        return np.where(np.isinf(km), np.inf, km_rate * km + minute_rate * minutes)
