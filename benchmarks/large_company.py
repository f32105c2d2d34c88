"""An invented company with five depots and two years of deliveries. Needs Django set up."""

import datetime
import math
import random
from itertools import permutations
from typing import Any

from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import Max, Model
from django.utils import timezone

from accounts.models import Role, User
from deliveries.demo.drivers import assign_drivers
from deliveries.demo.past import drive_whole_day
from deliveries.models import Delivery, DriverDay, Report, ReportLine
from deliveries.progress import progress_on
from fleet.models import Depot, Distance, Membership, Site, Station
from fleet.roads import straight_km
from fleet.services import CompartmentSpec
from orders.models import Order, OrderLine
from planning import models, solver
from planning.demo.invented import ARTIC, RIGID, SMALL, UNMETERED
from planning.demo.rows import add_order, add_tanker, demo_products
from planning.jobs.requests import save_job
from planning.plans.approval import approve_plan
from planning.plans.storing import store_plan
from planning.snapshots.day import Day
from planning.snapshots.snapshot import take_snapshot
from reports.ledger.posting import add_up_month
from reports.models import IdleDay, PlannedStops, RecordedStops, StopShare, Tally, TankerDay

DEPOTS, ORDERS_A_DAY, TANKERS_A_DEPOT, DAYS = 5, 300, 16, 730
# In the order that their foreign keys need.
DAILY_TABLES: list[type[Model]] = [
    Order,
    OrderLine,
    models.Snapshot,
    models.PlanJob,
    models.PlanJob.depots.through,
    models.Plan,
    models.Plan.depots.through,
    models.Trip,
    models.Stop,
    models.Drop,
    models.UnservedOrder,
    models.Commitment,
    DriverDay,
    Report,
    ReportLine,
    Delivery,
    Tally,
    TankerDay,
    IdleDay,
    StopShare,
    PlannedStops,
    RecordedStops,
]


def build() -> tuple[User, models.Plan]:
    """Return a dispatcher who works at every depot, and today's draft for all of them together.

    One day is really planned, a depot at a time, and driven. Its rows are copied to earlier dates.
    """
    chance, today = random.Random(1), timezone.localdate()
    depots = [_add_depot(number, chance) for number in range(DEPOTS)]
    _add_roads(list(Site.objects.all()))
    user = User.objects.create_user("dispatcher", role=Role.DISPATCHER)
    Membership.objects.bulk_create(Membership(user=user, depot=depot) for depot in depots)
    yesterday = today - datetime.timedelta(1)
    _add_orders(yesterday, chance)
    for depot in depots:
        approve_plan(user, _plan(Day(yesterday, [depot])))
    days = progress_on(yesterday, [depot.pk for depot in depots])
    assign_drivers(days)
    drive_whole_day(days, user, until=math.inf)
    _add_earlier_days(yesterday)
    for month in TankerDay.objects.dates("date", "month"):
        add_up_month(month, [depot.pk for depot in depots])
    _add_orders(today, chance)
    return user, _plan(Day(today, depots))


def _add_depot(number: int, chance: random.Random) -> Depot:
    lat, lon = 47.0 + number % 2, 1.0 + number
    depot = Depot.objects.create(code=f"D{number}", lat=lat, lon=lon, loading_minutes=35)
    Station.objects.bulk_create(
        Station(
            code=f"S{number}-{count}",
            name=f"Station {count} of depot {number}",
            depot=depot,
            lat=lat + chance.uniform(-0.5, 0.5),
            lon=lon + chance.uniform(-0.6, 0.6),
            service_minutes=25,
        )
        for count in range(ORDERS_A_DAY // DEPOTS)
    )
    for count in range(TANKERS_A_DEPOT):
        build = (ARTIC, UNMETERED, RIGID, SMALL)[count % 4]
        layout = [CompartmentSpec(litres) for litres in build.compartments]
        costs = {"fixed_cost": build.fixed_cost, "km_cost": build.km_cost, "hour_cost": 30}
        limits = {"metered": build.metered, "max_trips": 3, "shift_start": 300, "shift_end": 1080}
        add_tanker(depot, layout, code=f"T{number}-{count}", **costs, **limits)
    return depot


def _add_roads(sites: list[Site]) -> None:
    """Entered distances for every pair, which make the largest snapshots."""
    km = straight_km(sites) * 1.25
    Distance.objects.bulk_create(
        Distance(origin=sites[a], destination=sites[b], km=km[a, b], minutes=km[a, b] * 1.1)
        for a, b in permutations(range(len(sites)), 2)
    )


@transaction.atomic
def _add_orders(date: datetime.date, chance: random.Random) -> None:
    products = list(demo_products().values())
    for station in Station.objects.all():
        wanted = chance.sample(products, chance.choice((1, 2, 2, 3)))
        add_order(date, station, {each: chance.randrange(2000, 6000, 500) for each in wanted})


def _plan(day: Day) -> models.Plan:
    job, snapshot = models.PlanJob(status=models.JobStatus.DONE), take_snapshot(day)
    save_job(job, day, snapshot)
    return store_plan(job, solver.solve(snapshot.problem, iterations=20_000))


@transaction.atomic
def _add_earlier_days(model_date: datetime.date) -> None:
    last_id = {
        model: model._default_manager.aggregate(last=Max("pk"))["last"] or 0
        for model in DAILY_TABLES
    }
    with connection.cursor() as cursor:
        for back in range(1, DAYS):
            for model in DAILY_TABLES:
                cursor.execute(*_copy_rows(model, last_id, back, model_date))
        for statement in connection.ops.sequence_reset_sql(no_style(), DAILY_TABLES):
            cursor.execute(statement)


def _copy_rows(
    model: type[Model], last_id: dict[type[Model], int], back: int, model_date: datetime.date
) -> tuple[str, list[Any]]:
    """Return SQL that repeats the model day's rows `back` days earlier, with ids of their own."""
    quote, meta = connection.ops.quote_name, model._meta
    columns, values, parameters = [], [], []
    for field in meta.concrete_fields:
        target: Any = field.related_model or (model if field.primary_key else None)
        columns.append(quote(str(field.column)))
        if field.name == "date":
            values.append("%s")
            parameters.append(model_date - datetime.timedelta(back))
        elif target in last_id:
            values.append(f"{columns[-1]} + {back * last_id[target]}")
        else:
            values.append(columns[-1])
    table, key = quote(meta.db_table), quote(str(meta.pk.column))
    copy = f"SELECT {', '.join(values)} FROM {table} WHERE {key} <= {last_id[model]}"
    return f"INSERT INTO {table} ({', '.join(columns)}) {copy}", parameters
