"""Where a plan's sites are, and the legs that its trips drive between them."""

from collections.abc import Iterable
from itertools import pairwise

from planning.loads import LoadedTrip
from planning.solver import Problem

Point = tuple[float, float]  # latitude, longitude
Leg = tuple[str, str]  # site codes


def coordinates(problem: Problem) -> dict[str, Point]:
    """Return the sites that have coordinates, by code."""
    return {
        site.id: (site.lat, site.lon)
        for sites in (problem.depots, problem.stations)
        for site in sites.values()
        if site.lat is not None and site.lon is not None
    }


def sites_of(problem: Problem, loaded: LoadedTrip) -> list[str]:
    depot = problem.tankers[loaded.trip.tanker_code].depot
    return [depot, *(stop.station_code for stop, _ in loaded.deliveries), depot]


def road_shapes(problem: Problem, trips: Iterable[LoadedTrip]) -> dict[Leg, list[list[float]]]:
    """Return the shapes that are stored for these trips' legs."""
    points = coordinates(problem)
    ends = {
        (origin, destination): (points[origin], points[destination])
        for loaded in trips
        for origin, destination in pairwise(sites_of(problem, loaded))
        if origin in points and destination in points
    }
    shapes: dict[tuple[Point, Point], list[list[float]]] = {}
    return {leg: shapes[pair] for leg, pair in ends.items() if pair in shapes}
