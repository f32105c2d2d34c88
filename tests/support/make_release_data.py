"""Makes a small database with this version, for every later version to open.

python -m tests.support.make_release_data plans|drafts

tests/data/releases/README.md says what each holds. Remake a version's files only until that
version is released.
"""

import datetime
import gzip
import hashlib
import json
import os
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]
RELEASES = ROOT / "tests" / "data" / "releases"
VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]


def make_plans():
    """A superseded, an approved and locked, an edited and a two-depot plan, and a waiting job."""
    from planning.editing.edits import move_order, set_locked
    from planning.editing.moves import Destination
    from planning.jobs.requests import submit_job
    from planning.plans.approval import approve_plan
    from planning.snapshots.day import Day
    from tests.support.cast import DATE, add_order, make_cast, make_plan
    from tests.support.release_stock import make_wet_stations
    from tests.support.release_studies import make_studies

    cast = make_cast()
    set_up_company(cast)
    first = make_plan(cast.dispatcher, cast.north, method="two-phase")
    approve_plan(cast.dispatcher, first)
    add_order(cast.b, {cast.petrol: 3000}, reference="late", earliest=600, latest=720)
    add_order(cast.a, {cast.diesel: 40000}, reference="too large")
    second = make_plan(cast.dispatcher, cast.north)
    set_locked(cast.dispatcher, second, second.revision, [1], locked=True)
    approve_plan(cast.dispatcher, second, replaces=[first.pk])

    next_day = DATE + datetime.timedelta(1)
    moved = add_order(cast.a, {cast.diesel: 3000, cast.petrol: 1000}, date=next_day)
    add_order(cast.b, {cast.diesel: 2000}, date=next_day)
    add_order(cast.far, {cast.petrol: 5000}, date=next_day)
    edited = make_plan(cast.dispatcher, cast.north, date=next_day)
    move_order(cast.dispatcher, edited, edited.revision, moved.pk, Destination(tanker="N2"))
    make_plan(cast.admin, cast.north, cast.south, date=next_day)
    make_long_day(cast, next_day + datetime.timedelta(7))
    make_bad_morning(cast)
    make_wet_stations(cast)
    make_studies(cast)
    submit_job(cast.dispatcher, Day(next_day, [cast.north]), method="two-phase")


def set_up_company(cast):
    """The settings that an administrator gives, and a job that has been pruned."""
    from django.utils import timezone

    from fleet.models import AddressService, RoadMap, RoutedTruck
    from planning.jobs.requests import stop_job, submit_job
    from planning.pruning.clearing import prune_job
    from planning.snapshots.day import Day
    from portal.models import Company
    from tests.support.cast import DATE

    Company.objects.create(currency="GBP", time_zone="Europe/Dublin")
    RoutedTruck.objects.create(pk=RoutedTruck.ONLY, weight=44)
    RoadMap.objects.create(name="invented.osm.pbf", size=2300, status="removed")
    AddressService.objects.create(provider="photon", server="http://127.0.0.1:9")
    job = submit_job(cast.dispatcher, Day(DATE, [cast.north]))
    stop_job(cast.dispatcher, job, "cancel")
    assert prune_job(job.pk, timezone.now() + datetime.timedelta(1))


def make_long_day(cast, date):
    """An approved plan of a third depot, with breaks, a second shift and a terminal."""
    from fleet.hours_presets import add_preset
    from fleet.models import Depot, Station
    from planning.plans.approval import approve_plan
    from tests.support.cast import add_order, add_road, add_tanker
    from tests.support.sourcing import allocate, draft_of, open_on, price

    west = Depot.objects.create(code="W", name="West", lat=53.4, lon=-8.5)
    quay = Depot.objects.create(code="Q", name="Quay", lat=53.3, lon=-9, fuel="listed")
    quay.serves.set([west])
    quay.products.set([cast.diesel])
    hill = Station.objects.create(code="H", name="Hill", depot=west, lat=54.5, lon=-8)
    for one, other, km in (west, quay, 20), (west, hill, 130), (quay, hill, 140):
        add_road(one, other, km)
    shifts = {"shift_start": 240, "shift_end": 780}
    shifts |= {"second_shift_start": 810, "second_shift_end": 1380}
    rule = add_preset(None, "EU")
    tanker = add_tanker("W1", west, [9000], hours_rule=rule, wait_cost=12, **shifts)
    tanker.loads_at.set([west, quay])
    open_on(hill, "Mon-Fri 06:00-12:00, 14:00-20:00; Sun closed")
    price(west, cast.diesel, "1.41", date)
    price(quay, cast.diesel, "1.40", date)
    allocate(quay, cast.diesel, 10_000, date)
    early, late = (add_order(hill, {cast.diesel: 8000}, date, reference=r) for r in "12")
    trips = ("W1", [early], "Q"), ("W1 (shift 2)", [late], None)
    approve_plan(cast.admin, draft_of(cast.admin, west, *trips, date=date))


