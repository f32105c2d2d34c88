"""What it usually costs to bring fuel to a station."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planning.solver.model.problem import Problem, Tanker
from stock.proposing.needs import Need

USUAL_DUTY = 600  # minutes, for a tanker whose day has no end
NEIGHBOURS = 6  # among which a trip's next stop is likely to be


class Haulage(NamedTuple):
    """By the tanker that brings a litre there most cheaply."""

    per_litre: float  # in a full load, straight there and back
    per_stop: float  # for one more stop on a trip that passes near
    load: float  # litres
    depot: str  # where it loads
    reached_by: float  # at the soonest, in minutes from midnight


class Hauliers:
    def __init__(self, problem: Problem, stations: Collection[str]) -> None:
        self._problem = problem
        self._sites = [problem.travel.index[station] for station in stations]
        self._alike: dict[Tanker, list[str]] = {}
        for tanker in problem.tankers.values():
            self._alike.setdefault(replace(tanker, id=""), []).append(tanker.id)

    def allowed(self, need: Need) -> Iterator[Tanker]:
        """Yield one tanker of each type that may serve the station."""
        only = need.station.tankers
        for names in self._alike.values():
            if name := next((each for each in names if only is None or each in only), None):
                yield self._problem.tankers[name]

    def cheapest(self, need: Need) -> Haulage | None:
        """Return None if no tanker can get there."""
        products, daily = self._problem.products, need.daily
        weights = [daily[product] + 1 for product in daily]
        density = float(np.average([products[each].density for each in daily], weights=weights))
        near = self._way_to_a_neighbour(need.station.id)
        ways = (
            self._haulage(need, tanker, depot, density, near)
            for tanker in self.allowed(need)
            for depot in tanker.loading_depots
            if any(self._problem.depots[depot].stock_of(product) for product in daily)
        )
        return min(filter(None, ways), default=None)

    def _way_to_a_neighbour(self, station: str) -> tuple[float, float]:
        travel = self._problem.travel
        site = travel.index[station]
        nearest = np.argsort(travel.km[site, self._sites])[1 : NEIGHBOURS + 1]
        sites = [self._sites[place] for place in nearest]
        if not sites:
            return math.inf, math.inf
        return float(travel.km[site, sites].mean()), float(travel.minutes[site, sites].mean())

    def _haulage(
        self, need: Need, tanker: Tanker, depot: str, density: float, near: tuple[float, float]
    ) -> Haulage | None:
        station, travel = need.station, self._problem.travel
        out, back = travel.leg(depot, station.id), travel.leg(station.id, depot)
        km, driving = out[0] + back[0], out[1] + back[1]
        if not km < math.inf or km > tanker.max_trip_km:
            return None
        loading = self._problem.depots[depot].loading_minutes
        minutes = driving + loading + station.service_minutes
        duty = min(tanker.shift[1] - tanker.shift[0], tanker.max_duty_minutes)
        duty = max(duty if duty < 24 * 60 else USUAL_DUTY, 1)
        # Its fixed cost is shared by the time that a trip takes, or by the trips that it may make.
        fixed = tanker.fixed_cost * min(max(minutes / duty, 1 / tanker.max_trips), 1)
        trip = fixed + tanker.trip_cost + km * tanker.km_cost + minutes * tanker.hour_cost / 60
        near_km, near_minutes = min(near, out)
        a_minute = tanker.hour_cost / 60 + tanker.fixed_cost / duty
        stop = near_km * tanker.km_cost + (near_minutes + station.service_minutes) * a_minute
        load = max(min(tanker.capacity, tanker.max_payload_kg / density), 1)
        sets_out = max(tanker.shift[0], station.not_before)
        return Haulage(trip / load, stop, load, depot, sets_out + loading + out[1])
