import csv
import datetime
import html
import io
import json
import random
import re
from itertools import pairwise

import pytest
from django.utils import timezone
from django.utils.html import strip_tags

from accounts.models import Role
from deliveries.replanning import replan
from fleet.models import Tanker
from fleet.services import set_week
from orders.models import Order
from planning import solver
from planning.display.spells import spells_of
from planning.editing.edits import load_at
from planning.exports import export_plan
from planning.exports.tables import PlanTables
from planning.models import Stop, Trip
from planning.plans.approval import approve_plan
from planning.plans.loads import Delivery, LoadedTrip
from planning.plans.storing import read_solution
from planning.solver.rules.driving import as_stated, drive_day
from reports.history.report import Report
from reports.periods import Period
from tests.support.api import Api
from tests.support.cast import DATE, add_order, add_user
from tests.support.long_days import long_plan, plan_of, stretch
from tests.support.plans import north_plan

SPRING = "forward 1 h on Sunday 28 March, from 01:00 to 02:00"
AUTUMN = "back 1 h on Sunday 31 October, from 02:00 to 01:00"


def words(answer):
    return " ".join(html.unescape(strip_tags(answer.text.replace("><", "> <"))).split())


def assert_in_order(text, *parts):
    assert re.search(".*".join(map(re.escape, parts)), text), text


def api_plan(user, plan):
    return Api(user)("GET", f"/plans/{plan.pk}/")


def test_a_long_day_is_told_in_sequence_on_the_page_and_the_sheets(cast, visit):
    plan, client = long_plan(stretch(cast)), visit(cast.manager)
    page = client.get(plan.get_absolute_url())
    first_break = "Break of 45 min on the road between Birch and North 10:30–11:15"
    assert_in_order(
        words(page),
        *("Set out from North 06:00", "Load at Harbour 07:00", "Birch", "09:30", first_break),
        *("Load at North 13:15", "12 h 30 min of 13 h", "Waiting and breaks", "30.00"),
        *("Fuel surcharges", "60.00", "Total 815.00", "Harbour Trip 1 2,500 L 0.00"),
    )
    assert 'data-from="N" data-depot="T" data-to="N"' in page.text
    assert "Trip 1: driving to Harbour, 06:00–07:00" in page.text
    assert "change-loading" not in page.text
    assert_in_order(
        words(client.get(f"/plans/{plan.pk}/trips/1/driver/")),
        *("Sets out 06:00", "Load at Harbour 50.0 km 07:00", "1. Birch"),
        "Break of 45 min 10:30–11:15 On the road between Birch and North",
        *("Back to North 150.0 km 13:15", "driving 12 h 30 min of 13 h", "Own rule: 45 min after"),
    )
    assert "Load at Harbour" in words(client.get(f"/plans/{plan.pk}/trips/1/loading/"))


def test_a_long_day_is_in_every_export_and_the_api(cast):
    plan = long_plan(stretch(cast))
    where = "on the road between Birch and North"
    row = next(csv.DictReader(io.StringIO(export_plan(plan, "csv")[1].decode("utf-8-sig"))))
    assert list(row).index("litres") == 12
    assert (row["depot"], row["loads_at"]) == ("North", "Harbour")
    assert row["breaks"] == f"10:30–11:15 {where}"
    book = PlanTables(plan).workbook()
    assert ("N1", 1, 1, "break", "10:30", "11:15", 45, where) in book["Schedule"][1]
    assert book["Hours"][1][0][3:] == ("06:00", "20:00", 750, 780, 840, None, 90, 0)
    assert dict(book["Summary"][1])["depots"] == "North"
    for cells in book["Trips"][1]:
        trip = dict(zip(book["Trips"][0], cells, strict=True))
        assert trip["cost"] == sum(trip[k] for k in trip if k.endswith(("_cost", "surcharge")))

    line = json.loads(export_plan(plan, "geojson")[1])["features"][2]
    assert line["geometry"]["coordinates"] == [[-7, 53.5], [-6.2, 53.3], [-7, 53.58], [-7, 53.5]]
    assert line["properties"]["breaks"] == [{"start": "10:30", "end": "11:15", "where": where}]
    stated = json.loads(export_plan(plan, "plan")[1])
    problem = plan.job.snapshot.problem
    assert solver.check_plan(problem, solver.plan_from_json(problem, stated)) == []
    assert stated["cost"] == plan.cost

    answer = api_plan(cast.manager, plan)
    trip = answer["trips"][0]
    assert [trip[k] for k in ("depot", "loads_at", "ends_at", "sets_out")] == [*"NTN", "06:00"]
    assert [(b["start"], b["minutes"], b["where"]) for b in trip["breaks"]] == [
        ("10:30", 45, where)
    ]
    assert (answer["tanker_days"][0]["driving_minutes"], answer["warnings"]) == (750, [])


