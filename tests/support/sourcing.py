"""A terminal for the cast, and plans that load there."""

from decimal import Decimal

from fleet.models import Allocation, Depot, FuelPrice, Tanker
from fleet.services import set_week
from fleet.week import parse_week
from planning import solver
from planning.jobs.queue import claim_next, finish, still_held
from planning.jobs.requests import submit_job
from planning.models import JobStatus
from planning.plans.storing import store_plan
from planning.snapshots.day import Day
from planning.snapshots.snapshot import order_id
from tests.support.cast import DATE, add_road


def add_terminal(cast, **fields):
    """Quay serves both depots, 20 km from North and 30 from South. Any tanker may load there."""
    fields = {"code": "Q", "name": "Quay", "lat": 53.3, "lon": -7.0} | fields
    cast.quay = Depot.objects.create(**fields)
    cast.quay.serves.set([cast.north, cast.south])
    add_road(cast.north, cast.quay, 20)
    add_road(cast.south, cast.quay, 30)
    for tanker in Tanker.objects.all():
        tanker.loads_at.set([tanker.depot, cast.quay])
    return cast.quay


def price(depot, product, amount, date=DATE):
    FuelPrice.objects.update_or_create(
        {"price": Decimal(amount)}, depot=depot, product=product, date=date
    )


def allocate(depot, product, litres, date=DATE):
    Allocation.objects.update_or_create({"litres": litres}, depot=depot, product=product, date=date)


def open_on(site, text):
    set_week(site, parse_week(text))


def draft_of(user, depot, *trips, date=DATE):
    """Each trip is (vehicle id, its orders, the code of where it loads or None)."""
    submit_job(user, Day(date, [depot]))
    job = claim_next("test")
    routes = [
        solver.Route(vehicle, tuple(solver.Visit(order_id(o.pk)) for o in orders), loads_at=source)
        for vehicle, orders, source in trips
    ]
    driven = solver.evaluate(job.snapshot.problem, routes)
    assert driven.faults == ()
    unserved = solver.explain_unserved(job.snapshot.problem, driven.trips)
    finish(still_held(job), JobStatus.DONE)
    return store_plan(job, solver.Plan(driven.trips, unserved))


def north_at_quay(cast):
    """It draws 5,500 L of diesel and 2,000 L of petrol there."""
    return draft_of(cast.dispatcher, cast.north, ("N1", [cast.order_a, cast.order_b], "Q"))


def south_at_quay(cast):
    """It draws 7,000 L of diesel there."""
    return draft_of(cast.outsider, cast.south, ("SOUTH1", [cast.order_far], "Q"))
