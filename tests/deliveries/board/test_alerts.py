"""What Today asks of a dispatcher, on the morning of tests/support/morning.py."""

import datetime

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from deliveries.assigning import assign_driver
from deliveries.board.today import read_board
from deliveries.entries import Entry
from deliveries.models import Driver, DriverDay, Report, Shortfall, Source
from deliveries.recording import record
from fleet.models import Tanker
from tests.support.board import alerts, button, follow, press, words
from tests.support.cast import DATE, add_order, add_tanker
from tests.support.plans import add_small_orders, plan_with
from tests.support.replans import replanned_at
from tests.support.reports import approved, clock_at, day_of_tanker, moment, report

NEXT_DAY = DATE + datetime.timedelta(1)


def replace_plan(m, trips, depots=None, user=None):
    """Approve another plan at dawn. Reports on the first then arrive, as from a phone offline."""
    with clock_at("05:30"):
        user = user or m.dispatcher
        return approved(user, plan_with(user, depots or [m.north], trips))


def swap_cedar(m):
    """Cedar goes from N1 to N2, ahead of its own trip."""
    first, last = (m.n1, [m.order_a, m.order_b]), (m.n2, [m.order_d, m.order_e])
    return replace_plan(m, [first, (m.n2, [m.order_c]), last])


def test_a_company_that_reports_nothing_is_never_nagged(morning, visit):
    driver = Driver.objects.create(code="D1", depot=morning.north)
    assign_driver(morning.dispatcher, day_of_tanker(morning.n1), driver)
    swap_cedar(morning)
    for clock in ("05:45", "07:15", "12:00", "23:59"):
        assert alerts(morning.dispatcher, clock) == {}
    with clock_at("07:15"):
        page = words(visit(morning.dispatcher).get("/today/"))
    assert "N1 D1 Planned to be out Its plan has changed 2 planned Birch planned 07:08" in page
    assert "expected" not in page


def test_a_bad_morning_is_listed_most_urgent_first(morning):
    m = morning
    report(m.n1, "delivered", "07:02", 1, 1, {m.diesel: 2200, m.petrol: 2000}, reason="tank_full")
    report(m.n1, "late", "07:05", minutes=100)
    report(m.n2, "loaded", "06:30", 3)
    report(m.n2, "broken", "07:10", note="Gearbox")
    add_order(m.b, {m.petrol: 900}, reference="rush")
    assert list(alerts(m.dispatcher, "07:15").items()) == [
        (
            "breakdown",
            "N2 broke down at 07:10. 2 orders stranded, 9,000 L: Damson and Elm. “Gearbox”",
        ),
        (
            "window",
            "N1 is expected to miss the window at Cedar. "
            "Cedar: expected at 10:22, 22 min after it closes at 10:00.",
        ),
        (
            "short",
            "Alder is 800 L short. N1 delivered 4,200 of 5,000 L at 07:02: tank full. "
            "Missing: 800 L Diesel.",
        ),
        ("fuel", "N1 has 800 L left on board. Trip 1: 800 L Diesel. Expected back at 09:22."),
        ("unplanned", "1 order of North in no plan yet. Birch (900 L, rush)."),
    ]
    # Afterwards, only what still needs a decision.
    undecided = ["breakdown", "short", "fuel"]
    assert list(alerts(m.dispatcher, "12:00", NEXT_DAY, shown=DATE)) == undecided
    assert list(alerts(m.dispatcher, "12:00", NEXT_DAY)) == undecided
    assert alerts(m.outsider, "07:15") == {}


def test_each_remedy_ends_its_alert(morning, visit):
    m = morning
    report(m.n1, "failed", "07:02", 1, 1, reason="closed")
    report(m.n2, "broken", "07:10")
    with clock_at("07:15"):
        client = visit(m.dispatcher)
        page = client.get("/today/")
        assert f'href="/plans/{m.plan.pk}/replan/">Replan<' in page.text
        for name in ("Moving again", "Record as put back", "Order for tomorrow"):
            page = press(client, page, name)
    assert "5,000 L for Alder is ordered for Thursday 26 March." in words(page)
    assert "Needs action" not in page.text


