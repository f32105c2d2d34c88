"""Limits on the litres that new trips can carry, with each tanker type's trips pooled into one.

A *lot* is an order's litres still to go, or one product's of an order that may be split. Any part
of a lot may ride on any trip that could take it, so the limits hold however a plan splits.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from planning.solver.model.problem import Order, Problem, Tanker
from planning.solver.proof.budget import STEPS_A_SECOND, Budget
from planning.solver.rules.carriers import Carriers
from planning.solver.rules.loading import can_load, weight_kg
from planning.solver.rules.locks import free_periods
from planning.solver.rules.reach import shortest_ways
from planning.solver.rules.tolerances import LIMIT_ROUNDING

Floats = NDArray[np.float64]

SPARE_MINUTES = 1.0  # in a tanker's day: more than the rounding of its times can gain
MOST_PAIRS = 200_000  # of a lot and a way to carry it
PIVOTS_A_SLICE = 100
STEPS_A_PAIR = 8_000  # the counted work of asking whether a type can take an order


class Lot(NamedTuple):
    order: Order
    litres: Mapping[str, int]


class Pool:
    """The orders are those that count, each with its least litres still to go."""

    def __init__(self, problem: Problem, orders: Sequence[Order]) -> None:
        self._problem, self._carriers = problem, Carriers(problem)
        self._lots = [lot for order in orders for lot in _lots_of(order)]
        self._by_product = np.array(
            [[lot.litres.get(product, 0) for lot in self._lots] for product in problem.products],
            np.float64,
        )
        self._litres = self._by_product.sum(axis=0)
        self._depots = sorted({d for t in problem.tankers.values() for d in t.loading_depots})
        stocks = self._carriers.stocks
        self._stock = np.array(
            [[stocks.left(d, product) for product in problem.products] for d in self._depots]
        )
        self._shortest_stop = min(order.service_minutes for order in orders)
        self._known_ways: dict[tuple[str, bool], Floats] = {}

    def at_a_glance(self) -> float:
        """Return the less of what the depots have, and of what full trips could carry."""
        problem, wanted = self._problem, self._by_product.sum(axis=1)
        products = zip(problem.products.values(), wanted, strict=True)
        lightest = min(product.density for product, litres in products if litres)
        in_trips = sum(
            len(tankers) * self._trips(tanker) * min(tanker.capacity, _payload(tanker) / lightest)
            for tankers in self._carriers.tanker_types
            for tanker in tankers[:1]
        )
        return min(in_trips, float(np.minimum(wanted, self._stock.sum(axis=0)).sum()))

    def by_prices(self, budget: Budget) -> Iterator[float]:
        """Yield limits from an LP that shares out each type's room and time, and each stock.

        Each is worked out from the LP's prices, and holds whatever those are: the value of all
        that is for sale, plus what each lot is worth above the price of its cheapest way.
        """
        ways = sum(len(tankers[0].loading_depots) for tankers in self._carriers.tanker_types)
        affordable = min(MOST_PAIRS, budget.left * STEPS_A_SECOND / STEPS_A_PAIR)
        if ways * len(self._lots) > affordable or not (lp := self._lp(budget)).ways:
            return
        highs, lots = lp.in_highs(), len(self._lots)
        while True:
            highs.run()
            yield lp.limit(np.abs(highs.getSolution().row_dual[lots:]))
            if highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                return
            budget.spend(PIVOTS_A_SLICE * 10 * highs.getNumCol())

    def _lp(self, budget: Budget) -> "_Lp":
        problem, lp = self._problem, _Lp(self._litres)
        is_limited = self._stock < self._by_product.sum(axis=1)
        stock_rows = [lp.add_rows(*pair) for pair in zip(self._stock, is_limited, strict=True)]
        # Each stop of a split order takes the whole of its service time.
        service = self._litres * [
            lot.order.service_minutes / lot.order.total_litres for lot in self._lots
        ]
        for tankers in self._carriers.tanker_types:
            tanker, may_take = tankers[0], self._could_carry(tankers, budget)
            shares = np.array([_shares(problem, tanker, lot) for lot in self._lots]).T
            limits = len(tankers) * np.array([self._trips(tanker), self._minutes(tanker)])
            limits = limits.repeat(len(shares))
            rows = lp.add_rows(limits, np.isfinite(limits))
            for depot in tanker.loading_depots:
                place, trip = self._depots.index(depot), self._shortest_trips(tanker, depot, budget)
                takes = may_take & np.isfinite(trip)
                minutes = shares * np.where(takes, trip, 0.0) + service
                uses = np.vstack([shares, minutes, self._by_product])
                lp.add_way(np.flatnonzero(takes), np.append(rows, stock_rows[place]), uses)
        return lp

    def _could_carry(self, tankers: list[Tanker], budget: Budget) -> NDArray[np.bool_]:
        """Return, by lot, whether some plan might put it on a tanker of this type."""
        problem, tanker, answers = self._problem, tankers[0], []
        for order, litres in self._lots:
            budget.spend(STEPS_A_PAIR)
            least = dict.fromkeys(litres, 1) if order.may_split else litres
            fits = order.allows(tanker.id) and can_load(problem, tanker, [least])
            answers.append(fits and bool(self._carriers.able([tankers], order)))
        return np.array(answers)

    def _minutes(self, tanker: Tanker) -> float:
        """Return the most time that its new trips can take, from each loading to each end."""
        problem = self._problem
        periods = free_periods(problem, tanker, self._carriers.locked.get(tanker.id, []))
        free = sum(max(end - max(start, problem.not_before), 0.0) for start, end in periods)
        return max(min(free, tanker.duty_left), 0.0) + SPARE_MINUTES

    def _trips(self, tanker: Tanker) -> int:
        """Return the most new trips. Each that counts loads, and stops once at the least."""
        left = tanker.max_trips - len(self._carriers.locked.get(tanker.id, []))
        loading = min(self._problem.depots[d].loading_minutes for d in tanker.loading_depots)
        shortest, minutes = loading + self._shortest_stop, self._minutes(tanker)
        return left if shortest * left <= minutes else int(minutes / shortest)

    def _shortest_trips(self, tanker: Tanker, depot: str, budget: Budget) -> Floats:
        """Return the least minutes of loading and driving on a trip that calls at each lot."""
        ends = {tanker.depot, *(tanker.loading_depots if tanker.max_trips > 1 else ())}
        back = np.min([self._driving(end, budget, back=True) for end in ends], axis=0)
        loading = self._problem.depots[depot].loading_minutes
        return np.asarray(loading + self._driving(depot, budget, back=False) + back)

    def _driving(self, depot: str, budget: Budget, *, back: bool) -> Floats:
        """By way of any stations, since a detour may be quicker than the direct road."""
        travel = self._problem.travel
        if (depot, back) not in self._known_ways:
            budget.spend(2 * travel.minutes.size)
            toll = np.zeros(len(travel.index))
            toll[[travel.index[each] for each in self._problem.depots]] = np.inf
            legs = travel.minutes.T if back else travel.minutes
            sites = [travel.index[lot.order.station] for lot in self._lots]
            self._known_ways[depot, back] = shortest_ways(legs, toll, travel.index[depot])[sites]
        return self._known_ways[depot, back]


class _Way(NamedTuple):
    """A tanker type's trips from one depot."""

    lots: NDArray[np.intp]
    rows: NDArray[np.intp]
    uses: Floats  # by row and lot


