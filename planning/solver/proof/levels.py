"""Finds one type's real trips whose reduced cost is under a threshold, level by level.

Each level keeps, for each set of stops and last stop, only the best ways there (Held and Karp).
Labels are pruned by load and by the table of q-routes, never because a shorter trip was late:
without the triangle inequality a trip can be on time while a part of it is not. A level that
outgrows its width keeps the most promising labels, and records a lower bound under all that it
dropped.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planning.solver.proof.budget import Budget
from planning.solver.proof.duals import Duals, rated
from planning.solver.proof.labels import LABEL, Labels, Terms, grow, undominated
from planning.solver.proof.layouts import CompartmentLayout
from planning.solver.proof.network import Flags, Floats, Ints
from planning.solver.proof.q_routes import QRoutes, Table
from planning.solver.rules.tolerances import TOLERANCE

LEVEL_STEPS, LABEL_STEPS = 30_000, 60  # the work outside the kernels


class Batch(NamedTuple):
    """Trips with the same number of stops. Their `lower_bound` is their reduced cost."""

    trips: Labels
    paths: Ints


class Levels:
    def __init__(
        self,
        q_routes: QRoutes,
        index: int,
        layout: CompartmentLayout,
        table: Table,
        duals: Duals,
        threshold: float,
        width: int,
    ) -> None:
        network = q_routes.network
        self.layout, self.table, self.threshold, self.width = layout, table, threshold, width
        self.roads, tanker_type = network.roads, network.tanker_types[index]
        self.terms = Terms(
            depot=tanker_type.depot,
            km_rate=float(tanker_type.tanker.km_cost),
            minute_rate=q_routes.minute_rate(index, duals),
            minute_cost=tanker_type.minute_cost,
            most_km=float(tanker_type.tanker.max_trip_km),
            most_kg=float(tanker_type.tanker.max_payload_kg),
            shift_end=float(tanker_type.tanker.shift[1]),
            km_matters=math.isfinite(tanker_type.tanker.max_trip_km),
            ready_matters=network.timed,
            timing_matters=network.timed and tanker_type.tanker.max_trips > 1,
            dual=np.where(tanker_type.takes, duals.orders, -np.inf),
            codes=network.codes,
        )
        self.dropped = np.full(network.size, np.inf)  # lower bounds, by first stop
        self.labels = root = np.zeros(1, LABEL)
        root["last"], root["room"], root["latest"] = tanker_type.depot, q_routes.room[index], np.inf
        root["reduced"] = q_routes.setting_out(index, duals)
        root["minutes"], root["ready"] = (
            tanker_type.loading,
            tanker_type.tanker.shift[0] + tanker_type.loading,
        )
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
        fixed = self.roads, self.layout, self.table, self.terms, self.labels, self.paths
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

    def _close(self, labels: Labels) -> Labels:
        """Drive home. A closed label's `lower_bound` is its reduced cost."""
        terms = self.terms
        km, minutes = (legs[labels["last"], terms.depot] for legs in self.roads[:2])
        reduced = labels["reduced"] + rated(terms.km_rate, terms.minute_rate, km, minutes)
        lawful = (
            (reduced <= self.threshold)
            & (labels["km"] + km <= terms.most_km + TOLERANCE)
            & (labels["ready"] + minutes <= terms.shift_end + TOLERANCE)
        )
        trips = labels[lawful]
        trips["lower_bound"] = reduced[lawful]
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
