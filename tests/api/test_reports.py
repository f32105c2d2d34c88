"""What a telematics system does: read the day, report, poll, and settle what fell short."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from deliveries.links import day_behind
from deliveries.models import Report
from fleet.models import Tanker
from orders.models import Order
from tests.support.api import Api
from tests.support.cast import DATE, add_order
from tests.support.morning import make_morning, replace_plan
from tests.support.reports import clock_at

N1 = {"date": str(DATE), "tanker": "n1"}


@pytest.fixture(autouse=True)
def morning(cast):
    make_morning(cast)
    with clock_at("12:00"):
        yield cast


def at(clock):
    return f"{DATE}T{clock}:00Z"


def sent(key="k", kind="delivered", **fields):
    return N1 | {"key": key, "kind": kind} | fields


def days(api, query=""):
    return {day["tanker"]: day for day in api("GET", f"/driver-days/{query}")["results"]}


def test_a_day_shows_what_was_reported_and_what_is_expected(api, morning):
    short = {"litres": {"diesel": 2400}, "reason": "tank_full", "at": f"{DATE}T10:32:00+02:00"}
    api("POST", "/reports/", sent(station="a", **short), 201)
    day = days(api)["N1"]
    first, second = day["trips"]
    loading, alder, birch, _ = first["steps"]
    assert (day["depot"], day["plan"], day["last_report_at"]) == ("N", morning.plan.pk, at("08:32"))
    assert [step["state"] for step in (loading, alder, birch)] == ["passed", "done", "ahead"]
    assert (alder["site"], alder["stop"], alder["order"]) == ("A", 1, morning.order_a.pk)
    assert (alder["planned_end"], alder["reported_at"]) == (at("07:02"), at("08:32"))
    assert alder["planned_litres"] == {"diesel": 3000, "petrol": 2000}
    assert (alder["litres"], alder["expected_end"]) == ({"diesel": 2400}, None)
    assert (birch["planned_start"], birch["expected_start"]) == (at("07:08"), at("08:38"))
    assert first["left_on_board"] == {"diesel": 600, "petrol": 2000}
    assert second["steps"][1]["misses_window"]
    assert list(days(api, "?tanker=n2")) == ["N2"]
    assert days(api, "?date=2026-03-26") == days(Api(morning.outsider)) == {}


def test_a_driver_is_assigned_and_only_dispatchers_get_the_link(api, morning):
    def opens(link):
        return day_behind(link.split("/")[-2]) is not None

    api("POST", "/drivers/", {"code": "D1", "depot": "N", "phone": "0870"}, 201)
    day = api("POST", "/driver-days/assign/", N1 | {"driver": "d1"})
    assert api("POST", "/driver-days/assign/", N1 | {"driver": "d1"}) == day
    assert days(api, "?driver=D1") == {"N1": day}
    assert days(Api(morning.manager))["N1"] == day | {"link": None}
    assert opens(day["link"])

    revoke = "POST", "/driver-days/revoke-link/"
    new = api(*revoke, N1 | {"link": day["link"]})["link"]
    assert api(*revoke, N1 | {"link": day["link"]})["link"] == new
    assert (opens(day["link"]), opens(new)) == (False, True)
    assert api.faults(*revoke, N1 | {"link": days(api)["N2"]["link"]}) == [["link"]]
    assert api(*revoke, N1)["link"] != new

    unplanned = N1 | {"date": "2026-04-01"}
    assert api("POST", "/driver-days/assign/", unplanned | {"driver": "D1"})["trips"] == []
    assert api.faults("POST", "/driver-days/confirm/", unplanned) == [["date"]]
    api("DELETE", "/drivers/D1/", expect=204)
    retired = N1 | {"tanker": "N2", "driver": "D1"}
    assert api.faults("POST", "/driver-days/assign/", retired) == [["driver"]]
    assert days(api)["N1"]["driver"] == "D1"


def test_a_repeat_is_the_same_report_after_the_plan_is_replaced(api, morning):
    old = sent(order=morning.order_a.pk, at=at("07:00"))
    new_plan = replace_plan(
        morning, [(morning.n1, [morning.order_b]), (morning.n2, [morning.order_a])]
    )
    first = api("POST", "/reports/", old, 201)  # it waited, and the order is N2's by now
    assert (first["plan"], first["trip"], first["stop"]) == (morning.plan.pk, 1, 1)
    assert api("POST", "/reports/", old) == first == api("GET", f"/reports/{first['id']}/")
    for change in ({"order": morning.order_b.pk}, {"litres": {"diesel": 1}}, {"at": at("07:01")}):
        assert api.refused("POST", "/reports/", old | change, 409)["code"] == "key_reused"

    # Stop 1 of trip 1 was Alder, and is now Birch.
    assert api.faults("POST", "/reports/", sent("b", trip=1, stop=1)) == [["plan"]]
    birch = api("POST", "/reports/", sent("b", trip=1, stop=2, plan=morning.plan.pk), 201)
    assert api("POST", "/reports/", sent("b", station="B")) == birch
    assert api("POST", "/reports/", sent("b", trip=1, stop=2)) == birch
    assert api("POST", "/reports/", sent("c", station="B"), 201)["plan"] == new_plan.pk
    assert api.listed("/deliveries/", "station") == ["A", "B"]
    for method in ("PATCH", "DELETE"):
        api.refused(method, f"/reports/{first['id']}/", {}, 405)


def test_a_wrong_report_names_its_field(api, morning):
    other = add_order(morning.a, {morning.diesel: 500}, reference="second")
    replace_plan(morning, [(morning.n1, [morning.order_a, other])])
    moments = ["2026-03-25T07:00:00", "0001-01-01T00:00:00+23:59", "2026-02-30T07:00:00Z", 5]
    wrong = {
        "at": [*moments, at("12:06"), "2026-03-25T07:00:00+24:00"],
        "entered_at": moments,
        "key": ["", "a b", "k\n", "\0", 5],
        "litres": [{}, {"diesel": 0}, {"diesel": 10_001}, []],
        "order": [10**30, morning.order_d.pk, True],
        "station": ["\0", "nowhere"],
        "tanker": ["SOUTH1", "\0"],
        "trip": [10**30, "1"],
        "shift": [2, 3],
        "note": ["\0"],
        "corrects": ["unknown"],
        "colour": ["red"],
    }
    for name, values in wrong.items():
        stop = {"station": "B"} if name != "order" else {}
        for value in values:
            paths = api.faults("POST", "/reports/", sent(**stop | {name: value}))
            assert set(map(tuple, paths)) == {(name,)}, value
    assert api.faults("POST", "/reports/", sent(station="A")) == [["order"]]
    assert api.faults("POST", "/reports/", sent(kind="back", station="B")) == [["station"]]
    assert not Report.objects.exists()


def test_a_batch_is_all_or_nothing_and_can_be_polled_for(api, morning):
    batch = [
        sent("1", "loaded", trip=1),
        sent("2", "failed", station="A", reason="closed"),
        sent("3", station="A", corrects="2"),
        sent("1", "late", tanker="N2", minutes=15),
    ]
    spoilt = {"reports": [*batch, sent("4", "back", trip=9), sent("5", "failed", station="B")]}
    paths = api.faults("POST", "/reports/bulk/", spoilt)
    assert paths == [["reports", 4, "trip"], ["reports", 5, "reason"]]
    reused = api.refused("POST", "/reports/bulk/", {"reports": [*batch, sent("1", "broken")]}, 409)
    assert reused["message"].startswith("reports.4.key")
    assert api.faults("POST", "/reports/bulk/", {"reports": batch * 26}) == [["reports"]]
    assert api.listed("/reports/?after=0", "id") == []

    first = api("POST", "/reports/", batch[0], 201)
    results = api("POST", "/reports/bulk/", {"reports": batch}, 201)["results"]
    assert [each["outcome"] for each in results] == ["unchanged", *["created"] * 3]
    api("POST", "/reports/bulk/", {"reports": batch}, 200)
    polled = api("GET", f"/reports/?after={first['id']}")["results"]
    assert polled == [each["report"] for each in results[1:]]
    assert api.listed("/reports/?tanker=N2&key=1", "kind") == ["late"]
    assert api.listed(f"/deliveries/?station=A&start={DATE}", "report") == [polled[1]["id"]]


def test_a_confirmed_day_is_listed_in_a_fixed_number_of_queries(api, morning):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            for rows in ("driver-days", "reports", "deliveries"):
                api("GET", f"/{rows}/")
        return len(captured)

    api("POST", "/reports/", sent(station="A", litres={"diesel": 1}), 201)
    few = queries()
    Tanker.objects.filter(code="N2").update(depot=morning.south)  # its day is still North's
    for tanker in ("N1", "N2", "N2"):
        day = api("POST", "/driver-days/confirm/", N1 | {"tanker": tanker})
        assert {step["state"] for trip in day["trips"] for step in trip["steps"]} == {"done"}
    assert queries() <= few
    assert Report.objects.count() == 11
    litres = api.listed("/deliveries/", "litres")
    assert litres[:2] == [{"diesel": 1, "petrol": 0}, {"diesel": 2500}]


def test_a_shortfall_is_settled_once(api, morning):
    made = api("POST", "/reports/", sent(station="B", litres={"diesel": 2000}), 201)
    path = f"/shortfalls/{morning.order_b.pk}/"
    (short,) = api("GET", "/shortfalls/?settled=false")["results"]
    assert (short["litres"], short["reports"]) == ({"diesel": 500}, [made["id"]])
    assert short == api("GET", path)
    for body in ({}, {"date": "2026-03-24"}):
        assert api.faults("POST", f"{path}settle/", body) == [["date"]]

    settled = api("POST", f"{path}settle/", {"date": "2026-03-26"})
    assert api("POST", f"{path}settle/", {"date": "2026-03-26"}) == settled
    assert api.refused("POST", f"{path}settle/", {"date": None}, 409)["code"] == "already_settled"
    (decision,) = settled["decisions"]
    assert (settled["settled"], decision["litres"]) == (True, {"diesel": 500})
    assert decision["new_order"] == Order.objects.get(one_off=True).pk
    assert api.listed("/shortfalls/?settled=false", "order") == []
    api.refused("GET", f"/shortfalls/{morning.order_a.pk}/", expect=404)
