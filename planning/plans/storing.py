"""Writes a solver's plan as rows, and reads it back."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from operator import itemgetter

from django.db import transaction

from planning import solver
from planning.models import Drop, Plan, PlanJob, Snapshot, Stop, Trip, UnservedOrder
from planning.plans.loads import loaded_trips
from planning.plans.numbering import first_numbers
from planning.snapshots.snapshot import order_id
from planning.snapshots.travel import count_legs
from planning.solver.model import wording
from portal import company


def as_money(amount: float) -> Decimal:
    return Decimal(f"{amount:.4f}")


@transaction.atomic
def store_plan(job: PlanJob, solution: solver.Plan, numbers: Sequence[int] | None = None) -> Plan:
    plan = Plan(job=job, date=job.date, currency=company.currency())
    write_solution(plan, solution, numbers)
    plan.depots.set(job.depots.all())
    return plan


@transaction.atomic
def write_solution(
    plan: Plan,
    solution: solver.Plan,
    numbers: Sequence[int] | None = None,
    unchanged: Collection[int] = (),
) -> None:
    """Replace a plan's totals and rows. Nothing reaches the database any other way.

    An edit gives each trip's number, and which of those numbers' rows are right as they are.
    """
    snapshot = plan.job.snapshot
    if faults := solver.check_plan(snapshot.problem, solution):
        raise solver.InvalidPlanError(faults[0].message)
    plan.cost, plan.km = as_money(solution.cost), solution.km
    plan.forgone = as_money(solution.forgone)
    orders = snapshot.problem.orders
    unserved = [entry for entry in solution.unserved if not orders[entry.order].is_optional]
    plan.left_out = {
        entry.order: snapshot.obstacles.get(entry.order, (entry.code, entry.reason))[1]
        for entry in solution.unserved
        if orders[entry.order].is_optional
    }
    plan.litres = sum(trip.litres for trip in solution.trips)
    plan.trip_count, plan.unserved_count = len(solution.trips), len(unserved)
    plan.lower_bound = None if solution.lower_bound is None else as_money(solution.lower_bound)
    plan.leg_count, plan.estimated_legs = count_legs(snapshot, solution.trips)
    plan.optimal, plan.most_litres = solution.optimal, solution.most_litres
    plan.clock_changes = [dict(vars(change)) for change in snapshot.problem.clock_changes]
    plan.stages = solver.plan_to_json(solution)["stages"]
    plan.save()
    replaced = Trip.objects.filter(plan=plan).exclude(number__in=unchanged)
    if numbers is None:
        numbers, locked = first_numbers(snapshot, solution.trips), snapshot.locked_numbers
    else:
        locked = list(replaced.filter(locked=True).values_list("number", flat=True))
    replaced.delete()
    UnservedOrder.objects.filter(plan=plan).delete()

    trips, stops, drops = [], [], []
    for number, trip in sorted(zip(numbers, solution.trips, strict=True), key=itemgetter(0)):
        if number in unchanged:
            continue
        trips.append(_trip_row(plan, number, trip, snapshot))
        trips[-1].locked = number in locked
        for position, stop in enumerate(trip.stops, start=1):
            stops.append(_stop_row(trips[-1], position, stop, snapshot))
            drops += [_drop_row(stops[-1], drop, snapshot) for drop in stop.drops]
    Trip.objects.bulk_create(trips)
    Stop.objects.bulk_create(stops)
    Drop.objects.bulk_create(drops)
    UnservedOrder.objects.bulk_create(_unserved_row(plan, entry, snapshot) for entry in unserved)


def _trip_row(plan: Plan, number: int, trip: solver.Trip, snapshot: Snapshot) -> Trip:
    problem, sites = snapshot.problem, snapshot.row_ids["sites"]
    tanker = problem.tankers[trip.tanker]
    code, shift = snapshot.tanker_of(tanker.id)
    return Trip(
        plan=plan,
        number=number,
        tanker_id=snapshot.row_ids["tankers"][tanker.id],
        tanker_code=code,
        shift=shift,
        depot_id=sites[tanker.depot],
        depot_name=wording.site(problem, tanker.depot),
        loads_at_id=sites[trip.loads_at] if trip.loads_at else None,
        loads_at_name=wording.site(problem, trip.loads_at) if trip.loads_at else "",
        ends_at_id=sites[trip.ends_at] if trip.ends_at else None,
        ends_at_name=wording.site(problem, trip.ends_at) if trip.ends_at else "",
        compartments=[compartment.litres for compartment in tanker.compartments],
        capacity=tanker.capacity,
        litres=trip.litres,
        km=trip.km,
        sets_out=trip.sets_out,
        start=trip.start,
        departure=trip.departure,
        end=trip.end,
        breaks=[dict(vars(pause)) for pause in trip.breaks],
        fixed_cost=as_money(trip.costs.fixed),
        trip_cost=as_money(trip.costs.trip),
        km_cost=as_money(trip.costs.km),
        hour_cost=as_money(trip.costs.hours),
        wait_cost=as_money(trip.costs.waiting),
        surcharge=as_money(trip.costs.surcharge),
        begun=trip.begun,
    )


def _stop_row(trip: Trip, position: int, stop: solver.Stop, snapshot: Snapshot) -> Stop:
    station = snapshot.problem.stations[snapshot.problem.orders[stop.order].station]
    return Stop(
        trip=trip,
        position=position,
        order_id=snapshot.row_ids["orders"][stop.order],
        station_id=snapshot.row_ids["sites"][station.id],
        station_code=station.id,
        station_name=station.name,
        litres=stop.litres,
        km=stop.km,
        arrival=stop.arrival,
        start=stop.start,
        end=stop.end,
    )


def _drop_row(stop: Stop, drop: solver.Drop, snapshot: Snapshot) -> Drop:
    return Drop(
        stop=stop,
        compartment=drop.compartment,
        product_id=snapshot.row_ids["products"][drop.product],
        product_name=snapshot.problem.products[drop.product].name or drop.product,
        litres=drop.litres,
    )


def _unserved_row(plan: Plan, entry: solver.Unserved, snapshot: Snapshot) -> UnservedOrder:
    order = snapshot.problem.orders[entry.order]
    code, reason = snapshot.obstacles.get(order.id, (entry.code, entry.reason))
    return UnservedOrder(
        plan=plan,
        order_id=snapshot.row_ids["orders"][order.id],
        depot_id=snapshot.row_ids["order_depots"][order.id],
        station_code=order.station,
        station_name=snapshot.problem.stations[order.station].name,
        litres=order.total_litres,
        code=code,
        reason=reason,
    )


def read_solution(plan: Plan) -> solver.Plan:
    """Return a stored plan as the solver's type, with its trips in number order."""
    snapshot = plan.job.snapshot
    products = {pk: code for code, pk in snapshot.row_ids["products"].items()}

    def stated(stop: Stop, drops: list[Drop]) -> dict[str, object]:
        drawn = [
            {"compartment": d.compartment, "product": products[d.product_id], "litres": d.litres}
            for d in drops
        ]
        return {"order": order_id(stop.order_id), "start": stop.start, "drops": drawn}

    document = {
        "format": solver.PLAN_FORMAT,
        "method": plan.job.method,
        "lower_bound": None if plan.lower_bound is None else float(plan.lower_bound),
        "optimal": plan.optimal,
        "most_litres": plan.most_litres,
        "stages": plan.stages,
        "trips": [
            {
                "vehicle": snapshot.vehicle_of(each.trip.tanker_code, each.trip.shift),
                "loads_at": snapshot.site_codes[each.trip.loads_at_id or each.trip.depot_id],
                "start": each.trip.start,
                "breaks": each.trip.breaks,
                **({"begun": True} if each.trip.begun else {}),
                "stops": [stated(*delivery) for delivery in each.deliveries],
            }
            for each in loaded_trips(plan.trips.all())
        ],
        "unserved": list(_unserved_entries(plan)),
    }
    return solver.plan_from_json(snapshot.problem, document)


def _unserved_entries(plan: Plan) -> Iterator[dict[str, str]]:
    """A plan file lists the optional orders that are left out among the unserved ones."""
    for row in plan.unserved.all():
        yield {"order": order_id(row.order_id), "code": row.code, "reason": row.reason}
    for order in plan.job.snapshot.problem.orders:  # PostgreSQL does not keep the keys' order
        if order in plan.left_out:
            yield {"order": order, "code": solver.NOT_NEEDED, "reason": plan.left_out[order]}
