"""The legs that stored trips drive."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from fleet.roads.shapes import shapes_for
from planning.display.stops import goes_no_further
from planning.models import Snapshot, Trip
from planning.plans.loads import LoadedTrip
from planning.snapshots.travel import points_of

Leg = tuple[str, str]  # site codes


class Way(NamedTuple):
    """A trip's depots, by their codes in the snapshot."""

    sets_out_from: str  # empty unless it drives to its loading
    loads_at: str
    ends_at: str


def way_of(snapshot: Snapshot, trip: Trip) -> Way:
    codes, own = snapshot.site_codes, trip.depot_id
    origin = "" if trip.sets_out is None else codes[own]
    return Way(origin, codes[trip.loads_at_id or own], codes[trip.ends_at_id or own])


def costed_sites(snapshot: Snapshot, loaded: LoadedTrip) -> list[str]:
    """A broken tanker must still be brought home, so its km count that way too."""
    origin, depot, end = way_of(snapshot, loaded.trip)
    stations = (stop.station_code for stop, _ in loaded.deliveries)
    return [*filter(None, [origin]), depot, *stations, end]


def sites_of(snapshot: Snapshot, loaded: LoadedTrip) -> list[str]:
    sites = costed_sites(snapshot, loaded)
    return sites[:-1] if goes_no_further(loaded.trip, loaded.deliveries[-1].stop) else sites


def road_shapes(snapshot: Snapshot, trips: Iterable[LoadedTrip]) -> dict[Leg, list[list[float]]]:
    """Return the shapes that are stored for these trips' legs."""
    points = points_of(snapshot.problem)
    ends = {
        (origin, destination): (points[origin], points[destination])
        for loaded in trips
        for origin, destination in pairwise(sites_of(snapshot, loaded))
        if origin in points and destination in points
    }
    shapes = shapes_for(ends.values())
    return {leg: shapes[pair] for leg, pair in ends.items() if pair in shapes}
