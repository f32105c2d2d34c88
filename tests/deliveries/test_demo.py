import datetime
import io

import pytest
from django.core.management import call_command
from django.db.models import Sum
from django.utils import timezone

from accounts.models import User
from deliveries.demo.days import load_today
from deliveries.demo.lakeside import lakeside
from deliveries.entries import Entry
from deliveries.models import (
    Delivery,
    Driver,
    DriverDay,
    Kind,
    Report,
    ReportLine,
    Shortfall,
    Source,
)
from deliveries.progress import progress_on
from deliveries.recording import record
from deliveries.shortfalls import shorts_on
from fleet.models import Depot, Station, Tanker
from orders.models import Order
from planning.demo.invented import NOTE, add_orders
from planning.display.times import minutes_now
from planning.models import Plan, Stop
from planning.plans.approval import approval_state
from planning.snapshots.day import Day
from planning.snapshots.snapshot import take_snapshot
from planning.solver import impossible_orders, solve
from reports.models import Tally
from tests.support.cast import DATE
from tests.support.reports import clock_at

ONE_DAY = datetime.timedelta(1)


@pytest.fixture
def load_demo(db, settings, tmp_path):
    settings.DATA_DIR = tmp_path

    def load(history_days=0):
        call_command("demo", history_days=history_days, stdout=(output := io.StringIO()))
        return output.getvalue()

    return load


def test_repeating_the_demo_changes_nothing_and_keeps_edits(load_demo):
    printed = load_demo()
    models = Depot, Station, Tanker, User, Driver, Order
    counts = [model.objects.count() for model in models]
    assert counts[:5] == [5, 111, 26, 3, 21]
    Station.objects.filter(code="C1").update(name="Edited")
    assert load_demo() == printed
    assert [model.objects.count() for model in models] == counts
    assert Station.objects.get(code="C1").name == "Edited"

    day = Day(timezone.localdate(), list(Depot.objects.filter(note=NOTE)))
    assert len(day.orders) > 20
    assert impossible_orders(take_snapshot(day).problem) == {}


def test_the_demo_leaves_real_rows_and_accounts_alone(load_demo):
    Depot.objects.create(code="d", name="Ours")
    User.objects.create_user("admin", password="our own password")
    printed = load_demo()
    assert "left out" in printed
    assert "(as you set it)" in printed
    assert not Station.objects.filter(code="C1").exists()
    assert User.objects.get(username="admin").check_password("our own password")


def lakeside_on(date):
    return progress_on(date, [lakeside()[0].pk])


def assert_every_litre_is_accounted_for(date):
    depots = list(Depot.objects.values_list("pk", flat=True))
    days = progress_on(date, depots)
    assert all(each.day.driver and not each.breakdown for each in days)
    for run in (run for each in days for run in each.runs):
        assert all(step.report for step in run.steps)
        assert run.load == run.delivered + run.returned
    assert not any(short.litres for short in shorts_on(date, depots))
    stops = Stop.objects.filter(trip__plan__date=date)
    assert Delivery.objects.filter(day__date=date).count() == stops.count() > 0


def stored_rows():
    own = "day", "key", "kind", "at", "entered_at", "source", "user", "driver", "trip", "stop"
    return (
        set(Report.objects.values_list(*own, "order", "visit", "reason", "corrects__key")),
        set(ReportLine.objects.values_list("report__key", "product", "planned", "litres")),
        set(Delivery.objects.values_list("report__key", "order", "planned_litres", "litres")),
    )


