"""Warnings on the morning of tests/support/morning.py, whose Cedar gets 6,000 L at 08:42.

A tank holds 20,000 L, and 1,000 L of that cannot be sold.
"""

import datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from deliveries.board.today import read_board
from orders.models import Order
from planning.models import Stop
from planning.plans.stock_warnings import stock_warnings
from stock.models import DayOff, SalesChange
from tests.support.api import Api
from tests.support.board import words
from tests.support.cast import DATE, add_order
from tests.support.morning import make_morning, replace_plan
from tests.support.plans import plan_with
from tests.support.proposals import accept_shown, proposed, stock_north
from tests.support.reports import approved, clock_at, day_of_tanker, moment, report
from tests.support.tanks import add_tank, read, selling

HTMX = {"HX-Request": "true"}
NEXT_DAY = DATE + datetime.timedelta(1)


@pytest.fixture
def m(cast):
    make_morning(cast)
    with clock_at("05:00"):
        yield cast


def tank_with(station, product, left, daily=4800, code="1", error=0.0):
    """It holds `left` at midnight. Until it is next forecast, it sells evenly: 200 L an hour."""
    tank = add_tank(station, product, code, capacity=90_000)
    selling(tank, daily, left)
    even = {"weekdays": [daily] * 7, "hours": [1 / 24] * 24, "reading_error": 0}
    errors = {"one_day_error": error * daily, "three_day_error": 3 * error * daily}
    tank.forecast.figures |= even | errors
    tank.forecast.save()
    return tank


def told(plan):
    return [(w.station_code, w.code, w.is_expected) for w in stock_warnings(plan)]


def draft(m, *trips, date=DATE):
    return plan_with(m.dispatcher, [m.north], trips, date=date)


def alerts(user, clock, date=DATE):
    with clock_at(clock):
        found = read_board(user, date).alerts
    return {each.title: each for each in found if "stock_url" in each.about}


def test_a_run_out_before_the_tanker_is_told_everywhere_and_bars_nothing(m, visit):
    tank_with(m.c, m.diesel, left=2450)
    plan = draft(m, (m.n1, [m.order_a, m.order_b]), (m.n1, [m.order_c]))
    (warning,) = stock_warnings(plan)
    assert warning.text == (
        "Diesel runs out at about 07:10, 1 h 32 min before the tanker comes at 08:42."
    )
    summary = "1 station runs out before its tanker comes."
    page = visit(m.manager).get(plan.get_absolute_url())
    assert (page.text.count(warning.text), page.text.count(f'href="{warning.url}"')) == (2, 2)
    assert summary in page.text
    assert summary in visit(m.dispatcher).get(f"/plans/{plan.pk}/approval/").text
    sent = Api(m.manager)("GET", f"/plans/{plan.pk}/")
    assert summary in sent["approval"]["warnings"]
    where = {"tankers": ["N1"], "station": "C", "product": "diesel", "trip": 2, "stop": 1}
    message = f"Cedar: {warning.text}"
    assert sent["warnings"] == [{"code": "run_out", "message": message, "expected": True, **where}]

    assert told(approved(m.dispatcher, plan)) == [("C", "run_out", True)]
    m.plan.refresh_from_db()
    assert told(m.plan) == []  # superseded
    with clock_at("05:00", NEXT_DAY):
        assert told(plan) == []


@pytest.mark.parametrize(
    ("left", "expected"),
    [
        (2500, [("C", "run_out", True)]),
        (2760, [("C", "run_out", False)]),
        (12_000, []),
        (15_740, [("C", "no_room", False)]),
        (16_000, [("C", "no_room", True)]),
    ],
)
def test_what_is_expected_is_told_from_what_only_may_happen(m, left, expected):
    tank_with(m.c, m.diesel, left, error=0.2)
    assert [each for each in told(m.plan) if each[1] != "left_dry"] == expected


def test_litres_that_will_not_fit_say_how_many_and_from_when(m):
    tank_with(m.c, m.diesel, left=16_940)
    assert [each.text for each in stock_warnings(m.plan)] == [
        "About 1,200 L of the 6,000 L of Diesel will not fit when the tanker comes at 08:42. "
        "It would all fit from about 14:50."
    ]
    add_tank(m.c, m.diesel, "2")  # never read, so it may be empty
    assert told(m.plan) == []


def test_a_draft_counts_its_own_stops_in_order_and_other_days_but_not_what_it_replaces(m):
    tank_with(m.c, m.diesel, left=12_000)
    assert told(draft(m, (m.n1, [m.order_c]))) == []
    order = add_order(m.c, {m.diesel: 6000}, NEXT_DAY)
    tomorrow = draft(m, (m.n1, [order]), date=NEXT_DAY)
    assert told(tomorrow) == []
    more = add_order(m.c, {m.diesel: 5000}, reference="more")
    twice = draft(m, (m.n1, [m.order_c]), (m.n1, [more]))
    (warning,) = stock_warnings(twice)
    assert (warning.code, warning.stop) == ("no_room", more.stops.get().pk)

    approved(m.dispatcher, tomorrow)
    m.order_c.lines.update(litres=2000)
    more.lines.update(litres=7000)
    (warning,) = stock_warnings(draft(m, (m.n2, [m.order_c, more])))[-1:]
    assert "of the 6,000 L of Diesel due at 07:00 on Thursday will not fit" in warning.text


