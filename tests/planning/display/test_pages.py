import html
import json
import re

import numpy as np
import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db import connection
from django.test.utils import CaptureQueriesContext

from config.tiles import tile_sources
from fleet.models import Compartment, Product, Site, Station, Tanker
from orders.models import Order
from planning import solver
from planning.display.fixes import FIXES
from planning.display.places import place_sites
from planning.models import Stop
from planning.plans.approval import approve_plan
from tests.support.api import Api
from tests.support.cast import add_order, add_tanker
from tests.support.installation import ROOT
from tests.support.plans import add_small_orders, layout, north_plan, plan_with
from tests.support.roads import store_shape

HTMX = {"HX-Request": "true"}


def test_the_page_shows_the_plan_as_it_was_made(cast, visit):
    Order.objects.filter(pk=cast.order_a.pk).update(latest=12)  # so it cannot just leave later
    Order.objects.filter(pk=cast.order_b.pk).update(earliest=60, latest=120)
    plan = north_plan(cast)
    Compartment.objects.update(litres=1234)
    Site.objects.update(name="Renamed")
    Product.objects.update(name="Renamed")
    page = visit(cast.manager).get(plan.get_absolute_url()).text
    for shown in [
        "Optimal",
        "127.00",
        ">75%<",
        "Compartment 1: Diesel, 5,500 of 6,000 L. 3,000 L to stop 1, 2,500 L to stop 2.",
        "flex-grow:4000;--fill:50.0%",
        "Trip 1: waiting at Birch, 00:18–01:00",
        "window 01:00–02:00 at Birch",
    ]:
        assert shown in page
    assert "Renamed" not in page[page.index('id="figures"') :]
    assert 'class="grip"' not in page
    assert 'class="lock"' not in page


def test_a_begun_trip_may_end_at_its_last_stop_and_cannot_be_unlocked(cast, visit):
    Order.objects.filter(pk=cast.order_b.pk).update(latest=120)
    plan, client = north_plan(cast), visit(cast.dispatcher)
    plan.trips.update(begun=True, locked=True, start=600, departure=600, end=600)
    Stop.objects.update(arrival=600, start=600, end=600)
    path = plan.get_absolute_url()
    page = client.get(path).text
    for shown in [">Begun<", "Ends at Birch", 'data-to=""']:
        assert shown in page
    for absent in ['class="lock"', 'class="grip"', 'class="window lane']:
        assert absent not in page
    refusal = client.post(path + "lock/", {"revision": 0, "trip": 1}, headers=HTMX).text
    assert "Trip 1 had begun when this plan was made, so it cannot be unlocked." in refusal
    [trip] = Api(cast.manager)("GET", f"/plans/{plan.pk}/")["trips"]
    assert (trip["begun"], trip["locked"]) == (True, True)
    line = json.loads(client.get(path + "export/geojson/").content)["features"][1]["geometry"]
    assert line["coordinates"][-1] == [cast.b.lon, cast.b.lat]
    assert "Back to" not in client.get(path + "sheets/").text


def test_each_reason_links_to_a_page_that_opens(cast, visit):
    plan, client = plan_with(cast.admin, [cast.north], []), visit(cast.dispatcher)
    links = {}
    for code in [*FIXES, "of_a_later_version"]:
        plan.unserved.update(code=code)
        fixes = re.search('class="fixes">(.*)', client.get(plan.get_absolute_url()).text)[1]
        links[code] = re.findall('href="([^"]*)"', fixes)
    assert links["no_road"][0] == "/distances/?q=A"
    assert links["station_retired"][0] == f"/stations/{cast.a.pk}/"
    assert links["of_a_later_version"] == [cast.order_a.get_absolute_url()]
    for address in {address for each in links.values() for address in each}:
        assert client.get(html.unescape(address)).status_code == 200


def test_destinations_come_cheapest_first_with_the_rest_explained(cast, visit):
    add_tanker("TINY", cast.north, [100])
    plan = north_plan(cast)
    asked = {"revision": 0, "order": cast.order_b.pk}
    answer = visit(cast.dispatcher).get(f"/plans/{plan.pk}/destinations/", asked).context
    possible = [(option.value, round(option.outcome.cost_change)) for option in answer["possible"]]
    assert possible == [("trip:1:1", 0), ("tanker:N2", 167), ("out", -7)]
    assert {option.outcome.fault for option in answer["ruled_out"]} == {
        "N1 would make 2 trips, and may make 1.",
        "The load is 2,500 L; TINY holds 100 L.",
    }


def test_an_order_too_large_for_the_days_trips_is_told_so(cast, visit):
    huge = add_order(cast.b, {cast.diesel: 20_000}, reference="huge", may_split=True)
    path, fields = north_plan(cast).get_absolute_url(), {"revision": 0, "order": huge.pk}
    client = visit(cast.dispatcher)
    assert "too few trips left" in client.get(path + "destinations/", fields).text
    assert (
        "too few trips left"
        in client.post(path + "move/", fields | {"to": "shares"}, headers=HTMX).text
    )


def test_malformed_and_stale_edits_change_nothing(cast, visit):
    plan, client = north_plan(cast), visit(cast.dispatcher)
    path, fields = f"/plans/{plan.pk}/", {"revision": 0, "order": cast.order_b.pk, "to": "out"}
    for bad in [{"to": "trip:"}, {"to": "trip:²"}, {"order": "x"}, {"revision": ""}]:
        assert client.post(path + "move/", fields | bad).status_code == 400
    for route, odd in [
        ("move/", {"order": 10**30}),
        ("move/", {"source": 0}),
        ("lock/", {"trip": 10**30}),
    ]:
        assert "Not changed." in client.post(path + route, fields | odd, headers=HTMX).text
    assert "HX-Refresh" in client.post(path + "move/", fields | {"revision": 5}, headers=HTMX)
    assert "Someone changed this plan" in client.get(path).text
    assert layout(plan) == {1: ("N1", ["A", "B"])}