@pytest.mark.one_database
def test_the_past_is_planned_driven_and_settled_once(load_demo):
    with clock_at("10:00"):
        assert "gained 1 planned days" in load_demo(history_days=1)
        assert "gained 2 planned days" in load_demo(history_days=3)
        reports = Report.objects.count()
        assert "gained" not in load_demo(history_days=3)
    assert Report.objects.count() == reports
    past = Plan.objects.filter(date__lt=DATE)
    assert [(plan.status, plan.unserved_count) for plan in past] == [("approved", 0)] * 6
    for back in (1, 2, 3):
        assert_every_litre_is_accounted_for(DATE - back * ONE_DAY)
    tallied = Tally.objects.aggregate(Sum("delivered_litres"))["delivered_litres__sum"]
    assert tallied == sum(Delivery.objects.values_list("litres", flat=True))
    assert 0 < Shortfall.objects.count() < Delivery.objects.count() / 10


def test_the_bulk_reports_are_those_that_recording_would_make(load_demo):
    with clock_at("22:00"):
        load_demo()
        load_today()
    written = stored_rows()
    sent = [(r, dict(r.litres)) for r in Report.objects.select_related("day", "trip", "stop")]
    for model in (Delivery, ReportLine, Report):
        model.objects.all().delete()
    with clock_at("22:00"):
        for r, litres in sent:
            place = {"trip": r.trip and r.trip.number, "stop": r.stop and r.stop.position}
            words = {"reason": r.reason, "minutes": r.minutes, "entered_at": r.entered_at}
            record(
                r.day, Entry(r.key, r.kind, r.at, litres=litres or None, **place, **words), r.source
            )
    assert stored_rows() == written


@pytest.mark.one_database
@pytest.mark.parametrize("clock", ["04:00", "23:50"])
def test_today_is_under_way_at_any_hour_with_things_to_act_on(load_demo, clock):
    with clock_at(clock):
        load_demo()
        load_today()
        now, days, plan = minutes_now(DATE), lakeside_on(DATE), Plan.objects.get()
        assert not Report.objects.filter(received_at__gt=timezone.now())
        assert not approval_state(plan, plan.approved_by).drift
    assert plan.unserved_count == 0
    assert all(each.day.driver for each in days)
    (broken,) = (each for each in days if each.breakdown)
    assert any(run.left_on_board for run in broken.runs)
    (late,) = (each for each in days if each.last_report and each.last_report.kind == Kind.LATE)
    assert any(step.misses_window for step in late.steps if step.is_ahead)
    assert [each for each in days if each.next_step and each.next_step.end < now - 60]
    (short,) = shorts_on(DATE, [lakeside()[0].pk])
    assert short.litres
    assert Order.objects.filter(date=DATE, station__depot__note=NOTE, commitment=None).count() > 20


@pytest.mark.one_database
def test_a_later_start_finishes_the_day_but_not_a_tanker_that_someone_took_over(load_demo):
    with clock_at("00:01"):
        load_demo()
        load_today()
    with clock_at("21:00", DATE + ONE_DAY):
        load_today()
        taken = next(each.day for each in lakeside_on(DATE + ONE_DAY) if each.breakdown)
        record(taken, Entry("ours", Kind.LATE, minutes=10), Source.PHONE)
    assert_every_litre_is_accounted_for(DATE)

    reports = taken.reports.count()
    with clock_at("09:00", DATE + 4 * ONE_DAY):
        assert load_today()
    assert taken.reports.count() == reports
    unfinished = [e.day for e in lakeside_on(DATE + ONE_DAY) if not all(s.report for s in e.steps)]
    assert unfinished == [taken]
    assert DriverDay.objects.filter(date=DATE + 4 * ONE_DAY, reports__isnull=False)


@pytest.mark.one_database
def test_every_weekday_is_planned_fully_and_some_trips_load_at_the_terminal(load_demo):
    load_demo()
    depots, monday = list(Depot.objects.filter(note=NOTE)), datetime.date(2026, 3, 23)
    for date in (monday + datetime.timedelta(days) for days in range(7)):
        add_orders(depots, date)
        problem = take_snapshot(Day(date, depots)).problem
        plan = solve(problem, iterations=300)
        assert plan.unserved == ()
        assert {trip.loads_at for trip in plan.trips} == {None, "MID"}
        assert all(tanker.breaks.minutes == 45 for tanker in problem.tankers.values())
