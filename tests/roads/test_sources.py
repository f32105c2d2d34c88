"""Which source is in use, and what each plan says of it."""

import itertools
import threading

import numpy as np
import pytest
from django.db.models.functions import Now

from deliveries.replanning import replan
from fleet.models import (
    Distance,
    FetchedRoads,
    MapStatus,
    RoadMap,
    RoadShape,
    RoutedTruck,
    ServerMap,
    Site,
)
from fleet.roads.shapes import fetch_shape, shapes_for
from fleet.roads.sources import current_source
from planning.editing.copies import copy_as_draft
from planning.jobs import broker, distances, queue, shapes
from planning.jobs.requests import submit_job
from planning.models import Plan, Snapshot
from planning.snapshots.day import Day
from planning.tasks import run_next_job
from tests.support.api import Api
from tests.support.cast import DATE
from tests.support.district import DEPOT, ISLAND, STATIONS
from tests.support.plans import north_plan
from tests.support.roads import fetch, router, stored_km

HERE, THERE = (53.1, -7.2), (53.3, -7.6)


@pytest.fixture
def north(cast):
    """Only the roads between the depot and Alder are entered."""
    Distance.objects.filter(origin=cast.b).delete()
    Distance.objects.filter(destination=cast.b).delete()
    return cast


def submit(cast):
    return submit_job(cast.dispatcher, Day(DATE, [cast.north]), method="two-phase")


def fetch_norths_roads(cast):
    fetch([(site.lat, site.lon) for site in (cast.north, cast.a, cast.b)])


def first_step(announce=print):
    job = queue.claim_next("test")
    distances.fetch_distances(job, announce, lambda: False)
    return job.snapshot


def told(cast, plan):
    sources = Api(cast.manager)("GET", f"/plans/{plan.pk}/")["distance_sources"]
    return {source["kind"]: source["legs"] for source in sources}


def test_a_valhalla_server_wins_over_a_map_and_that_over_osrm(db, settings):
    assert current_source() is None
    settings.OSRM_URL = "http://127.0.0.1:1"
    RoadMap.objects.create(name="new", size=1)
    assert current_source().engine == "osrm"
    RoadMap.objects.update(status=MapStatus.READY)
    assert current_source().engine == "valhalla"
    settings.VALHALLA_URL = "http://127.0.0.1:1"
    assert current_source().engine == "valhalla_server"


def test_the_roads_that_release_010_stored_are_osrms(db, osrm, settings):
    fetch([HERE, THERE])
    fetch_shape(router(), (HERE, THERE))
    for model in (FetchedRoads, RoadShape):
        model.objects.update(source="")

    def is_used():
        return stored_km([HERE, THERE])[0, 1] > 0, bool(shapes_for([(HERE, THERE)]))

    settings.VALHALLA_URL = osrm.url
    assert is_used() == (False, False)
    settings.VALHALLA_URL = settings.OSRM_URL = ""
    assert is_used() == (True, True)
    settings.OSRM_URL, asked = osrm.url, osrm.request_count
    fetch([HERE, THERE])
    assert (is_used(), osrm.request_count) == ((True, True), asked)
    settings.OSRM_URL = f"{osrm.url}/trucks"
    assert is_used() == (False, False)


def test_a_plan_names_its_sources_and_so_do_its_copy_and_its_replan(north, osrm, settings, visit):
    assert told(north, north_plan(north)) == {"entered": 1, "estimated": 2}
    fetch_norths_roads(north)
    plan = north_plan(north)
    assert "stock profile is a car" in visit(north.manager).get(plan.get_absolute_url()).text
    FetchedRoads.objects.all().delete()
    settings.OSRM_URL = ""
    copy = copy_as_draft(north.dispatcher, plan, 0)
    assert told(north, plan) == told(north, copy) == {"entered": 1, "osrm": 2}

    snapshot = replan(north.dispatcher, plan, [1], time_limit=1).snapshot
    roads, index = distances.roads_of(snapshot), snapshot.problem.travel.index
    kinds = [roads.credit_of((index[a], index[b])) for a, b in ("NA", "AB", "BN", "BA")]
    assert [kind and kind["kind"] for kind in kinds] == [None, "osrm", "osrm", None]


def test_a_plan_of_release_010_claims_no_more_than_is_known(north, osrm):
    without_osrm = north_plan(north)
    fetch_norths_roads(north)
    with_osrm = north_plan(north)
    Snapshot.objects.update(road_credits=None, credited=b"")
    assert told(north, without_osrm) == {"entered": 1, "estimated": 2}
    assert told(north, with_osrm) == {"unrecorded": 3}


