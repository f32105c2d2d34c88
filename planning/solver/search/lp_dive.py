"""Makes a new start for a region of the best plan, by diving through an LP over the pooled days.

    minimise    Σ cost[d] x[d] + Σ penalty[j] missed[j]
    subject to  Σ x[d] over days d with delivery j + missed[j] = 1           for each delivery
                Σ x[d] over days d of type k                  <= tankers[k]  for each tanker type
                Σ drawn[d, s] x[d]                            <= stock[s]    for each limited source

The LP sees what annealing cannot: which fleet and which full trips fit together. A dive takes its
largest days and solves it again, until no day fits. The few orders that are then missed go in their
cheapest places, and a cool round does the rest. It knows no split orders.

It is solved hundreds of times with small changes, so it talks to HiGHS directly.
"""

import highspy
import numpy as np
from numpy.typing import NDArray

from planning.solver.model.run import Run
from planning.solver.search.pooled_regions import Numbers, PooledRegion
from planning.solver.search.schedules import TankerSchedule
from planning.solver.search.searcher import Searcher

MOST_CANDIDATES = 40_000
FIRST_DAYS, DAYS_A_PRICING, DAYS_A_PRICING_IN_DIVE = 3.0, 0.5, 0.12  # for each delivery
MOST_PRICINGS, SOLVES_A_PRICING = 30, 3  # before the dive, and in it
NEARLY_WHOLE, NEARLY_NOTHING = 0.9, 0.01
NOISE = 0.2
FIRST_PENALTY, MISSING_PENALTY = 1.0, 0.5  # typical costs, beyond a delivery's dual


