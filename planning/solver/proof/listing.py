"""Lists the real trips whose reduced cost is under a threshold."""

from collections.abc import Iterable, Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np

from planning.solver.model.tanker_types import hold_of
from planning.solver.proof.budget import Budget
from planning.solver.proof.duals import Prices, no_prices
from planning.solver.proof.layouts import hold_for
from planning.solver.proof.levels import Batch, Levels, spread
from planning.solver.proof.network import Flags, Floats, Ints
from planning.solver.proof.q_routes import Table, Walks

ANY_COST = float(np.finfo(np.float64).max)  # as a threshold, it still rules out missing roads
MOST_KEPT = 1_000_000  # trips


class Column(NamedTuple):
    """A trip. Begun at t ≤ `latest`, it is back at max(t + minutes, `back`)."""

    kind: int
    stops: tuple[int, ...]
    cost: float  # without the tanker's fixed cost
    minutes: float
    back: float
    latest: float
    reduced: float  # at the prices that it was listed for


class Listing(NamedTuple):
    columns: list[Column]  # least reduced cost first
    floors: Floats  # by first stop: under every trip, listed or not
    complete_to: float  # no trip under this reduced cost is missing
    narrow: bool  # labels were dropped for lack of width


class Lister:
    def __init__(self, walks: Walks) -> None:
        self.walks, self.network = walks, walks.network
        tankers = {hold_of(kind.tanker): kind.tanker for kind in self.network.kinds}
        self._holds = {key: hold_for(self.network.problem, t) for key, t in tankers.items()}
        self._priced: tuple[Prices, list[Table]] | None = None
        self._every_trip: list[list[Batch]] | None = None  # by kind
        self._kept_so_far: list[list[Batch]] = []  # an attempt that time cuts short is carried on

    def list_trips(
        self, prices: Prices, threshold: float, width: int, most: int, budget: Budget
    ) -> Listing:
        """Return up to `most` trips of each kind, spread over their first stops."""
        listings = []
        for index in range(len(self.network.kinds)):
            if self._every_trip is None:
                levels = self._levels(index, prices, threshold, width, budget)
                batches, dropped = levels.batches(budget), levels.dropped
            else:
                batches = self._reprice(index, self._every_trip[index], prices, threshold, budget)
                dropped = np.full(self.network.size, np.inf)
            listings.append(self._select(index, batches, dropped, threshold, most))
        return Listing(
            sorted((c for each in listings for c in each.columns), key=lambda c: c.reduced),
            np.min([each.floors for each in listings], axis=0),
            min(each.complete_to for each in listings),
            any(each.narrow for each in listings),
        )

    def keep_every_trip(self, width: int, budget: Budget) -> bool:
        """List all trips once, if the width allows, so that later listings only price them."""
        prices, kept = no_prices(self.network), self._kept_so_far
        count = sum(len(batch.trips) for batches in kept for batch in batches)
        for index in range(len(kept), len(self.network.kinds)):
            levels, batches = self._levels(index, prices, ANY_COST, width, budget), []
            for batch in levels.batches(budget):
                batches.append(batch)
                if levels.narrow or (count := count + len(batch.trips)) > MOST_KEPT:
                    kept.clear()  # nothing will carry on from these, and they may be many
                    return False
            kept.append(batches)
        self._every_trip = kept
        return True

    def _levels(
        self, index: int, prices: Prices, threshold: float, width: int, budget: Budget
    ) -> Levels:
        walks = self.walks
        if not self._priced or self._priced[0] is not prices:
            self._priced = prices, [walks.table(each, prices, budget) for each in walks.families]
        table = self._priced[1][walks.family[index]]
        hold = self._holds[hold_of(self.network.kinds[index].tanker)]
        return Levels(walks, index, hold, table, prices, threshold, width)

    def _reprice(
        self, index: int, batches: list[Batch], prices: Prices, threshold: float, budget: Budget
    ) -> Iterator[Batch]:
        for trips, paths in batches:
            budget.spend(2 * paths.size)
            reduced = trips["floor"] + prices.trips[index] - prices.orders[paths].sum(axis=1)
            reduced += prices.minutes[index] * trips["minutes"]
            under = reduced <= threshold
            batch = Batch(trips[under], paths[under])
            batch.trips["floor"] = reduced[under]
            yield batch

    def _select(
        self, index: int, batches: Iterable[Batch], dropped: Floats, threshold: float, most: int
    ) -> Listing:
        """`dropped` is final only once the batches are used up."""
        unlisted = np.full(self.network.size, np.inf)

        def choose(firsts: Ints, reduced: Floats) -> Flags:
            kept = spread(firsts, reduced, most)
            np.minimum.at(unlisted, firsts[~kept], reduced[~kept])
            return kept

        columns: list[Column] = []
        for trips, paths in batches:
            kept = choose(paths[:, 0], trips["floor"])
            columns += self._columns(index, Batch(trips[kept], paths[kept]))
        firsts = np.array([column.stops[0] for column in columns], np.int64)
        reduced = np.array([column.reduced for column in columns], np.float64)
        columns = list(compress(columns, choose(firsts, reduced)))
        floors = np.minimum(np.minimum(unlisted, dropped), threshold)
        complete_to = float(floors.min())
        np.minimum.at(floors, firsts, reduced)
        return Listing(columns, floors, complete_to, bool(np.isfinite(dropped).any()))

    def _columns(self, index: int, batch: Batch) -> list[Column]:
        kind, trips = self.network.kinds[index], batch.trips
        cost = kind.tanker.km_cost * trips["km"] + kind.minute_cost * trips["minutes"]
        figures = [trips[name] for name in ("minutes", "ready", "latest", "floor")]
        rows = np.column_stack([cost + kind.tanker.trip_cost, *figures]).tolist()
        stops = map(tuple, batch.paths.tolist())
        return [Column(index, path, *row) for path, row in zip(stops, rows, strict=True)]
