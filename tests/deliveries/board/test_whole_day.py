"""A depot's day at once: its drivers, confirming it, and the account of its litres."""

import datetime
from collections import Counter

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from deliveries.assigning import assign_driver
from deliveries.board.fuel import tanker_account
from deliveries.board.today import product_names, read_board
from deliveries.models import Delivery, Driver, DriverDay, Report
from deliveries.progress import progress_of
from deliveries.shortfalls import settle_shortfall
from planning.models import Stop
from tests.support.board import follow, press, words
from tests.support.cast import DATE
from tests.support.reports import clock_at, day_of_tanker, report


@pytest.fixture
def desk(morning, visit):
    with clock_at("08:50"):
        yield visit(morning.dispatcher)


def test_confirming_says_what_it_covers_and_covers_only_that(morning, desk):
    page = follow(desk, desk.get("/today/"), "Confirm as planned")
    assert "records 5 stops as delivered, with the planned 22,500 L" in words(page)
    assert "1 of them is not due yet" in words(page)
    report(morning.n1, "failed", "07:02", 1, 1, reason="closed")
    page = press(desk, page, "Confirm 5 stops")
    assert "Nothing was confirmed. The day has changed meanwhile." in words(page)
    done = press(desk, page, "Confirm 4 stops")
    assert "4 stops confirmed as planned." in words(done)
    assert "Nothing is left to confirm." in words(press(desk, page, "Confirm 4 stops"))
    assert sorted(Delivery.objects.values_list("litres", flat=True)) == [0, 2500, 4000, 5000, 6000]
    assert "/confirm/" not in done.text


def test_one_tankers_day_is_confirmed_alone(morning, desk):
    day = desk.get(day_of_tanker(morning.n2).get_absolute_url())
    press(desk, follow(desk, day, "Confirm as planned"), "Confirm 2 stops")
    assert set(Report.objects.values_list("day__tanker__code", "source")) == {("N2", "confirmed")}


def test_confirming_is_all_or_nothing(morning, desk, monkeypatch):
    for _ in range(4):
        report(morning.n2, "seen", "06:00")
    monkeypatch.setattr("deliveries.recording.MOST_REPORTS_A_DAY", 7)  # enough for N1 alone
    page = press(desk, follow(desk, desk.get("/today/"), "Confirm as planned"), "Confirm 5 stops")
    assert "Nothing was confirmed. N2 on 25 Mar 2026 has 7 entries" in words(page)
    assert Report.objects.count() == 4


def test_last_drivers_are_proposed_and_a_clash_is_warned_of(morning, desk):
    m = morning
    assert "Assign drivers" not in desk.get("/today/").text
    one, two = (Driver.objects.create(code=code, depot=m.north) for code in ("ONE", "TWO"))
    for days_ago, tanker, driver in ((1, m.n1, two), (2, m.n1, one), (3, m.n2, two)):
        date = DATE - datetime.timedelta(days_ago)
        assign_driver(m.dispatcher, day_of_tanker(tanker, date=date), driver)
    page = follow(desk, desk.get("/today/"), "Assign drivers")
    assert [seat.driver for seat in page.context["seats"]] == [two, None]

    def save(page, button, first, second):
        fields = {f"driver_{m.n1.pk}_1": first.pk, f"driver_{m.n2.pk}_1": second.pk}
        return press(desk, page, button, **fields)

    stranger = Driver.objects.create(code="FAR", depot=m.south)
    assert "Choose one of this depot's drivers." in words(save(page, "Save", one, stranger))
    warned = save(page, "Save", two, two)
    assert "TWO would drive N1 and N2 at once." in words(warned)
    assert not DriverDay.objects.filter(date=DATE).exists()
    save(warned, "Save anyway", two, two)
    assert [day_of_tanker(tanker).driver for tanker in (m.n1, m.n2)] == [two, two]
    day = desk.get(day_of_tanker(m.n2).get_absolute_url())
    answer = words(press(desk, day, "Assign", driver=one.pk))
    assert "ONE drives N2. The link has changed" in answer


# For each stop: the share of its litres delivered, if it is reported, and what is decided.
FATES = st.tuples(st.sampled_from([None, 0, 0.4, 1, 1.1]), st.sampled_from(["", "again", "no"]))


@settings(
    max_examples=6,
    deadline=None,
    derandomize=True,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.lists(FATES, min_size=5, max_size=5).filter(lambda fates: fates[0][0] is not None))
def test_every_litre_is_accounted_for(morning, fates):
    m, expected = morning, Counter(Planned=22500)
    stops = Stop.objects.filter(trip__plan=m.plan).order_by("trip__number", "position")
    with transaction.atomic(), clock_at("10:00"):
        for stop, (share, decision) in zip(stops, fates, strict=True):
            where = (
                f"{int(stop.end) // 60:02}:{int(stop.end) % 60:02}",
                stop.trip.number,
                stop.position,
            )
            if share is None:
                expected["Still to come"] += stop.litres
                continue
            litres = {line.product: round(line.litres * share) for line in stop.order.lines.all()}
            if share:
                report(stop.trip.tanker, "delivered", *where, litres)
            else:
                report(stop.trip.tanker, "failed", *where, reason="closed")
            missing = stop.litres - sum(litres.values())
            expected["Delivered"] += sum(litres.values())
            if missing > 0 and decision:
                settle_shortfall(m.dispatcher, stop.order, DATE if decision == "again" else None)
            name = {"": "Undecided", "again": "Ordered again", "no": "Done without"}[decision]
            expected[name if missing > 0 else "Over the plan"] += abs(missing)
        (depot,) = read_board(m.dispatcher, DATE).depots
        assert +Counter(depot.account.totals) == +expected
        days = (progress_of(day_of_tanker(tanker)) for tanker in (m.n1, m.n2))
        accounts = filter(None, (tanker_account(day, product_names()) for day in days))
        assert sum(each.totals["Delivered"] for each in accounts) == expected["Delivered"]
        transaction.set_rollback(True)
