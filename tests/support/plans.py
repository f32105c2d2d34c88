"""Plans whose trips are given, for tests that must know exactly what is where."""

from fleet.models import Station
from planning import solver
from planning.jobs.queue import claim_next, finish, still_held
from planning.jobs.requests import submit_job
from planning.models import JobStatus
from planning.plans.storing import store_plan
from planning.snapshots.day import Day
from planning.snapshots.snapshot import order_id
from tests.support.cast import DATE, add_order


def plan_with(user, depots, trips, *, optimal=False, date=DATE):
    """`trips` is [(tanker, [order or (order, litres by product code), ...]), ...]."""
    submit_job(user, Day(date, depots))
    job = claim_next("test")
    problem = job.snapshot.problem
    routes = [solver.Route(tanker.code, tuple(map(_visit, orders))) for tanker, orders in trips]
    driven = solver.evaluate(problem, routes)
    assert driven.faults == ()
    unserved = solver.explain_unserved(problem, driven.trips)
    finish(still_held(job), JobStatus.DONE)
    forgone = solver.forgone(problem, driven.trips)
    bound = driven.cost + forgone if optimal else None
    return store_plan(job, solver.Plan(driven.trips, unserved, bound, optimal, forgone=forgone))


def _visit(entry):
    order, litres = entry if isinstance(entry, tuple) else (entry, None)
    return solver.Visit(order_id(order.pk), litres)


def north_plan(cast):
    """North's best plan: N1 round A and B, costing 127."""
    trips = [(cast.n1, [cast.order_a, cast.order_b])]
    return plan_with(cast.dispatcher, [cast.north], trips, optimal=True)


def add_small_orders(cast, count, first=0, **station_fields):
    stations = [
        Station.objects.create(
            code=f"X{n}", depot=cast.north, lat=53.4 + n / 200, lon=-7.1, **station_fields
        )
        for n in range(first, first + count)
    ]
    return [add_order(station, {cast.diesel: 100, cast.petrol: 100}) for station in stations]


def layout(plan):
    """Return {trip number: (tanker code, station codes)} as the database has it."""
    return {
        trip.number: (trip.tanker_code, [stop.station_code for stop in trip.stops.all()])
        for trip in plan.trips.prefetch_related("stops")
    }