def test_a_queued_job_drops_a_cars_roads_though_this_worker_lacks_the_new_map(north, osrm):
    fetch_norths_roads(north)
    submit(north)
    RoadMap.objects.create(name="region.osm.pbf", size=1, status=MapStatus.READY)
    snapshot = first_step()
    roads = distances.roads_of(snapshot)
    assert (roads.estimated.sum(), roads.credited.any()) == (4, False)
    assert snapshot.problem.travel.leg("N", "B") == pytest.approx((11.56, 13.88), abs=0.01)
    assert "the map's files are not in this worker's data folder" in snapshot.road_note


@pytest.mark.parametrize(
    ("change", "note"),
    [
        ({"status": MapStatus.FAILED}, "The map first.osm.pbf was not built."),
        ({"heartbeat_at": None}, "The map first.osm.pbf was not built yet. Replan once it is."),
    ],
)
def test_a_job_says_so_when_the_first_map_does_not_come(north, monkeypatch, change, note):
    monkeypatch.setattr(distances, "POLL_SECONDS", 0)
    monkeypatch.setattr(distances, "UNTAKEN_MAP_WAIT_SECONDS", 0)
    RoadMap.objects.create(name="first.osm.pbf", size=1, heartbeat_at=Now())
    submit(north)
    assert first_step(lambda title: RoadMap.objects.update(**change)).road_note == note


@pytest.mark.parametrize(
    ("mishap", "failure"),
    [
        ((200, {"edges": 1}), "its answer was not a table of distances"),
        ((502, "<html>"), "its answer (HTTP 502) was not Valhalla's JSON"),
        ((400, {"error_code": 125, "error": "No costing"}), "it answered 'No costing' (error 125)"),
    ],
)
def test_a_failing_valhalla_server_leaves_estimates_and_the_cause(
    db, osrm, settings, mishap, failure
):
    settings.VALHALLA_URL, osrm.mishaps = osrm.url, itertools.repeat(mishap)
    assert fetch([HERE, THERE]).failure == failure
    assert np.isnan(stored_km([HERE, THERE])).all()


def test_a_silent_broker_does_not_hold_an_edit(
    cast, osrm, monkeypatch, django_capture_on_commit_callbacks
):
    plan, thawed, sent = north_plan(cast), threading.Event(), threading.Event()

    def frozen(*message, **options):
        thawed.wait(60)
        sent.set()

    monkeypatch.setattr(broker.current_app, "send_task", frozen)
    monkeypatch.setattr(broker, "PAGE_PATIENCE_SECONDS", 0.01)
    with django_capture_on_commit_callbacks(execute=True):
        shapes.request_shapes(plan)
    assert not sent.is_set()
    thawed.set()
    assert sent.wait(60)


@pytest.mark.roads
def test_a_job_waits_for_the_first_map_and_its_plan_names_the_map_and_the_truck(
    transactional_db, north, built_map, visit, monkeypatch
):
    places = {"N": DEPOT, "A": STATIONS["Birch Hill"], "B": STATIONS["Ashford Cross"]}
    for code, (lat, lon) in places.items():
        Site.objects.filter(code=code).update(lat=lat, lon=lon)
    north.north.refresh_from_db()
    north.far.depot, north.far.lat, north.far.lon = north.north, *ISLAND
    north.far.save()
    RoutedTruck.objects.create(pk=1, weight=44)
    RoadMap.objects.update(status=MapStatus.PENDING, heartbeat_at=Now(), percent=40)
    titles = []

    def announce(monitor, title):
        titles.append(title)
        if title.startswith("Waiting"):
            RoadMap.objects.update(status=MapStatus.READY)

    monkeypatch.setattr("planning.jobs.monitor.Monitor.announce", announce)
    submit(north)
    run_next_job()
    plan = Plan.objects.get()
    assert "Waiting for the map district.osm.pbf, which is 40% built" in titles
    assert plan.job.snapshot.problem.travel.leg("N", "B")[0] == pytest.approx(15, abs=0.1)
    assert told(north, plan) == {"valhalla": 2, "entered": 1}
    client = visit(north.manager)
    page = client.get(plan.get_absolute_url()).text
    assert "Valhalla, on district.osm.pbf" in page
    assert "no way for the laden truck to Farstation and back" in page
    assert "Follows mapped restrictions for a truck of 44 t, 4 m high" in page
    assert len(client.get(f"{plan.get_absolute_url()}roads.json").json()["legs"]) == 3


@pytest.mark.roads
def test_a_valhalla_servers_new_map_is_noticed(db, settings, valhalla_url):
    settings.VALHALLA_URL, points = valhalla_url, [DEPOT, STATIONS["Birch Hill"]]
    fetch(points)
    built = ServerMap.objects.get().built
    ServerMap.objects.update(built=built - 1)  # as if the roads were from an earlier map
    FetchedRoads.objects.update(source=current_source().key)
    assert np.isfinite(stored_km(points)[0, 1])
    assert router().source.built_at.timestamp() == built
    assert np.isnan(stored_km(points)).all()
