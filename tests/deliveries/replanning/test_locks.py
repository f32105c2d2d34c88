import datetime

import pytest
from django.utils import timezone

from deliveries.replanning import replan
from fleet.models import Distance, OffRoad, Product, Site, Tanker
from orders.models import Order, OrderLine
from planning import solver
from planning.editing.draft import EditError, LocksError, read_draft
from planning.editing.edits import move_order, set_locked
from planning.editing.moves import Destination
from planning.jobs.queue import claim_next
from planning.models import PlanJob
from planning.plans.approval import approval_state, approve_plan
from planning.plans.storing import store_plan
from tests.support.cast import DATE, add_order, add_tanker
from tests.support.plans import layout, plan_with
from tests.support.reports import approved


@pytest.fixture
def plan(cast):
    """A wasteful plan, approved: N1 takes Birch, and N2 takes Alder on trip 2."""
    Tanker.objects.update(max_trips=3)
    plan = plan_with(
        cast.dispatcher, [cast.north], [(cast.n1, [cast.order_b]), (cast.n2, [cast.order_a])]
    )
    approve_plan(cast.dispatcher, plan)
    return plan


def replanned(cast, plan, locked, **options):
    replan(cast.dispatcher, plan, locked, time_limit=60, **options)
    job = claim_next("test")
    return store_plan(job, solver.solve(job.snapshot.problem, iterations=500))


def rows_of(plan, number):
    trip = "tanker", "start", "end", "km"
    stop = "stops__order", "stops__arrival", "stops__start"
    drop = "stops__drops__compartment", "stops__drops__product", "stops__drops__litres"
    return sorted(plan.trips.filter(number=number).values_list(*trip, *stop, *drop))


def test_a_late_order_is_planned_round_a_locked_trip(cast, plan):
    late = add_order(cast.a, {cast.diesel: 900}, reference="late")
    new = replanned(cast, plan, [2])
    assert rows_of(new, 2) == rows_of(plan, 2)
    assert [trip.number for trip in new.trips.filter(locked=True)] == [2]
    assert new.trips.filter(stops__order=late).exists()
    assert (new.job.replans, new.unserved_count) == (plan, 0)
    assert approval_state(new, cast.dispatcher).may_approve

    set_locked(cast.dispatcher, new, 0, [2], locked=False)
    with pytest.raises(EditError, match="replan with it unlocked"):
        move_order(cast.dispatcher, new, 0, cast.order_a.pk, Destination())


def test_a_locked_trip_outlasts_new_codes_and_new_distances(cast, plan):
    Tanker.objects.filter(code="N2").update(code="Z9")
    Product.objects.filter(code="petrol").update(code="p95")
    Site.objects.filter(code="A").update(code="A2")
    Distance.objects.filter(origin=cast.north).update(km=40)
    assert rows_of(replanned(cast, plan, [2]), 2) == rows_of(plan, 2)


def test_a_tanker_that_breaks_down_keeps_its_locked_trip_and_gets_no_other(cast, plan):
    cast.order_a.tankers.set([cast.n2])
    OffRoad.objects.create(tanker=cast.n2, first_day=DATE, last_day=DATE)
    new = replanned(cast, plan, [2])  # a second trip on N2 would save N1's fixed cost
    assert layout(new) == {1: ("N1", ["B"]), 2: ("N2", ["A"])}
    assert approval_state(new, cast.dispatcher).may_approve
    with pytest.raises(EditError, match="N2 would make 2 trips"):
        move_order(cast.dispatcher, new, 0, cast.order_b.pk, Destination(tanker="N2"))
    assert layout(replanned(cast, new, [2])) == layout(new)
    assert "N2" not in read_draft(replanned(cast, new, [])).problem.tankers


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (
            lambda c: Order.objects.filter(station=c.b).update(cancelled=True),
            "Trip 1: The order for Birch was cancelled or moved.",
        ),
        (
            lambda c: OrderLine.objects.filter(order=c.order_b).update(litres=900),
            "The order for Birch was for 2,500 L of Diesel, and is now for 900 L of Diesel.",
        ),
        (
            lambda c: Order.objects.filter(station=c.b).update(earliest=600),
            "Trip 1: N1 would start unloading at Birch at 00:14, before its window opens at 10:00.",
        ),
        (
            lambda c: c.n1.compartments.update(litres=2000),
            "of N1 holds 2,000 L, not 2,500 L.",
        ),
    ],
)
def test_a_locked_trip_that_no_longer_fits_the_day_says_why(cast, plan, change, told):
    change(cast)
    with pytest.raises(LocksError) as refusal:
        replan(cast.dispatcher, plan, [1, 2], time_limit=5)
    [only] = refusal.value.args
    assert only.endswith(told)
    assert PlanJob.objects.count() == 1
    replan(cast.dispatcher, plan, [2], time_limit=5)


