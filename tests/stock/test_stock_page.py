import csv
import datetime
import io
import json
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from fleet.models import Station
from stock.forecasting.minutes import DAY, HOUR, midnight_of
from stock.forecasting.outlook import SLACK, outlook_of
from stock.forecasting.records import Forecast, Inflow, Tank
from stock.models import DayOff, SalesChange
from stock.overview import views
from stock.overview.rows import fits_from
from stock.overview.wording import about
from tests.support.cast import DATE, add_order
from tests.support.plans import plan_with
from tests.support.proposals import TOMORROW, shown, stock_north
from tests.support.reports import approved, clock_at, moment
from tests.support.tanks import add_tank, days_before, read, selling


@pytest.fixture
def c(cast):
    with clock_at("05:00"):
        yield stock_north(cast)


@pytest.fixture
def look(c, visit):
    client = visit(c.dispatcher)
    return lambda **query: client.get("/stock/", query)


def groups(page):
    return [(row.standing.station.code, row.standing.group) for row in page.context["rows"]]


def row_for(page, code):
    return next(row for row in page.context["rows"] if row.standing.station.code == code)


def words(page):
    return " ".join(re.sub(r"<[^>]+>", "", page.text).split())


def test_stations_are_grouped_as_the_proposals_are_and_by_time_of_run_out(c, look):
    sooner = Station.objects.create(code="Z", name="Zelkova", depot=c.north, lat=53.5, lon=-7.1)
    selling(add_tank(sooner, c.diesel, daily_litres=2000), daily=2000, left=2000)
    page = look()
    assert page.context["date"] == DATE
    assert groups(page) == [
        *(("Z", "must"), ("A", "must"), ("B", "should"), ("C", "could"), ("D", "no-need"))
    ]
    proposed = {row.station.code: row.need.urgency.words for row in shown(c).rows}
    assert proposed == {code: group.label for code, group in groups(page)[:4]}
    (cedar,) = row_for(page, "C").lines
    assert cedar.level == pytest.approx(11_000, abs=100)
    assert cedar.percent == 55
    assert cedar.runs_out == pytest.approx(midnight_of(DATE) + 5 * DAY, abs=HOUR)
    assert (cedar.drop, cedar.fits_words[:5]) == (9500, "today")
    assert row_for(page, "A").lines[0].fits_words == "now"
    assert not page.context["dry"]


def test_a_tank_that_is_dry_now_or_before_the_first_delivery_stands_out(c, look):
    read(c.tanks["D"], (moment("04:00"), 1000))
    today, later = look(), look(date=DATE + datetime.timedelta(2))
    assert "Damson: Diesel has been dry since today 04:00." in words(today)
    assert [row.standing.station.code for row in today.context["dry"]] == ["D"]
    assert [row.standing.station.code for row in later.context["dry"]] == ["D", "A"]
    assert groups(look(show="dry")) == [("D", "must")]


def test_what_is_ordered_or_on_its_way_is_shown_and_counted(c, look):
    order = add_order(c.a, {c.diesel: 8000})
    assert "8,000 L ordered for today" in words(page := look())
    assert row_for(page, "A").standing.group == "no-need"
    approved(c.dispatcher, plan_with(c.dispatcher, [c.north], [(c.n2, [order])]))
    assert re.search(r"8,000 L due today 06:\d\d", words(look()))
    add_order(c.b, {c.diesel: 5000}, prize=0)
    assert "Up to 5,000 L optional for today" in words(page := look(date=DATE))
    assert row_for(page, "B").standing.group == "should"


def test_an_order_that_can_no_longer_come_is_not_counted_and_says_so(c, look):
    add_order(c.a, {c.diesel: 8000})
    with clock_at("19:00"):
        page = look()
    assert page.context["date"] == TOMORROW
    assert ("A", "must") in groups(page)
    assert "Its order for today is not counted" in words(page)


