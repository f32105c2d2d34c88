import datetime
import json

import pytest

from accounts.audit import changes_of
from api.serializers.readings import MAX_BULK_READINGS
from orders.models import Order
from stock.files.stock_file import parse_stock_file
from stock.models import DayOff, Reading, SalesChange, Tank
from tests.support.cast import DATE, add_order
from tests.support.manual import example
from tests.support.proposals import TOMORROW, proposed, stock_north
from tests.support.reports import clock_at

DAY = {"date": str(DATE)}


@pytest.fixture
def c(cast):
    with clock_at("05:00"):
        yield stock_north(cast)


def reading(clock, litres, station="A", tank="1"):
    return {"station": station, "tank": tank, "taken_at": f"{DATE}T{clock}:00Z", "litres": litres}


def first_tank(api, station="A"):
    return api("GET", f"/forecasts/{station}/")["products"][0]["tanks"][0]


def test_a_tank_is_added_changed_and_retired(c, api):
    new = {"station": "a", "code": "2", "product": "petrol", "capacity": 10_000}
    tank = api("POST", "/tanks/", new, 201)
    assert (tank["station"], tank["safe_fill"], tank["min_drop_litres"]) == ("A", 9500, 1000)
    assert api.refused("POST", "/tanks/", new, 409)["code"] == "duplicate"
    path = f"/tanks/{tank['id']}/"
    assert "heel" in api.refused("PATCH", path, {"heel": 9600})["message"]
    api("POST", "/readings/", reading("04:00", 5000, tank="2"), 201)
    petrol = api("GET", "/forecasts/A/")["products"][1]
    assert (petrol["level"], petrol["tanks"][0]["lacks"][:15]) == (None, "its daily sales")
    api("PATCH", path, tank | {"daily_litres": 700})
    assert sum(api("GET", "/forecasts/A/")["products"][1]["tanks"][0]["sales"]) == pytest.approx(
        4900, abs=7
    )
    assert api("PATCH", path, {"product": "diesel"})["counts_from"]
    api("DELETE", path, expect=204)
    assert api.listed("/tanks/?station=A&retired=false") == ["1"]
    assert len(changes_of(Tank.objects.get(pk=tank["id"]))) == 4


def test_readings_in_bulk_are_counted_flagged_and_safe_to_repeat(c, api):
    batch = {"readings": [reading("02:00", 2900), reading("03:00", 40_000), reading("00:00", 3000)]}
    answer = api("POST", "/readings/bulk/", batch, 201)
    (flagged,) = answer.pop("flagged")
    assert answer == {"added": 2, "repeated": 1, "corrected": 0}
    assert (flagged["flag"], flagged["believed"], flagged["source"]) == (
        "over_capacity",
        False,
        "api",
    )
    assert api("POST", "/readings/bulk/", batch)["repeated"] == 3
    assert api.listed("/readings/?flagged=true", "id") == [flagged["id"]]
    assert api("POST", "/readings/", reading("02:00", 2800))["litres"] == 2800
    since = f"/readings/?station=A&flagged=false&start={DATE}T00:00:00Z"
    assert api.listed(since, "litres") == [3000, 2800]
    assert first_tank(api)["read_at"] == f"{DATE}T02:00:00Z"


def test_one_bad_reading_stores_none_and_every_fault_is_placed(c, api):
    count = Reading.objects.count()
    entries = [reading("02:00", 1), reading("02:00", 1, tank="9"), reading("23:00", 1)]
    assert api.faults("POST", "/readings/bulk/", {"readings": entries}) == [
        ["readings", 1, "tank"],
        ["readings", 2, "taken_at"],
    ]
    assert api.faults("POST", "/readings/", reading("02:00", 1, tank="9")) == [["tank"]]
    assert api.faults("POST", "/readings/", reading("02:00", -1, "FAR")) == [
        ["station"],
        ["litres"],
    ]
    too_many = {"readings": [entries[0]] * (MAX_BULK_READINGS + 1)}
    assert "10000" in api.refused("POST", "/readings/bulk/", too_many)["message"]
    assert Reading.objects.count() == count


