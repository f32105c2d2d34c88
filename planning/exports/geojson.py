"""A plan as GeoJSON. Whatever touches a site with no coordinates has a null geometry."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from planning.display.roads import road_shapes, sites_of
from planning.models import Plan
from planning.plans.loads import loaded_trips
from planning.snapshots.snapshot import order_id
from planning.snapshots.travel import points_of
from portal.clock import format_clock

Json = dict[str, Any]


def _feature(geometry: Json | None, **properties: object) -> Json:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _position(point: Sequence[float]) -> list[float]:
    return [point[1], point[0]]  # GeoJSON puts the longitude first


def plan_features(plan: Plan) -> Json:
    problem, trips = plan.job.snapshot.problem, loaded_trips(plan.trips.all())
    points, shapes = points_of(problem), road_shapes(problem, trips)

    def at(site: str, **properties: object) -> Json:
        point = points.get(site)
        geometry = {"type": "Point", "coordinates": _position(point)} if point else None
        return _feature(geometry, code=site, **properties)

    def line(sites: list[str]) -> Json | None:
        if not all(site in points for site in sites):
            return None
        path: list[Sequence[float]] = [points[sites[0]]]
        for leg in pairwise(sites):
            path += [*shapes.get(leg, [])[1:-1], points[leg[1]]]
        return {"type": "LineString", "coordinates": [_position(point) for point in path]}

    features = [at(depot.id, kind="depot", name=depot.name) for depot in problem.depots.values()]
    for loaded in trips:
        trip = loaded.trip
        features.append(
            _feature(
                line(sites_of(problem, loaded)),
                kind="trip",
                trip=trip.number,
                tanker=trip.tanker_code,
                start=format_clock(trip.start),
                end=format_clock(trip.end),
                litres=trip.litres,
                km=round(trip.km, 2),
                cost=float(trip.cost),
            )
        )
        features += [
            at(
                stop.station_code,
                kind="stop",
                name=stop.station_name,
                order=order_id(stop.order_id),
                trip=trip.number,
                stop=stop.position,
                start=format_clock(stop.start),
                litres=stop.litres,
            )
            for stop, _ in loaded.deliveries
        ]
    features += [
        at(
            row.station_code,
            kind="unserved",
            name=row.station_name,
            order=order_id(row.order_id),
            litres=row.litres,
            reason=row.reason,
        )
        for row in plan.unserved.all()
    ]
    return {"type": "FeatureCollection", "features": features}
