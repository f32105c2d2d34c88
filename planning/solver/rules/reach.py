"""The least km and minutes in which a tanker could serve a station from a depot, on any day.

Matrices need not obey the triangle inequality, so the best way may lead through other stations.
A trip passes only stations where it stops, and each stop takes its service time. A tanker that
loads away from home may also come and go by way of other trips, and so through other depots.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.solver.model.problem import Problem, Tanker

KM, MINUTES, DRIVING = "km", "minutes", "driving"


class Way(NamedTuple):
    """From its origin to a depot, on to a station, and home. Infinite where no road leads."""

    depot: str
    km: float  # of the trip that calls at the station
    minutes_to: float  # the depot
    minutes_out: float
    minutes_back: float
    minutes_on: float  # from the station to the nearest depot at which the trip could end
    driving_out: float  # from its origin; unlike the minutes, without the stops on the way
    driving_back: float


def roams(tanker: Tanker) -> bool:
    """Whether it may load anywhere but at its own depot."""
    return tanker.loading_depots != (tanker.depot,)


class Reach:
    def __init__(self, problem: Problem) -> None:
        self._travel = problem.travel
        self._depots = [problem.travel.index[depot] for depot in problem.depots]
        self._service = np.full(len(problem.travel.index), np.inf)
        for order in problem.orders.values():
            site = problem.travel.index[order.station]
            self._service[site] = min(self._service[site], order.service_minutes)
        self._known: dict[tuple[str, str, bool, bool], list[float]] = {}

    def direct(self, tanker: Tanker, depot: str, station: str) -> Way:
        """The way of a day with no other stop."""
        leg, home = self._travel.leg, tanker.depot
        km_to, to = self._km_to(tanker, depot), leg(tanker.origin, depot)[1]
        (km_out, out), (km_back, back) = leg(depot, station), leg(station, home)
        return Way(depot, km_to + km_out + km_back, to, out, back, back, to + out, back)

    def least(self, tanker: Tanker, depot: str, station: str) -> Way:
        """Each figure is the least possible by itself; one day may not achieve them all."""
        home, least = tanker.depot, self._least
        reloads = roams(tanker) and tanker.max_trips > 1
        ends = {home, *tanker.loading_depots} if reloads else {home}
        km = least(KM, depot, station) + min(least(KM, end, station, back=True) for end in ends)
        km += 0.0 if reloads else self._km_to(tanker, depot)
        driving_out = driving_back = 0.0
        if tanker.breaks or tanker.max_driving_minutes < math.inf:
            driving_out = self.to_depot(tanker, depot, DRIVING) + least(DRIVING, depot, station)
            driving_back = least(DRIVING, home, station, back=True, reloads=reloads)
        return Way(
            depot,
            km,
            self.to_depot(tanker, depot),
            least(MINUTES, depot, station),
            least(MINUTES, home, station, back=True, reloads=reloads),
            min(least(MINUTES, end, station, back=True) for end in ends),
            driving_out,
            driving_back,
        )

    def to_depot(self, tanker: Tanker, depot: str, figure: str = MINUTES) -> float:
        """Return the least minutes from setting out to being at the depot."""
        if depot == tanker.origin or tanker.max_trips == 1 or not roams(tanker):
            return self._travel.leg(tanker.origin, depot)[1]
        return self._least(figure, tanker.origin, depot, reloads=True)

    def _km_to(self, tanker: Tanker, depot: str) -> float:
        """A tanker that resumes drives that way as a part of its last begun trip."""
        return 0.0 if tanker.resumes else self._travel.leg(tanker.depot, depot)[0]

    def _least(
        self, figure: str, depot: str, site: str, *, back: bool = False, reloads: bool = False
    ) -> float:
        """From the depot to the site, or `back`. With `reloads`, the way may pass depots."""
        travel, key = self._travel, (figure, depot, back, reloads)
        if key not in self._known:
            legs = travel.km if figure == KM else travel.minutes
            toll = np.where(np.isinf(self._service) | (figure == MINUTES), self._service, 0.0)
            toll[self._depots] = 0.0 if reloads else np.inf
            ways = shortest_ways(legs.T if back else legs, toll, travel.index[depot])
            self._known[key] = ways.tolist()
        return self._known[key][travel.index[site]]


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