class PoolLp:
    """Money is in typical costs. HiGHS is given only the days that pricing finds promising.

    It copies what it needs of the pool, so it may dive while the search goes on.
    """

    def __init__(
        self, searcher: Searcher, pooled: PooledRegion, duals: NDArray, rng: np.random.Generator
    ) -> None:
        """`duals` are earlier ones, by delivery and then by type, or NaN."""
        model, pool, unit = searcher.model, searcher.pool, searcher.state.typical_cost
        days, self._rng = pooled.candidates(MOST_CANDIDATES), rng
        self._kept = [searcher.pooled_day(number) for number in pooled.kept]
        self._sizes, self._types = pool.size[days], pool.tanker_type[days]
        self._nodes, litres = pool.rows(days), model.usual_litres.mean()
        self._draws, stock = pooled.draws(days) / litres, pooled.stock().clip(0) / litres
        self._cost = pool.cost[days] / unit
        self._size = size = int(pooled.wanted.sum())
        self.rows = np.flatnonzero(np.append(pooled.wanted, np.ones(model.tanker_types)))
        self._left = np.concatenate([np.ones(size), pooled.tankers, [np.inf]])

        # Each day's type and deliveries, as places in `rows`, padded with one past the last.
        place = np.full(len(model.site), len(self.rows))
        place[self.rows[:size]] = np.arange(size)
        self._rows_of = np.column_stack([size + self._types, place[self._nodes[:, 1:-1]]])
        self._stock_left = stock + 1e-9
        self._is_open = np.ones(len(days), bool)  # neither given to HiGHS nor ruled out
        self._given = np.zeros(0, np.int64)
        self._stakes = pooled.stakes[pooled.wanted] / unit

        self._highs = highs = highspy.Highs()
        for option, value in (("output_flag", False), ("threads", 1), ("presolve", "off")):
            highs.setOptionValue(option, value)
        most = np.append(self._left[:-1], stock)
        least, empty = np.arange(len(most)) < size, np.zeros(len(most), np.int32)
        highs.addRows(len(empty), least.astype(np.float64), most, 0, empty, empty[:0], np.zeros(0))
        guess = np.append(pooled.shares()[pooled.wanted] / unit, np.zeros(model.tanker_types))
        guess = np.where(np.isnan(duals[self.rows]), guess, duals[self.rows])
        self.first_duals = guess
        self._add(
            self._penalties(guess, FIRST_PENALTY), np.arange(size)[:, None], np.zeros((size, 0))
        )
        self._give(np.flatnonzero(np.isin(days, pooled.days)))
        self._give(self._cheapest(np.append(guess, np.zeros(len(stock))), FIRST_DAYS, np.inf))

    def dive(self, run: Run) -> list[TankerSchedule]:
        """Return the days chosen, and those outside the region."""
        highs, size, chosen, solves = self._highs, self._size, list[int](), 0
        self._price(MOST_PRICINGS, DAYS_A_PRICING, run)
        self.first_duals = self._duals()[: len(self.rows)]
        penalties = self._penalties(self.first_duals, MISSING_PENALTY)
        highs.changeColsCost(size, np.arange(size, dtype=np.int32), penalties)
        while not run.should_stop():
            solves += 1
            self._price(int(solves % SOLVES_A_PRICING == 0), DAYS_A_PRICING_IN_DIVE, run)
            if not (taken := self._take_largest()):
                break
            chosen += taken
            whole = np.ones(len(taken))
            highs.changeColsBounds(len(taken), size + np.array(taken, np.int32), whole, whole)
            open_days = np.flatnonzero(self._is_open)
            self._is_open[open_days] = self._left[self._rows_of[open_days]].all(axis=1)
        return self._kept + [
            TankerSchedule(int(self._types[day]), self._nodes[day, : self._sizes[day]].tolist())
            for day in self._given[chosen]
        ]

    def _duals(self) -> NDArray[np.float64]:
        return np.array(self._highs.getSolution().row_dual)

    def _price(self, turns: int, a_delivery: float, run: Run) -> None:
        """Solve, and add the days of negative reduced cost, for up to so many turns."""
        self._highs.run()
        for _ in range(turns):
            better = self._cheapest(self._duals(), a_delivery, -1e-4)
            if not len(better) or run.should_stop():
                break
            self._give(better)
            self._highs.run()

    def _take_largest(self) -> list[int]:
        """Return the columns taken. Each is tested for fit, so they never clash."""
        values = np.array(self._highs.getSolution().col_value)[self._size :]
        used = np.flatnonzero(values > NEARLY_NOTHING)
        taken: list[int] = []
        for column in used[np.argsort(-values[used] * (1 + NOISE * self._rng.random(len(used))))]:
            rows = self._rows_of[self._given[column]]
            draws = self._draws[self._given[column]]
            fits = self._left[rows].all() and (draws <= self._stock_left).all()
            if fits and (not taken or values[column] > NEARLY_WHOLE):
                self._left[rows] -= 1
                self._stock_left -= draws
                taken.append(int(column))
        return taken

    def _penalties(self, duals: NDArray, margin: float) -> NDArray[np.float64]:
        """Mild ones keep the duals from jumping about, and the dive from taking poor days."""
        return np.minimum(duals[: self._size].clip(0) + margin, self._stakes)

    def _cheapest(self, duals: NDArray, a_delivery: float, under: float) -> Numbers:
        days = np.flatnonzero(self._is_open)
        duals, on_stock = np.split(duals, [len(self.rows)])
        reduced = self._cost[days] - np.append(duals, 0.0)[self._rows_of[days]].sum(axis=1)
        reduced -= self._draws[days] @ on_stock
        days, reduced = days[reduced < under], reduced[reduced < under]
        return days[np.argsort(reduced, kind="stable")[: int(a_delivery * self._size)]]

    def _give(self, days: Numbers) -> None:
        self._is_open[days], self._given = False, np.append(self._given, days)
        self._add(self._cost[days], self._rows_of[days], self._draws[days])

    def _add(self, costs: NDArray, rows: NDArray, draws: NDArray) -> None:
        stock_rows = np.broadcast_to(len(self.rows) + np.arange(draws.shape[1]), draws.shape)
        values, rows = np.hstack([rows < len(self.rows), draws]), np.hstack([rows, stock_rows])
        is_entry, count = values > 0, len(costs)
        sizes = is_entry.sum(axis=1)
        starts, entries = (sizes.cumsum() - sizes).astype(np.int32), rows[is_entry].astype(np.int32)
        bounds = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, costs, *bounds, len(entries), starts, entries, values[is_entry])
