"""Chooses how to divide a branch, by trying the likeliest ways on the LP as it stands."""

import math
from collections.abc import Iterator

import numpy as np

from planning.solver.proof.branches import Branch, Pairing, Placing, Rule
from planning.solver.proof.budget import Budget
from planning.solver.proof.counts import TANKERS, Limits
from planning.solver.proof.master import LpSolution, Master
from planning.solver.proof.network import Flags, Floats, Network
from planning.solver.proof.trips import Trips

NEARLY_WHOLE = 1e-4
COUNTS_TRIED, RULES_TRIED = 4, 2  # and the latter of each sort
SAMPLE = 5_000  # listed trips

Side = Limits | Rule


class Divider:
    def __init__(self, network: Network, master: Master) -> None:
        self._network, self._master = network, master
        self._types = np.array([origin.tanker_type for origin in network.origins])
        self._scores: dict[int, float] = {}  # by count: how its last trials went
        self._tried: tuple[LpSolution | None, dict[int, float]] = None, {}

    def divide(
        self, branch: Branch, solution: LpSolution, gap: float, budget: Budget
    ) -> list[Branch]:
        """Return two branches that both rule out the solution; none if there are no such."""
        ways: dict[int, tuple[Side, Side]] = dict(self._by_counts(branch.limits, solution.counts))
        if branch.listing:
            rules = self._by_rules(branch, solution.trips, solution.amounts)
            ways |= {-1 - place: sides for place, sides in enumerate(rules)}
        if len(ways) < 2:
            return [_child(branch, side) for sides in ways.values() for side in sides]
        if self._tried[0] is not solution:  # else time cut these trials short
            self._tried = solution, {}
        scores = self._tried[1]
        for key in [key for key in ways if key not in scores]:
            gains = [self._try(branch, side, budget) - solution.value for side in ways[key]]
            least, most = np.clip(sorted(gains), 1e-4 * gap, gap) / gap
            scores[key] = float(least * most)
            if least == 1:
                break
        for key, score in scores.items():
            self._scores[key] = (score + self._scores.get(key, score)) / 2
        return [_child(branch, side) for side in ways[max(scores, key=scores.__getitem__)]]

    def narrow(self, branch: Branch, solution: LpSolution) -> list[Branch]:
        """Return two branches that both have fewer trips, though one keeps the solution."""
        assert branch.listing
        places = branch.listing.places
        listed = branch.listing.trips.take(places[:: len(places) // SAMPLE + 1])
        carried = self._carried(solution.trips)
        parts = self._parts(branch)
        sharing, placed = carried.T @ carried, carried.T @ parts[:, solution.trips.origin].T
        for sides in self._by_rules(
            branch, listed, np.ones(listed.size), (sharing > 0, placed > 0)
        ):
            return [branch.under(side) for side in sides]
        return []

    def _by_counts(self, limits: Limits, counts: Floats) -> Iterator[tuple[int, tuple[Side, Side]]]:
        """One that has never been tried comes first."""
        distance = np.abs(counts - counts.round())
        is_part = (distance > NEARLY_WHOLE) & (limits.least < counts) & (counts < limits.most)
        promise = {
            count: distance[count] * self._scores.get(count, 2.0 if count <= TANKERS else 1.0)
            for count in np.flatnonzero(is_part).tolist()
        }
        for count in sorted(promise, key=promise.__getitem__, reverse=True)[:COUNTS_TRIED]:
            below = math.floor(counts[count])
            yield count, (limits.at_most(count, below), limits.at_least(count, below + 1))

    def _by_rules(
        self,
        branch: Branch,
        trips: Trips,
        amounts: Floats,
        among: tuple[Flags, Flags] | None = None,
    ) -> Iterator[tuple[Rule, Rule]]:
        """Yield those that divide these trips most evenly."""
        carried, parts = self._carried(trips), self._parts(branch)
        weighted = carried.T * amounts.astype(np.float32)
        served, sharing = weighted.sum(axis=1)[:, None], weighted @ carried
        placed = weighted @ parts[:, trips.origin].T
        pairs = np.triu(np.minimum(sharing, (served + served.T) / 2 - sharing), 1)
        places = np.minimum(placed, served - placed)
        if among:
            pairs, places = pairs * among[0], places * among[1]
        worth = 1 if among else np.abs(branch.centre)[:, None] + self._network.money_unit
        for order, part in _largest(places * worth * (places > NEARLY_WHOLE)):
            yield Placing(order, parts[part], True), Placing(order, parts[part], False)
        for one, other in _largest(pairs * (worth + np.transpose(worth)) * (pairs > NEARLY_WHOLE)):
            yield Pairing(one, other, True), Pairing(one, other, False)

    def _carried(self, trips: Trips) -> np.ndarray:
        carried = np.zeros((trips.size, self._network.size + 1), np.float32)
        carried[np.arange(trips.size)[:, None], trips.stops] = 1
        return carried[:, :-1]

    def _parts(self, branch: Branch) -> Flags:
        """Return the origins of each part of the fleet."""
        return branch.limits.tanker_types[~branch.limits.is_of_trips][:, self._types]

    def _try(self, branch: Branch, side: Side, budget: Budget) -> float:
        master = self._master
        if isinstance(side, Limits):
            return master.trial(side, np.ones(master.trips.size, np.bool_), budget)
        return master.trial(branch.limits, side.allows(master.trips), budget)


def _child(branch: Branch, side: Side) -> Branch:
    return branch.within(side) if isinstance(side, Limits) else branch.under(side)


def _largest(table: Floats) -> list[tuple[int, int]]:
    """Return the places of the largest entries above zero, each in a row of its own."""
    rows = np.argsort(-table.max(axis=1), kind="stable")[:RULES_TRIED].tolist()
    return [(row, int(table[row].argmax())) for row in rows if table[row].max() > 0]
