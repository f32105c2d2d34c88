"""The legs that stored trips drive."""

from collections.abc import Iterable
from itertools import pairwise

from fleet.road_shapes import shapes_for
from planning.plans.loads import LoadedTrip
from planning.snapshots.travel import points_of
from planning.solver import Problem

Leg = tuple[str, str]  # site codes


def sites_of(problem: Problem, loaded: LoadedTrip) -> list[str]:
    depot = problem.tankers[loaded.trip.tanker_code].depot
    return [depot, *(stop.station_code for stop, _ in loaded.deliveries), depot]


def road_shapes(problem: Problem, trips: Iterable[LoadedTrip]) -> dict[Leg, list[list[float]]]:
    """Return the shapes that are stored for these trips' legs."""
    points = points_of(problem)
    ends = {
        (origin, destination): (points[origin], points[destination])
        for loaded in trips
        for origin, destination in pairwise(sites_of(problem, loaded))
        if origin in points and destination in points
    }
    shapes = shapes_for(ends.values())
    return {leg: shapes[pair] for leg, pair in ends.items() if pair in shapes}