def test_a_draft_does_not_count_again_what_has_been_delivered(m):
    tank_with(m.c, m.diesel, left=12_000)
    plan = draft(m, (m.n1, [m.order_a, m.order_b]), (m.n1, [m.order_c]))
    with clock_at("08:00"):
        report(m.n1, "delivered", "08:00", 2, 1)
        assert told(plan) == []


def test_a_station_that_is_left_out_is_told_of_if_it_cannot_wait(m):
    tank_with(m.c, m.diesel, left=5850)
    tank_with(m.b, m.petrol, left=10_000)  # the plan brings it only diesel
    tank_with(m.a, m.diesel, left=1000, daily=0)
    tank_with(m.far, m.diesel, left=1000)
    plan = draft(m, (m.n1, [m.order_b]))
    assert [each.text for each in stock_warnings(plan)] == [
        "Diesel runs out at about 00:10 on Thursday, and none is planned before then. "
        "The next delivery day starts at 06:00 on Thursday."
    ]
    DayOff.objects.create(depot=m.north, date=NEXT_DAY)
    assert told(plan) == [("C", "left_dry", True), ("B", "left_dry", True)]
    assert stock_warnings(plan).summary == "2 stations are left to run out."
    SalesChange.objects.create(depot=m.north, first_day=DATE, last_day=NEXT_DAY, percent=-70)
    assert told(plan) == []


def test_a_plan_for_a_later_day_is_not_blamed_for_the_days_between(m):
    tank_with(m.c, m.diesel, left=5000)
    later = DATE + datetime.timedelta(3)
    plan = draft(m, (m.n1, [add_order(m.a, {m.diesel: 1000}, later)]), date=later)
    assert told(plan) == []
    DayOff.objects.bulk_create(DayOff(depot=m.north, weekday=day) for day in (3, 4))
    assert told(plan) == [("C", "left_dry", True)]


def test_an_earlier_days_order_counts_until_it_is_cancelled(m):
    tank_with(m.far, m.diesel, left=3000)
    order = add_order(m.far, {m.diesel: 9000}, NEXT_DAY, earliest=600)
    m.order_far.lines.update(litres=9000)
    plan = plan_with(m.outsider, [m.south], [(m.s1, [order])], date=NEXT_DAY)
    assert told(plan) == []
    Order.objects.filter(pk=m.order_far.pk).update(cancelled=True)
    assert told(plan) == [("FAR", "run_out", True)]


def test_an_order_that_proposing_has_given_up_takes_no_room_in_tomorrows_plan(m):
    tank_with(m.far, m.diesel, left=14_000)
    order = add_order(m.far, {m.diesel: 9000}, NEXT_DAY, earliest=600)
    m.order_far.lines.update(litres=7000)
    plan = plan_with(m.outsider, [m.south], [(m.s1, [order])], date=NEXT_DAY)
    assert told(plan) == [("FAR", "no_room", True)]
    with clock_at("13:00"):
        assert told(plan) == []


def test_every_page_names_the_same_run_out_and_arrival(m, visit):
    tank_with(m.c, m.diesel, left=2280)  # dry at 06:24
    Stop.objects.filter(order=m.order_c).update(start=8 * 60 + 41.7)
    desk = visit(m.dispatcher)
    (warning,) = stock_warnings(m.plan)
    assert "at about 06:20" in warning.text
    assert "comes at 08:42" in warning.text
    assert "Diesel runs out Wednesday at 06:20" in words(desk.get(f"/orders/propose/?date={DATE}"))
    for address in (f"/stock/?date={DATE}", f"/stock/stations/{m.c.pk}/"):
        page = words(desk.get(address)).lower()
        assert "today 06:20" in page
        assert "due today 08:42" in page


def test_only_an_expected_run_out_is_told_where_the_tanker_comes_first_thing(m):
    tank_with(m.a, m.diesel, left=1340, daily=1200, error=0.5)  # served at 06:42
    assert ("A", "run_out", False) not in told(m.plan)
    tank_with(m.a, m.petrol, left=1200, daily=1200, code="2")
    assert ("A", "run_out", True) in told(m.plan)


def test_an_edit_says_what_it_does_to_the_stock_before_and_after(m, visit):
    tank_with(m.c, m.diesel, left=3000)
    plan = draft(m, (m.n1, [m.order_c]), (m.n2, [m.order_d, m.order_e]))
    desk, move = visit(m.dispatcher), {"order": m.order_c.pk, "source": 1, "revision": 0}
    assert told(plan) == []
    options = desk.get(f"/plans/{plan.pk}/destinations/", move).context["possible"]
    codes = {each.label: [warning.code for warning in each.warnings] for each in options}
    assert codes["Out of the plan"] == ["left_dry"]
    assert [] in codes.values()

    answer = desk.post(f"/plans/{plan.pk}/move/", move | {"to": "out"}, headers=HTMX)
    outcome, summary = answer.text.split('id="stock-warnings"')
    assert "Diesel runs out at about 10:00, and none is planned" in outcome
    assert "1 station is left to run out." in summary
    undone = desk.post(f"/plans/{plan.pk}/undo/", {"revision": 1}, headers=HTMX)
    assert 'id="stock-warnings"' in undone.text
    assert "run out" not in undone.text


