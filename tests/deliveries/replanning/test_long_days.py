import pytest

from deliveries.replanning import replan
from fleet.models import HoursRule, OffRoad, Site, Tanker
from fleet.services import set_week
from orders.models import Order
from planning import solver
from planning.editing.draft import LocksError
from planning.jobs.queue import claim_next
from planning.plans.approval import approval_state, approve_plan
from planning.plans.storing import store_plan
from portal.clock import format_clock
from tests.support.cast import DATE, add_order
from tests.support.long_days import allocate, loadings, long_plan, plan_of, stretch
from tests.support.replans import replanned_at, timetable
from tests.support.reports import approved

TWO_SHIFTS = {"shift_end": 840, "second_shift_start": 840, "second_shift_end": 1380}


@pytest.fixture
def c(cast):
    return stretch(cast)


def replanned(c, plan, locked, **options):
    replan(c.dispatcher, plan, locked, time_limit=60, **options)
    job = claim_next("test")
    return store_plan(job, solver.solve(job.snapshot.problem, iterations=100))


def held(plan, number):
    columns = "tanker", "shift", "loads_at", "sets_out", "start", "stops__start", "breaks"
    return list(plan.trips.filter(number=number).values_list(*columns))


def go_off_the_road(c):
    OffRoad.objects.create(tanker=c.n1, first_day=DATE, last_day=DATE)


def rename(c):
    Tanker.objects.filter(code="N1").update(code="Z9")
    Site.objects.filter(code="T").update(code="T2")


@pytest.mark.parametrize(
    "changes",
    [
        [rename],
        [rename, go_off_the_road],
        [lambda c: Site.objects.filter(code="T").update(retired=True)],
        [go_off_the_road, lambda c: c.terminal.serves.clear()],
        [lambda c: Tanker.objects.update(**dict.fromkeys(TWO_SHIFTS))],
    ],
)
def test_a_lock_keeps_its_depot_breaks_and_shift_whatever_is_lost(c, changes):
    Tanker.objects.filter(code="N1").update(**TWO_SHIFTS)
    plan = plan_of(c, [("N1 (shift 2)", "T", [c.order_b])])
    add_order(c.b, {c.diesel: 5000}, reference="late")
    for change in changes:
        change(c)
    new = replanned(c, plan, [1])
    assert held(new, 1) == held(plan, 1)
    assert new.unserved_count == 0
    assert approval_state(new, c.dispatcher).may_approve
    others = new.trips.exclude(number=1)
    assert not others.filter(tanker=c.n1, shift=1, end__gt=840).exists()
    if not c.north.terminals.filter(retired=False).exists():
        assert not others.filter(loads_at=c.terminal).exists()


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (
            lambda c: HoursRule.objects.update(max_driving_minutes=600),
            "Trips 1 and 2: N1 would drive 12 h 30 min in the day; "
            "under Own rule its limit is 10 h.",
        ),
        (
            lambda c: HoursRule.objects.update(after_driving=120),
            "Trip 2: N1 would drive 2 h 30 min with no break; under Own rule its limit is 2 h.",
        ),
        (
            lambda c: allocate(c, 2000),
            "Trip 1: The trips would load 2,500 L of Diesel at Harbour, which has 2,000 L.",
        ),
        (lambda c: c.n1.loads_at.set([c.north]), "Trip 1: N1 may not load at Harbour."),
    ],
)
def test_locks_that_break_a_changed_rule_say_which(c, change, told):
    plan = long_plan(c)
    change(c)
    with pytest.raises(LocksError) as refusal:
        replan(c.dispatcher, plan, [2] if told.startswith("Trip 2") else [1, 2], time_limit=5)
    assert told in refusal.value.args


def test_new_trips_get_only_the_stock_that_the_locks_leave(c):
    allocate(c, 6000)
    plan = plan_of(c, [("N1", "T", [c.order_b])])
    approve_plan(c.dispatcher, plan)
    Order.objects.filter(pk=c.order_a.pk).update(cancelled=True)
    late = add_order(c.a, {c.diesel: 3500}, reference="late")
    assert loadings(replanned(c, plan, [1]))[2][1] == "Harbour"
    late.lines.update(litres=3501)
    assert loadings(replanned(c, plan, [1]))[2][1] == "North"


@pytest.mark.parametrize(
    ("first_depot", "now", "free_at"),
    [
        ("T", 390, None),  # N1 is on its way to the terminal, and chooses its next at Birch
        ("N", 600, "N"),  # it has left Birch for home
        ("T", 600, "N"),
        ("T", 900, "N"),  # it is at home
    ],
)
def test_no_new_trip_nor_the_drive_to_it_is_in_the_past(c, first_depot, now, free_at):
    Tanker.objects.update(hours_rule=None)
    Tanker.objects.filter(code="N2").update(**TWO_SHIFTS, fixed_cost=900)
    set_week(c.terminal, {DATE.weekday(): [(400, 780), (840, 1300)]})
    set_week(c.a, {DATE.weekday(): [(500, 1000), (1100, 1439)]})
    Order.objects.filter(pk=c.order_a.pk).update(cancelled=True)
    plan = approved(c.dispatcher, plan_of(c, [("N1", first_depot, [c.order_b])]))
    add_order(c.a, {c.diesel: 9000}, reference="late")
    add_order(c.b, {c.diesel: 15_000}, reference="only N2 is large enough")
    new = replanned_at(format_clock(now), c.dispatcher, plan)
    assert (new.trip_count, new.unserved_count) == (3, 0)
    assert min(trip.begins for trip in new.trips.exclude(number=1)) >= now
    problem = new.job.snapshot.problem
    assert problem.tankers["N1"].resumes.site == free_at
    assert problem.depots["T"].windows == plan.job.snapshot.problem.depots["T"].windows
    home = max(plan.trips.get().end, now)
    for trip in new.trips.filter(tanker=c.n1, begun=False, loads_at=c.terminal):
        assert trip.start >= home + 60 or not free_at


def test_a_tanker_on_its_way_to_a_terminal_is_free_there(c):
    plan = approved(c.dispatcher, plan_of(c, [("N1", "N", [c.order_a]), ("N1", "T", [c.order_b])]))
    new = replanned_at("10:00", c.dispatcher, plan)
    resumes = new.job.snapshot.problem.tankers["N1"].resumes
    assert (resumes.site, resumes.at) == ("T", pytest.approx(plan.trips.get(number=1).end))
    assert timetable(new)[2] == timetable(plan)[2]
    assert new.km == pytest.approx(plan.km)
