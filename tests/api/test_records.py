import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.audit import changes_of
from fleet.models import Distance, Product, Station, Tanker
from fleet.off_road import take_off_road
from fleet.services import CompartmentSpec
from tests.support.api import Api
from tests.support.cast import DATE, add_road, add_tanker
from tests.support.plans import add_small_orders, north_plan, plan_with

TANKER = {"code": "N3", "depot": "N", "compartments": [{"litres": 5000}]}
ORDER = {"date": "2026-03-26", "station": "A", "litres": {"diesel": 900}}


def test_a_station_is_added_changed_and_retired_with_a_trail(api, cast):
    sent = {"code": "007", "depot": "n", "opens": "22:00", "closes": "06:00"}
    made = api.send("POST", "/stations/", sent)
    assert (made.status_code, made["Location"]) == (201, "/api/v1/stations/007/")
    assert (made.json()["depot"], made.json()["closes"]) == ("N", "06:00 +1")

    assert api("PATCH", "/stations/007/", {"name": "Bond"}) == made.json() | {"name": "Bond"}
    api("DELETE", "/stations/007/", expect=204)

    station = Station.objects.get(code="007")
    assert (station.retired, station.closes) == (True, 1800)
    assert [(change.user, change.differences) for change in changes_of(station)] == [
        (cast.dispatcher, [["Retired", "no", "yes"]]),
        (cast.dispatcher, [["Name", "", "Bond"]]),
        (cast.dispatcher, []),
    ]
    assert api.listed("/stations/?retired=true") == ["007"]


@pytest.mark.parametrize("code", ["A/1", "a.b", "กท 12", "50%", "x?y#z", "=1+1", "A/"])
def test_any_code_can_be_reached_at_its_location(api, code):
    location = api.send("POST", "/stations/", {"code": code, "depot": "N"})["Location"]
    assert api.client.get(location).json()["code"] == code


def test_a_tanker_keeps_its_compartments_and_exact_money(api, cast):
    layout = [{"litres": 9000, "products": ["diesel"]}, {"litres": 500, "products": []}]
    made = api("POST", "/tankers/", TANKER | {"compartments": layout, "km_cost": 1.1}, 201)
    assert (made["compartments"], made["km_cost"]) == (layout, "1.1000")
    changed = api("PATCH", "/tankers/n3/", {"fixed_cost": "99999999.9999"})
    assert (changed["compartments"], changed["fixed_cost"]) == (layout, "99999999.9999")
    api("PATCH", "/tankers/N3/", {"compartments": [{"litres": 700}]})
    assert Tanker.objects.get(code="N3").capacity == 700


def test_what_was_read_can_be_sent_back_and_changes_nothing(cast):
    api, road = Api(cast.admin), Distance.objects.first()
    rows = {
        "/products/diesel/": cast.diesel,
        "/depots/N/": cast.north,
        "/stations/A/": cast.a,
        "/tankers/N1/": cast.n1,
        f"/distances/{road.pk}/": road,
        f"/orders/{cast.order_a.pk}/": cast.order_a,
    }
    for path, row in rows.items():
        read = api("GET", path)
        assert api("PATCH", path, read) == read
        assert not changes_of(row)


