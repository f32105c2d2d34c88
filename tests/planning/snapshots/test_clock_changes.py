"""Dublin's clocks go forward at 01:00 on 28 March 2027, and back at 02:00 on 31 October."""

import datetime

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fleet.models import Distance, Tanker
from orders.models import Order
from planning.models import Plan
from planning.plans.approval import ApprovalError, approve_plan
from planning.snapshots.day import Day
from planning.snapshots.shifts import shifts_of
from planning.snapshots.snapshot import take_snapshot
from portal.clock import DAY
from portal.day_clock import DayClock
from tests.support.cast import DATE, add_order
from tests.support.sourcing import add_terminal, draft_of, open_on

SPRING, AUTUMN = datetime.date(2027, 3, 27), datetime.date(2027, 10, 30)
A_DAY = datetime.timedelta(1)


@pytest.fixture(autouse=True)
def dublin(settings):
    settings.TIME_ZONE = "Europe/Dublin"


def problem_on(date, depot):
    return take_snapshot(Day(date, [depot])).problem


@pytest.mark.parametrize(("date", "change"), [(SPRING, 60), (AUTUMN, -60)])
def test_a_night_shift_and_its_windows_are_in_real_minutes(cast, date, change):
    Tanker.objects.update(shift_start=22 * 60, shift_end=30 * 60)
    Order.objects.update(date=date, earliest=23 * 60, latest=28 * 60)
    open_on(cast.north, "Sat 21:00-05:00; Sun closed")
    problem = problem_on(date, cast.north)
    assert problem.tankers["N1"].shift == (22 * 60, 30 * 60 - change)
    assert {order.window for order in problem.orders.values()} == {(23 * 60, 28 * 60 - change)}
    assert problem.depots["N"].windows == ((21 * 60, 29 * 60 - change),)
    assert [each.by for each in problem.clock_changes] == [change]


def test_a_day_that_ends_before_the_change_does_not_hear_of_it(cast):
    Tanker.objects.update(shift_start=300, shift_end=1080)
    Order.objects.update(date=SPRING)
    assert b"clock_changes" not in take_snapshot(Day(SPRING, [cast.north])).content


def test_a_day_shift_after_the_change_is_shown_at_its_clock_time(cast):
    Tanker.objects.update(shift_start=300, shift_end=1080)
    Order.objects.update(date=SPRING + A_DAY)
    plan = draft_of(cast.admin, cast.north, ("N1", [cast.order_a], None), date=SPRING + A_DAY)
    start = plan.trips.get().start
    assert (start, plan.clock.shown(start)) == (240, 300)


@settings(derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    date=st.sampled_from([SPRING, SPRING + A_DAY, AUTUMN, AUTUMN + A_DAY]),
    start=st.sampled_from([0, 60, 90, 120, 600]),
    gaps=st.lists(st.sampled_from([0, 30, 90, 900, 930, 1380, 1440]), min_size=3, max_size=3),
)
def test_a_second_shift_overlaps_no_first_in_real_time(db, date, start, gaps):
    end, second_start, second_end = (start + gap for gap in sorted(gaps))
    tanker = Tanker(pk=1, code="T", shift_start=start, shift_end=end)
    tanker.second_shift_start, tanker.second_shift_end = second_start, second_end
    first, second = shifts_of([tanker], date, [])
    assert second.start <= second.end <= DayClock.of(date).real(start + DAY)
    assert first.end <= second.start or second.start == second.end


def overnight(cast, date):
    """South's tanker is out from midnight for 30 real hours, and has an order the next day."""
    Distance.objects.filter(km=15).update(km=750)
    Order.objects.update(date=date)
    add_order(cast.far, {cast.diesel: 1000}, date=date + A_DAY)
    plan = draft_of(cast.admin, cast.south, ("SOUTH1", [cast.order_far], None), date=date)
    approve_plan(cast.admin, plan)


@pytest.mark.parametrize(
    ("date", "free_from"),
    [(SPRING, 6), (SPRING + A_DAY, 7), (AUTUMN, 6), (AUTUMN + A_DAY, 5)],
)
def test_a_tanker_that_is_still_out_is_free_at_the_real_moment(cast, date, free_from):
    overnight(cast, date)
    assert problem_on(date + A_DAY, cast.south).tankers["SOUTH1"].shift[0] == free_from * 60


def test_a_released_plans_times_are_taken_as_clock_times(cast):
    overnight(cast, SPRING)
    Plan.objects.update(clock_changes=[])
    assert problem_on(SPRING + A_DAY, cast.south).tankers["SOUTH1"].shift[0] == 5 * 60


def test_a_second_shift_clashes_with_the_next_days_drive_to_a_terminal(cast):
    """Tonight's trip ends at 00:26. Tomorrow's sets out at midnight, and loads at 00:36."""
    add_terminal(cast)
    shifts = {"shift_end": 720, "second_shift_start": 1430, "second_shift_end": 2000}
    Tanker.objects.filter(code="SOUTH1").update(shift_start=600, **shifts)
    tonight = draft_of(cast.admin, cast.south, ("SOUTH1 (shift 2)", [cast.order_far], None))
    approve_plan(cast.admin, tonight)
    Plan.objects.update(status="draft")

    Tanker.objects.update(shift_start=0, second_shift_start=None, second_shift_end=None)
    order = add_order(cast.far, {cast.diesel: 1000}, date=DATE + A_DAY)
    tomorrow = draft_of(cast.admin, cast.south, ("SOUTH1", [order], "Q"), date=order.date)
    Plan.objects.filter(pk=tonight.pk).update(status="approved")
    assert tomorrow.trips.get().start > tonight.trips.get().end - DAY
    with pytest.raises(ApprovalError, match="Tanker SOUTH1 is on the road"):
        approve_plan(cast.admin, tomorrow)