def test_an_order_left_unplanned_all_morning_is_not_shown_as_coming(c, look, visit):
    add_order(c.a, {c.diesel: 8000})
    with clock_at("13:00"):
        later, today = look(), look(date=DATE)
        station = visit(c.dispatcher).get(f"/stock/stations/{c.a.pk}/")
    assert ("A", "must") in groups(later)
    assert not row_for(later, "A").lines[0].coming
    assert "Its order for today is not counted: it is still in no approved plan." in words(later)
    assert "8,000 L ordered for today" in words(today)
    assert "ordered for today" not in words(station)


def test_a_time_to_come_is_never_rounded_into_the_past():
    now = midnight_of(DATE) + 10 * HOUR + 13
    said = [about(now + minutes, now) for minutes in (-5, 5, 25)]
    assert said == ["today 10:00", "today 10:13", "today 10:30"]


def test_on_a_day_off_nobody_goes_and_who_cannot_last_stands_out(c, look):
    DayOff.objects.create(depot=c.north, date=DATE, note="Stocktaking")
    assert look().context["date"] == TOMORROW
    page = look(date=DATE)
    assert {group for _, group in groups(page)} == {"closed"}
    assert [row.standing.station.code for row in page.context["dry"]] == ["A"]
    assert "North makes no deliveries on 25 Mar 2026 (Stocktaking)." in words(page)


def test_doubtful_tanks_get_plain_notes(c, look):
    read(c.tanks["D"], (moment("02:00"), 0))
    add_tank(c.a, c.petrol, "2")
    read(add_tank(c.b, c.petrol, "2"), (moment("01:00"), 9000))
    read(add_tank(c.c, c.petrol, "2", daily_litres=500), (days_before(3, "07:00"), 9000))
    empty = Station.objects.create(code="E", depot=c.north)
    add_tank(empty, c.diesel)
    fine = Station.objects.create(code="F", depot=c.north)
    selling(add_tank(fine, c.diesel), daily=100, left=9000)
    page = look(show="doubts")
    assert [code for code, _ in groups(page)] == ["A", "B", "C", "D", "E"]
    assert groups(page)[-1] == ("E", "unknown")
    for note in (
        "Tank 2 (Petrol) needs a reading.",
        "Tank 2 (Petrol) needs its daily sales, or another reading.",
        "no good reading since Sun 22 Mar 07:00, so the margin is wider.",
        "the reading of today 02:00 is left out of the forecast (a false zero).",
    ):
        assert note in words(page)


def test_search_and_paging_take_no_more_queries_for_more_stations(c, look, monkeypatch):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            look()
        return len(captured)

    add_order(c.a, {c.diesel: 1000})
    look()
    few = queries()
    for number in range(3):
        station = Station.objects.create(code=f"X{number}", name="Extra", depot=c.north)
        selling(add_tank(station, c.petrol), daily=1000, left=15_000 + number * 1000)
        add_order(station, {c.petrol: 1000, c.diesel: 500})
    assert queries() == few
    monkeypatch.setattr(views, "STATIONS_A_PAGE", 2)
    assert [code for code, _ in groups(look(q="extra PETROL", page=2))] == ["X2"]
    assert "No stations match" in look(q="<nothing>").text


@pytest.mark.parametrize(
    "query", [{"date": "soon"}, {"date": "2026-03-24"}, {"date": "9999-12-31"}, {"q": "\0"}]
)
def test_a_bad_filter_is_named_and_left_out(c, visit, look, query):
    page = look(**query)
    assert list(page.context["form"].errors) == list(query)
    assert (page.context["date"], len(groups(page))) == (DATE, 4)
    assert visit(c.dispatcher).get("/stock/stock.csv", query).status_code == 400


def test_managers_only_read_and_those_without_tanks_hardly_see_it(c, visit):
    read_only = visit(c.manager).get("/stock/").text
    assert "Alder" in read_only
    assert "Propose orders" not in read_only
    assert 'href="/stock/"' in visit(c.manager).get("/stations/").text
    outsider = visit(c.outsider)
    assert 'href="/stock/"' not in outsider.get("/stations/").text
    assert "No tanks yet" in outsider.get("/stock/").text


