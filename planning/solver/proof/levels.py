"""Finds one kind's real trips whose reduced cost is under a threshold, level by level.

Each level keeps, for each set of stops and last stop, only the best ways there (Held and Karp).
Labels are pruned by load and by the table of walks, never because a shorter trip was late: without
the triangle inequality a trip can be on time while a part of it is not. A level that outgrows its
width keeps the most promising labels, and records a floor under all that it dropped.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planning.solver.model.problem import TOLERANCE
from planning.solver.proof.budget import Budget
from planning.solver.proof.duals import Prices, rated
from planning.solver.proof.labels import LABEL, Labels, Terms, grow, undominated
from planning.solver.proof.layouts import Hold
from planning.solver.proof.network import Flags, Floats, Ints
from planning.solver.proof.q_routes import Table, Walks

LEVEL_STEPS, LABEL_STEPS = 30_000, 60  # the work outside the kernels


class Batch(NamedTuple):
    """Trips with the same number of stops. Their `floor` is their reduced cost."""

    trips: Labels
    paths: Ints


class Levels:
    def __init__(
        self,
        walks: Walks,
        index: int,
        hold: Hold,
        table: Table,
        prices: Prices,
        threshold: float,
        width: int,
    ) -> None:
        network = walks.network
        self.hold, self.table, self.threshold, self.width = hold, table, threshold, width
        self.roads, kind = network.roads, network.kinds[index]
        self.terms = Terms(
            depot=kind.depot,
            km_rate=float(kind.tanker.km_cost),
            minute_rate=walks.minute_rate(index, prices),
            minute_cost=kind.minute_cost,
            most_km=float(kind.tanker.max_trip_km),
            most_kg=float(kind.tanker.max_payload_kg),
            shift_end=float(kind.tanker.shift[1]),
            km_matters=math.isfinite(kind.tanker.max_trip_km),
            ready_matters=network.timed,
            timing_matters=network.timed and kind.tanker.max_trips > 1,
            prize=np.where(kind.takes, prices.orders, -np.inf),
            codes=network.codes,
        )
        self.dropped = np.full(network.size, np.inf)  # floors, by first stop
        self.labels = root = np.zeros(1, LABEL)
        root["last"], root["room"], root["latest"] = kind.depot, walks.room[index], np.inf
        root["reduced"] = walks.setting_out(index, prices)
        root["minutes"], root["ready"] = kind.loading, kind.tanker.shift[0] + kind.loading
        self.paths = np.empty((1, 0), np.int64)

    @property
    def narrow(self) -> bool:
        """Whether any label has been dropped for lack of width."""
        return bool(np.isfinite(self.dropped).any())

    def batches(self, budget: Budget) -> Iterator[Batch]:
        while len(labels := self._next_level(budget)):
            trips = self._close(labels)
            yield Batch(trips, self._paths_of(trips))
            self.labels, self.paths = labels, self._paths_of(labels)

    def _next_level(self, budget: Budget) -> Labels:
        orders = len(self.dropped)
        out = np.empty(min(3 * self.width, len(self.labels) * orders) + orders, LABEL)
        slots = np.zeros(1 << min(len(out), 4 * len(self.labels) + orders).bit_length(), np.int64)
        cutoffs = np.full(orders, np.inf)
        fixed = self.roads, self.hold, self.table, self.terms, self.labels, self.paths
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
        kept = spread(labels["last"].astype(np.int64), labels["floor"], self.width)
        lost = labels[~kept]
        firsts = self.paths[lost["parent"], 0] if self.paths.shape[1] else lost["last"]
        np.minimum.at(self.dropped, firsts, lost["floor"])
        np.minimum.at(cutoffs, lost["last"], lost["floor"])
        return labels[kept]

    def _undominated(self, labels: Labels, keys: Ints) -> Labels:
        if len(labels) < 2:
            return labels.copy()
        return labels[undominated(self.terms, labels, self.paths, keys, np.argsort(keys))]

    def _close(self, labels: Labels) -> Labels:
        """Drive home. A closed label's `floor` is its reduced cost."""
        terms = self.terms
        km, minutes = (legs[labels["last"], terms.depot] for legs in self.roads[:2])
        reduced = labels["reduced"] + rated(terms.km_rate, terms.minute_rate, km, minutes)
        lawful = (
            (reduced <= self.threshold)
            & (labels["km"] + km <= terms.most_km + TOLERANCE)
            & (labels["ready"] + minutes <= terms.shift_end + TOLERANCE)
        )
        trips = labels[lawful]
        trips["floor"] = reduced[lawful]
        trips["km"] += km[lawful]
        trips["minutes"] += minutes[lawful]
        trips["ready"] += minutes[lawful]
        return self._undominated(trips, trips["code"].copy())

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
    kept[order[np.argsort(np.minimum(rank, 2**15 - 1).astype(np.int16), kind="stable")[:most]]] = (
        True
    )
    return kept
