"""Chooses how to divide a branch, by trying the likeliest ways on the LP as it stands."""

import math

import numpy as np

from planning.solver.proof.branches import Branch, Pairing, Placing, Rule
from planning.solver.proof.budget import Budget
from planning.solver.proof.counts import TANKERS, Limits
from planning.solver.proof.master import LpSolution, Master
from planning.solver.proof.network import Flags, Floats, Network
from planning.solver.proof.trips import Trips

NEARLY_WHOLE = 1e-4
COUNTS_TRIED, COUNTS_TRIED_IF_LISTED = 8, 5
KNOWN_TRIED, RULES_TRIED = 4, 2  # rules that were tried before, and new ones of each kind
LEAST_GAIN = 0.002  # of the gap: so that a way with one idle side is judged by its other
SAMPLE = 5_000  # listed trips

Side = Limits | Rule
Way = tuple[type[Side], int, int]  # with a count; an order and a part of the fleet; or two orders


class Divider:
    def __init__(self, network: Network, master: Master) -> None:
        self._network, self._master = network, master
        self._scores: dict[Way, float] = {}  # how its last trials went
        self._tried: tuple[LpSolution | None, dict[Way, float]] = None, {}

    def divide(
        self, branch: Branch, solution: LpSolution, gap: float, budget: Budget
    ) -> list[Branch]:
        """Return two branches that both rule out the solution; none if there are no such."""
        ways = self._by_counts(branch, solution.counts)
        if (Limits, TANKERS, 0) in ways:  # else it comes up again in nearly every branch
            return self._children(branch, [(Limits, TANKERS, 0)], solution)
        ways += self._by_rules(branch, solution) if branch.listing else []
        if self._tried[0] is not solution:  # else time cut these trials short
            self._tried = solution, {}
        scores = self._tried[1]
        for way in ways if len(ways) > 1 else ():
            if way not in scores and max(scores.values(), default=0) < 1:
                values = [
                    self._try(branch, side, budget) for side in self._sides(branch, way, solution)
                ]
                gains = np.clip((np.array(values) - solution.value) / gap, LEAST_GAIN, 1)
                scores[way] = score = float(gains.prod())
                self._scores[way] = (score + self._scores.get(way, score)) / 2
        return self._children(branch, sorted(ways, key=lambda way: -scores.get(way, 0)), solution)

    def narrow(self, branch: Branch, solution: LpSolution) -> list[Branch]:
        """Return two branches that both have fewer trips, though one keeps the solution."""
        assert branch.listing
        kept = branch.listing.places
        listed = branch.listing.trips.take(kept[:: len(kept) // SAMPLE + 1])
        pairs, places = self._evenness(branch, listed, np.ones(listed.size))
        sharing, placed = self._totals(branch, solution.trips, solution.amounts)
        return self._children(
            branch, _likeliest(pairs * (sharing > 0), places * (placed > 0)), solution
        )

    def _children(self, branch: Branch, ways: list[Way], solution: LpSolution) -> list[Branch]:
        """Divide it in the first of these ways."""
        return [
            branch.within(side) if isinstance(side, Limits) else branch.under(side)
            for way in ways[:1]
            for side in self._sides(branch, way, solution)
        ]

    def _sides(self, branch: Branch, way: Way, solution: LpSolution) -> list[Side]:
        kind, one, other = way
        if kind is Limits:
            below = math.floor(solution.counts[one])
            return [branch.limits.at_most(one, below), branch.limits.at_least(one, below + 1)]
        if kind is Placing:
            return [Placing(one, self._parts(branch)[other], holds) for holds in (True, False)]
        return [Pairing(one, other, holds) for holds in (True, False)]

    def _by_counts(self, branch: Branch, counts: Floats) -> list[Way]:
        """A part of the fleet's trips comes last, since the LP easily moves them to another."""
        limits, distance = branch.limits, np.abs(counts - counts.round())
        is_part = (distance > NEARLY_WHOLE) & (limits.least < counts) & (counts < limits.most)

        def rank(count: int) -> tuple[bool, bool, float]:
            score = self._scores.get((Limits, count, 0), 1.0)
            is_minor = count > TANKERS and bool(limits.is_of_trips[count])
            return count != TANKERS, is_minor, -distance[count] * score

        most = COUNTS_TRIED_IF_LISTED if branch.listing else COUNTS_TRIED
        ranked = sorted(np.flatnonzero(is_part).tolist(), key=rank)
        return [(Limits, count, 0) for count in ranked[:most]]

    def _by_rules(self, branch: Branch, solution: LpSolution) -> list[Way]:
        """Return those that did best before, and untried ones that divide dear orders evenly."""
        pairs, places = self._evenness(branch, solution.trips, solution.amounts)
        promise = {}
        for (kind, one, other), score in self._scores.items():
            table = places if kind is Placing else pairs
            if kind is not Limits and table[one, other]:
                promise[kind, one, other], table[one, other] = score * table[one, other], 0.0
        worth = np.abs(branch.centre)[:, None] + self._network.money_unit
        known = sorted(promise, key=promise.__getitem__, reverse=True)[:KNOWN_TRIED]
        return known + _likeliest(pairs * (worth + worth.T), places * worth)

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
        return branch.limits.tanker_types[~branch.limits.is_of_trips][:, self._network.types_at]

    def _try(self, branch: Branch, side: Side, budget: Budget) -> float:
        master = self._master
        if isinstance(side, Limits):
            return master.trial(side, np.ones(master.trips.size, np.bool_), budget)
        return master.trial(branch.limits, side.allows(master.trips), budget)


def _likeliest(pairs: Floats, places: Floats) -> list[Way]:
    """Return the ways of the largest entries above zero, each in a row of its own."""
    tables: list[tuple[type[Side], Floats]] = [(Placing, places), (Pairing, np.triu(pairs, 1))]
    return [
        (kind, row, int(table[row].argmax()))
        for kind, table in tables
        for row in np.argsort(-table.max(axis=1), kind="stable")[:RULES_TRIED].tolist()
        if table[row].max() > 0
    ]
