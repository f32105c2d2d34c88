"""What else befalls the morning in tests/support/morning.py."""

import datetime

import pytest

from deliveries.entries import Entry
from deliveries.models import Source
from deliveries.progress import progress_of, progress_on
from deliveries.recording import record
from deliveries.replanning import replan
from deliveries.replanning.forms import ReplanForm
from fleet.models import OffRoad, Tanker
from fleet.services import CompartmentSpec, set_compartments
from orders.models import Order
from planning.editing.draft import LocksError
from planning.plans.approval import approval_state
from tests.support.cast import DATE, add_order
from tests.support.long_days import allocate, long_plan, stretch
from tests.support.plans import plan_with
from tests.support.replans import replanned_at, solve_next_job, timetable
from tests.support.reports import approved, clock_at, day_of_tanker, report

pytestmark = pytest.mark.one_database  # test_from_facts.py and test_locks.py store replans on both
NEXT_DAY = DATE + datetime.timedelta(1)


def replanned(c, clock, plan=None, **changes):
    return replanned_at(clock, c.dispatcher, plan or c.plan, **changes)


def warnings_at(c, clock, plan):
    with clock_at(clock):
        return approval_state(plan, c.dispatcher).warnings


def vehicle(plan, code):
    return next(each for each in plan.job.snapshot.document["vehicles"] if each["id"] == code)


def test_compartments_that_no_longer_hold_a_begun_trip_are_refused(morning):
    set_compartments(morning.n2, [CompartmentSpec(9000)])
    with pytest.raises(LocksError, match="Trip 3 has left, and the compartments of N2"):
        replanned(morning, "07:55")
    OffRoad.objects.create(tanker=morning.n2, first_day=DATE)
    assert timetable(replanned(morning, "07:55"))[3].startswith("N2* 06:00")


def test_a_begun_trip_stays_with_its_depot_when_its_tanker_moves(morning):
    c, depots = morning, [morning.north, morning.south]
    with clock_at("05:00"):
        plan = approved(c.admin, plan_with(c.admin, depots, [(c.n2, [c.order_d])]))
    report(c.n2, "loaded", "06:30", 1)
    Tanker.objects.filter(code="N2").update(depot=c.south)
    new = approved(c.admin, replanned_at("06:35", c.admin, plan))
    assert new.trips.get(tanker=c.n2).depot == c.north
    days = progress_on(DATE, [depot.pk for depot in depots])
    assert not any(run.is_off_plan for each in days for run in each.runs)


@pytest.mark.parametrize(("clock", "back"), [("07:40", "08:50"), ("08:00", "09:00")])
def test_a_cancelled_stop_frees_its_tanker_sooner(morning, clock, back):
    Order.objects.filter(pk=morning.order_e.pk).update(cancelled=True)
    assert timetable(replanned(morning, clock))[3] == f"N2* 06:00-{back} D"


def test_a_repair_is_not_time_at_the_wheel(morning):
    for entry in [("delivered", "08:40", 3, 2), ("broken", "09:00"), ("repaired", "12:00")]:
        report(morning.n2, *entry)
    resumes = vehicle(replanned(morning, "12:01"), "N2")["resumes"]
    assert (resumes["at"], resumes["driven"]) == (12 * 60 + 40, 150)


@pytest.mark.parametrize(
    ("entries", "place", "loads"),
    [
        ([("broken", "04:00"), ("repaired", "05:30")], 0, 360),
        ([("broken", "04:00"), ("repaired", "06:20")], 0, 380),
        ([("back", "07:00", 1), ("broken", "07:05"), ("repaired", "07:30")], 1, 462),
        ([("back", "07:00", 1), ("broken", "07:05"), ("repaired", "08:00")], 1, 480),
    ],
)
def test_a_repair_delays_a_loading_only_until_it_is_over(morning, entries, place, loads):
    for entry in entries:
        report(morning.n1, *entry)
    assert round(progress_of(day_of_tanker(morning.n1)).runs[place].loading.start) == loads


