"""A first bound in one pass: each order pays, by its volume, for a trip out to it and back."""

import numpy as np

from planning.solver.backends.jit import kernel
from planning.solver.proof.budget import Budget
from planning.solver.proof.duals import rated
from planning.solver.proof.network import Floats, Network
from planning.solver.rules.reach import shortest_ways

_shortest_ways = kernel(shortest_ways)


def radial_costs_of(network: Network, budget: Budget) -> Floats:
    """Return a cost for each order, such that no plan costs less than their sum."""
    roads, n = network.roads, network.size
    depots = sorted({each.depot for each in network.tanker_types})
    km = _round_trips(roads.km, n, depots, budget)
    if any(each.minute_cost for each in network.tanker_types):
        minutes = _round_trips(roads.minutes - roads.service, n, depots, budget)
    else:
        minutes = dict.fromkeys(depots, np.zeros(n))
    radial_costs = np.full(n, np.inf)
    for tanker_type in network.tanker_types:
        tanker = tanker_type.tanker
        trip = tanker.fixed_cost / tanker.max_trips + tanker.trip_cost
        driving = rated(
            tanker.km_cost,
            tanker_type.minute_cost,
            km[tanker_type.depot],
            minutes[tanker_type.depot] + tanker_type.loading,
        )
        loads = network.litres / tanker_type.most_litres
        stops = np.maximum(loads, 1.0)
        costs = (trip + driving) * loads + tanker_type.minute_cost * roads.service[:n] * stops
        radial_costs = np.where(tanker_type.takes, np.minimum(radial_costs, costs), radial_costs)
    return np.where(np.isinf(radial_costs), 0.0, radial_costs)


def _round_trips(legs: Floats, orders: int, depots: list[int], budget: Budget) -> dict[int, Floats]:
    toll = np.where(np.arange(len(legs)) < orders, 0.0, np.inf)
    backwards = np.ascontiguousarray(legs.T)
    trips = {}
    for depot in depots:
        budget.spend(2 * legs.size)
        out, back = _shortest_ways(legs, toll, depot), _shortest_ways(backwards, toll, depot)
        trips[depot] = (out + back)[:orders]
    return trips
