"""The LP's rows, the entries of its columns, and the duals that follow from its rows' prices.

minimise  Σ cost[r] x[r] + Σ fixed_cost[k] used[k] + Σ forgone[j] left_out[j]
Σ x[r] over trips with order j = visits[j], less left_out[j] if it is optional
used[k] ≤ Σ x[r] over type k ≤ max_trips[k] used[k]
Σ minutes[r] x[r] over type k ≤ shift[k] used[k], and likewise in each period (periods.py)
Σ driving[r] x[r] over type k ≤ most_driving[k] used[k]
the numbers of trips and of tankers lie within the branch's limits (counts.py)
Σ litres[r] x[r] over trips that draw on stock s ≤ stock[s]
for a chained type, Σ approach[k, a] over depots a = used[k], and the rows of chains.py
the cuts of cuts.py, which come last
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from planning.solver.proof.chains import Chains, Entries
from planning.solver.proof.counts import Limits, widest_limits
from planning.solver.proof.cuts import Cuts
from planning.solver.proof.duals import Duals
from planning.solver.proof.network import Floats, Ints, Network
from planning.solver.proof.periods import Periods
from planning.solver.proof.trips import NO_STOP, Trips
from planning.solver.rules.tolerances import EVALUATED, FLOAT_NOISE


class Columns(NamedTuple):
    """Each column's entries, padded with zeros."""

    rows: Ints
    values: Floats

    def priced(self, prices: Floats) -> Floats:
        return (prices[self.rows] * self.values).sum(axis=1)


def padded(columns: Sequence[Entries]) -> Columns:
    table = np.zeros((2, len(columns), max(map(len, columns), default=0)))
    for place, entries in enumerate(columns):
        table[:, place, : len(entries)] = np.reshape(entries, (-1, 2)).T
    return Columns(table[0].astype(np.int64), table[1])


