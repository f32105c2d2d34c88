"""Finds cuts that a solution of the LP breaks, by local search over their members."""

from typing import Any

import numpy as np

from planning.solver.backends.jit import inner_kernel, kernel
from planning.solver.backends.kernel_struct import Floats, IntRows, Ints, KernelStruct
from planning.solver.proof.budget import Budget
from planning.solver.proof.cuts import MOST_MEMBERS, PATTERNS, Cuts
from planning.solver.proof.network import Network
from planning.solver.proof.trips import NO_STOP, Trips

LEAST_EXCESS = 0.05
STARTS_AN_ORDER = 6  # for each pattern
NEW_CUTS_AN_ORDER = 4  # in one round
FEWEST_CUTS = 30  # that a round may add
MOST_TURNS = 3 * MOST_MEMBERS


class Support(KernelStruct):
    """The trips that the LP takes in part, and a cut in the making."""

    stops: IntRows  # by trip
    length: Ints
    amount: Floats
    first_trip: Ints  # by order: where its trips begin in `trips`
    trips: Ints

    size: int
    divisor: int
    weights: Ints
    members: Ints
    rest: Ints  # by trip: of its weight in the cut, after dividing
    is_met: Ints
    gain: Floats  # by order: what the cut would count more with it
    steps: int

    def __init__(self, network: Network, trips: Trips, amounts: Floats) -> None:
        """An order that may be visited twice is in no cut."""
        stops = np.where(np.append(network.is_revisited, True)[trips.stops], NO_STOP, trips.stops)
        stops = -np.sort(-stops, axis=1)
        trip, place = np.nonzero(stops != NO_STOP)
        by_order = np.argsort(stops[trip, place], kind="stable")
        super().__init__(
            stops=stops,
            length=(stops != NO_STOP).sum(axis=1),
            amount=amounts,
            first_trip=np.searchsorted(stops[trip, place][by_order], np.arange(network.size + 1)),
            trips=trip[by_order],
            gain=np.zeros(network.size),
            **{name: np.zeros(MOST_MEMBERS) for name in ("weights", "members")},
            **{name: np.zeros(trips.size) for name in ("rest", "is_met")},
        )

    def pairs(self, rng: np.random.Generator) -> Ints:
        """Return some pairs of orders that share a trip."""
        counts = np.diff(self.first_trip)
        ones = np.repeat(np.flatnonzero(counts), STARTS_AN_ORDER)
        trips = self.trips[self.first_trip[ones] + rng.integers(counts[ones])]
        others = self.stops[trips, rng.integers(self.length[trips])]
        codes = np.unique((ones * len(counts) + others)[ones != others])
        return np.column_stack(np.divmod(codes, len(counts)))


def broken_cuts(network: Network, trips: Trips, amounts: Floats, budget: Budget) -> Cuts:
    """Return the worst broken, spread over the orders."""
    most = max(FEWEST_CUTS, network.size // 2)
    is_part = amounts < 1 - LEAST_EXCESS
    support = Support(network, trips.take(is_part), amounts[is_part])
    rng, found, merits = np.random.default_rng(trips.size), [], []
    for pattern, (*weights, divisor) in enumerate(PATTERNS.tolist()):
        support.weights[:], support.divisor = weights, divisor
        support.size, support.steps = (size := sum(map(bool, weights))), 0
        pairs = support.pairs(rng)
        members, counts = np.empty((len(pairs), MOST_MEMBERS), np.int64), np.empty(len(pairs))
        _climb_from(support, pairs, members, counts)
        budget.spend(support.steps + 20_000)
        excess = counts - sum(weights) // divisor
        members, excess = members[excess > LEAST_EXCESS], excess[excess > LEAST_EXCESS]
        # Members of equal weight are sorted, so that equal cuts look alike.
        ranks = np.argsort(members - np.array(weights) * (network.size + 1), axis=1)
        members = np.take_along_axis(members, ranks, axis=1)
        found.append(np.column_stack([members, np.full(len(members), pattern)]))
        merits.append(excess / size**0.5)
    ranked = np.concatenate(found)[np.argsort(-np.concatenate(merits), kind="stable")]
    room, chosen = [NEW_CUTS_AN_ORDER] * network.size + [most * MOST_MEMBERS], list[Any]()
    for cut in dict.fromkeys(map(tuple, ranked.tolist())):
        if len(chosen) < most and all(map(room.__getitem__, cut[:-1])):
            chosen.append(cut)
            for order in cut[:-1]:
                room[order] -= 1
    table = np.array(chosen, np.int64).reshape(-1, MOST_MEMBERS + 1)
    return Cuts(table[:, :-1], table[:, -1])


@kernel
def _climb_from(support: Support, pairs: IntRows, members: IntRows, counts: Floats) -> None:
    """Fill in the members of a cut for each pair, and what the LP's trips count in it."""
    for start in range(len(pairs)):
        counts[start] = _climb(support, pairs[start, 0], pairs[start, 1])
        for place in range(MOST_MEMBERS):
            members[start, place] = support.members[place]
            _seat(support, place, NO_STOP)


@inner_kernel
def _climb(support: Support, one: int, other: int) -> float:
    """Fill the other places in turn with the best orders, then change any while that helps."""
    for place in range(MOST_MEMBERS):
        support.members[place] = NO_STOP
    count, idle = _seat(support, 0, one) + _seat(support, 1, other), 0
    for turn in range(2, MOST_TURNS):
        place, is_growing = turn % support.size, turn < support.size
        lost = _seat(support, place, NO_STOP)
        order = _best_member(support, support.weights[place], 0.3 if is_growing else 0.001)
        if order == NO_STOP:
            return 0.0
        change = lost + _seat(support, place, order)
        count, idle = count + change, 0 if is_growing or change > 1e-9 else idle + 1
        if idle == support.size - 1:
            break
    return count


@inner_kernel
def _seat(support: Support, place: int, order: int) -> float:
    """Put an order, or none, in a place of the cut. Return how much more the cut counts."""
    weight, old = support.weights[place], support.members[place]
    support.members[place] = order
    return _weigh(support, old, -weight) + _weigh(support, order, weight)


@inner_kernel
def _weigh(support: Support, order: int, weight: int) -> float:
    change = 0.0
    if order != NO_STOP:
        for index in range(support.first_trip[order], support.first_trip[order + 1]):
            trip = support.trips[index]
            rest = support.rest[trip] + weight
            carried = int(rest >= support.divisor) - int(rest < 0)
            support.rest[trip] = rest - carried * support.divisor
            change += carried * support.amount[trip]
    return change


@inner_kernel
def _best_member(support: Support, weight: int, for_sharing: float) -> int:
    """An order also gains a little for merely sharing a trip with the members."""
    best, most = NO_STOP, 0.0
    for place in range(support.size):
        if support.members[place] != NO_STOP:
            support.gain[support.members[place]] = -np.inf
    for is_adding in (1, 0):
        for place in range(support.size):
            member = support.members[place]
            if member == NO_STOP:
                continue
            for index in range(support.first_trip[member], support.first_trip[member + 1]):
                trip = support.trips[index]
                if support.is_met[trip] == is_adding:
                    continue
                support.is_met[trip] = is_adding
                carries = support.rest[trip] + weight >= support.divisor
                more = support.amount[trip] * (carries + for_sharing)
                support.steps += support.length[trip]
                for position in range(support.length[trip]):
                    order = support.stops[trip][position]
                    gain = support.gain[order] + more
                    support.gain[order] = gain if is_adding else 0.0
                    if gain > most and is_adding:
                        best, most = order, gain
    return best