def make_bad_morning(cast):
    """A fourth depot's day: a corrected short delivery, its new order, a breakdown and a replan."""
    from deliveries.assigning import assign_driver
    from deliveries.models import Driver
    from deliveries.shortfalls import settle_shortfall
    from fleet.models import Depot, Station
    from tests.support.cast import DATE, add_order, add_tanker
    from tests.support.plans import plan_with
    from tests.support.replans import replanned_at
    from tests.support.reports import approved, clock_at, day_of_tanker, report

    east = Depot.objects.create(code="E", name="East", lat=53.4, lon=-6.5, loading_minutes=30)
    mill, weir = (
        Station.objects.create(code=code, depot=east, lat=lat, lon=-6.6, service_minutes=20)
        for code, lat in (("MILL", 53.5), ("WEIR", 53.6))
    )
    out, _ = (add_tanker(code, east, [6000, 6000], shift_start=360) for code in ("E1", "E2"))
    orders = [add_order(station, {cast.diesel: 5000}) for station in (mill, weir)]
    plan = approved(cast.admin, plan_with(cast.admin, [east], [(out, orders)]))
    driver = Driver.objects.create(code="D1", name="Driver 1", depot=east)
    assign_driver(cast.admin, day_of_tanker(out), driver)
    with clock_at("07:30"):
        report(out, "loaded", "06:30", 1)
        slip = report(out, "delivered", "07:10", 1, 1)
        report(out, "delivered", "07:10", 1, 1, {cast.diesel: 4200}, corrects=slip.key)
        report(out, "broken", "07:20")
        settle_shortfall(cast.admin, orders[0], DATE)
    approved(cast.admin, replanned_at("07:35", cast.admin, plan))


def what_happened():
    """What the stored reports must go on saying."""
    from deliveries.models import DriverDay
    from deliveries.progress import progress_of

    return {
        str(day): {
            "driver": day.driver.code,
            "reports": [f"{each.kind} {each.at:%H:%M}" for each in progress_of(day).reports],
            "delivered": [each.litres for each in day.deliveries.all()],
            "on_board": [run.left_on_board.total() for run in progress_of(day).runs],
        }
        for day in DriverDay.objects.exclude(driver=None)
    }


def figures_of(plan):
    """What a stored plan must go on holding, read from its rows."""
    return {
        "date": str(plan.date),
        "depots": sorted(depot.code for depot in plan.depots.all()),
        "status": plan.status,
        "revision": plan.revision,
        "approved_by": plan.approved_by and plan.approved_by.username,
        "superseded_by": plan.superseded_by_id,
        "totals": [float(plan.cost), plan.km, plan.litres],
        **({"forgone": [float(plan.forgone), len(plan.left_out)]} if plan.forgone else {}),
        "unserved": [[row.station_code, row.code, row.reason] for row in plan.unserved.all()],
        "trips": [
            {
                "tanker": trip.tanker_code,
                "locked": trip.locked,
                **({"begun": True} if trip.begun else {}),
                "times": [trip.start, trip.end],
                **({"breaks": trip.breaks, "shift": trip.shift} if trip.breaks else {}),
                **({"loads_at": trip.loads_at.code} if trip.loads_at else {}),
                "drops": [
                    f"{stop.station_code}: {drop.litres:g} L of {drop.product.code} "
                    f"from {drop.compartment}"
                    for stop in trip.stops.all()
                    for drop in stop.drops.all()
                ],
            }
            for trip in plan.trips.all()
        ],
    }


def digest(content):
    return hashlib.sha256(content).hexdigest()


def write_database(folder, name):
    from django.core.management import call_command

    call_command("backup", folder / "backup")
    packed = gzip.compress((folder / "backup").read_bytes(), mtime=0)
    (RELEASES / f"{name}.sqlite3.gz").write_bytes(packed)


def write_drafts(folder):
    from tests.support.full_drafts import make_drafts

    make_drafts()
    write_database(folder, f"{VERSION}-drafts")


def write_plans(folder):
    from django.apps import apps

    from planning.models import Plan
    from tests.support.release_stock import what_is_in_stock
    from tests.support.release_studies import what_studies_found

    make_plans()
    write_database(folder, VERSION)
    record = {
        "rows": {
            model._meta.label: model._base_manager.count()
            for app in (
                "accounts",
                "portal",
                "fleet",
                "orders",
                "imports",
                "planning",
                "deliveries",
                "stock",
                "reports",
            )
            for model in apps.get_app_config(app).get_models()
        },
        "happened": what_happened(),
        "stock": what_is_in_stock(),
        "studies": what_studies_found(),
        "plans": {
            plan.pk: figures_of(plan) | {"problem_sha256": digest(plan.job.snapshot.content)}
            for plan in Plan.objects.order_by("pk")
        },
    }
    (RELEASES / f"{VERSION}.json").write_text(json.dumps(record, indent=1) + "\n")


if __name__ == "__main__":
    import django
    from django.core.management import call_command

    from tests.support.environment import is_product_setting

    write = {"plans": write_plans, "drafts": write_drafts}.get(" ".join(sys.argv[1:]))
    if not write:
        sys.exit(__doc__)
    for name in filter(is_product_setting, list(os.environ)):
        del os.environ[name]
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(DJANGO_SETTINGS_MODULE="config.settings", TANKROUTE_DATA_DIR=folder)
        django.setup()
        call_command("migrate", verbosity=0)
        write(Path(folder))
