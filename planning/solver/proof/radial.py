"""A first bound in one pass: each order pays, by its volume, for a trip out to it and back."""

import numpy as np

from planning.solver.backends.jit import kernel
from planning.solver.proof.budget import Budget
from planning.solver.proof.duals import rated
from planning.solver.proof.fleet import Origin
from planning.solver.proof.network import Floats, Network
from planning.solver.rules.reach import shortest_ways

_shortest_ways = kernel(shortest_ways)


def radial_costs_of(network: Network, budget: Budget) -> Floats:
    """Return a cost for each order, such that no plan costs less than their sum."""
    roads, n = network.roads, network.size
    km = _Ways(network, roads.km, budget)
    is_paid = any(each.minute_cost for each in network.tanker_types)
    minutes = _Ways(network, roads.minutes - roads.service, budget) if is_paid else None
    radial_costs = np.full(n, np.inf)
    for origin in network.origins:
        tanker_type = network.type_of(origin)
        tanker = tanker_type.tanker
        trip = tanker_type.day_cost / tanker.max_trips + tanker.trip_cost
        driving = rated(
            tanker.km_cost,
            tanker_type.minute_cost,
            km.through(origin),
            (minutes.through(origin) if minutes else np.zeros(n)) + origin.loading,
        )
        loads = network.litres / tanker_type.most_litres
        stops = np.maximum(loads, 1.0)
        takes = origin.takes & np.isfinite(driving)
        out_and_back = np.where(takes, trip + driving, 0.0)
        costs = out_and_back * loads + tanker_type.minute_cost * roads.service[:n] * stops
        costs += network.charges[origin.depot - n] * network.visits
        costs -= network.gains.beyond(origin.depot - n, out_and_back / tanker_type.most_litres)
        radial_costs = np.where(takes, np.minimum(radial_costs, costs), radial_costs)
    radial_costs = np.minimum(radial_costs, network.highest_duals)
    return np.where(np.isinf(radial_costs), 0.0, radial_costs)


def ways_home(network: Network, legs: Floats, budget: Budget) -> dict[int, Floats]:
    """Return the shortest way from each order, by the depot at which a trip may end."""
    backwards, ways = np.ascontiguousarray(legs.T), {}
    for depot in sorted({end for each in network.tanker_types for end in each.ends}):
        budget.spend(legs.size)
        ways[depot] = _shortest_ways(backwards, _tolls(network), depot)[: network.size]
    return ways


def _tolls(network: Network) -> Floats:
    """No trip passes through a depot."""
    return np.repeat([0.0, np.inf], [network.size, len(network.depots)])


class _Ways:
    """The shortest ways between the depots and the orders."""

    def __init__(self, network: Network, legs: Floats, budget: Budget) -> None:
        self._network, n = network, network.size
        self._out = dict[int, Floats]()
        for depot in sorted({origin.depot for origin in network.origins}):
            budget.spend(legs.size)
            self._out[depot] = _shortest_ways(legs, _tolls(network), depot)[:n]
        self._back = ways_home(network, legs, budget)

    def through(self, origin: Origin) -> Floats:
        """Return the length of the origin's shortest trip that calls at each order."""
        ends = self._network.type_of(origin).ends
        return self._out[origin.depot] + np.min([self._back[end] for end in ends], axis=0)
