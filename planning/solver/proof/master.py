"""The LP over the trips found so far, which gives the duals that the next trips are priced at.

    minimise  Σ cost[r] x[r] + Σ fixed_cost[k] used[k] + Σ forgone[j] left_out[j]
    Σ x[r] over trips with order j = visits[j], less left_out[j] if it is optional
    used[k] ≤ Σ x[r] over type k ≤ max_trips[k] used[k]
    Σ minutes[r] x[r] over type k ≤ shift[k] used[k]
    Σ driving[r] x[r] over type k ≤ most_driving[k] used[k]
    Σ x[r], Σ used[k] and each used[k] lie within the branch's limits
    Σ litres[r] x[r] over trips that draw on stock s ≤ stock[s]
    for a chained type, Σ approach[k, a] over depots a = used[k], and the rows of chains.py

It is solved hundreds of times with a few columns added, so it talks to HiGHS directly.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import highspy
import numpy as np

from planning.solver.proof.budget import Budget, OutOfTimeError
from planning.solver.proof.chains import Chains, Entries
from planning.solver.proof.duals import Duals, no_duals
from planning.solver.proof.listing import Column
from planning.solver.proof.network import Floats, Network

TRIPS, TANKERS, FIRST_TYPE = 0, 1, 2  # the places of the counts that a branch limits
FENCE = 0.3  # of a typical order's dual
PIVOTS_A_SLICE = 300
LARGEST_PENALTY = 2.0**24  # in the units that HiGHS is given


class Limits(NamedTuple):
    """On the number of trips, of tankers, and of each type's tankers."""

    least: Floats
    most: Floats


def widest_limits(network: Network) -> Limits:
    fleet = [len(each.tankers) for each in network.tanker_types]
    trips = sum(each.trips_available for each in network.tanker_types)
    fewest = [network.fewest(tankers=False), network.fewest(tankers=True)]
    return Limits(
        np.array(fewest + [0.0] * len(fleet)), np.array([trips, sum(fleet), *fleet], float)
    )


class LpSolution(NamedTuple):
    value: float
    duals: Duals
    counts: Floats  # in the order of Limits


