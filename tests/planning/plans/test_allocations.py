"""Two depots' plans draw on one terminal's allocation."""

import contextlib
import datetime
import threading

import pytest
from django.db import connection

from fleet.models import Depot, HoursRule, Site, Station, Tanker
from fleet.supply import drawn_on
from planning.models import Plan, PlanStatus
from planning.plans.approval import ApprovalError, approval_state, approve_plan
from planning.snapshots.day import Day
from planning.snapshots.snapshot import take_snapshot
from tests.support.cast import DATE
from tests.support.sourcing import (
    add_terminal,
    allocate,
    draft_of,
    north_at_quay,
    open_on,
    price,
    south_at_quay,
)

NEXT_DAY = DATE + datetime.timedelta(1)


@pytest.fixture
def quay(cast):
    allocate(add_terminal(cast), cast.diesel, 10_000)
    return cast.quay


def diesel_for(depot):
    return take_snapshot(Day(DATE, [depot])).problem.depots["Q"].stock["diesel"]


def test_an_approved_plan_draws_on_it_for_others_until_it_is_superseded(cast, quay):
    south, north = south_at_quay(cast), north_at_quay(cast)
    assert diesel_for(cast.north) == 10_000
    approve_plan(cast.outsider, south)
    assert (diesel_for(cast.north), diesel_for(cast.south)) == (3000, 10_000)
    assert drawn_on(DATE, [quay, cast.south]) == {(quay.pk, cast.diesel.pk): 7000}

    with pytest.raises(ApprovalError) as refusal:
        approve_plan(cast.dispatcher, north)
    assert str(refusal.value) == (
        "Quay has 3,000 L of Diesel left of this day's allocation, and this plan loads 5,500 L "
        "there. Replan to fit what is left."
    )

    approve_plan(cast.outsider, again := south_at_quay(cast), replaces=[south.pk])
    at_home = draft_of(cast.outsider, cast.south, ("SOUTH1", [cast.order_far], None))
    approve_plan(cast.outsider, at_home, replaces=[again.pk])
    approve_plan(cast.dispatcher, north)
    assert drawn_on(DATE, [cast.south]) == {(cast.south.pk, cast.diesel.pk): 7000}


def test_another_depots_approval_that_leaves_just_enough_spoils_no_draft(cast, quay):
    allocate(quay, cast.diesel, 12_500)
    north = north_at_quay(cast)
    approve_plan(cast.outsider, south_at_quay(cast))
    approve_plan(cast.dispatcher, north)
    assert diesel_for(cast.south) == 7000


def test_two_depots_that_approve_at_once_cannot_overdraw_it(transactional_db, cast, quay):
    """CI runs this on PostgreSQL as well as on SQLite."""
    plans = north_at_quay(cast), south_at_quay(cast)
    together, both_have_checked, refusals = threading.Barrier(2), threading.Barrier(2), []

    def dally(execute, sql, *arguments):
        # Without the lock, both would meet here between their checks and their writes.
        if sql.startswith("UPDATE"):
            with contextlib.suppress(threading.BrokenBarrierError):
                both_have_checked.wait(0.5)
        return execute(sql, *arguments)

    def approve(user, plan):
        together.wait()
        try:
            with connection.execute_wrapper(dally):
                approve_plan(user, plan)
        except ApprovalError as error:
            refusals.append(str(error))
        finally:
            connection.close()

    pairs = zip((cast.dispatcher, cast.outsider), plans, strict=True)
    threads = [threading.Thread(target=approve, args=pair) for pair in pairs]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert Plan.objects.filter(status=PlanStatus.APPROVED).count() == 1
    assert ["of Diesel left" in refusal for refusal in refusals] == [True]


@pytest.fixture
def draft(cast, quay):
    rule = HoursRule.objects.create(code="R", name="Ours", break_minutes=45, after_driving=270)
    Tanker.objects.update(hours_rule=rule, shift_start=300, shift_end=1080)
    price(quay, cast.diesel, "1.2", DATE - datetime.timedelta(2))
    open_on(cast.b, "Wed 05:00-12:00")
    return north_at_quay(cast)


def told(plan, cast):
    return [drift.text for drift in approval_state(plan, cast.dispatcher).drift]


def test_each_change_that_bears_on_the_day_is_told_with_a_link_that_opens(cast, quay, draft, visit):
    HoursRule.objects.update(after_driving=240)
    cast.n2.loads_at.clear()
    price(quay, cast.diesel, "1.25")
    allocate(quay, cast.diesel, 9000)
    Depot.objects.filter(code="N").update(fuel=Site.Fuel.LISTED)
    cast.north.products.add(cast.diesel)
    open_on(cast.a, "Wed closed")
    open_on(cast.b, "Wed 05:00-12:00, 14:00-16:00")
    assert told(draft, cast) == [
        "Tanker N2 has changed: loads at N, Q → its own depot.",
        "The drivers' rule Ours has changed: after driving (minutes) 270 → 240.",
        "North has changed: fuel every product → only some products; products none → diesel.",
        "Quay has changed: price of diesel 1.2 → 1.25; allocation of diesel 10,000 L → 9,000 L.",
        "Alder has changed: hours on this day as every day → closed.",
        "Birch has changed: hours on this day 05:00–12:00 → 05:00–12:00, 14:00–16:00.",
    ]
    client, drift = visit(cast.dispatcher), approval_state(draft, cast.dispatcher).drift
    assert {client.get(each.url).status_code for each in drift} == {200}


def test_other_dates_weekdays_and_depots_spoil_no_draft(cast, quay, draft):
    price(quay, cast.diesel, "9", NEXT_DAY)
    price(quay, cast.diesel, "9", DATE - datetime.timedelta(3))
    price(quay, cast.diesel, "1.2")  # this morning's is the same
    price(cast.south, cast.diesel, "9")
    allocate(quay, cast.diesel, 0, NEXT_DAY)
    open_on(cast.a, "Tue 18:00-02:00; Thu closed")
    open_on(quay, "Thu-Tue closed")
    Station.objects.filter(code="B").update(opens=600, closes=900)  # Wednesday has its own
    quay.serves.remove(cast.south)
    assert told(draft, cast) == []
    approve_plan(cast.dispatcher, draft)


def test_tomorrows_hours_count_for_a_night_shift(cast):
    Tanker.objects.update(shift_start=1320, shift_end=1800)
    plan = draft_of(cast.dispatcher, cast.north, ("N1", [cast.order_a], None))
    open_on(cast.a, "Thu closed")
    assert told(plan, cast) == ["Alder has changed: hours on this day as every day → 00:00–24:00."]


def test_the_price_at_the_only_source_spoils_no_draft(cast):
    plan = draft_of(cast.dispatcher, cast.north, ("N1", [cast.order_a], None))
    price(cast.north, cast.diesel, "1.3")
    assert told(plan, cast) == []