@pytest.mark.parametrize(
    ("path", "body", "blamed"),
    [
        ("/stations/", {"code": "C", "depot": "N", "lat": 50}, []),
        ("/stations/", {"code": "C", "depot": "N", "lat": 91, "lon": 0}, ["lat"]),
        ("/stations/", {"code": "C", "depot": "N", "lat": True, "lon": 0}, ["lat"]),
        ("/stations/", {"code": "C", "depot": "A"}, ["depot"]),
        ("/stations/", {"code": "C\n1", "depot": "N"}, ["code"]),
        ("/stations/", {"code": "C", "depot": "N\x00"}, ["depot"]),
        ("/stations/", {"code": "C", "depot": "N", "name": "\x00"}, ["name"]),
        ("/stations/", {"code": "C", "depot": "N", "opens": 360}, ["opens"]),
        ("/stations/", {"code": "C", "depot": "N", "opens": "24:59 +6"}, ["opens"]),
        ("/stations/", {"code": "C", "depot": "N", "max_litres": 1}, ["max_litres"]),
        ("/tankers/", TANKER | {"compartments": []}, ["compartments"]),
        ("/tankers/", TANKER | {"compartments": [{"litres": 1}] * 13}, ["compartments"]),
        ("/tankers/", TANKER | {"compartments": [{"litres": 0}]}, ["compartments", 0, "litres"]),
        ("/tankers/", TANKER | {"km_cost": "NaN"}, ["km_cost"]),
        ("/tankers/", TANKER | {"metered": "no"}, ["metered"]),
        ("/distances/", {"origin": "A", "destination": "A", "km": 1}, []),
        ("/distances/", {"origin": "A", "destination": "N"}, ["km"]),
        ("/orders/", ORDER | {"date": "0001-01-01"}, ["date"]),
        ("/orders/", ORDER | {"date": "2026-02-30"}, ["date"]),
        ("/orders/", ORDER | {"litres": {"diesel": 0}}, ["litres"]),
        ("/orders/", ORDER | {"litres": {"diesel": 1.5}}, ["litres", "diesel"]),
        ("/orders/", ORDER | {"litres": {"diesel": None}}, ["litres", "diesel"]),
        ("/orders/", ORDER | {"litres": {"diesel": 1, "DIESEL": 2}}, ["litres", "DIESEL"]),
        ("/orders/", ORDER | {"litres": {"milk": 1}}, ["litres", "milk"]),
        ("/orders/", ORDER | {"tankers": ["N1", "N9"]}, ["tankers", 1]),
        ("/orders/", [ORDER], []),
        ("/off-road/", {"tanker": "N1", "first_day": "2026-03-02", "last_day": "2026-03-01"}, []),
    ],
)
def test_a_bad_record_is_refused_at_its_place(api, path, body, blamed):
    before = api("GET", path)
    assert api.faults("POST", path, body) == [blamed]
    assert api("GET", path) == before


@pytest.mark.parametrize(
    ("method", "path", "body"),
    [
        ("POST", "/stations/", {"code": "a", "depot": "N"}),  # A's code in another case
        ("POST", "/stations/", {"code": "n", "depot": "N"}),  # a depot's code
        ("PATCH", "/tankers/N1/", {"code": "N2"}),
        ("POST", "/distances/", {"origin": "A", "destination": "B", "km": 1}),
        ("POST", "/orders/", ORDER | {"date": str(DATE)}),
    ],
)
def test_a_duplicate_has_a_code_of_its_own(api, method, path, body):
    assert api.refused(method, path, body, 409)["code"] == "duplicate"


def test_a_patched_compartment_still_needs_its_litres(api):
    body = {"compartments": [{"products": []}]}
    assert api.faults("PATCH", "/tankers/N1/", body) == [["compartments", 0, "litres"]]


def test_the_models_own_rules_apply(api, cast):
    assert "stations and tankers first" in api.refused("DELETE", "/depots/N/")["message"]
    api("PATCH", "/stations/A/", {"opens": "08:00", "closes": "12:00"})
    late = ORDER | {"earliest": "13:00", "latest": "14:00"}
    assert "outside the opening hours" in api.refused("POST", "/orders/", late)["message"]


def test_a_retired_record_can_be_kept_but_not_chosen(api, cast):
    Product.objects.filter(code="petrol").update(retired=True)
    Station.objects.filter(code="A").update(retired=True)
    kept = {"station": "A", "litres": {"petrol": 5}}
    assert api("PATCH", f"/orders/{cast.order_a.pk}/", kept)["litres"] == {"petrol": 5}
    assert api.faults("POST", "/orders/", ORDER) == [["station"]]
    assert api.faults("PATCH", f"/orders/{cast.order_b.pk}/", {"litres": {"petrol": 5}})
    dedicated = {"compartments": [{"litres": 5, "products": ["petrol"]}]}
    assert api.faults("PATCH", "/tankers/N1/", dedicated) == [["compartments"]]


