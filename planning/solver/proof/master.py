"""The LP over the trips found so far, which gives the duals that the next trips are priced at.

It is solved thousands of times with a few changes, so it talks to HiGHS directly.
"""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np

from planning.solver.proof.budget import Budget
from planning.solver.proof.counts import Limits, widest_limits
from planning.solver.proof.cuts import Cuts, no_cuts
from planning.solver.proof.network import Flags, Floats, Ints, Network
from planning.solver.proof.periods import Periods
from planning.solver.proof.rows import Columns, Rows, padded
from planning.solver.proof.trips import Trips, joined, no_trips

SLICE_STEPS, FEWEST_PIVOTS = 40_000_000, 200
LARGEST_PENALTY = 2.0**24  # in the units that HiGHS is given
DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4
TRIAL_PIVOTS = 200
USED = 1e-6  # of a trip


_Status = highspy.HighsModelStatus


class UnsolvedError(Exception):
    """The figures lie too far apart for HiGHS. Whatever was proven so far still holds."""


class LpSolution(NamedTuple):
    value: float
    prices: Floats  # by row
    counts: Floats  # in the order of Limits
    trips: Trips  # that it uses
    amounts: Floats  # of those
    is_fenced: bool  # the fence holds some dual back


class Master:
    def __init__(self, network: Network, periods: Periods, penalty: float) -> None:
        """Each row may be missed at the penalty, so that the LP always has a solution."""
        self._network, self.rows, self._penalty = network, (rows := Rows(network, periods)), penalty
        self._unit = max(network.money_unit, 2.0 ** math.ceil(math.log2(penalty / LARGEST_PENALTY)))
        self.trips, self.cuts = no_trips(), no_cuts()
        self._keys, self._is_open = np.zeros(0, np.int64), np.zeros(0, np.bool_)
        self._limits, self._is_feasible = widest_limits(network), False
        self._is_fenced = np.zeros(2 * network.size, np.bool_)
        highs: Any = highspy.Highs()  # its own annotations lack some methods
        self._highs = highs
        options = {"output_flag": False, "threads": 1, "presolve": "off"}
        for option, value in (options).items():
            highs.setOptionValue(option, value)
        empty = np.zeros(rows.size, np.int32)
        highs.addRows(rows.size, rows.lower, rows.upper, 0, empty, empty[:0], np.zeros(0))

        self._highest = np.minimum(network.highest_duals, penalty)
        orders = np.arange(network.size)
        self._add_slack(orders, 1.0, self._highest)
        self._add_slack(orders, -1.0, penalty)
        self._add_slack(rows.wanting, 1.0, penalty)
        self._add_slack(rows.counts, -1.0, penalty)
        # A gap in a chain is worth about an empty drive and back. Any price gives a true bound.
        approaches = (a.cost for each in network.tanker_types for a in each.approaches.values())
        gap = min(2 * max(approaches, default=0.0), penalty)
        self._add_slack(rows.links, 1.0, gap)
        self._add_slack(rows.links, -1.0, gap)
        idling = len(rows.idling.rows)
        self._idling = highs.getNumCol() + _all(idling)
        self._add_columns(np.zeros(idling), rows.idling)
        highs.changeColsBounds(idling, self._idling, *np.full((2, idling), np.inf) * [[-1], [1]])
        self._add_columns(rows.tanker_costs, rows.tankers, rows.most_tankers)
        self._first_trip = highs.getNumCol()

    def _add_slack(self, rows: Ints, sign: float, costs: Floats | float) -> None:
        self._add_columns(costs + np.zeros(len(rows)), padded([[(row, sign)] for row in rows]))

    def _add_columns(self, costs: Floats, columns: Columns, most: Floats | float = np.inf) -> None:
        lower = np.zeros(len(costs))
        self._highs.addCols(len(costs), costs / self._unit, lower, lower + most, *_sparse(columns))

    def fence(self, near: Floats, width: float) -> None:
        """Keep the orders' duals near these, by letting their rows be missed cheaply.

        An LP with few trips has wild duals, which find no useful trips and give no bound.
        """
        upper, lower = near + width, np.maximum(near - width, -self._penalty)
        self._is_fenced = np.concatenate([upper < self._highest, lower > -self._penalty])
        costs = np.concatenate(
            [np.minimum(upper, self._highest), -np.minimum(lower, self._highest)]
        )
        self._highs.changeColsCost(len(costs), _all(len(costs)), costs / self._unit)

    def count_periods(self, solution: LpSolution) -> bool:
        """Bring in the periods' rows. Return False if there are none to bring in."""
        idling, trips = self._idling, solution.trips
        if not (count := len(idling)):
            return False
        self._highs.changeColsBounds(count, idling, np.zeros(count), np.full(count, np.inf))
        self._idling, self._is_feasible = idling[:0], False
        for fraction in (0.5, 1.0):
            self.add(trips, self.rows.starts(trips, fraction))
        return True

    def restrict(self, limits: Limits, is_open: Flags) -> None:
        """Set a branch's limits, and which of the trips it may use."""
        self.rows.limit(limits)
        self._limits = limits
        self._bound_rows(self.rows.counts)
        changed = np.flatnonzero(is_open != self._is_open)
        upper, self._is_open = np.where(is_open[changed], np.inf, 0.0), is_open
        columns = (self._first_trip + changed).astype(np.int32)
        self._highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), upper)

    def _bound_rows(self, rows: Ints) -> None:
        bounds = self.rows.lower[rows], self.rows.upper[rows]
        self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), *bounds)
        self._is_feasible = False

    def add(self, trips: Trips, starts: Floats) -> int:
        """Add each in every turn that it could take. Return how many columns were new."""
        which, turns = np.nonzero(self.rows.may_take[trips.origin, trips.end - self._network.size])
        trips, starts = trips.take(which), starts[which]
        keys = trips.total(self._network.codes) + (trips.origin << 24) + (turns << 16) + trips.end
        keys += trips.cost.view(np.int64) * 31 + starts.view(np.int64) * 1_000_003
        keys += trips.ready.view(np.int64) * 8_191 + trips.latest.view(np.int64) * 127
        keys, new = np.unique(keys, return_index=True)
        is_new = ~np.isin(keys, self._keys)
        new = new[is_new]
        trips, starts, turns = trips.take(new), starts[new], turns[new]
        if trips.size:
            self._add_columns(trips.cost, self.rows.of_trips(trips, starts, turns, self.cuts))
            self.trips, self._keys = (
                joined([self.trips, trips]),
                np.append(self._keys, keys[is_new]),
            )
            self._is_open = np.append(self._is_open, np.ones(trips.size, np.bool_))
        return trips.size

    def add_cuts(self, cuts: Cuts) -> int:
        """Return how many of them were new, and found room."""
        if not (cuts := self.cuts.room_for(cuts, self._network.size)).size:
            return 0
        counted = cuts.counted(self.trips, self._network.size).T
        columns = np.broadcast_to(self._first_trip + np.arange(self.trips.size), counted.shape)
        bounds = np.full(cuts.size, -np.inf), cuts.limits.astype(np.float64)
        self._highs.addRows(
            cuts.size, *bounds, *_sparse(Columns(columns, counted.astype(np.float64)))
        )
        self.cuts, self._is_feasible = self.cuts.plus(cuts), False
        return cuts.size

    def drop_slack_cuts(self, last: LpSolution) -> None:
        counted = last.amounts @ self.cuts.counted(last.trips, self._network.size)
        is_slack = counted < self.cuts.limits - 1e-3
        rows = (self.rows.size + np.flatnonzero(is_slack)).astype(np.int32)
        if len(rows):
            self._highs.deleteRows(len(rows), rows)
        self.cuts = self.cuts.take(np.flatnonzero(~is_slack))

    def keep_best_trips(self, most: int) -> None:
        reduced = np.array(self._highs.getSolution().col_dual)[self._first_trip :]
        reduced = np.where(self._is_open, reduced, np.abs(reduced) * 2)
        is_kept = reduced <= max(np.sort(reduced)[:most][-1], USED)
        columns = (self._first_trip + np.flatnonzero(~is_kept)).astype(np.int32)
        self._highs.deleteCols(len(columns), columns)
        self.trips = self.trips.take(is_kept)
        self._keys, self._is_open = self._keys[is_kept], self._is_open[is_kept]

    def solve(self, budget: Budget) -> LpSolution:
        highs = self._highs
        if not self._optimise(PRIMAL_SIMPLEX if self._is_feasible else DUAL_SIMPLEX, budget):
            highs.clearSolver()
            if not self._optimise(DUAL_SIMPLEX, budget):
                raise UnsolvedError
        self._is_feasible, solution = True, highs.getSolution()
        values = np.array(solution.col_value)
        used = np.flatnonzero(values[self._first_trip :] > USED)
        return LpSolution(
            self._unit * highs.getObjectiveValue(),
            self._unit * np.array(solution.row_dual),
            np.array(solution.row_value)[self.rows.counts],
            self.trips.take(used),
            values[self._first_trip + used],
            bool((self._is_fenced & (values[: 2 * self._network.size] > USED)).any()),
        )

    def trial(self, limits: Limits, allowed: Flags, budget: Budget) -> float:
        """Return roughly what the LP would come to under these further terms."""
        highs, before = self._highs, (self._limits, self._is_open)
        basis = highs.getBasis()
        self.restrict(limits, self._is_open & allowed)
        try:
            self._run(DUAL_SIMPLEX, TRIAL_PIVOTS, budget)
            return self._unit * highs.getObjectiveValue()
        finally:
            self.restrict(*before)
            highs.setBasis(basis)

    def _optimise(self, simplex: int, budget: Budget) -> bool:
        pivots = max(SLICE_STEPS // self._pivot_steps, FEWEST_PIVOTS)
        while self._run(simplex, pivots, budget) in (_Status.kIterationLimit, _Status.kTimeLimit):
            pivots += pivots // 4  # each slice perturbs the LP anew, so short ones might never end
        return self._highs.getModelStatus() == _Status.kOptimal

    def _run(self, simplex: int, most_pivots: int, budget: Budget) -> _Status:
        highs = self._highs
        highs.setOptionValue("simplex_strategy", simplex)
        highs.setOptionValue("simplex_iteration_limit", most_pivots)
        highs.setOptionValue("time_limit", highs.getRunTime() + budget.run.remaining)
        highs.run()
        budget.spend((highs.getInfoValue("simplex_iteration_count")[1] + 20) * self._pivot_steps)
        return highs.getModelStatus()

    @property
    def _pivot_steps(self) -> int:
        return 2 * self._highs.getNumCol() + 30 * self._highs.getNumRow()


def _all(count: int) -> np.ndarray:
    return np.arange(count, dtype=np.int32)


def _sparse(columns: Columns) -> tuple[int, np.ndarray, np.ndarray, Floats]:
    """Return the number of entries, where each column's begin, and their rows and values."""
    is_entry = columns.values != 0
    sizes = is_entry.sum(axis=1)
    starts, rows = (
        (sizes.cumsum() - sizes).astype(np.int32),
        columns.rows[is_entry].astype(np.int32),
    )
    return len(rows), starts, rows, columns.values[is_entry].astype(np.float64)