class _Lp:
    """The most litres, with each lot taken once at most and no row used past its limit."""

    def __init__(self, litres: Floats) -> None:
        self._litres, self._limits = litres, list[float]()
        self.ways: list[_Way] = []

    def add_rows(self, limits: Floats, is_wanted: NDArray[np.bool_]) -> NDArray[np.intp]:
        """Return each limit's row, or -1 where it has none."""
        rows = np.where(is_wanted, len(self._limits) + is_wanted.cumsum() - 1, -1)
        self._limits += limits[is_wanted].tolist()
        return rows

    def add_way(self, lots: NDArray[np.intp], rows: NDArray[np.intp], uses: Floats) -> None:
        if len(lots):
            self.ways.append(_Way(lots, rows[rows >= 0], uses[rows >= 0][:, lots]))

    def in_highs(self) -> highspy.Highs:
        highs = highspy.Highs()
        for option, value in (("output_flag", False), ("threads", 1), ("presolve", "off")):
            highs.setOptionValue(option, value)
        highs.setOptionValue("simplex_iteration_limit", PIVOTS_A_SLICE)
        most = np.append(np.ones(len(self._litres)), self._limits)
        empty = np.zeros(len(most), np.int32)
        highs.addRows(len(most), np.full(len(most), -np.inf), most, 0, empty, empty[:0], most[:0])
        for lots, rows, uses in self.ways:
            count, ones = len(lots), np.ones(len(lots))
            places = np.column_stack([lots, np.tile(len(self._litres) + rows, (count, 1))])
            starts = np.arange(count) * places.shape[1]
            entries = places.size, starts, places.ravel(), np.vstack([ones, uses]).T.ravel()
            highs.addCols(count, -self._litres[lots], 0 * ones, ones, *entries)
        return highs

    def limit(self, prices: Floats) -> float:
        surplus = np.zeros(len(self._litres))
        for lots, rows, uses in self.ways:
            surplus[lots] = np.maximum(surplus[lots], self._litres[lots] - prices[rows] @ uses)
        return float(prices @ self._limits + surplus.sum())


def _lots_of(order: Order) -> list[Lot]:
    lines = [dict([line]) for line in order.litres.items()] if order.may_split else [order.litres]
    return [Lot(order, litres) for litres in lines]


def _payload(tanker: Tanker) -> float:
    return tanker.max_payload_kg + LIMIT_ROUNDING


def _shares(problem: Problem, tanker: Tanker, lot: Lot) -> tuple[float, float, float]:
    """Return the fractions of a trip's room, compartments and payload that a lot takes.

    Each adds up to one at most over a trip's lots, so each may share out the trip's minutes too.
    """
    room, compartments = sum(lot.litres.values()), 0
    if not (tanker.metered or lot.order.may_split):
        sizes = tuple(compartment.litres for compartment in tanker.compartments)
        needs = (_whole_compartments(sizes, litres) for litres in lot.litres.values())
        room, compartments = map(sum, zip(*needs, strict=True))
    weight = weight_kg(problem, [lot.litres]) / _payload(tanker)
    return room / tanker.capacity, compartments / len(tanker.compartments), weight


@lru_cache(maxsize=4096)
def _whole_compartments(sizes: tuple[int, ...], litres: int) -> tuple[int, int]:
    """Return the least room, and the fewest compartments, that hold these litres unshared."""
    sums = {0}
    for size in sizes:
        sums |= {room + size for room in sums if room < litres}
    too_few = sum(room < litres for room in accumulate(sorted(sizes, reverse=True)))
    return min((room for room in sums if room >= litres), default=litres), too_few + 1
