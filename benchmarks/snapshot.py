"""Times the snapshot of a day with 1,000 stations, from entered distances and from fetched ones.

python -m benchmarks.snapshot [sqlite] [postgresql]

It starts its own PostgreSQL server and OSRM stand-in, from the tests' helpers.
"""

import datetime
import os
import random
import secrets
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import Any

from tests.support.environment import clean_environment
from tests.support.osrm import StandInOsrm
from tests.support.services import Postgres

STATIONS = 1000
TARGET_SECONDS = 5
RUNS = 3
DATE = datetime.date(2026, 3, 25)


def main(databases: list[str]) -> None:
    for database in databases:
        with ExitStack() as stack:
            settings = {"TANKROUTE_DATA_DIR": stack.enter_context(tempfile.TemporaryDirectory())}
            if database == "postgresql":
                settings |= {
                    "DATABASE_URL": stack.enter_context(closing(Postgres())).new_database(),
                    "REDIS_URL": "memory://",  # no job is sent
                    "SECRET_KEY": secrets.token_hex(32),
                }
            command = [sys.executable, "-m", "benchmarks.snapshot", "--measure"]
            subprocess.run(command, env=clean_environment() | settings, check=True)


def measure() -> None:
    import django

    osrm = StandInOsrm()
    os.environ.update(
        DJANGO_SETTINGS_MODULE="config.settings", OSRM_URL=osrm.url, no_proxy="127.0.0.1"
    )
    django.setup()
    from django.core.management import call_command
    from django.db import connection

    from fleet.models import FetchedRoads
    from planning.day import Day
    from planning.preflight import findings_for
    from planning.snapshot import take_snapshot

    call_command("migrate", verbosity=0)
    depot = invent_day()
    print(
        f"{connection.display_name}, {STATIONS:,} stations; snapshots are the median of {RUNS} runs"
    )

    def time_day(source: str) -> None:
        show(
            f"snapshot, {source}", lambda: take_snapshot(Day(DATE, [depot])).save(), TARGET_SECONDS
        )
        show(f"plan form's findings, {source}", lambda: findings_for(Day(DATE, [depot])))

    began = time.perf_counter()
    fetch_every_pair(Day(DATE, [depot]).sites)
    megabytes = sum(len(row.packed) for row in FetchedRoads.objects.all()) / 1e6
    seconds = time.perf_counter() - began
    print(f"  first fetch: {len(osrm.tables)} requests, {seconds:.1f} s, {megabytes:.0f} MB kept")
    time_day("fetched")
    FetchedRoads.objects.all().delete()
    enter_every_pair()
    time_day("entered")


def show(title: str, work: Callable[[], object], target: float | None = None) -> None:
    walls, cpus = [], []
    for _ in range(RUNS if target else 1):
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        walls.append(time.perf_counter() - wall)
        cpus.append(time.process_time() - cpu)
    wall, cpu = statistics.median(walls), statistics.median(cpus)
    verdict = f"; target {target} s: {'met' if wall < target else 'MISSED'}" if target else ""
    print(f"  {title}: {wall:.2f} s ({cpu:.2f} s of this process's CPU){verdict}")


def invent_day() -> Any:
    from django.db import transaction

    from fleet.models import Depot, Product, Station
    from tests.support.cast import add_order, add_tanker

    dice = random.Random(0)
    with transaction.atomic():
        products = [Product.objects.create(code=code) for code in ("diesel", "gas95", "gas91")]
        depot = Depot.objects.create(code="D", lat=53, lon=-8)
        for number in range(STATIONS // 8):
            add_tanker(f"T{number}", depot, [9000, 6000, 6000, 6000, 6000], max_trips=3)
        for number in range(STATIONS):
            place = {"lat": dice.uniform(52, 54), "lon": dice.uniform(-9, -7)}
            station = Station.objects.create(code=f"S{number}", depot=depot, **place)
            add_order(station, {row: dice.randrange(500, 5000, 100) for row in products}, DATE)
    return depot


def fetch_every_pair(sites: list[Any]) -> None:
    import numpy as np

    from fleet.fetched_roads import Fetch
    from fleet.osrm import Osrm
    from fleet.points import point_keys

    fetch = Fetch(Osrm(lambda: False), lambda done, total: None)
    fetch.run(point_keys((site.lat, site.lon) for site in sites), ~np.eye(len(sites), dtype=bool))
    if fetch.failure:
        sys.exit(f"The stand-in failed: {fetch.failure}.")


def enter_every_pair() -> None:
    from django.db import connection

    with connection.cursor() as cursor:
        cursor.execute(
            "INSERT INTO fleet_distance (origin_id, destination_id, km, minutes) "
            "SELECT a.id, b.id, 100 * (abs(a.lat - b.lat) + abs(a.lon - b.lon)), "
            "120 * (abs(a.lat - b.lat) + abs(a.lon - b.lon)) "
            "FROM fleet_site a, fleet_site b WHERE a.id <> b.id"
        )
        cursor.execute("ANALYZE")


if __name__ == "__main__":
    if sys.argv[1:] == ["--measure"]:
        measure()
    else:
        main(sys.argv[1:] or ["sqlite", "postgresql"])
