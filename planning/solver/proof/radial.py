"""A first bound in one pass: each order pays its share, by volume, of a trip out to it and back."""

import numpy as np

from planning.solver.backends.jit import kernel
from planning.solver.proof.budget import Budget
from planning.solver.proof.duals import rated
from planning.solver.proof.network import Floats, Network
from planning.solver.rules.reach import shortest_ways

_shortest_ways = kernel(shortest_ways)


def radial_shares(network: Network, budget: Budget) -> Floats:
    """Return a cost for each order, such that no plan costs less than their sum."""
    roads, n = network.roads, network.size
    depots = sorted({kind.depot for kind in network.kinds})
    km = _round_trips(roads.km, n, depots, budget)
    if any(kind.minute_cost for kind in network.kinds):
        minutes = _round_trips(roads.minutes - roads.service, n, depots, budget)
    else:
        minutes = dict.fromkeys(depots, np.zeros(n))
    shares = np.full(n, np.inf)
    for kind in network.kinds:
        tanker = kind.tanker
        trip = tanker.fixed_cost / tanker.max_trips + tanker.trip_cost
        driving = rated(
            tanker.km_cost, kind.minute_cost, km[kind.depot], minutes[kind.depot] + kind.loading
        )
        loads = network.litres / kind.most_litres
        stops = np.maximum(loads, 1.0)
        share = (trip + driving) * loads + kind.minute_cost * roads.service[:n] * stops
        shares = np.where(kind.takes, np.minimum(shares, share), shares)
    return np.where(np.isinf(shares), 0.0, shares)


def _round_trips(legs: Floats, orders: int, depots: list[int], budget: Budget) -> dict[int, Floats]:
    toll = np.where(np.arange(len(legs)) < orders, 0.0, np.inf)
    backwards = np.ascontiguousarray(legs.T)
    trips = {}
    for depot in depots:
        budget.spend(2 * legs.size)
        out, back = _shortest_ways(legs, toll, depot), _shortest_ways(backwards, toll, depot)
        trips[depot] = (out + back)[:orders]
    return trips