@pytest.mark.parametrize(
    ("name", "fields", "dates"),
    [
        ("Order for today", {}, [DATE]),
        ("Order for that day", {"date": "2026-04-01"}, [datetime.date(2026, 4, 1)]),
        ("Do without", {}, [None]),
        ("Order for that day", {"date": "2026-03-24"}, []),
        ("Order for that day", {"date": "soon"}, []),
    ],
)
def test_a_shortfall_is_decided_once(morning, visit, name, fields, dates):
    report(morning.n1, "delivered", "07:28", 1, 2, {morning.diesel: 2000})
    with clock_at("07:30"):
        client = visit(morning.dispatcher)
        page = client.get("/today/")
        answers = [press(client, page, name, **fields) for _ in range(2)]
    assert list(Shortfall.objects.values_list("new_order__date", flat=True)) == dates
    assert ("Nothing was ordered for Birch" in words(answers[1])) == (not dates)
    found = alerts(morning.dispatcher, "07:31")
    assert ("short" in found, "unplanned" in found) == (not dates, dates == [DATE])


def test_a_tanker_is_silent_once_its_report_is_well_overdue(morning):
    report(morning.n2, "loaded", "06:30", 3)
    assert alerts(morning.dispatcher, "08:34") == {}
    assert alerts(morning.dispatcher, "08:35") == {
        "silent": "N2 has gone silent. The delivery to Damson was expected by 07:50. "
        "The last report was 2 h 5 min ago."
    }
    report(morning.n2, "late", "08:36", minutes=20)
    assert alerts(morning.dispatcher, "08:37") == {}


def test_a_driver_who_used_the_phone_lately_is_missed_before_a_first_report(morning):
    driver = Driver.objects.create(code="D1", depot=morning.north)
    before = DriverDay.objects.create(
        date=DATE - datetime.timedelta(3), depot=morning.north, tanker=morning.n2, driver=driver
    )
    times = dict.fromkeys(("at", "entered_at", "received_at"), moment("09:00", before.date))
    Report.objects.create(
        day=before, key="k", kind="seen", source="phone", driver=driver, plan=morning.plan, **times
    )
    assign_driver(morning.dispatcher, day_of_tanker(morning.n1), driver)
    assert alerts(morning.dispatcher, "07:20") == {
        "silent": "N1 has gone silent. Loading at North was expected by 06:30. No report so far."
    }


def test_a_change_is_unseen_until_the_driver_is_told(morning, visit):
    swap_cedar(morning)
    report(morning.n1, "loaded", "06:30", 1, plan=morning.plan.pk)
    assert alerts(morning.dispatcher, "06:40") == {
        "unseen": "The driver of N1 has not seen the change. Trip 2 is cancelled."
    }
    with clock_at("06:41"):
        client = visit(morning.dispatcher)
        page = press(client, client.get("/today/"), "Mark as told")
    assert "Told of the change at 06:41" in words(page)
    assert alerts(morning.dispatcher, "06:42") == {}


def test_a_trip_of_an_older_plan_shows_what_would_be_delivered_twice(morning, visit):
    swap_cedar(morning)
    report(morning.n1, "delivered", "06:20", 2, 1, plan=morning.plan.pk)
    found = alerts(morning.dispatcher, "06:25")
    assert found["twice"] == (
        "Cedar would be delivered twice. "
        "N1 delivered to Cedar at 06:20, but the plan still sends N2 there on trip 2."
    )
    assert found["off_plan"].startswith("N1 is driving a trip from an older plan. Trip 2 of plan")
    with clock_at("06:25"):
        client = visit(morning.dispatcher)
        page = follow(client, client.get("/today/"), "Confirm as planned")
    assert "The reports disagree with the approved plan for N2. That is left out" in words(page)
    assert "This records 2 stops" in words(page)


def test_a_replan_ends_a_breakdowns_alert_and_leaves_its_fuel(morning, visit):
    m = morning
    report(m.n2, "loaded", "06:30", 3)
    report(m.n2, "broken", "06:45")
    draft = replanned_at("06:50", m.dispatcher, m.plan)
    with clock_at("06:52"):
        client = visit(m.dispatcher)
        assert follow(client, client.get("/today/"), "Review the draft").context["plan"] == draft
        approved(m.dispatcher, draft)
    found = alerts(m.dispatcher, "06:55")
    assert list(found) == ["fuel", "unseen"]
    assert found["fuel"].startswith("N2 has 9,000 L left on board.")
    with clock_at("09:00"):
        page = press(client, client.get("/today/"), "Record as put back")
        day = words(follow(client, page, "N2"))
    assert "22,500 planned: 22,500 still to come" in words(page)
    assert "Trip 3 Called off" in day
    assert "+ Put back 9,000 5,000 4,000 + On board 0 0 0" in day