def test_the_exports_hold_every_station_that_the_filters_leave(c, visit):
    Station.objects.filter(code="A").update(name="=Alder")
    client = visit(c.manager)
    text = client.get("/stock/stock.csv?show=must").content.decode("utf-8-sig")
    (alder,) = csv.DictReader(io.StringIO(text))
    assert (alder["Name"], alder["Verdict"], alder["Daily sales (L)"]) == (
        "'=Alder",
        "Must go",
        "2000",
    )
    book = CalamineWorkbook.from_filelike(io.BytesIO(client.get("/stock/stock.xlsx").content))
    stations, week = (book.get_sheet_by_name(name).to_python() for name in ("Stations", "Week"))
    assert (len(stations), len(week), week[1][:3]) == (5, 8, [DATE, "N", 8000])


def charts(page):
    return [json.loads(each) for each in re.findall(r'application/json">(.*?)</script>', page.text)]


def test_a_stations_charts_show_readings_deliveries_and_the_forecast(c, visit):
    past = add_order(c.c, {c.diesel: 4000}, DATE - datetime.timedelta(6))
    plan = plan_with(c.dispatcher, [c.north], [(c.n2, [past])], date=past.date)
    approved(c.dispatcher, plan)
    selling(add_tank(c.c, c.diesel, "2", daily_litres=2000), daily=2000, left=11_000)
    add_tank(c.c, c.petrol, "3")
    read(c.tanks["C"], (moment("02:00"), 999_999))
    add_order(c.c, {c.diesel: 6000}, TOMORROW)
    SalesChange.objects.create(depot=c.north, first_day=TOMORROW, last_day=TOMORROW, percent=50)
    page = visit(c.manager).get(f"/stock/stations/{c.c.pk}/")
    first, _ = (chart["series"] for chart in charts(page))
    assert [each["y"] for each in first["readings"]] == [17_000, 15_000, 13_000, 11_000]
    assert [(each["y"], each["note"][:16]) for each in first["flagged"]] == [
        (21_000, "999,999 L: above")
    ]
    assert [each["note"] for each in (*first["delivered"], *first["coming"])] == [
        "4,000 L",
        "6,000 L",
    ]
    brisk, usual, slack = (
        next(each["y"] for each in first[name] if each["x"] == midnight_of(DATE) + 2 * DAY)
        for name in ("brisk", "forecast", "slack")
    )
    assert brisk < usual < slack
    assert usual == pytest.approx(11_000 - 2000 - 3000 + 6000 / 2, abs=100)
    for said in ("changed by +50% on Thu 26 Mar", "Tank 3 (Petrol) needs a reading", "Mon2,000 L"):
        assert said in words(page)


def test_a_lasting_change_is_told_and_a_station_without_tanks_says_so(c, visit):
    tank, level = add_tank(c.far, c.diesel, capacity=90_000, safe_fill=85_000), 80_000
    daily = [1000] * 14 + [3000] * 5
    read(tank, *((days_before(19 - n), level - sum(daily[:n])) for n in range(20)))
    client = visit(c.admin)
    assert "new level on Friday 20 March" in words(client.get(f"/stock/stations/{c.far.pk}/"))
    bare = Station.objects.create(code="E", depot=c.north)
    assert "has no tanks" in client.get(f"/stock/stations/{bare.pk}/").text
    assert client.get(f"/stock/stations/{bare.pk}/?days=9999").status_code == 400


@given(
    level=st.integers(0, 20_000),
    litres=st.integers(100, 20_000),
    coming=st.lists(st.tuples(st.integers(0, 3 * DAY), st.integers(1, 9000)), max_size=2),
)
def test_a_drop_fits_from_the_time_that_is_shown(level, litres, coming):
    forecast = Forecast(0, level, [2000] * 7, [1 / 24] * 24, 40, 200, 450, 120, 28)
    bare = outlook_of(Tank("1", "diesel", 21_000, 20_000, 1000), forecast, 0, 30)
    outlook = bare.receiving(Inflow(*each) for each in coming)
    time = fits_from(outlook, litres, now=60)
    if time is None:
        assert outlook.room(outlook.end, SLACK) < litres
    else:
        assert outlook.room_to_spare(time, SLACK) >= litres - 1e-6
        assert coming or time == 60 or outlook.room(time - HOUR, SLACK) < litres