def test_delete_cancels_an_order_and_removes_a_distance(api, cast):
    for _ in range(2):
        api("DELETE", f"/orders/{cast.order_a.pk}/", expect=204)
    assert api("GET", f"/orders/{cast.order_a.pk}/")["cancelled"]
    (road,) = api.listed("/distances/?origin=A&destination=B", "id")
    api.refused("DELETE", f"/distances/{road}/", expect=412, If_Match='"old"')
    api("DELETE", f"/distances/{road}/", expect=204)
    no_road = {"origin": "A", "destination": "B", "km": None}
    assert api("POST", "/distances/", no_road, 201)["km"] is None


def test_a_tanker_goes_off_the_road_and_comes_back(api, cast):
    away = {"tanker": "N1", "first_day": str(DATE), "last_day": None}
    period = api("POST", "/off-road/", away, 201)
    assert api("POST", "/off-road/", away | {"reason": "Brakes"}, 201)["id"] == period["id"]
    assert api.listed("/off-road/?tanker=N1", "reason") == ["Brakes"]
    api("DELETE", f"/off-road/{period['id']}/", expect=204)
    assert not cast.n1.off_road.exists()


def test_if_match_refuses_to_overwrite_a_change(api):
    tag = api.send("GET", "/stations/A/")["ETag"]
    api("PATCH", "/stations/A/", {"name": "First"}, If_Match=f'"other", W/{tag}')
    assert (
        api.refused("PATCH", "/stations/A/", {"name": "2"}, 412, If_Match=tag)["code"] == "changed"
    )
    api.refused("DELETE", "/stations/A/", expect=412, If_Match='""')
    assert api("GET", "/stations/A/")["name"] == "First"


def test_filters_and_pages(api, cast):
    both = [cast.order_a.pk, cast.order_b.pk]
    later = api("POST", "/orders/", ORDER | {"reference": "R", "priority": "high"}, 201)["id"]
    expected = {
        f"date={DATE}": both,
        f"end={DATE}&depot=N": both,
        "start=2026-03-26": [later],
        "station=b": both[1:],
        "reference=": both,
        "priority=high": [later],
        "cancelled=true": [],
        "page_size=2&page=2": [later],
    }
    assert {query: api.listed(f"/orders/?{query}", "id") for query in expected} == expected
    assert api.listed("/stations/?search=birch") == ["B"]
    first = api("GET", "/orders/?page_size=2")
    assert (first["count"], first["previous"]) == (3, None)
    assert api.client.get(first["next"]).json()["results"][0]["id"] == later


def test_query_counts_do_not_grow_with_the_rows(api, cast):
    def counts(plan):
        lists = "products depots stations tankers off-road distances orders jobs plans"
        paths = [*lists.split(), f"plans/{plan.pk}"]
        api("GET", "/")
        found = []
        for path in paths:
            with CaptureQueriesContext(connection) as queries:
                api("GET", f"/{path}/")
            found.append(sum("apitoken" not in query["sql"] for query in queries))
        return found

    take_off_road(None, cast.n1, DATE.replace(2030), None)
    add_small_orders(cast, 1)
    few = counts(north_plan(cast))
    trips = []
    for n, order in enumerate(add_small_orders(cast, 6, first=1)):
        tanker = add_tanker(f"T{n}", cast.north, [CompartmentSpec(500, [cast.diesel]), 500])
        take_off_road(None, tanker, DATE.replace(2030), None)
        add_road(cast.north, order.station, 3)
        order.tankers.add(tanker)
        trips.append((tanker, [order]))
    assert counts(plan_with(cast.dispatcher, [cast.north], trips)) == few