def test_an_edit_redraws_another_tankers_stop_whose_warning_it_ends(m, visit):
    tank_with(m.c, m.diesel, left=12_000)
    more = add_order(m.c, {m.diesel: 5000}, reference="more")
    plan = draft(m, (m.n1, [m.order_c]), (m.n2, [m.order_d, more]))
    assert told(plan) == [("C", "no_room", True)]
    move = {"order": m.order_c.pk, "source": 1, "revision": 0, "to": "out"}
    answer = visit(m.dispatcher).post(f"/plans/{plan.pk}/move/", move, headers=HTMX)
    assert 'id="trip-2"' in answer.text
    assert "will not fit" not in answer.text


def test_a_late_tanker_raises_an_alert_until_it_delivers(m, visit):
    tank_with(m.c, m.diesel, left=3250)
    assert alerts(m.dispatcher, "06:00") == {}
    with clock_at("06:30"):
        report(m.n1, "late", "06:30", minutes=180)
    alert = alerts(m.dispatcher, "06:30")["Cedar is running out of Diesel"]
    assert alert.lines == [
        "Diesel runs out at about 11:10, 32 min before N1 comes at 11:42.",
        "N1 is running 3 h late.",
    ]
    with clock_at("06:30"):
        for address in ("/today/", day_of_tanker(m.n1).get_absolute_url()):
            assert "3 h late. See the stock Replan" in words(visit(m.dispatcher).get(address))
        assert "Cedar" not in words(visit(m.dispatcher).get(day_of_tanker(m.n2).get_absolute_url()))
    assert alerts(m.outsider, "06:30") == {}
    assert "N1 has yet to report" in alerts(m.dispatcher, "11:50")[alert.title].lines[0]
    with clock_at("12:00"):
        report(m.n1, "delivered", "12:00", 2, 1)
    assert alerts(m.dispatcher, "12:00") == {}


def test_a_breakdown_raises_an_alert_that_a_reading_can_settle(m):
    tank = tank_with(m.c, m.diesel, left=6500)
    with clock_at("06:30"):
        report(m.n1, "loaded", "06:30", 1)
        report(m.n1, "broken", "06:30")
    (alert,) = alerts(m.dispatcher, "07:00").values()
    assert (alert.kind, alert.lines[1]) == ("run_out", "N1 was to bring it, and has broken down.")
    with clock_at("16:00"):
        read(tank, (moment("16:00"), 6400))
    assert alerts(m.dispatcher, "16:00") == {}


def test_a_drop_that_will_not_fit_is_an_alert_until_its_time_has_passed(m):
    tank_with(m.c, m.diesel, left=18_000)
    assert list(alerts(m.dispatcher, "06:00")) == ["Cedar has no room for all its Diesel"]
    assert alerts(m.dispatcher, "09:30") == {}
    assert alerts(m.dispatcher, "06:00", DATE - datetime.timedelta(1)) == {}


def test_a_station_in_no_plan_is_offered_proposals_and_an_unplanned_depot_gets_one_alert(m):
    tank_with(m.c, m.diesel, left=3000)
    replace_plan(m, [(m.n1, [m.order_a])])
    (alert,) = alerts(m.dispatcher, "06:00").values()
    assert alert.about["propose_url"].endswith(f"?date={DATE}&depot={m.north.pk}")
    (alert,) = alerts(m.dispatcher, "22:00").values()
    assert "has probably been dry since about 10:00" in alert.lines[0]
    assert f"date={NEXT_DAY}" in alert.about["propose_url"]

    for code, product in enumerate((m.diesel, m.petrol)):
        tank_with(m.far, product, left=3000, code=str(code))
    assert list(alerts(m.outsider, "06:00")) == [
        "1 station of Southdepot is running out, with no plan yet"
    ]


def test_a_company_with_no_tanks_pays_one_query(m, visit):
    desk, plan = visit(m.dispatcher), m.plan.get_absolute_url()
    for address in ("/today/", f"{plan}approval/", f"{plan}sheets/"):
        with CaptureQueriesContext(connection) as queries:
            assert desk.get(address, headers=HTMX).status_code == 200
        assert sum("stock_" in query["sql"] for query in queries) == 1


def test_a_plan_of_fresh_proposals_has_no_warnings(cast):
    with clock_at("05:00"):
        stock_north(cast)
        assert len(alerts(cast.dispatcher, "05:00")) == 1
        accept_shown(cast)
        plan = plan_with(cast.dispatcher, [cast.north], [(cast.n2, [proposed()["A"]])])
        assert told(plan) == []
        approved(cast.dispatcher, plan)
    assert alerts(cast.dispatcher, "05:00") == {}
