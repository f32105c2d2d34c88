"""Finds an origin's real trips whose reduced cost is under a threshold, level by level.

Each level keeps, for each set of stops and last stop, only the best ways there (Held and Karp).
Labels are pruned by load and by the table of q-routes, never because a shorter trip was late:
without the triangle inequality a trip can be on time while a part of it is not. A level that
outgrows its width keeps the most promising labels, and records a lower bound on those it dropped.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planning.solver.backends.compiled_rules import timing
from planning.solver.proof.budget import Budget
from planning.solver.proof.duals import Duals
from planning.solver.proof.labels import LABEL, Labels, Terms, drive_home, grow, undominated
from planning.solver.proof.loads import LoadMemo
from planning.solver.proof.network import Flags, Floats, Ints
from planning.solver.proof.q_routes import QRoutes
from planning.solver.proof.q_tables import Table
from planning.solver.proof.trip_gains import TripGains

ANY_COST = float(np.finfo(np.float64).max)  # as a threshold, it still rules out missing roads
LEVEL_STEPS, LABEL_STEPS = 30_000, 60  # the work outside the kernels


class Batch(NamedTuple):
    """Trips with as many stops and the same end. Their `lower_bound` is their reduced cost."""

    trips: Labels
    paths: Ints
    end: int  # a depot


class Levels:
    def __init__(
        self,
        q_routes: QRoutes,
        index: int,
        loads: LoadMemo,
        gains: TripGains | None,
        table: Table,
        duals: Duals,
        threshold: float,
        width: int,
    ) -> None:
        network = q_routes.network
        self.loads, self.table, self.threshold, self.width = loads, table, threshold, width
        self._origin = origin = network.origins[index]
        self._gains = gains
        self.roads, tanker_type = network.roads, network.type_of(origin)
        ending = q_routes.ending(index, duals)
        self.ending = {end: float(ending[end - network.size]) for end in tanker_type.ends}
        tanker, self.periods = tanker_type.tanker, tanker_type.periods
        self.terms = Terms(
            depot=tanker_type.home,
            tanker_type=origin.tanker_type,
            km_rate=float(tanker.km_cost),
            minute_rate=q_routes.minute_rate(index, duals),
            minute_cost=tanker_type.minute_cost,
            most_km=float(tanker.max_trip_km),
            most_kg=float(tanker.max_payload_kg),
            shift_end=float(tanker.shift[1]),
            km_matters=math.isfinite(tanker.max_trip_km),
            ready_matters=network.timed,
            timing_matters=tanker_type.is_driving_limited
            or (network.timed and (tanker.max_trips > 1 or len(self.periods) > 1)),
            dual=duals.prizes(network, origin),
            codes=network.codes,
        )
        self.dropped = np.full(network.size, np.inf)  # lower bounds, by first stop
        self.labels = root = np.zeros(1, LABEL)
        root["last"], root["room"] = origin.depot, q_routes.room[index]
        root["reduced"] = q_routes.setting_out(index, duals)
        opens = min(max(origin.opens, tanker.shift[0]), origin.closes)
        loading = timing.call(opens, origin.closes, origin.loading)
        root["minutes"], root["ready"], root["latest"], _ = loading
        self.paths = np.empty((1, 0), np.int64)

    @property
    def narrow(self) -> bool:
        """Whether any label has been dropped for lack of width."""
        return bool(np.isfinite(self.dropped).any())

    def batches(self, budget: Budget) -> Iterator[Batch]:
        while len(labels := self._next_level(budget)):
            for end in self.ending:
                if len(trips := self._close(labels, end, budget)):
                    yield Batch(trips, self._paths_of(trips), end)
            self.labels, self.paths = labels, self._paths_of(labels)

    def _next_level(self, budget: Budget) -> Labels:
        orders = len(self.dropped)
        out = np.empty(min(3 * self.width, len(self.labels) * orders) + orders, LABEL)
        slots = np.zeros(1 << min(len(out), 4 * len(self.labels) + orders).bit_length(), np.int64)
        cutoffs = np.full(orders, np.inf)
        fixed = self.roads, self.loads, self.table, self.terms, self.labels, self.paths
        done = count = 0
        while True:
            done, count, steps = grow(
                *fixed, done, self.threshold, cutoffs, self.dropped, out, slots, count
            )
            budget.spend(steps + LEVEL_STEPS)
            if done == len(self.labels) or count + orders > len(out):
                kept = self._thin(out[:count], cutoffs)
                budget.spend(LABEL_STEPS * count)
                if done == len(self.labels):
                    return kept
                count = len(kept)
                out[:count] = kept

    def _thin(self, labels: Labels, cutoffs: Floats) -> Labels:
        # The low bits hold the last stop, so that equal keys mean the same one.
        labels = self._undominated(labels, labels["code"] << 13 | labels["last"])
        if len(labels) <= self.width:
            return labels
        kept = spread(labels["last"].astype(np.int64), labels["lower_bound"], self.width)
        lost = labels[~kept]
        firsts = self.paths[lost["parent"], 0] if self.paths.shape[1] else lost["last"]
        np.minimum.at(self.dropped, firsts, lost["lower_bound"])
        np.minimum.at(cutoffs, lost["last"], lost["lower_bound"])
        return labels[kept]

    def _undominated(self, labels: Labels, keys: Ints) -> Labels:
        if len(labels) < 2:
            return labels.copy()
        return labels[undominated(self.terms, labels, self.paths, keys, np.argsort(keys))]

    def _close(self, labels: Labels, end: int, budget: Budget) -> Labels:
        terms, dual = self.terms._replace(depot=end), self.ending[end]
        threshold = ANY_COST if self._gains else self.threshold - dual
        trips = drive_home(self.roads, terms, self.periods, labels, threshold)
        trips["lower_bound"] += dual
        trips = self._undominated(trips, trips["code"].copy())
        if not self._gains:
            return trips
        wanted = trips["lower_bound"] - self.threshold
        trips["gain"] = self._gains.of(self._origin, self._paths_of(trips), wanted, budget)
        trips["lower_bound"] -= trips["gain"]
        return trips[trips["lower_bound"] <= self.threshold]

    def _paths_of(self, labels: Labels) -> Ints:
        return np.column_stack([self.paths[labels["parent"]], labels["last"]])


def spread(groups: Ints, values: Floats, most: int) -> Flags:
    """Mark up to `most` entries: each group's least value, then each group's next, and so on."""
    if len(values) <= most:
        return np.ones(len(values), np.bool_)
    order = np.argsort(values)
    order = order[np.argsort(groups[order].astype(np.int16), kind="stable")]
    sizes = np.bincount(groups)
    rank = np.arange(len(order)) - np.repeat(sizes.cumsum() - sizes, sizes)
    kept = np.zeros(len(values), np.bool_)
    by_rank = np.argsort(np.minimum(rank, 2**15 - 1).astype(np.int16), kind="stable")
    kept[order[by_rank[:most]]] = True
    return kept
