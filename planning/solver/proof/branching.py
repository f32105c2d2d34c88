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
COUNTS_TRIED, COUNTS_TRIED_IF_LISTED, RULES_TRIED = 8, 3, 2  # the last is of each sort
LEAST_GAIN = 0.002  # of the gap: so that a way with one idle side is judged by its other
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
        ways: dict[int, tuple[Side, Side]] = dict(self._by_counts(branch, solution.counts))
        if branch.listing:
            worth = np.abs(branch.centre)[:, None] + self._network.money_unit
            pairs, places = self._evenness(branch, solution.trips, solution.amounts)
            rules = self._by_rules(branch, pairs * (worth + worth.T), places * worth)
            ways |= {-1 - place: sides for place, sides in enumerate(rules)}
        if len(ways) < 2:
            return [_child(branch, side) for sides in ways.values() for side in sides]
        if self._tried[0] is not solution:  # else time cut these trials short
            self._tried = solution, {}
        scores = self._tried[1]
        for key in [key for key in ways if key not in scores]:
            values = np.array([self._try(branch, side, budget) for side in ways[key]])
            scores[key] = float(np.clip((values - solution.value) / gap, LEAST_GAIN, 1).prod())
            if scores[key] == 1:
                break
        for key, score in scores.items():
            self._scores[key] = (score + self._scores.get(key, score)) / 2
        return [_child(branch, side) for side in ways[max(scores, key=scores.__getitem__)]]

    def narrow(self, branch: Branch, solution: LpSolution) -> list[Branch]:
        """Return two branches that both have fewer trips, though one keeps the solution."""
        assert branch.listing
        kept = branch.listing.places
        listed = branch.listing.trips.take(kept[:: len(kept) // SAMPLE + 1])
        pairs, places = self._evenness(branch, listed, np.ones(listed.size))
        sharing, placed = self._totals(branch, solution.trips, solution.amounts)
        sides = next(self._by_rules(branch, pairs * (sharing > 0), places * (placed > 0)), ())
        return [branch.under(side) for side in sides]

    def _by_counts(self, branch: Branch, counts: Floats) -> Iterator[tuple[int, tuple[Side, Side]]]:
        """A part of the fleet's trips comes last, since the LP easily moves them to another."""
        limits, distance = branch.limits, np.abs(counts - counts.round())
        is_part = (distance > NEARLY_WHOLE) & (limits.least < counts) & (counts < limits.most)

        def rank(count: int) -> tuple[bool, float]:
            is_minor = count > TANKERS and bool(limits.is_of_trips[count])
            return is_minor, -distance[count] * self._scores.get(
                count, 2 if count <= TANKERS else 1
            )

        most = COUNTS_TRIED_IF_LISTED if branch.listing else COUNTS_TRIED
        for count in sorted(np.flatnonzero(is_part).tolist(), key=rank)[:most]:
            below = math.floor(counts[count])
            yield count, (limits.at_most(count, below), limits.at_least(count, below + 1))

    def _by_rules(
        self, branch: Branch, pairs: Floats, places: Floats
    ) -> Iterator[tuple[Rule, Rule]]:
        for order, part in _largest(places):
            origins = self._parts(branch)[part]
            yield Placing(order, origins, True), Placing(order, origins, False)
        for one, other in _largest(np.triu(pairs, 1)):
            yield Pairing(one, other, True), Pairing(one, other, False)

    def _evenness(self, branch: Branch, trips: Trips, amounts: Floats) -> tuple[Floats, Floats]:
        """Return how much of these trips each `Pairing` and `Placing` rules out, on either side."""
        sharing, placed = self._totals(branch, trips, amounts)
        served = sharing.diagonal()[:, None]
        pairs = np.minimum(sharing, (served + served.T) / 2 - sharing)
        places = np.minimum(placed, served - placed)
        return pairs * (pairs > NEARLY_WHOLE), places * (places > NEARLY_WHOLE)

    def _totals(self, branch: Branch, trips: Trips, amounts: Floats) -> tuple[Floats, Floats]:
        """Return how much each order rides with each other, and on each part of the fleet."""
        carried = np.zeros((self._network.size + 1, trips.size))
        carried[trips.stops, np.arange(trips.size)[:, None]] = 1
        weighted = carried[:-1] * amounts
        return weighted @ carried[:-1].T, weighted @ self._parts(branch)[:, trips.origin].T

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
