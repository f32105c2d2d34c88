"""A plan as GeoJSON. Whatever touches a site with no coordinates has a null geometry."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from planning.display.days import spells_by_trip, working_days
from planning.display.features import features_of
from planning.display.roads import road_shapes, sites_of, way_of
from planning.display.times import PlanTimes
from planning.display.top_ups import left_out_of
from planning.models import Plan, Trip
from planning.plans.loads import loaded_trips
from planning.snapshots.snapshot import order_id
from planning.snapshots.travel import points_of

Json = dict[str, Any]


def _feature(geometry: Json | None, **properties: object) -> Json:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _position(point: Sequence[float]) -> list[float]:
    return [point[1], point[0]]  # GeoJSON puts the longitude first


def plan_features(plan: Plan) -> Json:
    snapshot, trips, times = plan.job.snapshot, loaded_trips(plan.trips.all()), PlanTimes(plan)
    problem, says_more = snapshot.problem, any(features_of(snapshot))
    points, shapes = points_of(problem), road_shapes(snapshot, trips)
    spells = spells_by_trip(working_days(snapshot, trips))

    def more_about(trip: Trip) -> Json:
        way = way_of(snapshot, trip)
        return {
            "shift": trip.shift,
            "loads_at": way.loads_at,
            "ends_at": way.ends_at,
            "sets_out": times.at(trip.sets_out) or None,
            "breaks": pauses(trip, "break"),
            "waits": pauses(trip, "waiting"),
        }

    def pauses(trip: Trip, kind: str) -> list[Json]:
        return [
            {"start": times.at(spell.start), "end": times.at(spell.end), "where": spell.where}
            for spell in spells[trip.number]
            if spell.kind == kind
        ]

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
                line(sites_of(snapshot, loaded)),
                kind="trip",
                trip=trip.number,
                tanker=trip.tanker_code,
                start=times.at(trip.start),
                end=times.at(trip.end),
                litres=trip.litres,
                km=round(trip.km, 2),
                cost=float(trip.cost),
                **(more_about(trip) if says_more else {}),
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
                start=times.at(stop.start),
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
    features += [
        at(row.station_code, kind="left_out", name=row.station_name, order=order_id(row.order_id))
        for row in left_out_of(plan)
    ]
    return {"type": "FeatureCollection", "features": features}
