"""Lists the real trips whose reduced cost is under a threshold."""

from collections.abc import Iterable, Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np

from planning.solver.backends.compiled_rules import timing
from planning.solver.proof.budget import Budget
from planning.solver.proof.duals import Duals, no_duals
from planning.solver.proof.labels import Labels
from planning.solver.proof.levels import ANY_COST, Batch, Levels, spread
from planning.solver.proof.loads import LoadMemo
from planning.solver.proof.network import Flags, Floats, Ints, Network
from planning.solver.proof.q_routes import QRoutes
from planning.solver.proof.q_tables import Table
from planning.solver.proof.trip_gains import TripGains

MOST_KEPT = 1_000_000  # trips


class Column(NamedTuple):
    """A trip."""

    tanker_type: int
    origin: int
    end: int  # a depot
    stops: tuple[int, ...]
    cost: float  # without the tanker's fixed cost and its approach
    stretch: timing.Stretch
    driving: float  # minutes
    reduced: float  # at the duals that it was listed for

    def draws(self, network: Network) -> Ints:
        """Return the litres that it takes from each of the network's stocks."""
        depot = network.origins[self.origin].depot - network.size
        return network.draws[depot, list(self.stops)].sum(axis=0)


class Listing(NamedTuple):
    columns: list[Column]  # least reduced cost first
    lower_bounds: Floats  # by first stop: under every trip, listed or not
    complete_to: float  # no trip under this reduced cost is missing
    narrow: bool  # labels were dropped for lack of width


class Lister:
    def __init__(self, q_routes: QRoutes) -> None:
        self.q_routes, self.network = q_routes, q_routes.network
        tankers = [each.tanker for each in self.network.tanker_types]
        self._loads = LoadMemo(
            tankers, list(self.network.problem.products), self.network.roads.litres
        )
        has_ranges = self.network.gains.has_ranges
        self._gains = TripGains(self.network, self._loads) if has_ranges else None
        self._priced: tuple[Duals, list[Table]] | None = None
        self._every_trip: list[list[Batch]] | None = None  # by origin
        self._kept_so_far: list[list[Batch]] = []  # an attempt that time cuts short is carried on

    def list_trips(
        self, duals: Duals, threshold: float, width: int, most: int, budget: Budget
    ) -> Listing:
        """Return up to `most` trips of each origin, spread over their first stops."""
        listings = []
        for index in range(len(self.network.origins)):
            if self._every_trip is None:
                levels = self._levels(index, duals, threshold, width, budget)
                batches, dropped = levels.batches(budget), levels.dropped
            else:
                batches = self._reprice(index, self._every_trip[index], duals, threshold, budget)
                dropped = np.full(self.network.size, np.inf)
            listings.append(self._select(index, batches, dropped, threshold, most))
        return Listing(
            sorted((c for each in listings for c in each.columns), key=lambda c: c.reduced),
            np.min([each.lower_bounds for each in listings], axis=0),
            min(each.complete_to for each in listings),
            any(each.narrow for each in listings),
        )

    def keep_every_trip(self, width: int, budget: Budget) -> bool:
        """List all trips once, if the width allows, so that later listings only price them."""
        duals, kept = no_duals(self.network), self._kept_so_far
        count = sum(len(batch.trips) for batches in kept for batch in batches)
        for index in range(len(kept), len(self.network.origins)):
            levels, batches = self._levels(index, duals, ANY_COST, width, budget), []
            for batch in levels.batches(budget):
                batches.append(batch)
                if levels.narrow or (count := count + len(batch.trips)) > MOST_KEPT:
                    kept.clear()  # nothing will carry on from these, and they may be many
                    return False
            kept.append(batches)
        self._every_trip = kept
        return True

    def _levels(
        self, index: int, duals: Duals, threshold: float, width: int, budget: Budget
    ) -> Levels:
        q_routes = self.q_routes
        if not self._priced or self._priced[0] is not duals:
            tables = [q_routes.table(family, duals, budget) for family in q_routes.families]
            self._priced = duals, tables
        table = self._priced[1][q_routes.family[index]]
        return Levels(q_routes, index, self._loads, self._gains, table, duals, threshold, width)

    def _reprice(
        self, index: int, batches: list[Batch], duals: Duals, threshold: float, budget: Budget
    ) -> Iterator[Batch]:
        origin, n = self.network.origins[index], self.network.size
        prizes = duals.orders - self.network.draws[origin.depot - n] @ duals.stocks
        for trips, paths, end in batches:
            budget.spend(2 * paths.size)
            a_trip = duals.trips[origin.tanker_type] + duals.lanes[index, end - n]
            reduced = trips["lower_bound"] + a_trip - prizes[paths].sum(axis=1)
            reduced += duals.minutes[origin.tanker_type] * trips["minutes"]
            if rate := duals.driving[origin.tanker_type]:
                reduced += rate * self._driving(index, trips, paths)
            under = reduced <= threshold
            batch = Batch(trips[under], paths[under], end)
            batch.trips["lower_bound"] = reduced[under]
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
        for trips, paths, end in batches:
            kept = choose(paths[:, 0], trips["lower_bound"])
            columns += self._columns(index, Batch(trips[kept], paths[kept], end))
        firsts = np.array([column.stops[0] for column in columns], np.int64)
        reduced = np.array([column.reduced for column in columns], np.float64)
        columns = list(compress(columns, choose(firsts, reduced)))
        lower_bounds = np.minimum(np.minimum(unlisted, dropped), threshold)
        complete_to = float(lower_bounds.min())
        np.minimum.at(lower_bounds, firsts, reduced)
        return Listing(columns, lower_bounds, complete_to, bool(np.isfinite(dropped).any()))

    def _driving(self, index: int, trips: Labels, paths: Ints) -> Floats:
        unloading = self.network.roads.service[paths].sum(axis=1)
        return trips["minutes"] - unloading - self.network.origins[index].loading

    def _columns(self, index: int, batch: Batch) -> list[Column]:
        network, origin, trips = self.network, self.network.origins[index], batch.trips
        tanker_type = network.type_of(origin)
        cost = tanker_type.tanker.km_cost * trips["km"] + tanker_type.minute_cost * trips["minutes"]
        cost += network.charges[origin.depot - network.size][batch.paths].sum(axis=1)
        cost -= trips["gain"]
        figures = [trips[name] for name in ("minutes", "ready", "latest")]
        figures += self._driving(index, trips, batch.paths), trips["lower_bound"]
        rows = np.column_stack([cost + tanker_type.tanker.trip_cost, *figures]).tolist()
        stops = map(tuple, batch.paths.tolist())
        lane = origin.tanker_type, index, batch.end
        return [
            Column(*lane, path, cost, timing.Stretch(minutes, ready, latest, 0.0), *rest)
            for path, (cost, minutes, ready, latest, *rest) in zip(stops, rows, strict=True)
        ]