class Master:
    def __init__(self, network: Network, penalty: float) -> None:
        """Each row may be missed at the penalty, so that the LP always has a solution."""
        self.network = network
        self._unit = max(network.money_unit, 2.0 ** math.ceil(math.log2(penalty / LARGEST_PENALTY)))
        n, types = network.size, len(network.tanker_types)
        self._rows = n + np.arange(3 * types).reshape(3, types)  # least trips, most trips, shift
        self._totals = n + 3 * types + np.arange(2)
        self._chains = chains = Chains(network)
        self._chained = [k for k, each in enumerate(network.tanker_types) if each.is_chained]
        limited = [k for k, each in enumerate(network.tanker_types) if each.is_driving_limited]
        sizes = len(network.stocks), len(self._chained), len(chains.is_equality), len(limited)
        more = np.split(self._totals[-1] + 1 + np.arange(sum(sizes)), np.cumsum(sizes[:-1]))
        self._stock_rows, self._approach_rows, self._chain_rows, driving_rows = more
        self._driving_rows = dict(zip(limited, driving_rows.tolist(), strict=True))
        self._fence = np.zeros(0, np.int32)
        self._known: set[tuple[int, int, tuple[int, ...]]] = set()
        self._highs = highs = highspy.Highs()
        for option, value in (("output_flag", False), ("threads", 1), ("presolve", "off")):
            highs.setOptionValue(option, value)
        highs.setOptionValue("simplex_iteration_limit", PIVOTS_A_SLICE)
        lower = np.concatenate([network.visits, np.zeros(types), np.full(2 * types + 2, -np.inf)])
        upper = np.concatenate([network.visits, np.full(types, np.inf), np.zeros(2 * types + 2)])
        # A stock's row counts in fractions of that stock.
        lower = np.concatenate([lower, np.full(sizes[0], -np.inf), np.zeros(sizes[1] + sizes[2])])
        at_most = np.where(chains.is_equality, 0.0, np.inf)
        upper = np.concatenate([upper, np.ones(sizes[0]), np.zeros(sizes[1]), at_most])
        lower, upper = np.append(lower, [-np.inf] * sizes[3]), np.append(upper, [0.0] * sizes[3])
        empty = np.zeros(len(lower), np.int32)
        highs.addRows(len(lower), lower, upper, 0, empty, empty[:0], np.zeros(0))
        self._fixed = np.array(
            [k.tanker.fixed_cost if k.is_chained else k.day_cost for k in network.tanker_types]
        )
        self._per_tanker = np.array(
            [
                (1.0, each.tanker.max_trips, each.shift_minutes if each.is_shift_limited else 0.0)
                for each in network.tanker_types
            ]
        ).T
        approach_rows = dict(zip(self._chained, self._approach_rows, strict=True))
        for index, tanker_type in enumerate(network.tanker_types):
            used = [*zip(self._rows[:, index], -self._per_tanker[:, index], strict=True)]
            used += [(self._totals[TANKERS], 1.0), *self._driving(index, -tanker_type.most_driving)]
            used += [(approach_rows[index], -1.0)] if tanker_type.is_chained else []
            self._add(self._fixed[index], used)
        for index, row in approach_rows.items():
            tanker_type = network.tanker_types[index]
            for depot, (cost, minutes) in tanker_type.approaches.items():
                approach = [
                    (row, 1.0),
                    (self._rows[2, index], minutes * tanker_type.is_shift_limited),
                ]
                approach += self._driving(index, minutes)
                self._add(cost, approach + self._in_chains(chains.of_approach[index, depot]))
        for row, left_out in enumerate(network.highest_duals.tolist()):
            self._add(min(left_out, penalty), [(row, 1.0)])
        for row in (*self._rows[0], *self._totals):
            self._add(penalty, [(row, 1.0)])
        self._add(penalty, [(self._totals[TANKERS], -1.0)])
        # A gap in a chain is worth about an empty drive. Any price for it gives a true bound.
        approaches = (a.cost for each in network.tanker_types for a in each.approaches.values())
        gap = min(max(approaches, default=0.0), penalty)
        for row, is_equality in zip(self._chain_rows, chains.is_equality, strict=True):
            for sign in (1.0, -1.0) if is_equality else (1.0,):
                self._add(gap, [(row, sign)])

    def fence(self, near: Duals) -> None:
        """Keep the orders' duals near these for a start, by letting their rows be missed cheaply.

        An LP with few trips can seldom chain them, and duals at the penalty find no useful trips.
        """
        first = self._highs.getNumCol()
        typical = float(np.abs(near.orders).mean())
        for row, dual in enumerate(near.orders):
            self._add(dual + FENCE * typical, [(row, 1.0)])
            self._add(FENCE * typical - dual, [(row, -1.0)])
        self._fence = np.arange(first, self._highs.getNumCol(), dtype=np.int32)

    def unfence(self) -> bool:
        """Return whether there was a fence to take away."""
        fence, self._fence = self._fence, self._fence[:0]
        self._highs.changeColsBounds(len(fence), fence, np.zeros(len(fence)), np.zeros(len(fence)))
        return bool(len(fence))

    def _add(self, cost: float, entries: Entries) -> None:
        rows, values = zip(*entries, strict=True)
        column = len(rows), np.array(rows, np.int32), np.array(values, np.float64)
        self._highs.addCol(cost / self._unit, 0, np.inf, *column)

    def _driving(self, tanker_type: int, minutes: float) -> Entries:
        row = self._driving_rows.get(tanker_type)
        return [] if row is None else [(row, minutes)]

    def _in_chains(self, entries: Entries) -> Entries:
        return [(self._chain_rows[row], value) for row, value in entries]

    def add(self, columns: Iterable[Column]) -> int:
        """Return how many of these trips were new."""
        before = len(self._known)
        for column in columns:
            if (key := (column.origin, column.end, column.stops)) not in self._known:
                self._known.add(key)
                self._add(column.cost, self._entries(column))
        return len(self._known) - before

    def _entries(self, column: Column) -> Entries:
        network, index = self.network, column.tanker_type
        least, most, shift = self._rows[:, index]
        entries = [(row, 1.0) for row in (*column.stops, least, most)]
        entries.append(
            (shift, column.stretch.minutes * network.tanker_types[index].is_shift_limited)
        )
        entries += [(self._totals[TRIPS], 1.0), *self._driving(index, column.driving)]
        if network.stocks:
            fractions = column.draws(network) / network.stock_litres
            entries += zip(self._stock_rows, fractions, strict=True)
        return entries + self._in_chains(self._chains.of_lane[column.origin, column.end])

    def solve(self, limits: Limits, budget: Budget) -> LpSolution:
        highs, types = self._highs, len(self.network.tanker_types)
        for count, row in enumerate(self._totals):
            highs.changeRowBounds(int(row), limits.least[count], limits.most[count])
        least, most = limits.least[FIRST_TYPE:], limits.most[FIRST_TYPE:]
        highs.changeColsBounds(types, np.arange(types, dtype=np.int32), least, most)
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
        counts = np.concatenate([totals, solution.col_value[:types]])
        duals = self._duals(self._unit * np.array(solution.row_dual), limits)
        return LpSolution(self._unit * highs.getObjectiveValue(), duals, counts)

    def _duals(self, duals: Floats, limits: Limits) -> Duals:
        """Work the constant out anew, so that the bound does not rest on the LP's accuracy."""
        orders, totals, by_type = duals[: self.network.size], duals[self._totals], duals[self._rows]
        orders = np.minimum(orders, self.network.highest_duals)
        by_type[0] = np.maximum(by_type[0], 0.0)
        by_type[1:] = np.minimum(by_type[1:], 0.0)
        by_type[2] *= self._per_tanker[2] > 0
        per_tanker = self._fixed + (self._per_tanker * by_type).sum(axis=0) - totals[TANKERS]
        network, chains = self.network, self._chains
        on_chains = duals[self._chain_rows]
        on_chains = np.where(chains.is_equality, on_chains, np.maximum(on_chains, 0.0))

        def charge(entries: Entries) -> float:
            return -sum(on_chains[row] * value for row, value in entries)

        driving = np.zeros(len(network.tanker_types))
        for index, row in self._driving_rows.items():
            driving[index] = max(-duals[row], 0.0)
            per_tanker[index] -= driving[index] * network.tanker_types[index].most_driving
        for index in self._chained:
            a_minute = driving[index] - by_type[2, index]
            per_tanker[index] += min(
                cost + a_minute * minutes + charge(chains.of_approach[index, depot])
                for depot, (cost, minutes) in network.tanker_types[index].approaches.items()
            )
        lanes = no_duals(network).lanes
        for (origin, end), entries in chains.of_lane.items():
            lanes[origin, end - network.size] = charge(entries)
        stocks = np.maximum(-duals[self._stock_rows], 0.0) / network.stock_litres
        per_count = np.concatenate([totals, per_tanker])
        counted = np.minimum(per_count * limits.least, per_count * limits.most).sum()
        return Duals(
            orders=orders,
            trips=-by_type[0] - by_type[1] - totals[TRIPS],
            minutes=-by_type[2],
            driving=driving,
            lanes=lanes,
            stocks=stocks,
            constant=float(orders @ network.visits + counted - stocks @ network.stock_litres),
        )
