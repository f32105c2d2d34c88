"""The cast's North, stretched so that drivers need breaks, with a terminal for cheaper diesel.

Minutes on the road: North to the terminal 60, to Alder or Birch 180; the terminal to either 150;
Alder to Birch 60. Loading and unloading take no time.
"""

from decimal import Decimal

from fleet.models import Allocation, Depot, Distance, FuelPrice, HoursRule, Tanker
from fleet.services import set_loads_at
from planning import solver
from planning.jobs.queue import claim_next, finish, still_held
from planning.jobs.requests import submit_job
from planning.models import JobStatus
from planning.plans.storing import store_plan
from planning.snapshots.day import Day
from planning.snapshots.snapshot import order_id
from tests.support.cast import DATE, add_road


def stretch(c):
    c.terminal = Depot.objects.create(code="T", name="Harbour", lat=53.3, lon=-6.2, fuel="listed")
    c.terminal.products.set([c.diesel])
    c.terminal.serves.set([c.north])
    Distance.objects.exclude(origin__in=[c.south, c.far]).delete()
    add_road(c.north, c.terminal, 50)
    add_road(c.a, c.b, 50)
    for station in (c.a, c.b):
        add_road(c.north, station, 150)
        add_road(c.terminal, station, 125)
    for depot, price in ((c.north, "1.50"), (c.terminal, "1.48")):
        FuelPrice.objects.create(depot=depot, product=c.diesel, date=DATE, price=Decimal(price))
    c.rule = HoursRule.objects.create(
        code="OWN", name="Own rule", break_minutes=45, after_driving=270, max_driving_minutes=780
    )
    fields = {"hours_rule": c.rule, "max_trips": 3, "shift_start": 360, "wait_cost": 20}
    Tanker.objects.filter(depot=c.north).update(**fields)
    for tanker in (c.n1, c.n2):
        tanker.refresh_from_db()
        set_loads_at(tanker, [c.north, c.terminal])
    return c


def allocate(c, litres):
    key = {"depot": c.terminal, "product": c.diesel, "date": DATE}
    Allocation.objects.update_or_create(**key, defaults={"litres": litres})


def plan_of(c, trips, date=DATE):
    """`trips` is [(vehicle id, depot code, [order, ...]), ...]."""
    c.north.refresh_from_db()
    submit_job(c.dispatcher, Day(date, [c.north]))
    job = claim_next("test")
    routes = [
        solver.Route(vehicle, tuple(solver.Visit(order_id(o.pk)) for o in orders), loads_at=depot)
        for vehicle, depot, orders in trips
    ]
    driven = solver.evaluate(job.snapshot.problem, routes)
    assert driven.faults == ()
    unserved = solver.explain_unserved(job.snapshot.problem, driven.trips)
    finish(still_held(job), JobStatus.DONE)
    return store_plan(job, solver.Plan(driven.trips, unserved))


def long_plan(c):
    """N1 fetches Birch's diesel from the terminal, and then loads at home for Alder."""
    return plan_of(c, [("N1", "T", [c.order_b]), ("N1", "N", [c.order_a])])


def loadings(plan):
    """Return {trip number: (vehicle, where it loads, station codes)} as the database has it."""
    return {
        t.number: (t.tanker_label, t.loading_place, [s.station_code for s in t.stops.all()])
        for t in plan.trips.prefetch_related("stops")
    }