class Rows:
    """Rows of minutes count in shifts or in periods, and a stock's in fractions of that stock."""

    def __init__(self, network: Network, periods: Periods) -> None:
        self._network, self._periods, types = network, periods, network.tanker_types
        self._bounds = [(visits, visits) for visits in network.visits.tolist()]
        self._limits, self._chains = widest_limits(network), Chains(network)
        self.counts = self._add(len(self._limits.least), -math.inf, math.inf)
        self._some_trip = self._add(len(types), 0.0, math.inf)
        self._most_trips = self._add(len(types), -math.inf, 0.0)
        self._shift = self._add(len(types), -math.inf, 0.0)
        self._driving = self._add(len(types), -math.inf, 0.0)
        self._per_shift = np.array([k.is_shift_limited / k.shift_minutes for k in types])
        self._per_driving = np.array([1 / max(k.most_driving, EVALUATED) for k in types])
        self._stocks = self._add(len(network.stocks), -math.inf, 1.0)
        self._approaches = {
            k: self._add(1, 0.0, 0.0)[0] for k, t in enumerate(types) if t.is_chained
        }
        self.links = np.array(
            [
                self._add(1, 0.0, 0.0 if is_zero else math.inf)[0]
                for is_zero in self._chains.is_equality
            ],
            np.int64,
        )
        self._in_period = np.zeros((len(types), periods.count), np.int64)
        for index in np.flatnonzero(periods.length):
            self._in_period[index] = self._add(periods.count, 0.0, 0.0)
        rows = self._in_period[periods.length > 0].tolist()
        self.idling = padded(
            [
                [*zip(each[p : p + 2], (1.0, -1.0), strict=False)]
                for each in rows
                for p in range(len(each))
            ]
        )
        self.lower, self.upper = np.array(self._bounds, np.float64).T.copy()
        self.size = len(self._bounds)
        self.wanting = np.concatenate([self.counts, self._some_trip])  # may need more trips

        depots = range(network.size, network.size + len(network.depots))
        lanes = product(range(len(network.origins)), depots, range(self._chains.turns))
        entries = [self._lane(*lane) for lane in lanes]
        self._lanes = padded([each or [] for each in entries])
        # By origin, end and turn.
        self.may_take = np.reshape(list(map(bool, entries)), (-1, len(depots), self._chains.turns))
        tankers = [each for index in range(len(types)) for each in self._tanker_columns(index)]
        self.tankers = padded([entries for _, _, entries in tankers])
        self.tanker_costs, self.most_tankers = np.array([each[:2] for each in tankers], float).T

    def _add(self, count: int, lower: float, upper: float) -> Ints:
        self._bounds += [(lower, upper)] * count
        return np.arange(len(self._bounds) - count, len(self._bounds))

    def _counted(self, index: int, *, of_trips: bool) -> Entries:
        is_counted = self._limits.tanker_types[:, index] & (self._limits.is_of_trips == of_trips)
        return [(row, 1.0) for row in self.counts[is_counted]]

    def _in_chains(self, entries: Entries) -> Entries:
        return [(self.links[row], value) for row, value in entries]

    def _lane(self, origin: int, end: int, turn: int) -> Entries | None:
        if (links := self._chains.of_trip(origin, end, turn)) is None:
            return None
        index = self._network.origins[origin].tanker_type
        entries = [(self._some_trip[index], 1.0), (self._most_trips[index], 1.0)]
        entries += self._counted(index, of_trips=True)
        return entries + self._in_chains(links)

    def _tanker_columns(self, index: int) -> list[tuple[float, int, Entries]]:
        """Return the cost, limit and entries of a type's tankers used, and of their approaches."""
        each, periods = self._network.tanker_types[index], self._periods
        shift, driving, fleet = self._shift[index], self._driving[index], len(each.tankers)
        used = [(self._some_trip[index], -1.0), (self._most_trips[index], -each.tanker.max_trips)]
        used += [(shift, -1.0), (driving, -1.0), *self._counted(index, of_trips=False)]
        if length := periods.length[index]:
            used.append((self._in_period[index, 0], -1 - EVALUATED / length))
        if not each.is_chained:
            return [(each.day_cost, fleet, used)]
        columns = [(each.tanker.fixed_cost, fleet, [*used, (self._approaches[index], -1.0)])]
        for depot, (cost, minutes) in each.approaches.items():
            entries = [(self._approaches[index], 1.0), (shift, minutes * self._per_shift[index])]
            entries += [(driving, minutes * self._per_driving[index])]
            taken = periods.changes(np.array([index]), periods.opens[[index]], np.array([minutes]))
            entries += zip(self._in_period[index], taken[0], strict=True)
            entries += self._in_chains(self._chains.of_approach(index, depot))
            columns.append((cost, fleet, entries))
        return columns

    def limit(self, limits: Limits) -> None:
        self.lower[self.counts], self.upper[self.counts] = limits.least, limits.most

    def starts(self, trips: Trips, fraction: float) -> Floats:
        """Return starts that lie this fraction of the way from the earliest to the latest."""
        types, periods = self._network.types_at[trips.origin], self._periods
        lengths = np.maximum(trips.minutes, trips.ready - trips.latest)
        ends = np.minimum(periods.shift_end, periods.opens + periods.count * periods.length)[types]
        spare = np.minimum(trips.latest + lengths, ends) - trips.ready
        return trips.ready - lengths + fraction * spare.clip(0)

    def of_trips(self, trips: Trips, starts: Floats, turns: Ints, cuts: Cuts) -> Columns:
        network, types = self._network, self._network.types_at[trips.origin]
        lane = trips.origin, trips.end - network.size, turns
        lanes = np.ravel_multi_index(lane, self.may_take.shape)
        is_stop, lengths = (
            trips.stops != NO_STOP,
            np.maximum(trips.minutes, trips.ready - trips.latest),
        )
        draws = (
            network.draws[network.depots_at[trips.origin, None], trips.stops] * is_stop[..., None]
        )
        parts: list[tuple[Any, Any]] = [
            (trips.stops, is_stop),
            (self._lanes.rows[lanes], self._lanes.values[lanes]),
            (self._shift[types, None], (trips.minutes * self._per_shift[types])[:, None]),
            (self._driving[types, None], (trips.driving * self._per_driving[types])[:, None]),
            (self._stocks, draws.sum(axis=1) / network.stock_litres),
            (self._in_period[types], self._periods.changes(types, starts, lengths)),
            (self.size + np.arange(cuts.size), cuts.counted(trips, network.size)),
        ]
        rows = np.hstack([np.broadcast_to(rows, values.shape) for rows, values in parts])
        return Columns(rows, np.hstack([values for _, values in parts]))

    def duals(self, prices: Floats, cuts: Cuts) -> Duals:
        """Work the constant out anew, so that the bound does not rest on the LP's accuracy."""
        network, n = self._network, self._network.size
        prices, cut_prices = prices[: self.size].copy(), np.maximum(-prices[self.size :], 0.0)
        prices[:n] = np.minimum(prices[:n], network.highest_duals)
        in_periods = self._in_period[self._periods.length > 0]
        by_period = np.diff(prices[self._in_period], append=0.0).clip(0)
        by_period *= self._periods.length[:, None] > 0
        prices[in_periods] = -by_period[self._periods.length > 0, ::-1].cumsum(axis=1)[:, ::-1]
        sides = np.where(prices > 0, self.lower, self.upper)
        prices[np.isinf(sides)], sides[np.isinf(sides)] = 0.0, 0.0
        by_tanker = np.minimum(self.tanker_costs - self.tankers.priced(prices), 0.0)
        constant = prices @ sides + by_tanker @ self.most_tankers - cut_prices @ cuts.limits
        terms = np.abs(prices) @ np.abs(sides) + cut_prices @ cuts.limits
        sizes = self.tankers._replace(values=np.abs(self.tankers.values)).priced(np.abs(prices))
        by_turn = -self._lanes.priced(prices).reshape(self.may_take.shape)
        lanes = np.where(self.may_take, by_turn, np.inf).min(axis=2)
        return Duals(
            orders=prices[:n],
            trips=np.zeros(len(network.tanker_types)),
            minutes=-prices[self._shift] * self._per_shift,
            driving=-prices[self._driving] * self._per_driving,
            lanes=np.where(np.isinf(lanes), 0.0, lanes),
            stocks=-prices[self._stocks] / network.stock_litres,
            constant=float(constant - FLOAT_NOISE * (terms + sizes @ self.most_tankers)),
            periods=by_period,
            cuts=cuts,
            cut_prices=cut_prices,
        )
