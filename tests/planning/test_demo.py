import datetime
import io

import pytest
from django.core.management import call_command
from django.utils import timezone

from accounts.models import User
from fleet.models import Depot, Station, Tanker
from orders.models import Order
from planning.demo.invented import NOTE, add_orders
from planning.models import Plan
from planning.snapshots.day import Day
from planning.snapshots.snapshot import take_snapshot
from planning.solver import impossible_orders, solve


@pytest.fixture
def load_demo(db, settings, tmp_path):
    settings.DATA_DIR = tmp_path

    def load(history_days=0):
        call_command("demo", history_days=history_days, stdout=(output := io.StringIO()))
        return output.getvalue()

    return load


def test_repeating_the_demo_changes_nothing_and_keeps_edits(load_demo):
    printed = load_demo()
    counts = [model.objects.count() for model in (Depot, Station, Tanker, User, Order)]
    assert counts[:4] == [4, 80, 17, 3]
    Station.objects.filter(code="C1").update(name="Edited")
    assert load_demo() == printed
    assert [model.objects.count() for model in (Depot, Station, Tanker, User, Order)] == counts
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


def test_history_is_planned_and_approved_once(load_demo):
    assert "gained 2 planned days" in load_demo(history_days=2)
    assert "gained 1 planned days" in load_demo(history_days=3)
    plans = Plan.objects.all()
    assert [(plan.status, plan.unserved_count) for plan in plans] == [("approved", 0)] * 3
    assert max(plan.date for plan in plans) < timezone.localdate()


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
