"""An invented company of 1,000 stations, whose 3,000 tanks hold a year of two-hourly readings.

python -m benchmarks.stock.company FOLDER

That makes a data folder for TANKROUTE_DATA_DIR, in which `dispatcher` works at all five depots.
The readings end at the hour of the build. Eight weeks of levels repeat through the year, and the
rises of the last nine weeks have approved plans. Those are bare rows, with no problem file.
"""

import datetime
import os
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

DEPOTS, STATIONS, TANKERS_A_DEPOT, TRIPS_A_TANKER = 5, 1000, 30, 3
COMPARTMENTS = (9000, 8000, 7000, 6000, 6000)
PRODUCT_SHARES = {"diesel": 0.5, "gas95": 0.35, "gas91": 0.15}
GAP = datetime.timedelta(hours=2)
SLOTS_A_DAY, CYCLE_DAYS, DAYS, PLANNED_DAYS = 12, 56, 365, 63
CYCLE = SLOTS_A_DAY * CYCLE_DAYS
DAYS_BETWEEN_VISITS = (2, 4, 4, 7, 8)  # each divides the cycle
HOURS = np.array([1, 1, 2, 8, 11, 10, 11, 10, 12, 11, 6, 3]) / 86
WEEKDAYS = np.array([1.0, 0.98, 1.0, 1.05, 1.2, 0.95, 0.82])
FALSE_ZEROS = 0.0005  # of readings
START = datetime.datetime(2024, 1, 1, tzinfo=datetime.UTC)  # a Monday, from which slots count


class Cycle(NamedTuple):
    """A tank's eight weeks, by slot. A slot's drop comes an hour after its reading."""

    capacity: int
    levels: np.ndarray
    drops: np.ndarray


def slot_at(moment: datetime.datetime) -> int:
    return (moment - START) // GAP


def build() -> Any:
    """Fill the empty database that Django is set up with, and return the dispatcher."""
    from django.db import connection, transaction
    from django.utils import timezone

    from accounts.models import Role, User
    from fleet.models import Membership
    from stock.refreshing import refresh

    chance, last_slot = np.random.default_rng(1), slot_at(timezone.now())
    with transaction.atomic():
        depots = [_add_depot(number, chance) for number in range(DEPOTS)]
        user = User.objects.create_user("dispatcher", role=Role.DISPATCHER)
        Membership.objects.bulk_create(Membership(user=user, depot=depot) for depot in depots)
        cycles = _add_tanks(chance)
        _add_plans(cycles, last_slot)
        _add_readings(cycles, last_slot)
    connection.cursor().execute("ANALYZE")
    refresh({tank.station_id for tank in cycles})
    return user


