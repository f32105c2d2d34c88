"""Chooses a finished plan's top-ups: within the stock, and on every load of a split order."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.solver.backends.compiled_rules import Loader
from planning.solver.backends.jit import kernel
from planning.solver.search.model import Model, source_of
from planning.solver.search.schedules import LineLitres, TankerSchedule, trips_in
from planning.solver.search.topping import Topping, top_up_trip

RATIONS = 6  # turns at a short stock, each for litres of a lower value


class _Trip(NamedTuple):
    tanker_type: int
    depot: int
    stops: Sequence[int]
    lines: NDArray[np.int64]
    sources: NDArray[np.int64]  # by line


@kernel
def top_up(model: Model, topping: Topping, tanker_type: int, depot: int) -> bool:
    return top_up_trip(model, topping, tanker_type, depot)


def settled_litres(
    model: Model, loader: Loader, days: Iterable[TankerSchedule], least: LineLitres
) -> LineLitres:
    """Return each line's litres, given those that it has with no top-up."""
    if not model.has_ranges:
        return least
    trips = [
        _trip(model, day.tanker_type, depot, stops)
        for day in days
        for depot, stops in trips_in(model, day.nodes)
        if stops[0] < model.first_lock
    ]
    return _Settler(model, Topping(model, loader, least.copy()), trips).settle()


def _trip(model: Model, tanker_type: int, depot: int, stops: Sequence[int]) -> _Trip:
    lines = np.concatenate([np.arange(*model.first_line[stop : stop + 2]) for stop in stops])
    sources = source_of(model, depot, 0) + model.line_product[lines]
    return _Trip(int(tanker_type), int(depot), sorted(stops), lines, sources)


class _Settler:
    def __init__(self, model: Model, topping: Topping, trips: Sequence[_Trip]) -> None:
        self._model, self._topping, self._trips = model, topping, trips
        self._litres = topping.least.copy()

    def settle(self) -> LineLitres:
        model, topping = self._model, self._topping
        for trip in self._trips:
            self._fill(trip)
        topping.stock -= self._drawn(self._trips)
        if (topping.stock < 0).any():
            self._ration()
        for trip in self._trips:
            if trip.stops[-1] >= model.orders:
                self._open_spares(trip)
                self._refill(trip)
        return self._litres

    def _fill(self, trip: _Trip) -> None:
        """If the choice finds no load, the trip keeps the one that it has."""
        topping = self._topping
        topping.stop_count = len(trip.stops)
        topping.stops[: len(trip.stops)] = trip.stops
        if top_up(self._model, topping, trip.tanker_type, trip.depot):
            self._litres[trip.lines] = topping.least[trip.lines] + topping.top_up[trip.lines]

    def _refill(self, trip: _Trip) -> None:
        """Fill a trip again, from the stock that the others leave."""
        self._topping.stock += self._drawn([trip])
        self._fill(trip)
        self._topping.stock -= self._drawn([trip])

    def _drawn(self, trips: Iterable[_Trip]) -> NDArray[np.float64]:
        drawn = np.zeros(len(self._model.stock))
        for trip in trips:
            np.add.at(drawn, trip.sources, self._litres[trip.lines])
        return drawn

    def _ration(self) -> None:
        """Begin again from the pledges, and let the most valuable litres draw first."""
        model, topping = self._model, self._topping
        is_short = topping.stock < 0
        topping.least += topping.pledge
        topping.least_top_up[topping.pledge > 0] = 1
        span, self._litres = topping.span - topping.pledge, topping.least.copy()
        topping.stock[:] = model.stock - self._drawn(self._trips)
        short = np.concatenate([trip.lines[is_short[trip.sources]] for trip in self._trips])
        bars = np.quantile(model.line_value[short], np.linspace(0, 1, RATIONS), method="lower")
        for bar in np.unique(bars)[::-1]:
            topping.span[:] = span
            topping.span[short[model.line_value[short] < bar]] = 0
            for trip in self._trips:
                self._refill(trip)

    def _open_spares(self, trip: _Trip) -> None:
        """Hold the trip's litres, and let one load of each order add what that still lacks."""
        model, topping = self._model, self._topping
        topping.least[trip.lines], topping.span[trip.lines] = self._litres[trip.lines], 0
        for order, stop in {model.site[stop]: stop for stop in trip.stops}.items():
            loads = [n for each in self._trips for n in each.stops if model.site[n] == order]
            own, lines = (np.arange(*model.first_line[n : n + 2]) for n in (order, stop))
            given = sum(self._litres[own - own[0] + model.first_line[n]] for n in loads)
            topped = given - model.line_ordered[own]
            topping.span[lines] = model.line_span[own] - topped
            topping.least_top_up[lines] = np.maximum(model.line_least_top_up[own] - topped, 1)
