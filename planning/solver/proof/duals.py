"""Duals, and the bound that follows from any set of them.

A trip's *reduced cost* is its cost, plus its type's duals for a trip and for each minute, less the
duals of its orders. Its lane (where it loads, and where it ends) and the stocks that it draws on
may have duals too. Duals come with a constant such that every plan costs at least that constant
plus its trips' reduced costs. An order is the first stop of only one trip, so the least reduced
cost for each first stop, where negative, completes a bound. No optional order's dual is above what
leaving it out costs, so a plan that leaves it out has paid that dual too.
"""

from typing import NamedTuple

import numpy as np

from planning.solver.proof.cuts import Cuts, no_cuts
from planning.solver.proof.fleet import Origin
from planning.solver.proof.network import Floats, Network
from planning.solver.rules.tolerances import FLOAT_NOISE


class Duals(NamedTuple):
    orders: Floats
    trips: Floats  # by type
    minutes: Floats  # by type, never negative
    driving: Floats  # likewise, for a minute at the wheel
    lanes: Floats  # by origin, and by the depot at which the trip ends
    stocks: Floats  # a litre, never negative
    constant: float
    periods: Floats = np.zeros((0, 0))  # by type and period: the price of all of it; or empty
    cuts: Cuts = no_cuts()
    cut_prices: Floats = np.zeros(0)  # never negative

    def prizes(self, network: Network, origin: Origin) -> Floats:
        """Return each order's dual less its charge; minus infinity if it cannot be taken."""
        depot = origin.depot - network.size
        fuel = network.charges[depot] + network.draws[depot] @ self.stocks
        # A leg's minutes include the unloading at its end, which is no driving.
        unloading = self.driving[origin.tanker_type] * network.roads.service[: network.size]
        return np.where(origin.takes, self.orders - fuel + unloading, -np.inf)

    def bound(self, network: Network, lower_bounds: Floats) -> float:
        """`lower_bounds` holds the least reduced cost of a trip, or less, by its first stop."""
        bound = self.constant + float(network.visits @ np.minimum(lower_bounds, 0.0))
        # Duals may be far larger than the bound, and so may what rounding does to them.
        a_trip = np.abs(self.trips).max() + np.abs(self.lanes).max()
        terms = (np.abs(self.orders) + a_trip) @ network.visits + self.stocks @ network.stock_litres
        return bound - FLOAT_NOISE * (abs(self.constant) + float(terms))


def no_duals(network: Network) -> Duals:
    by_type = np.zeros(len(network.tanker_types))
    lanes = np.zeros((len(network.origins), len(network.depots)))
    return Duals(
        np.zeros(network.size), by_type, by_type, by_type, lanes, np.zeros(len(network.stocks)), 0.0
    )


def rated(km_rate: float, minute_rate: float, km: Floats, minutes: Floats) -> Floats:
    """Return the cost of each leg; a missing road stays infinite even at a rate of zero."""
    with np.errstate(invalid="ignore"):
        return np.where(np.isinf(km), np.inf, km_rate * km + minute_rate * minutes)
