"""A small invented company that can be followed by hand, and ways to add to it."""

import datetime
from types import SimpleNamespace

from accounts.models import Role, User
from fleet.models import Depot, Distance, Membership, Product, Station, Tanker
from fleet.services import CompartmentSpec, set_compartments
from orders.models import Order
from orders.services import set_lines
from planning import solver
from planning.jobs.queue import claim_next, finish, still_held
from planning.jobs.requests import submit_job
from planning.models import JobStatus
from planning.plans.storing import store_plan
from planning.snapshots.day import Day

DATE = datetime.date(2026, 3, 25)
PASSWORD = "a-password-for-tests"


def add_user(username, role, *depots, **fields):
    user = User.objects.create_user(username, password=PASSWORD, role=role, **fields)
    Membership.objects.bulk_create(Membership(user=user, depot=depot) for depot in depots)
    return user


def add_tanker(code, depot, compartments, **fields):
    tanker = Tanker.objects.create(code=code, depot=depot, **fields)
    layout = [each if isinstance(each, tuple) else CompartmentSpec(each) for each in compartments]
    set_compartments(tanker, layout)
    return tanker


def add_order(station, litres, date=DATE, **fields):
    order = Order.objects.create(station=station, date=date, **fields)
    set_lines(order, litres)
    return order


def add_road(one, other, km):
    Distance.objects.create(origin=one, destination=other, km=km)
    Distance.objects.create(origin=other, destination=one, km=km)


def make_cast():
    """North's best plan is N1 round A and B: 10 + 5 + 12 = 27 km, costing 100 + 27."""
    c = SimpleNamespace()
    c.diesel = Product.objects.create(code="diesel", name="Diesel")
    c.petrol = Product.objects.create(code="petrol", name="Petrol", density="0.75")
    c.north = Depot.objects.create(code="N", name="North", lat=53.5, lon=-7.0)
    c.south = Depot.objects.create(code="SOUTH", name="Southdepot", lat=53.0, lon=-7.0)
    c.a = Station.objects.create(code="A", name="Alder", depot=c.north, lat=53.55, lon=-7.05)
    c.b = Station.objects.create(code="B", name="Birch", depot=c.north, lat=53.58, lon=-7.0)
    c.far = Station.objects.create(code="FAR", name="Farstation", depot=c.south, lat=52.9, lon=-7)
    add_road(c.north, c.a, 10)
    add_road(c.north, c.b, 12)
    add_road(c.a, c.b, 5)
    add_road(c.south, c.far, 15)
    c.n1 = add_tanker("N1", c.north, [6000, 4000], fixed_cost=100)
    c.n2 = add_tanker("N2", c.north, [8000, 8000], fixed_cost=150)
    c.s1 = add_tanker("SOUTH1", c.south, [9000], fixed_cost=120)
    c.order_a = add_order(c.a, {c.diesel: 3000, c.petrol: 2000})
    c.order_b = add_order(c.b, {c.diesel: 2500})
    c.order_far = add_order(c.far, {c.diesel: 7000})
    c.dispatcher = add_user("dispatcher", Role.DISPATCHER, c.north)
    c.manager = add_user("manager", Role.MANAGER, c.north)
    c.outsider = add_user("outsider", Role.DISPATCHER, c.south)
    c.admin = add_user("admin", Role.ADMINISTRATOR)
    return c


def make_plan(user, *depots, date=DATE, method="auto"):
    """Submit a job and solve it here, for tests of what comes after planning."""
    submit_job(user, Day(date, depots), method=method)
    job = claim_next("test")
    solution = solver.solve(job.snapshot.problem, method=method, iterations=2000)
    finish(still_held(job), JobStatus.DONE)
    job.refresh_from_db()
    return store_plan(job, solution)
