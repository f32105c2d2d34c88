"""A plan as tables. Times are text, such as "02:00 +1", as they are on the sheets."""

from collections.abc import Sequence

from planning.models import Plan, Stop
from planning.plans.loads import LoadedTrip, loaded_trips
from planning.snapshots.snapshot import order_id
from portal.clock import format_clock

Table = tuple[Sequence[str], list[Sequence[object]]]


def workbook(plan: Plan) -> dict[str, Table]:
    trips = loaded_trips(plan.trips.all())
    return {
        "Summary": _summary(plan),
        "Trips": _trips(trips),
        "Drops": drops(plan, trips),
        "Loading": _loading(trips),
        "Unserved": _unserved(plan),
    }


def _summary(plan: Plan) -> Table:
    depots = plan.job.snapshot.problem.depots
    return ["plan", str(plan.pk)], [
        ("date", plan.date),
        ("depots", ", ".join(depot.name or depot.id for depot in depots.values())),
        ("status", str(plan.status)),
        ("revision", plan.revision),
        ("cost", plan.cost),
        ("currency", plan.currency),
        ("km", round(plan.km, 2)),
        ("litres", plan.litres),
        ("trips", plan.trip_count),
        ("unserved_orders", plan.unserved_count),
    ]


def _trips(trips: list[LoadedTrip]) -> Table:
    header = "trip tanker depot loading departure return stops litres capacity km"
    costs = ["fixed_cost", "trip_cost", "km_cost", "hour_cost", "cost"]
    return [*header.split(), *costs], [
        (
            (trip := each.trip).number,
            trip.tanker_code,
            trip.depot_name,
            *map(format_clock, (trip.start, trip.departure, trip.end)),
            len(each.deliveries),
            trip.litres,
            trip.capacity,
            round(trip.km, 2),
            *(getattr(trip, cost) for cost in costs),
        )
        for each in trips
    ]


def drops(plan: Plan, trips: list[LoadedTrip]) -> Table:
    references = dict(Stop.objects.filter(trip__plan=plan).values_list("order", "order__reference"))
    codes = {pk: code for code, pk in plan.job.snapshot.row_ids["products"].items()}
    header = (
        "date trip tanker depot stop station station_name order reference unloading "
        "compartment product litres"
    )
    return header.split(), [
        (
            plan.date,
            each.trip.number,
            each.trip.tanker_code,
            each.trip.depot_name,
            stop.position,
            stop.station_code,
            stop.station_name,
            order_id(stop.order_id),
            references.get(stop.order_id, ""),
            format_clock(stop.start),
            drop.compartment,
            codes[drop.product_id],
            drop.litres,
        )
        for each in trips
        for stop, its_drops in each.deliveries
        for drop in its_drops
    ]


def _loading(trips: list[LoadedTrip]) -> Table:
    return ["trip", "tanker", "compartment", "size", "product_name", "litres", "stops"], [
        (
            each.trip.number,
            each.trip.tanker_code,
            load.number,
            load.size,
            load.product_name,
            load.litres,
            ", ".join(str(stop.position) for stop, _ in load.draws),
        )
        for each in trips
        for load in each.loads
    ]


def _unserved(plan: Plan) -> Table:
    columns = ["station_name", "litres", "code", "reason"]
    return ["order", "station", *columns], [
        (order_id(order), *rest)
        for order, *rest in plan.unserved.values_list("order", "station_code", *columns)
    ]
