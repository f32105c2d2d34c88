"""Shares a trip's km, time and costs among its stops. docs/cost-to-serve.md gives the reasons."""

from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise
from typing import Any

from planning.solver import Problem, Trip
from planning.solver.model.plan import Stop
from planning.solver.rules.costing import leg_or_zero
from planning.solver.rules.driving import depot_of, sites_of
from reports.ledger.apportioning import in_proportion, in_whole_units
from reports.ledger.shapley import shapley_shares

KM, MINUTES = 0, 1  # of a leg
Share = dict[str, Any]  # by the names of `StopShare`'s fields
WORK = ("driving_minutes", "loading_minutes", "unloading_minutes")


def share_shift(
    problem: Problem, trips: Sequence[Trip], costs: Sequence[Mapping[str, int]]
) -> list[list[Share]]:
    """Return each stop's share, by trip. Give a shift's trips in driving order, and their costs."""
    ends = [*(trip.start for trip in trips[1:]), trips[-1].end]
    by_trip = [_share_trip(problem, *each) for each in zip(trips, costs, ends, strict=True)]
    shares = [share for of_trip in by_trip for share in of_trip]
    worked = list(map(_worked, shares))
    evened = in_whole_units(sum(share["fixed_cost"] for share in shares), worked)
    for share, fixed, part in zip(shares, evened, in_proportion(1, worked), strict=True):
        moved = fixed - share["fixed_cost"]
        share.update(fixed_cost=fixed, moved_cost=moved, cost=share["cost"] + moved, shifts=part)
    return by_trip


def _share_trip(
    problem: Problem, trip: Trip, costs: Mapping[str, int], until: float
) -> list[Share]:
    """A trip pays for its tanker's time `until` the next one loads."""
    depot = problem.depots[depot_of(problem, trip)]
    litres = [stop.litres for stop in trip.stops]
    km, driving = _shares_of_way(problem, trip, KM), _shares_of_way(problem, trip, MINUTES)
    loading = in_proportion(depot.loading_minutes, litres)
    unloading = [problem.orders[stop.order].service_minutes for stop in trip.stops]
    worked = list(map(sum, zip(driving, loading, unloading, strict=True)))
    waiting = _shares_of_waiting(trip, max(until - trip.begins - sum(worked), 0.0), worked)
    surcharges = [
        sum(drop.litres * depot.surcharge.get(drop.product, 0.0) for drop in stop.drops)
        for stop in trip.stops
    ]
    weights: dict[str, Sequence[float]] = {
        "fixed_cost": worked,
        "trip_cost": litres,
        "km_cost": km,
        "hour_cost": worked,
        "wait_cost": waiting,
        "surcharge": surcharges,
    }
    money = {name: in_whole_units(costs[name], by) for name, by in weights.items()}
    columns: dict[str, Sequence[float]] = {
        "litres": litres,
        "km": in_proportion(trip.km, km),
        "driving_minutes": driving,
        "loading_minutes": loading,
        "unloading_minutes": unloading,
        "waiting_minutes": waiting,
        "trips": in_proportion(1, litres),
        "capacity": in_proportion(problem.tankers[trip.tanker].capacity, litres),
        "cost": list(map(sum, zip(*money.values(), strict=True))),
        **money,
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _worked(share: Share) -> float:
    return sum(share[name] for name in WORK)


def _shares_of_way(problem: Problem, trip: Trip, measure: int) -> list[float]:
    """Stops in a row at one station are one visit, and divide its share by their litres."""
    runs = groupby(trip.stops, lambda stop: problem.orders[stop.order].station)
    visits = [(station, [stop.litres for stop in stops]) for station, stops in runs]
    sites = sites_of(problem, trip)
    loading = int(trip.sets_out is not None)
    way = [
        sites[loading],
        *(station for station, _ in visits),
        sites[loading + len(trip.stops) + 1],
    ]
    shares = shapley_shares(way, lambda *leg: problem.travel.leg(*leg)[measure])
    whole = sum(leg_or_zero(problem, *leg)[measure] for leg in pairwise(sites))
    # Every stop needs the drive to a terminal alike.
    common = (whole - sum(shares)) / len(visits)
    shares = in_proportion(whole, [share + common for share in shares])
    return [
        part
        for share, (_, litres) in zip(shares, visits, strict=True)
        for part in in_proportion(share, litres)
    ]


def _shares_of_waiting(trip: Trip, minutes: float, worked: Sequence[float]) -> list[float]:
    """A wait at a station is that stop's. Breaks, and waits at a depot, go by the time worked."""
    own = [_wait_at(stop, trip) for stop in trip.stops]
    common = in_proportion(max(minutes - sum(own), 0.0), worked)
    return in_proportion(minutes, list(map(sum, zip(own, common, strict=True))))


def _wait_at(stop: Stop, trip: Trip) -> float:
    overlaps = (
        min(pause.end, stop.start) - max(pause.start, stop.arrival) for pause in trip.breaks
    )
    return max(stop.start - stop.arrival - sum(max(overlap, 0.0) for overlap in overlaps), 0.0)