def test_a_company_that_uses_none_of_it_sees_none_of_it(cast, visit):
    plan, client = north_plan(cast), visit(cast.dispatcher)
    for route in ("", "sheets/"):
        text = words(client.get(plan.get_absolute_url() + route))
        assert not re.findall("(?i)break|surcharge|load at|shift(?! ↑)|duty|clocks", text)
    book = PlanTables(plan).workbook()
    assert list(book) == ["Summary", "Trips", "Drops", "Loading", "Unserved"]
    assert (book["Trips"][0][-1], book["Drops"][0][-1]) == ("cost", "litres")


def test_history_and_comparisons_add_up_and_a_second_shift_is_the_same_tanker(cast, visit):
    stretch(cast)
    shifts = {"shift_end": 840, "second_shift_start": 840, "second_shift_end": 1380}
    Tanker.objects.filter(code="N1").update(**shifts)
    trips = [("N1", "T", [cast.order_b]), ("N1 (shift 2)", "N", [cast.order_a])]
    other, plan = plan_of(cast, trips), plan_of(cast, trips)
    load_at(cast.dispatcher, other, 0, 1, "N")
    approve_plan(cast.dispatcher, plan)
    assert [trip.tanker for trip in read_solution(plan).trips] == ["N1", "N1 (shift 2)"]

    [line] = Report(cast.manager, Period(DATE, DATE)).by_tanker
    assert (line.subject, line.totals.trips, line.totals.cost) == (cast.n1, 2, plan.cost)
    client = visit(cast.dispatcher)
    page = client.get(plan.get_absolute_url())
    assert_in_order(words(page), "1 tanker: N1", "N1 (shift 2)", "N1 shift 1", "N1 shift 2")
    assert sum(cost for _, cost, _ in page.context["totals"].cost_shares) == plan.cost
    assert "Second shift" in words(client.get(f"/plans/{plan.pk}/trips/2/driver/"))
    compared = client.get(f"/plans/{plan.pk}/compare/").context
    assert {t["code"]: t["same"] for t in compared["tankers"]} == {
        "N1": False,
        "N1 (shift 2)": True,
    }
    assert {row.label: row.difference for row in compared["rows"]}["Cost of fuel surcharges"] == (
        "−50.00 EUR"
    )
    locked = client.post(
        f"/plans/{plan.pk}/lock/",
        {"revision": 0, "trip": 2, "locked": "on"},
        headers={"HX-Request": "true"},
    )
    assert re.findall('id="trips-of-([^"]*)', locked.text) == [f"{cast.n1.pk}-2"]


def test_a_terminals_people_see_nothing_of_the_trips_that_load_there(cast, visit):
    plan = long_plan(stretch(cast))
    approve_plan(cast.dispatcher, plan)
    keeper = add_user("keeper", Role.DISPATCHER, cast.terminal)
    client = visit(keeper)
    for route in ("", "sheets/", "trips/1/loading/", "export/csv/", "loading-places/"):
        assert client.get(plan.get_absolute_url() + route).status_code == 404
    assert "N1" not in words(client.get("/today/", {"date": DATE}))
    assert Report(keeper, Period(DATE, DATE)).overall.totals.trips == 0


def test_a_stop_shows_the_window_that_it_uses(cast, visit):
    set_week(stretch(cast).b, {DATE.weekday(): [(300, 420), (540, 660), (900, 960)]})
    text = words(visit(cast.manager).get(long_plan(cast).get_absolute_url()))
    assert re.findall(r"window (\S+)", text) == ["09:00–11:00"]


@pytest.mark.parametrize(
    ("unloading", "waiting", "told"),
    [(0, 0, "7 h"), (60, 0, "7 h"), (0, 44, "7 h"), (0, 45, "")],
)
def test_long_driving_with_no_rule_is_warned_of_once(cast, visit, unloading, waiting, told):
    stretch(cast)
    Tanker.objects.update(hours_rule=None)
    Order.objects.filter(station=cast.a).update(latest=540)
    Order.objects.filter(station=cast.b).update(earliest=600 + waiting, service_minutes=unloading)
    plan = plan_of(cast, [("N1", "N", [cast.order_a, cast.order_b])])
    messages = [f"Tanker N1 drives {told} with no break."] * bool(told)
    page = visit(cast.dispatcher).get(plan.get_absolute_url()).text
    assert re.findall("Tanker N1 drives [^<]*", page) == messages
    assert ('href="/tankers/rules/give/">Give it a rule' in page) == bool(told)
    assert [warning["message"] for warning in api_plan(cast.manager, plan)["warnings"]] == messages