def test_no_new_trip_starts_in_the_past(cast, plan):
    add_tanker("N3", cast.north, [9000])
    missed = add_order(cast.a, {cast.diesel: 900}, reference="missed", latest=605)
    add_order(cast.a, {cast.diesel: 15_000}, reference="only N2 is large enough")
    new = replanned(cast, plan, [2], not_before=600)
    assert rows_of(new, 2) == rows_of(plan, 2)
    assert min(trip.start for trip in new.trips.filter(locked=False)) == pytest.approx(600)
    assert new.trips.filter(tanker=cast.n2).count() > 1
    left_out = new.unserved.get()
    assert (left_out.order, left_out.code) == (missed, "window_unreachable")


@pytest.mark.parametrize("shift_end", [None, 500])
def test_a_tanker_that_was_out_earlier_is_not_sent_off_in_the_past(cast, shift_end):
    Tanker.objects.filter(code="N1").update(max_trips=3, shift_end=shift_end, km_cost=0)
    Tanker.objects.filter(code="N2").update(retired=True)
    plan = plan_with(cast.admin, [cast.north, cast.south], [(cast.n1, [cast.order_a])])
    replan(cast.admin, plan, [1], time_limit=60, not_before=600)
    problem = claim_next("test").snapshot.problem
    starts = sorted(trip.start for trip in solver.solve(problem, iterations=500).trips)
    assert starts[0] == 0
    assert starts[1] > 599.99


def test_the_form_keeps_what_has_begun_and_a_double_click_makes_one_job(
    cast, plan, visit, monkeypatch
):
    Order.objects.filter(station=cast.b).update(earliest=700)
    trips = [(cast.n1, [cast.order_b]), (cast.n2, [cast.order_a])]
    plan = approved(cast.dispatcher, plan_with(cast.dispatcher, [cast.north], trips))
    ten = datetime.datetime.combine(DATE, datetime.time(10), datetime.UTC)
    monkeypatch.setattr(timezone, "now", lambda: ten)
    client, path = visit(cast.dispatcher), f"/plans/{plan.pk}/replan/"
    initial = client.get(path).context["form"].initial
    assert (initial["locked"], initial["not_before"]) == ([2], 600)
    answers = {client.post(path, initial | {"not_before": "10:00"}).url for _ in range(2)}
    assert answers == {plan.replan_jobs.get().get_absolute_url()}
    assert plan.replan_jobs.get().snapshot.row_ids["begun_trips"] == [2]
    client.post(path, initial | {"not_before": "10:00", "locked": [1, 2]})
    assert [trip.locked for trip in plan.trips.all()] == [True, False]


def test_the_form_shows_what_stands_in_the_way(cast, plan, visit):
    Order.objects.filter(station=cast.b).update(cancelled=True)
    client, path = visit(cast.dispatcher), f"/plans/{plan.pk}/replan/"
    fields = {"revision": 0, "time_limit": 5}
    for more, told in [
        ({"locked": 1}, "Trip 1: The order for Birch was cancelled"),
        ({"locked": 7}, "trips have changed"),
        ({"not_before": "noon"}, "is not a time"),
        ({"revision": 3}, "Someone changed this plan"),
    ]:
        assert told in client.post(path, fields | more, follow=True).text
    assert not plan.replan_jobs.exists()
    assert not plan.trips.filter(locked=True).exists()
