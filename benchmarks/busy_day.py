"""An invented depot whose 100 tankers are out with 300 orders. Needs Django set up."""

import datetime
import random
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db import transaction
from django.utils import timezone

from accounts.models import Role, User
from deliveries.assigning import assign_driver
from deliveries.confirming import KINDS
from deliveries.links import token_for
from deliveries.models import Driver, DriverDay
from deliveries.progress import Progress, progress_on
from fleet.models import Depot, Product, Station, Tanker
from orders.models import Order
from planning import solver
from planning.display.times import PlanTimes
from planning.jobs.requests import save_job
from planning.models import JobStatus, Plan, PlanJob
from planning.plans.approval import approval_state, approve_plan
from planning.plans.storing import store_plan
from planning.snapshots.day import Day
from planning.snapshots.snapshot import order_id, take_snapshot
from portal import company
from portal.models import Company
from tests.support.cast import add_order, add_tanker, add_user

TANKERS, STOPS, CHANGED_TANKERS = 100, 3, 20
LOCAL_HOUR = 15


class Phone(NamedTuple):
    token: str
    entries: list[dict[str, Any]]


@transaction.atomic
def build() -> tuple[User, list[Phone]]:
    """Return the dispatcher, and what each phone has to send about a plan since replaced."""
    chance = random.Random(1)
    hours_ahead = (LOCAL_HOUR - timezone.now().hour + 12) % 24 - 12
    Company.objects.create(time_zone=f"Etc/GMT{-hours_ahead:+d}")
    depot = Depot.objects.create(code="D", name="Midlands", lat=53.4, lon=-7.5, loading_minutes=35)
    user = add_user("dispatcher", Role.DISPATCHER, depot)
    day = Day(company.today(), [depot])
    routes = _add_fleet(day, chance)
    _approve(user, day, routes)
    phones = []
    for number, progress in enumerate(progress_on(day.date, [depot.pk])):
        code, phone = f"DR{number + 1}", f"555 01{number:02}"
        driver = Driver.objects.create(code=code, depot=depot, phone=phone)
        driven: DriverDay = assign_driver(user, progress.day, driver)
        phones.append(Phone(token_for(driven), list(_entries(progress, chance))))
    loads = list(routes.values())[:CHANGED_TANKERS]
    for one, other in zip(loads[::2], loads[1::2], strict=True):
        one[-1], other[-1] = other[-1], one[-1]
    _approve(user, Day(day.date, [depot]), routes)
    return user, phones


def _add_fleet(day: Day, chance: random.Random) -> dict[Tanker, list[Order]]:
    products = [Product.objects.create(code=name, name=name) for name in ("Diesel", "Petrol")]
    depot, routes = day.depots[0], {}
    for number in range(TANKERS):
        shift = {"shift_start": 300 + 2 * number, "shift_end": 1320}
        tanker = add_tanker(f"T{number + 1}", depot, [12000, 12000], fixed_cost=200, **shift)
        stations = [
            Station.objects.create(
                code=f"S{number * STOPS + stop + 1}",
                depot=depot,
                lat=depot.lat + chance.uniform(-0.3, 0.3),
                lon=depot.lon + chance.uniform(-0.4, 0.4),
                service_minutes=25,
            )
            for stop in range(STOPS)
        ]
        routes[tanker] = [
            add_order(station, {p: chance.randrange(2000, 4000, 500) for p in products}, day.date)
            for station in stations
        ]
    return routes


def _approve(user: User, day: Day, routes: dict[Tanker, list[Order]]) -> None:
    job, snapshot = PlanJob(status=JobStatus.DONE), take_snapshot(day)
    save_job(job, day, snapshot)
    driven = solver.evaluate(
        snapshot.problem,
        [
            solver.Route(tanker.code, tuple(solver.Visit(order_id(o.pk)) for o in orders))
            for tanker, orders in routes.items()
        ],
    )
    plan: Plan = store_plan(job, solver.Plan(driven.trips, ()))
    approve_plan(user, plan, replaces=approval_state(plan, user).replaces)


def _entries(progress: Progress, chance: random.Random) -> Iterator[dict[str, Any]]:
    """One stop in twenty is short, and one in fifty fails."""
    (run,) = progress.runs
    times, late = PlanTimes(run.trip.plan), datetime.timedelta(minutes=chance.uniform(0, 30))
    for place, step in enumerate(run.steps):
        at = min(times.moment(step.end) + late, timezone.now()).isoformat()
        entry: dict[str, Any] = {"key": f"{progress.day.label}-{place}", "kind": KINDS[step.kind]}
        entry |= {"plan": run.trip.plan_id, "trip": run.trip.number, "at": at, "entered_at": at}
        if step.stop:
            luck, entry["stop"] = chance.random(), step.stop.position
            if luck < 0.02:
                entry |= {"kind": "failed", "reason": "closed"}
            else:
                entry["litres"] = {pk: n - 500 * (luck < 0.07) for pk, n in step.litres.items()}
        yield entry
