"""The best plan's days around one delivery, and the pooled days that could take their place."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from planning.solver.search.searcher import Searcher

Numbers = NDArray[np.int64]  # of days in the pool


class PooledRegion:
    """It holds until the search takes another step, which may renumber the pool."""

    def __init__(self, searcher: Searcher, best: Numbers, centre: int, size: int) -> None:
        self._searcher, model = searcher, searcher.model
        deliveries = [_deliveries_of(searcher, number) for number in best]
        km = model.km[model.site[centre]][model.site]
        nearest = np.argsort(
            [-1 if centre in day else km[day].mean() for day in deliveries], kind="stable"
        )
        sizes = np.cumsum([len(deliveries[index]) for index in nearest])
        inside = nearest[: np.searchsorted(sizes, size) + 1]
        self.days, self.kept = best[inside], np.delete(best, inside)

        # By type: the tankers that the kept days leave.
        taken = np.bincount(searcher.pool.tanker_type[self.kept], minlength=model.tanker_types)
        self.tankers = np.diff(model.first_tanker) - taken

        self._sources = np.flatnonzero(np.isfinite(model.stock) & (model.stock > 0))

        # By delivery. The optional orders that the plan leaves out are wanted too.
        self.served = np.zeros(model.deliveries, bool)
        self.served[np.concatenate([deliveries[index] for index in inside])] = True
        self.stakes = np.full(model.deliveries, np.inf)
        self.stakes[: model.orders] = np.where(model.is_optional, model.stake, np.inf)
        self.wanted = self.served | (np.isfinite(self.stakes) & ~searcher.served())

    @property
    def cost(self) -> float:
        left_out = self.stakes[self.wanted & ~self.served]
        return float(self._searcher.pool.cost[self.days].sum() + left_out.sum())

    def shares(self) -> NDArray[np.float64]:
        """Return each delivery's part of its day's cost, by volume, or its stake if less."""
        searcher, shares = self._searcher, np.where(self.wanted, np.inf, 0.0)
        sizes = searcher.solution.cargo.litres + searcher.model.span
        for number in self.days:
            deliveries = _deliveries_of(searcher, number)
            litres = np.maximum(sizes[deliveries], 1)  # a locked trip shows none
            shares[deliveries] = searcher.pool.cost[number] * litres / litres.sum()
        return np.minimum(shares, self.stakes)

    def stock(self) -> NDArray[np.float64]:
        """Return the litres that the kept days leave, by limited source."""
        return self._searcher.model.stock[self._sources] - self.draws(self.kept).sum(axis=0)

    def draws(self, days: Numbers) -> NDArray[np.float64]:
        """Return the litres of each day from each limited source."""
        model, draws = self._searcher.model, np.zeros((len(days), len(self._sources)))
        if not draws.size:
            return draws
        nodes, litres = self._searcher.pool.rows(days), np.zeros((len(model.site), model.products))
        delivery_of_line = np.arange(model.deliveries).repeat(np.diff(model.first_line))
        litres[delivery_of_line, model.line_product] = self._searcher.solution.cargo.line_litres
        loadings = np.where(nodes >= model.deliveries, np.arange(nodes.shape[1]), 0)
        depots = np.take_along_axis(nodes, np.maximum.accumulate(loadings, axis=1), axis=1)
        for column, source in enumerate(self._sources):
            depot, product = divmod(source, model.products)
            is_there = depots == model.deliveries + depot
            draws[:, column] = (litres[nodes, product] * is_there).sum(axis=1)
        return draws

    def candidates(self, most: int) -> Numbers:
        """Return its own days, and those within it that were met in the best plans."""
        searcher, pool = self._searcher, self._searcher.pool
        depots = len(searcher.model.site) - searcher.model.deliveries
        is_inside = np.pad(self.wanted, (0, depots), constant_values=True)
        inside = pool.days_within(is_inside, np.pad(searcher.solution.cargo.code, (0, depots)))
        return np.union1d(inside[np.argsort(pool.merit[inside], kind="stable")[:most]], self.days)


def regions_in_turn(
    searcher: Searcher, size: int, rng: np.random.Generator
) -> Iterator[PooledRegion]:
    """Yield regions of about `size` deliveries, each of the latest best plan, to cover it."""
    unvisited = np.ones(searcher.model.deliveries, bool)
    while len(centres := np.flatnonzero(unvisited & searcher.served())):
        if (best := searcher.best_in_pool()) is None:
            return
        region = PooledRegion(searcher, best, rng.choice(centres), size)
        unvisited &= ~region.served
        yield region


def _deliveries_of(searcher: Searcher, number: int) -> list[int]:
    return [node for node in searcher.pooled_day(number).nodes if node < searcher.model.deliveries]