def test_a_late_tanker_stays_late_after_a_replan_has_taken_its_trips(morning):
    report(morning.n1, "late", "05:30", minutes=800)
    first = approved(morning.dispatcher, replanned(morning, "05:35"))
    assert not first.trips.filter(tanker=morning.n1).exists()
    assert vehicle(replanned(morning, "05:36", first), "N1")["shift"][0] == 360 + 800


def test_a_trip_that_would_miss_its_window_is_not_taken_to_have_left(morning):
    report(morning.n1, "back", "09:05", 1)
    with clock_at("09:05"):
        assert ReplanForm(plan=morning.plan).initial["locked"] == [1, 3]


def test_a_night_shift_gets_no_trip_in_the_past(morning):
    Tanker.objects.update(shift_end=28 * 60)
    report(morning.n1, "back", "09:32", 2)
    with clock_at("02:00", NEXT_DAY):
        assert ReplanForm(plan=morning.plan).initial["not_before"] == 26 * 60 + 10


@pytest.mark.parametrize(("locked", "on_n2"), [([], []), ([3], [3])])
def test_a_past_day_with_no_records_keeps_only_what_is_locked(morning, locked, on_n2):
    OffRoad.objects.create(tanker=morning.n2, first_day=DATE)
    add_order(morning.a, {morning.diesel: 12_000}, reference="too much for N1")
    with clock_at("15:00", NEXT_DAY):
        replan(morning.dispatcher, morning.plan, locked, time_limit=5, not_before=420)
        new = solve_next_job()
    assert [trip.number for trip in new.trips.filter(tanker=morning.n2)] == on_n2


def test_a_replan_of_another_draft_keeps_the_approved_plans_numbers(morning):
    c = morning
    trips = [(c.n1, [c.order_c]), (c.n1, [c.order_a, c.order_b]), (c.n1, [c.order_d, c.order_e])]
    new = replanned(c, "05:30", plan_with(c.dispatcher, [c.north], trips), change_cost=1000)
    first_stops = {t.number: min(s.station_code for s in t.stops.all()) for t in new.trips.all()}
    assert first_stops == {1: "A", 2: "C", 4: "D"}


def test_a_draft_that_drops_a_trip_which_has_since_fallen_due_gets_a_warning(morning):
    draft = replanned(morning, "05:30", change_cost=0)
    assert warnings_at(morning, "05:45", draft) == []
    assert warnings_at(morning, "06:05", draft)[-1].startswith("Trip 3 of the approved plan should")


def test_a_draft_made_for_a_breakdown_that_was_withdrawn_gets_a_warning(morning):
    report(morning.n2, "broken", "08:00", key="broken")
    draft = replanned(morning, "08:01")
    report(morning.n2, "withdrawn", "08:02", corrects="broken")
    (warning,) = warnings_at(morning, "08:03", draft)
    assert warning.startswith("This plan takes N2 for broken down")


def test_a_tanker_loaded_on_the_evening_before_leaves_when_it_is_due(morning):
    with clock_at("20:00", DATE - datetime.timedelta(1)):
        record(day_of_tanker(morning.n2), Entry("eve", "loaded", trip=3), Source.PHONE)
    assert timetable(replanned(morning, "05:00"))[3] == "N2* 06:00-09:40 D E"


def test_a_breakdown_in_the_second_shift_does_not_undo_the_first(morning):
    hours = {"shift_end": 600, "second_shift_start": 600, "second_shift_end": 1200}
    Tanker.objects.filter(code="N2").update(**hours)
    add_order(morning.a, {morning.diesel: 900}, reference="late", earliest=660).tankers.set(
        [morning.n2]
    )
    plan = approved(morning.dispatcher, replanned(morning, "05:00", change_cost=1000))
    report(morning.n2, "delivered", "07:50", 3, 1)
    report(morning.n2, "broken", "10:30", shift=2)
    assert timetable(replanned(morning, "10:35", plan))[3].endswith(" D E")


def test_an_allocation_below_what_has_been_loaded_does_not_bar_every_replan(cast):
    c = stretch(cast)
    plan = approved(c.dispatcher, long_plan(c))
    report(c.n1, "loaded", "07:30", 1)
    allocate(c, 1000)
    with clock_at("07:31"):
        assert approval_state(replanned(c, "07:31", plan), c.dispatcher).clashes == []
