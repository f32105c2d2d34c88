"""Lists a kind's real trips whose reduced cost is under a threshold, level by level.

Each level keeps, for each set of stops and last stop, only the best ways there (Held and Karp).
Labels are pruned by load and by the table of walks, never because a shorter trip was late: without
the triangle inequality a trip can be on time while a part of it is not. A level that outgrows its
width keeps the most promising labels, and records a floor under all that it dropped.
"""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from planning.solver.problem import TOLERANCE
from planning.solver.proof.budget import Budget
from planning.solver.proof.holds import Hold, hold_for
from planning.solver.proof.labels import LABEL, Labels, Terms, grow, undominated
from planning.solver.proof.network import Floats, Ints
from planning.solver.proof.prices import Prices, rated
from planning.solver.proof.walks import Table, Walks
from planning.solver.twins import hold_of

LEVEL_STEPS, LABEL_STEPS = 30_000, 60  # the work outside the kernels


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
        random = np.random.default_rng(0)
        self._codes = random.integers(0, 2**63, self.network.size)
        self._holds: dict[Hashable, Hold] = {}
        self._priced: tuple[Prices, list[Table]] | None = None

    def list_trips(
        self, prices: Prices, threshold: float, width: int, most: int, budget: Budget
    ) -> Listing:
        """Return up to `most` trips of each kind, spread over their first stops."""
        walks = self.walks
        if not self._priced or self._priced[0] is not prices:
            self._priced = prices, [walks.table(each, prices, budget) for each in walks.families]
        listings = [
            _Levels(self, member, table, room, prices, threshold, width).run(most, budget)
            for family, table in zip(walks.families, self._priced[1], strict=True)
            for member, room in family.rooms.items()
        ]
        return Listing(
            sorted((c for each in listings for c in each.columns), key=lambda c: c.reduced),
            np.min([each.floors for each in listings], axis=0),
            min(each.complete_to for each in listings),
            any(each.narrow for each in listings),
        )

    def hold(self, kind: int) -> Hold:
        tanker = self.network.kinds[kind].tanker
        if hold_of(tanker) not in self._holds:
            self._holds[hold_of(tanker)] = hold_for(self.network.problem, tanker)
        return self._holds[hold_of(tanker)]

    def terms(self, index: int, prices: Prices) -> Terms:
        kind, timed = self.network.kinds[index], self.network.timed
        return Terms(
            depot=kind.depot,
            km_rate=float(kind.tanker.km_cost),
            minute_rate=self.walks.minute_rate(index, prices),
            minute_cost=kind.minute_cost,
            most_km=float(kind.tanker.max_trip_km),
            most_kg=float(kind.tanker.max_payload_kg),
            shift_end=float(kind.tanker.shift[1]),
            km_matters=math.isfinite(kind.tanker.max_trip_km),
            ready_matters=timed,
            timing_matters=timed and kind.tanker.max_trips > 1,
            prize=np.where(kind.takes, prices.orders, -np.inf),
            codes=self._codes,
        )


class _Levels:
    """One kind's listing in progress."""

    def __init__(
        self,
        lister: Lister,
        index: int,
        table: Table,
        room: int,
        prices: Prices,
        threshold: float,
        width: int,
    ) -> None:
        self.index, self.table, self.threshold, self.width = index, table, threshold, width
        self.roads, self.kind = lister.network.roads, lister.network.kinds[index]
        self.hold, self.terms = lister.hold(index), lister.terms(index, prices)
        self.dropped = np.full(lister.network.size, np.inf)  # floors, by first stop
        self.labels = root = np.zeros(1, LABEL)
        root["last"], root["room"], root["latest"] = self.kind.depot, room, np.inf
        root["reduced"] = lister.walks.setting_out(index, prices)
        root["minutes"] = self.kind.loading
        root["ready"] = self.kind.tanker.shift[0] + self.kind.loading
        self.paths = np.empty((1, 0), np.int64)

    def run(self, most: int, budget: Budget) -> Listing:
        closed: list[tuple[Labels, Ints]] = []
        unlisted = np.full(len(self.dropped), np.inf)
        while len(labels := self._next_level(budget)):
            trips = self._close(labels)
            paths = self._paths_of(trips)
            kept = _spread(paths[:, 0], trips["floor"], most)
            np.minimum.at(unlisted, paths[~kept, 0], trips["floor"][~kept])
            closed.append((trips[kept], paths[kept]))
            self.labels, self.paths = labels, self._paths_of(labels)
        firsts = np.concatenate([np.empty(0, np.int64), *(paths[:, 0] for _, paths in closed)])
        reduced = np.concatenate([np.empty(0), *(trips["floor"] for trips, _ in closed)])
        kept = _spread(firsts, reduced, most)
        np.minimum.at(unlisted, firsts[~kept], reduced[~kept])
        missing = np.minimum(unlisted, self.dropped)
        floors = np.minimum(missing, self.threshold)
        np.minimum.at(floors, firsts, reduced)
        columns: list[Column] = []
        for trips, paths in closed:
            chosen, kept = kept[: len(trips)], kept[len(trips) :]
            columns += self._columns(trips[chosen], paths[chosen])
        complete_to = min(self.threshold, float(missing.min()))
        return Listing(columns, floors, complete_to, bool(np.isfinite(self.dropped).any()))

    def _next_level(self, budget: Budget) -> Labels:
        orders = len(self.dropped)
        out = np.empty(min(3 * self.width, len(self.labels) * orders) + orders, LABEL)
        cutoffs = np.full(orders, np.inf)
        fixed = self.roads, self.hold, self.table, self.terms, self.labels, self.paths
        done = count = 0
        while True:
            done, count, steps = grow(
                *fixed, done, self.threshold, cutoffs, self.dropped, out, count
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
        kept = _spread(labels["last"].astype(np.int64), labels["floor"], self.width)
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

    def _columns(self, trips: Labels, paths: Ints) -> list[Column]:
        terms = self.terms
        cost = terms.km_rate * trips["km"] + terms.minute_cost * trips["minutes"]
        figures = [trips[name] for name in ("minutes", "ready", "latest", "floor")]
        rows = np.column_stack([cost + self.kind.tanker.trip_cost, *figures]).tolist()
        return [
            Column(self.index, tuple(stops), *row)
            for stops, row in zip(paths.tolist(), rows, strict=True)
        ]


def _spread(groups: Ints, values: Floats, most: int) -> np.ndarray:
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