@pytest.mark.parametrize(
    ("date", "way", "stop", "end", "stamp"),
    [
        ("2027-03-27", SPRING, "03:00", "06:45", "+01:00"),
        ("2027-10-30", AUTUMN, "01:00", "04:45", "Z"),
    ],
)
def test_a_night_when_the_clocks_change_reads_as_the_clocks_do(
    cast, visit, settings, monkeypatch, date, way, stop, end, stamp
):
    settings.TIME_ZONE, date = "Europe/Dublin", datetime.date.fromisoformat(date)
    stretch(cast)
    Tanker.objects.update(shift_start=23 * 60, shift_end=33 * 60)
    order = add_order(cast.a, {cast.diesel: 900}, date)
    plan, client = plan_of(cast, [("N1", "N", [order])], date), visit(cast.dispatcher)
    approve_plan(cast.dispatcher, plan)
    assert plan.trips.values_list("start", "end").get() == (1380, 1380 + 180 + 45 + 180)

    span, path = f"23:00–{end} +1", plan.get_absolute_url()
    page = client.get(path)
    assert_in_order(words(page), f"The clocks go {way}.", span, f"{stop} +1", "6 h 45 min")
    assert dict(page.context["axis"].ticks)[1380 + 180] == f"{stop} +1"
    assert_in_order(words(client.get(path + "trips/1/driver/")), way, f"{stop} +1", f"{end} +1")
    assert span in words(client.get("/today/", {"date": date}))
    assert f",{stop} +1,".encode() in export_plan(plan, "csv")[1]
    assert f'"end": "{end} +1"'.encode() in export_plan(plan, "geojson")[1]
    answer = api_plan(cast.manager, plan)
    assert answer["trips"][0]["stops"][0]["start"] == f"{stop} +1"
    assert answer["trips"][0]["end_timestamp"] == f"{date + datetime.timedelta(1)}T{end}:00{stamp}"
    assert [warning["code"] for warning in answer["warnings"]] == ["clock_change"]

    at_the_stop = datetime.datetime.fromisoformat(answer["trips"][0]["stops"][0]["start_timestamp"])
    monkeypatch.setattr(timezone, "now", lambda: at_the_stop)
    form = visit(cast.dispatcher).get(path + "replan/").context["form"]
    assert (form["not_before"].value(), form.initial["locked"]) == (f"{stop} +1", [1])
    job = replan(cast.dispatcher, plan, [1], time_limit=5, not_before=form.initial["not_before"])
    assert job.snapshot.problem.not_before == 1560


def random_day(chance):
    sites = ["D", "T", "A", "B", "C"]
    rule = {"minutes": 20, "after_driving": chance.choice([40, 60, 90])}
    rule |= chance.choice([{}, {"stops_count": True}, {"after_work": 120}])
    opens = [chance.randrange(0, 600, 20) for _ in "ABC"]
    problem = solver.parse_problem(
        {
            "format": solver.PROBLEM_FORMAT,
            "products": [{"id": "p"}],
            "depots": [{"id": code, "loading_minutes": chance.choice([0, 20])} for code in "DT"],
            "stations": [{"id": code} for code in "ABC"],
            "vehicles": [
                {"id": "V", "depot": "D", "compartments": [9], "max_trips": 3, "breaks": rule}
                | {"loads_at": ["D", "T"]}
            ],
            "orders": [
                {"id": s, "station": s, "litres": {"p": 1}, "window": [at, at + 200]}
                | {"service_minutes": chance.choice([0, 15])}
                for s, at in zip("ABC", sorted(opens), strict=True)
            ],
            "travel": {
                "sites": sites,
                "kmh": 60,
                "km": [[(a != b) * chance.randrange(0, 81, 20) for b in sites] for a in sites],
            },
        }
    )
    routes = [
        solver.Route("V", tuple(map(solver.Visit, part)), loads_at=chance.choice("DT"))
        for part in chance.choice(["ABC", "A BC", "AB C", "A B C"]).split()
    ]
    return problem, solver.evaluate(problem, routes)


def test_the_spells_fill_a_day_and_agree_with_the_plan_check():
    days = [day for seed in range(150) if not (day := random_day(random.Random(seed)))[1].faults]
    places = set()
    for problem, driven in days:
        spells = []
        for trip, following in zip(driven.trips, [*driven.trips[1:], None], strict=True):
            times = {
                name: getattr(trip, name) for name in ("sets_out", "start", "departure", "end")
            }
            row = Trip(**times, depot_name="D", breaks=[vars(pause) for pause in trip.breaks])
            stops = [
                Stop(station_code=s.order, arrival=s.arrival, start=s.start, end=s.end)
                for s in trip.stops
            ]
            loaded = LoadedTrip(row, [Delivery(stop, []) for stop in stops])
            spells += spells_of(loaded, following and following.start)
        assert (spells[0].start, spells[-1].end) == (driven.trips[0].begins, driven.trips[-1].end)
        assert all(
            one.end == pytest.approx(other.start, abs=0.01) for one, other in pairwise(spells)
        )
        wheels = drive_day(problem, [as_stated(trip) for trip in driven.trips]).driving
        drives = [(s.start, s.end) for s in spells if s.kind == "driving"]
        assert drives == [pytest.approx(period, abs=0.01) for period in wheels]
        for before, spell, after in zip(spells, spells[1:], spells[2:], strict=False):
            if spell.kind == "break" and "break" not in (before.kind, after.kind):
                assert bool(spell.origin) == (before.kind == after.kind == "driving")
                places.add(bool(spell.origin))
    assert len(days) > 50
    assert places == {True, False}