def test_a_shared_plan_names_no_other_depots_tanker(morning, visit):
    m = morning
    trips = [(m.s1, [m.order_b]), (m.n1, [m.order_far])]
    Tanker.objects.update(shift_start=360)
    plan = replace_plan(m, trips, [m.north, m.south], m.admin)
    numbers = dict(plan.trips.values_list("tanker", "number"))
    for tanker in (m.s1, m.n1):
        report(tanker, "failed", "08:00", numbers[tanker.pk], 1, reason="closed")
    add_order(m.b, {m.petrol: 900}, reference="rush")
    with clock_at("08:05"):
        page = visit(m.dispatcher).get("/today/")
    assert "Another depot's tanker could not deliver 2,500 L" in words(page)
    assert "The station's own depot decides" in words(page)
    assert "The plan is shared" in words(page)
    assert "SOUTH" not in page.text
    assert button(page, "Do without")[0] == f"/today/shortfalls/{m.order_b.pk}/"


def test_a_manager_reads_and_has_no_buttons_or_links(morning, visit):
    report(morning.n1, "failed", "07:02", 1, 1, reason="closed")
    with clock_at("07:15"):
        client = visit(morning.manager)
        for url in ("/today/", day_of_tanker(morning.n1).get_absolute_url()):
            page = client.get(url).text
            assert "Alder was not delivered" in page
            assert page.count("<form") == 1  # to sign out
            assert not any(part in page for part in ("/d/", "QR code", "/entry/", "/confirm/"))


def test_a_night_shift_stays_on_today_after_midnight(cast, visit):
    m = cast
    Tanker.objects.update(shift_start=23 * 60 + 30, shift_end=30 * 60)
    with clock_at("20:00"):
        approved(m.dispatcher, plan_with(m.dispatcher, [m.north], [(m.n1, [m.order_a, m.order_b])]))
    entry = Entry("k", "loaded", moment("00:40", NEXT_DAY), trip=1)
    record(day_of_tanker(m.n1), entry, Source.PHONE)
    with clock_at("00:45", NEXT_DAY):
        client = visit(m.dispatcher)
        assert "N1 from Wed 25 Mar On the road 0 of 2 Alder" in words(client.get("/today/"))
        stale = client.get("/today/", headers={"HX-Request": "true", "Shown-Date": str(DATE)})
        assert stale["HX-Refresh"] == "true"
    assert list(alerts(m.dispatcher, "02:30", NEXT_DAY)) == ["silent"]
    with clock_at("00:45", NEXT_DAY + datetime.timedelta(1)):
        assert not read_board(m.dispatcher, NEXT_DAY + datetime.timedelta(1)).depots[0].rows


def test_todays_queries_do_not_grow_with_tankers_reports_or_alerts(cast, visit):
    def queries(count):
        """Each tanker has a driver, a changed plan, a short delivery and a breakdown."""
        orders = add_small_orders(cast, 2 * count)
        tankers = [
            add_tanker(f"T{n}", cast.north, [500, 500], shift_start=360) for n in range(count)
        ]
        pairs = list(zip(orders[::2], orders[1::2], strict=True))
        for step in (-1, 1):
            replace_plan(cast, [(t, pair[::step]) for t, pair in zip(tankers, pairs, strict=True)])
        for tanker in tankers:
            day = day_of_tanker(tanker)
            driver = Driver.objects.create(code=tanker.code, depot=cast.north, phone="1")
            assign_driver(cast.dispatcher, day, driver)
            report(
                tanker, "delivered", "07:00", day.trips().latest("pk").number, 1, {cast.diesel: 5}
            )
            report(tanker, "broken", "07:05")
        with clock_at("07:10"):
            client = visit(cast.dispatcher)
            client.get("/today/")
            with CaptureQueriesContext(connection) as captured:
                assert words(client.get("/today/")).count("broke down") == count
        return len(captured)

    def from_scratch(count):
        with transaction.atomic():
            found = queries(count)
            transaction.set_rollback(True)
        return found

    assert from_scratch(1) == from_scratch(6)


def test_scores_of_one_kind_are_drawn_only_when_asked_for(cast, visit):
    orders = add_small_orders(cast, 14)
    approved(cast.dispatcher, plan_with(cast.dispatcher, [cast.north], [(cast.n2, orders)]))
    for stop in range(1, 15):
        report(cast.n2, "failed", "08:00", 1, stop, reason="closed")
    with clock_at("09:00"):
        client = visit(cast.dispatcher)
        page = client.get("/today/").text
        whole = client.get("/today/?all=short").text
    assert '?all=short#more-short">12 more short or failed deliveries' in page
    assert (page.count("Order for today"), whole.count("Order for today")) == (2, 14)
