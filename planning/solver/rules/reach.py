"""The least km and minutes between a depot and a station, on any trip.

Matrices need not obey the triangle inequality, so the best way may lead through other stations.
A trip passes only stations where it stops, and each stop takes its service time.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.solver.model.problem import Order, Problem, Tanker
from planning.solver.rules import timing


class Way(NamedTuple):
    """From a depot to a station and back. Infinite where no road leads."""

    km_out: float
    minutes_out: float
    km_back: float
    minutes_back: float


def trip_along(problem: Problem, tanker: Tanker, order: Order, way: Way) -> timing.Stretch:
    """Return a trip to this one order, from loading to the return. The way must have roads."""
    loading = timing.work(problem.depots[tanker.depot].loading_minutes)
    out = timing.join(loading, way.minutes_out, timing.call(*order.window, order.service_minutes))
    return timing.join(out, way.minutes_back, timing.work(0.0))


def times_of_trip(
    problem: Problem, tanker: Tanker, order: Order, way: Way, start: float
) -> tuple[float, float]:
    """Return when a tanker that starts loading then would reach the station, and be back."""
    loading = timing.work(problem.depots[tanker.depot].loading_minutes)
    if math.isinf(way.minutes_out + way.minutes_back):
        return math.inf, math.inf
    loaded = timing.join(timing.free_from(start, 0.0), 0.0, loading)
    arrived = timing.join(loaded, way.minutes_out, timing.work(0.0))
    served = timing.join(
        arrived, 0.0, timing.call(order.window[0], math.inf, order.service_minutes)
    )
    return arrived.ready, timing.join(served, way.minutes_back, timing.work(0.0)).ready


class Reach:
    def __init__(self, problem: Problem) -> None:
        self._travel = problem.travel
        self._service = np.full(len(problem.travel.index), np.inf)
        for order in problem.orders.values():
            site = problem.travel.index[order.station]
            self._service[site] = min(self._service[site], order.service_minutes)
        self._by_depot: dict[str, NDArray[np.float64]] = {}

    def direct(self, depot: str, station: str) -> Way:
        return Way(*self._travel.leg(depot, station), *self._travel.leg(station, depot))

    def least(self, depot: str, station: str) -> Way:
        """Each figure is the least possible by itself; one trip may not achieve them all."""
        travel = self._travel
        if depot not in self._by_depot:
            source, no_km = travel.index[depot], np.where(np.isinf(self._service), np.inf, 0.0)
            self._by_depot[depot] = np.column_stack(
                [
                    shortest_ways(travel.km, no_km, source),
                    shortest_ways(travel.minutes, self._service, source),
                    shortest_ways(travel.km.T, no_km, source),
                    shortest_ways(travel.minutes.T, self._service, source),
                ]
            )
        return Way(*self._by_depot[depot][travel.index[station]].tolist())


def shortest_ways(
    legs: NDArray[np.float64], toll: NDArray[np.float64], source: int
) -> NDArray[np.float64]:
    """Dijkstra's method, where passing through a site adds its toll."""
    best = legs[source].copy()
    toll = toll.copy()
    while True:
        leaving = best + toll
        site = int(leaving.argmin())
        if np.isinf(leaving[site]):
            return best
        toll[site] = np.inf  # settled
        best = np.minimum(best, leaving[site] + legs[site])
