"""The LP over the trips found so far, whose duals are the prices.

    minimise  Σ cost[r] x[r] + Σ fixed_cost[k] used[k]
    Σ x[r] over trips with order j = visits[j]
    used[k] ≤ Σ x[r] over kind k ≤ max_trips[k] used[k]
    Σ minutes[r] x[r] over kind k ≤ shift[k] used[k]
    Σ x[r], Σ used[k] and each used[k] lie within the branch's limits

It is solved hundreds of times with a few columns added, so it talks to HiGHS directly.
"""

from collections.abc import Iterable
from typing import NamedTuple

import highspy
import numpy as np

from planning.solver.proof.budget import Budget, OutOfTimeError
from planning.solver.proof.duals import Prices
from planning.solver.proof.listing import Column
from planning.solver.proof.network import Floats, Network

TRIPS, TANKERS, FIRST_KIND = 0, 1, 2  # the places of the counts that a branch limits
PIVOTS_A_SLICE = 300


class Limits(NamedTuple):
    """On the number of trips, of tankers, and of each kind's tankers."""

    least: Floats
    most: Floats


def widest_limits(network: Network) -> Limits:
    fleet = [len(kind.tankers) for kind in network.kinds]
    trips = sum(len(kind.tankers) * kind.tanker.max_trips for kind in network.kinds)
    fewest = [network.fewest(tankers=False), network.fewest(tankers=True)]
    return Limits(
        np.array(fewest + [0.0] * len(fleet)), np.array([trips, sum(fleet), *fleet], float)
    )


class Solution(NamedTuple):
    value: float
    prices: Prices
    counts: Floats  # in the order of Limits


class Master:
    def __init__(self, network: Network, penalty: float) -> None:
        """Each row may be missed at the penalty, so that the LP always has a solution."""
        self.network = network
        n, kinds = network.size, len(network.kinds)
        self._rows = n + np.arange(3 * kinds).reshape(3, kinds)  # least trips, most trips, shift
        self._totals = n + 3 * kinds + np.arange(2)
        self._known: set[tuple[int, tuple[int, ...]]] = set()
        self._highs = highs = highspy.Highs()
        for option, value in (("output_flag", False), ("threads", 1), ("presolve", "off")):
            highs.setOptionValue(option, value)
        highs.setOptionValue("simplex_iteration_limit", PIVOTS_A_SLICE)
        lower = np.concatenate([network.visits, np.zeros(kinds), np.full(2 * kinds + 2, -np.inf)])
        upper = np.concatenate([network.visits, np.full(kinds, np.inf), np.zeros(2 * kinds + 2)])
        empty = np.zeros(len(lower), np.int32)
        highs.addRows(len(lower), lower, upper, 0, empty, empty[:0], np.zeros(0))
        self._fixed = np.array([kind.tanker.fixed_cost for kind in network.kinds])
        self._per_tanker = np.array(
            [
                (1.0, kind.tanker.max_trips, kind.shift_minutes if kind.shares_shift else 0.0)
                for kind in network.kinds
            ]
        ).T
        for kind in range(kinds):
            rows = [*self._rows[:, kind], self._totals[TANKERS]]
            self._add(self._fixed[kind], rows, [*-self._per_tanker[:, kind], 1.0])
        for row in (*range(n), *self._rows[0], *self._totals):
            self._add(penalty, [row], [1.0])
        self._add(penalty, [self._totals[TANKERS]], [-1.0])

    def _add(self, cost: float, rows: list[int], values: list[float]) -> None:
        self._highs.addCol(cost, 0, np.inf, len(rows), np.array(rows, np.int32), np.array(values))

    def add(self, columns: Iterable[Column]) -> int:
        """Return how many of these trips were new."""
        before = len(self._known)
        for column in columns:
            if (key := (column.kind, column.stops)) not in self._known:
                self._known.add(key)
                rows = [*column.stops, *self._rows[:, column.kind], self._totals[TRIPS]]
                minutes = column.minutes * self.network.kinds[column.kind].shares_shift
                self._add(column.cost, rows, [1.0] * (len(column.stops) + 2) + [minutes, 1.0])
        return len(self._known) - before

    def solve(self, limits: Limits, budget: Budget) -> Solution:
        highs, kinds = self._highs, len(self.network.kinds)
        for count, row in enumerate(self._totals):
            highs.changeRowBounds(int(row), limits.least[count], limits.most[count])
        least, most = limits.least[FIRST_KIND:], limits.most[FIRST_KIND:]
        highs.changeColsBounds(kinds, np.arange(kinds, dtype=np.int32), least, most)
        while True:
            highs.run()
            pivots = highs.getInfo().simplex_iteration_count
            budget.spend((pivots + 10) * (2 * highs.getNumCol() + 30 * highs.getNumRow()))
            if highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                break
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise OutOfTimeError  # figures too far apart for the solver: stop with what is proven
        solution = highs.getSolution()
        totals = np.array(solution.row_value)[self._totals]
        counts = np.concatenate([totals, solution.col_value[:kinds]])
        prices = self._prices(np.array(solution.row_dual), limits)
        return Solution(highs.getObjectiveValue(), prices, counts)

    def _prices(self, duals: Floats, limits: Limits) -> Prices:
        """Work the constant out anew, so that the bound does not rest on the LP's accuracy."""
        orders, totals, by_kind = duals[: self.network.size], duals[self._totals], duals[self._rows]
        by_kind[0] = np.maximum(by_kind[0], 0.0)
        by_kind[1:] = np.minimum(by_kind[1:], 0.0)
        by_kind[2] *= self._per_tanker[2] > 0
        per_tanker = self._fixed + (self._per_tanker * by_kind).sum(axis=0) - totals[TANKERS]
        per_count = np.concatenate([totals, per_tanker])
        counted = np.minimum(per_count * limits.least, per_count * limits.most).sum()
        return Prices(
            orders=orders,
            trips=-by_kind[0] - by_kind[1] - totals[TRIPS],
            minutes=-by_kind[2],
            constant=float(orders @ self.network.visits + counted),
        )