def test_query_counts_do_not_grow_with_the_plan(cast, visit):
    client, trips, counts = visit(cast.dispatcher), [(cast.n1, [cast.order_a, cast.order_b])], []
    for size in (1, 6):
        for n in range(10 * size, 11 * size):
            tanker = add_tanker(f"T{n}", cast.north, [5000, 5000])
            trips.append((tanker, add_small_orders(cast, 2, first=2 * n)))
            add_order(cast.a, {cast.diesel: 90_000}, reference=f"unserved {n}")
        plan_with(cast.dispatcher, [cast.north], trips)
        path = plan_with(cast.dispatcher, [cast.north], trips).get_absolute_url()
        fields = {"revision": 0, "order": cast.order_b.pk, "to": "tanker:N2"}
        counts.append({})
        for route in [
            "",
            "destinations/",
            "sheets/",
            "compare/",
            "replan/",
            "export/xlsx/",
            "move/",
        ]:
            with CaptureQueriesContext(connection) as queries:
                send = client.post if route == "move/" else client.get
                assert send(path + route, fields, headers=HTMX).status_code == 200
            counts[-1][route] = len(queries)
    assert counts[0] == counts[1]
    assert counts[0][""] <= 40
    assert counts[0]["move/"] <= 46


def test_two_plans_are_compared(cast, visit):
    client, first = visit(cast.manager), north_plan(cast)
    assert "the only plan" in client.get(f"/plans/{first.pk}/compare/").text
    second = plan_with(cast.admin, [cast.north], [(cast.n2, [cast.order_a])])
    answer = client.get(f"/plans/{second.pk}/compare/")
    rows = {row.label: row[1:] for row in answer.context["rows"]}
    assert rows["Planned cost"] == ("127.00 EUR", "170.00 EUR", "+43.00 EUR")
    assert rows["Planned litres"][2] == "−2,500 L"
    assert rows["Trips"] == ("1", "1", "")
    assert "<mark>Birch</mark>" in answer.text
    wider = plan_with(cast.admin, [cast.north, cast.south], [])
    for other in (wider.pk, "x"):
        assert client.get(f"/plans/{first.pk}/compare/?with={other}").status_code == 404


def test_markup_in_names_stays_text_on_every_page(cast, visit):
    for model in (Site, Product):
        model.objects.update(name='<u>"x')
    Tanker.objects.filter(code="N1").update(code='<u>"t')
    cast.n1.refresh_from_db()
    add_order(cast.a, {cast.diesel: 90_000}, reference="unserved")
    approve_plan(cast.admin, north_plan(cast))
    client, path = visit(cast.dispatcher), north_plan(cast).get_absolute_url()
    fields = {"revision": 0, "order": cast.order_b.pk, "to": "out"}
    routes = ["", "destinations/", "sheets/", "compare/", "replan/"]
    answers = [client.get(path + route, fields) for route in routes]
    for answer in [*answers, client.post(path + "move/", fields, headers=HTMX)]:
        assert "&lt;u&gt;&quot;x" in answer.text
        assert "<u>" not in answer.text


def test_the_papers_sites_are_laid_out_close_to_their_distances():
    problem = solver.read_problem(ROOT / "planning/samples/thailand-20.json")
    drawn = place_sites(problem)
    at = {site["code"]: site["at"] for site in drawn["sites"]}
    points = np.array([at[code] for code in problem.stations])
    stations = [problem.travel.index[code] for code in problem.stations]
    km = problem.travel.km[np.ix_(stations, stations)]
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    assert drawn["diagram"]
    assert np.abs(apart - km).sum() / km.sum() < 0.15


@pytest.mark.parametrize(("others", "is_diagram"), [(0, True), (3, False)])
def test_a_station_with_no_coordinates_still_has_a_place(cast, others, is_diagram):
    add_small_orders(cast, others)
    Station.objects.filter(code="A").update(lat=None, lon=None)
    drawn = place_sites(north_plan(cast).job.snapshot.problem)
    json.dumps(drawn, allow_nan=False)
    assert (drawn["diagram"], drawn["guessed"]) == (is_diagram, [] if is_diagram else ["A"])
    assert len({tuple(site["at"]) for site in drawn["sites"]}) == 3 + others


def test_stored_road_shapes_reach_the_map_and_the_geojson(cast, visit):
    ends = (cast.north.lat, cast.north.lon), (cast.a.lat, cast.a.lon)
    store_shape(ends, [[53.52, -7.2]])
    client, path = visit(cast.manager), north_plan(cast).get_absolute_url()
    line = [[53.5, -7.0], [53.52, -7.2], [53.55, -7.05]]
    assert client.get(path + "roads.json").json() == {"legs": [["N", "A", line]]}
    trip = json.loads(client.get(path + "export/geojson/").content)["features"][1]
    assert trip["geometry"]["coordinates"][:4] == [
        [-7, 53.5],
        [-7.2, 53.52],
        [-7.05, 53.55],
        [-7, 53.58],
    ]


def test_only_the_tile_host_may_send_images(cast, visit):
    policy = visit(cast.manager).get("/plans/")["Content-Security-Policy"]
    assert "img-src 'self' data: https://tile.openstreetmap.org" in policy
    assert tile_sources("http://{s}.maps.test:81/{z}/{x}/{y}?k=1") == ["http://*.maps.test:81"]
    assert tile_sources("") == tile_sources("/tiles/{z}/{x}/{y}.png") == []
    with pytest.raises(ImproperlyConfigured, match="TANKROUTE_TILE_URL"):
        tile_sources("maps.test/{z}/{x}/{y}.png")