def _add_depot(number: int, chance: np.random.Generator) -> Any:
    from fleet.models import Depot, Station
    from fleet.services import CompartmentSpec
    from planning.demo.rows import add_tanker

    lat, lon = 47.0 + number % 2, 1.0 + number
    depot = Depot.objects.create(code=f"D{number}", lat=lat, lon=lon, loading_minutes=35)
    Station.objects.bulk_create(
        Station(
            code=f"S{number}-{count:03}",
            name=f"Station {count} of depot {number}",
            depot=depot,
            lat=lat + chance.uniform(-0.5, 0.5),
            lon=lon + chance.uniform(-0.6, 0.6),
            service_minutes=25,
        )
        for count in range(STATIONS // DEPOTS)
    )
    layout = [CompartmentSpec(litres) for litres in COMPARTMENTS]
    costs = {"fixed_cost": 150, "km_cost": 1, "hour_cost": 30}
    limits = {"max_trips": TRIPS_A_TANKER, "shift_start": 300, "shift_end": 1200}
    for count in range(TANKERS_A_DEPOT):
        add_tanker(depot, layout, code=f"T{number}-{count}", **costs, **limits)
    return depot


def _add_tanks(chance: np.random.Generator) -> dict[Any, Cycle]:
    from fleet.models import Station
    from planning.demo.rows import demo_products
    from stock.models import Tank

    products, tanks, cycles = demo_products(), [], []
    for station in Station.objects.order_by("pk"):
        every = int(chance.choice(DAYS_BETWEEN_VISITS))
        first = SLOTS_A_DAY * chance.integers(every) + chance.integers(3, 8)
        visits = np.arange(first, CYCLE, SLOTS_A_DAY * every)
        daily = chance.uniform(12_000, 24_000) / every
        for number, (product, share) in enumerate(PRODUCT_SHARES.items(), 1):
            cycles.append(cycle := _cycle(daily * share, visits, chance))
            sizes = {"safe_fill": cycle.capacity * 95 // 100, "heel": cycle.capacity // 20}
            names = {"station": station, "code": str(number), "product": products[product]}
            tanks.append(Tank(**names, capacity=cycle.capacity, **sizes))
    return dict(zip(Tank.objects.bulk_create(tanks), cycles, strict=True))


def _cycle(daily: float, visits: np.ndarray, chance: np.random.Generator) -> Cycle:
    """Each visit brings what was sold since the last, so the level ends where it began."""
    days = daily * np.resize(WEEKDAYS, CYCLE_DAYS) * chance.lognormal(0, 0.1, CYCLE_DAYS)
    sold = (np.outer(days, HOURS).ravel() * chance.lognormal(0, 0.15, CYCLE)).round()
    sold_by = np.cumsum(sold)[visits]
    drops = np.zeros(CYCLE)
    drops[visits] = np.diff(sold_by, prepend=sold_by[-1] - sold.sum())
    levels = np.concatenate([[0], np.cumsum(drops - sold)[:-1]])
    capacity = int(np.ceil(1.4 * drops.max() / 1000)) * 1000
    levels += 0.9 * capacity - levels.max() + chance.normal(0, 0.001 * capacity, CYCLE)
    levels[chance.random(CYCLE) < FALSE_ZEROS] = 0
    return Cycle(capacity, levels.astype(int), drops.astype(int))


def _add_plans(cycles: dict[Any, Cycle], last_slot: int) -> None:
    """Up to the end of today, so today's later stops are still to come."""
    today = last_slot // SLOTS_A_DAY
    for day in range(today - PLANNED_DAYS, today + 1):
        first = day * SLOTS_A_DAY % CYCLE
        visits: dict[Any, dict[tuple[int, Any], dict[Any, int]]] = {}
        for tank, cycle in cycles.items():
            for slot in cycle.drops[first : first + SLOTS_A_DAY].nonzero()[0]:
                of_depot = visits.setdefault(tank.station.depot_id, {})
                litres = of_depot.setdefault((120 * int(slot) + 60, tank.station), {})
                litres[tank.product] = int(cycle.drops[first + slot])
        for depot, stops in visits.items():
            _add_plan((START + datetime.timedelta(day)).date(), depot, stops)


def _add_plan(
    date: datetime.date, depot: int, visits: dict[tuple[int, Any], dict[Any, int]]
) -> None:
    """`visits` has the litres of each product by minute and station. Each takes a trip."""
    from fleet.models import Tanker
    from orders.models import Order, OrderLine
    from planning.models import Commitment, Drop, Stop, Trip

    plan = _add_bare_plan(date, depot, len(visits))
    tankers = list(Tanker.objects.filter(depot=depot))
    rows: dict[Any, list[Any]] = {
        model: [] for model in (Order, OrderLine, Commitment, Trip, Stop, Drop)
    }
    for number, (minute, station) in enumerate(sorted(visits, key=lambda each: each[0]), 1):
        litres, tanker = visits[minute, station], tankers[number % len(tankers)]
        load = {"litres": sum(litres.values()), "km": 40}
        order = Order(date=date, station=station)
        trip = Trip(
            **{"plan": plan, "number": number, "tanker": tanker, "tanker_code": tanker.code},
            **{"depot_id": depot, "compartments": COMPARTMENTS, "capacity": sum(COMPARTMENTS)},
            **{"start": minute - 60, "departure": minute - 25, "end": minute + 50},
            **dict.fromkeys(("fixed_cost", "trip_cost", "km_cost", "hour_cost"), 0),
            **load,
        )
        times = {"arrival": minute, "start": minute, "end": minute + 25}
        names = {"station": station, "station_code": station.code}
        stop = Stop(trip=trip, position=1, order=order, **names, **times, **load)
        made = [order, Commitment(order=order, plan=plan), trip, stop]
        for place, (product, amount) in enumerate(litres.items(), 1):
            made.append(OrderLine(order=order, product=product, litres=amount))
            made.append(Drop(stop=stop, compartment=place, product=product, litres=amount))
        for row in made:
            rows[type(row)].append(row)
    for model, made in rows.items():
        model.objects.bulk_create(made)


def _add_bare_plan(date: datetime.date, depot: int, trips: int) -> Any:
    from planning.models import JobStatus, Plan, PlanJob, PlanStatus, Snapshot

    row_ids: dict[str, Any] = {name: {} for name in ("products", "sites", "tankers", "orders")}
    snapshot = Snapshot.objects.create(packed=b"", row_ids=row_ids)
    job = PlanJob.objects.create(date=date, snapshot=snapshot, status=JobStatus.DONE)
    totals = {"cost": 0, "km": 0, "litres": 0, "trip_count": trips, "unserved_count": 0}
    plan = Plan.objects.create(date=date, job=job, status=PlanStatus.APPROVED, **totals)
    job.depots.add(depot)
    plan.depots.add(depot)
    return plan


def _add_readings(cycles: dict[Any, Cycle], last_slot: int) -> None:
    """They are stored in order of time, as they would have come, so a tank's lie far apart."""
    from django.db import connection

    def rows_of_one_cycle() -> Iterator[tuple[int, int, int]]:
        for slot in range(CYCLE):
            for tank, cycle in cycles.items():
                yield slot, tank.pk, int(cycle.levels[slot])

    with connection.cursor() as cursor:
        cursor.execute("CREATE TEMPORARY TABLE levels (slot integer, tank integer, litres integer)")
        if connection.vendor == "postgresql":
            cursor.execute("SET LOCAL session_replication_role = replica")  # checks no foreign key
            with cursor.copy("COPY levels FROM STDIN") as copy:
                for row in rows_of_one_cycle():
                    copy.write_row(row)
        else:
            cursor.execute("PRAGMA cache_size = -500000")
            cursor.executemany("INSERT INTO levels VALUES (%s, %s, %s)", rows_of_one_cycle())
        cursor.execute("CREATE INDEX levels_by_slot ON levels (slot)")
        for slot in range(last_slot - DAYS * SLOTS_A_DAY + 1, last_slot + 1):
            cursor.execute(
                "INSERT INTO stock_reading (tank_id, taken_at, litres, source, flag, ruling) "
                "SELECT tank, %s, litres, 'api', '', '' FROM levels WHERE slot = %s",
                [connection.ops.adapt_datetimefield_value(START + slot * GAP), slot % CYCLE],
            )
        cursor.execute("DROP TABLE levels")


def main(folder: str) -> None:
    import django
    from django.core.management import call_command

    os.environ.update(TANKROUTE_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="config.settings")
    django.setup()
    call_command("migrate", verbosity=0)
    from stock.models import Tank

    if not Tank.objects.exists():
        build()


if __name__ == "__main__":
    main(*sys.argv[1:])