def test_a_ruling_changes_the_forecast(c, api):
    last = api("POST", "/readings/", reading("04:00", 2500), 201)
    assert not api("POST", f"/readings/{last['id']}/rule/", {"ruling": "wrong"})["believed"]
    assert first_tank(api)["read_at"] == f"{DATE}T00:00:00Z"
    assert api("POST", f"/readings/{last['id']}/rule/", {"ruling": ""})["believed"]


def test_forecasts_follow_the_calendar(c, api):
    assert api.listed("/forecasts/", "urgency") == ["must", "should", "could", "no_need"]
    alder = api("GET", "/forecasts/a/")
    assert alder["products"][0]["may_run_out"] < alder["runs_out"] < f"{TOMORROW}T12"
    usual = first_tank(api)["sales"]
    days = {"first_day": str(TOMORROW), "last_day": str(TOMORROW)}
    change = api("POST", "/sales-changes/", {"depot": "N", "percent": 50} | days, 201)
    assert first_tank(api)["sales"][:2] == pytest.approx([usual[0], 1.5 * usual[1]], abs=1)
    assert api.faults("PATCH", f"/sales-changes/{change['id']}/", {"percent": -101}) == [
        ["percent"]
    ]
    assert api.listed(f"/sales-changes/?end={DATE}", "id") == []
    api("DELETE", f"/sales-changes/{change['id']}/", expect=204)

    off = api("POST", "/days-off/", {"depot": "N", "weekday": TOMORROW.weekday()}, 201)
    assert api.listed("/forecasts/?urgency=must", "station") == ["A", "B"]
    assert "no deliveries" in api("GET", f"/forecasts/A/?date={TOMORROW}")["obstacle"]
    assert "not both" in api.refused("PATCH", f"/days-off/{off['id']}/", DAY)["message"]
    assert api.listed(f"/days-off/?start={DATE}", "id") == [off["id"]]
    api("DELETE", f"/days-off/{off['id']}/", expect=204)
    assert not DayOff.objects.exists()
    assert not SalesChange.objects.exists()


def test_proposals_are_previewed_altered_and_accepted_once(c, api):
    preview = api("GET", "/proposals/")
    assert [(row["station"], row["action"], row["required"]) for row in preview["proposals"]] == [
        ("A", "add", True),
        ("B", "add", False),
        ("C", "add", False),
    ]
    body = json.loads(example("api-stock.md", "json")) | {"preview": preview["preview"]}
    answer = api("POST", "/proposals/accept/", body)
    alder, birch = answer["added"]
    assert (alder["litres"], alder["max_litres"]) == ({"diesel": 6000}, {"diesel": 19_000})
    assert (birch["prize"], birch["latest"], birch["proposed"]) == (None, "12:00", True)
    assert "may not fit" in answer["warnings"][0]
    assert not any(api("POST", "/proposals/accept/", body).values())
    assert not any(api("POST", "/proposals/accept/", DAY).values())
    assert set(proposed()) == {"A", "B"}
    assert {row["action"] for row in api("GET", "/proposals/")["proposals"]} == {"keep", "add"}


def test_what_cannot_be_accepted_is_refused(c, api):
    def faults(**fields):
        return api.faults("POST", "/proposals/accept/", DAY | fields)

    assert faults(date=str(DATE + datetime.timedelta(15))) == [["date"]]
    assert faults(choices=[{"station": "B"}, {"station": "A", "litres": {}}]) == [["choices", 1]]
    assert faults(choices=[{"station": "D"}]) == [["choices", 0]]
    assert faults(choices=[{"station": "B"}] * 2) == [["choices", 1, "station"]]
    seen = DAY | {"preview": api("GET", "/proposals/")["preview"]}
    add_order(c.a, {c.diesel: 5000})
    for body in (seen, DAY | {"preview": "made up"}):
        assert api.refused("POST", "/proposals/accept/", body, 409)["code"] == "outdated"
    assert not Order.objects.filter(proposed=True).exists()


def test_the_stock_file_is_of_one_depot(c, api):
    assert len(parse_stock_file(api("GET", "/proposals/stock-file/?depot=N")).stations) == 4
    c.dispatcher.memberships.create(depot=c.south)
    assert api.refused("GET", "/proposals/stock-file/", expect=422)["code"] == "cannot_propose"
