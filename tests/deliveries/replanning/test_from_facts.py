"""Replans of the morning in tests/support/morning.py."""

import pytest

from deliveries.changes import news_for
from deliveries.progress import progress_of, progress_on
from deliveries.replanning.situation import name_of
from fleet.models import HoursRule, OffRoad, Tanker
from orders.models import Order, OrderLine
from planning.editing.draft import EditError, LocksError
from planning.editing.edits import move_order, undo
from planning.editing.moves import Destination
from planning.models import Stop
from planning.plans.approval import approval_state
from tests.support.cast import DATE, add_order
from tests.support.morning import make_morning
from tests.support.replans import replanned_at, timetable
from tests.support.reports import approved, clock_at, day_of_tanker, report


def replanned(c, clock, plan=None, **changes):
    """Every replan can be approved at once."""
    new = replanned_at(clock, c.dispatcher, plan or c.plan, **changes)
    with clock_at(clock):
        state = approval_state(new, c.dispatcher)
    assert (state.clashes, state.warnings, state.may_approve) == ([], [], True)
    return new


def break_down(c):
    report(c.n2, "loaded", "06:30", 3)
    report(c.n2, "delivered", "07:50", 3, 1)
    report(c.n2, "broken", "08:00")


def test_with_nothing_new_nothing_changes(morning):
    assert timetable(replanned(morning, "07:00")) == {
        1: "N1* 06:00-07:42 A B",
        2: "N1 07:42-09:32 C",
        3: "N2* 06:00-09:40 D E",
    }


def test_a_broken_tankers_undelivered_orders_go_to_another(morning):
    break_down(morning)
    new = replanned(morning, "08:05")
    assert timetable(new) == {
        1: "N1* 06:00-07:42 A B",
        2: "N1* 07:42-09:32 C",
        3: "N2* 06:00-07:50 D",
        4: "N1 09:32-12:22 E",
    }
    with clock_at("08:06"):
        approved(morning.dispatcher, new)
        days = progress_on(DATE, [morning.north.pk])
        (run,) = days[1].runs
        assert (run.is_off_plan, run.left_on_board) == (False, {morning.petrol.pk: 4000})
        told = [[each.text for each in news.changes] for news in news_for(DATE, days).values()]
    assert told == [
        ["Trip 4 is new: it loads at 09:32 at North, for Elm."],
        ["Trip 3 no longer stops at Elm."],
    ]
    assert timetable(replanned(morning, "08:10", new)) == timetable(new)


def test_a_tanker_that_broke_down_before_any_stop_leaves_the_plan_and_can_come_back(morning):
    morning.order_e.tankers.set([morning.n2])
    report(morning.n2, "loaded", "06:30", 3)
    report(morning.n2, "broken", "06:40")
    new = approved(morning.dispatcher, replanned(morning, "06:45"))
    assert not new.trips.filter(tanker=morning.n2).exists()
    assert new.unserved.get().reason == "Only N2 may deliver it, and it has broken down."
    assert progress_of(day_of_tanker(morning.n2)).runs[0].left_on_board.total() == 9000
    report(morning.n2, "repaired", "11:00")
    again = replanned(morning, "11:00", new)
    assert again.trips.get(tanker=morning.n2).start >= 11 * 60 + 10


@pytest.mark.parametrize(("last_stop", "kept"), [(None, "D"), ("E", "D E"), (0, None)])
def test_a_tanker_marked_off_the_road_keeps_only_the_stops_that_it_made(morning, last_stop, kept):
    OffRoad.objects.create(tanker=morning.n2, first_day=DATE)
    answer = last_stop and Stop.objects.get(station_code=last_stop).pk
    field = f"last-stop-{name_of(progress_of(day_of_tanker(morning.n2)))}"
    new = replanned(morning, "08:05", **({} if answer is None else {field: answer}))
    on_n2 = [line.split(" ", 2)[2] for line in timetable(new).values() if line.startswith("N2")]
    assert (on_n2, new.unserved_count) == ([kept] if kept else [], 0)


def test_a_late_tanker_is_free_when_it_really_will_be(morning):
    report(morning.n1, "loaded", "07:00", 1)
    assert timetable(replanned(morning, "07:05"))[2] == "N1 08:12-10:02 C"
    report(morning.n1, "late", "07:10", minutes=90)
    new = replanned(morning, "07:15")
    assert timetable(new)[1] == "N1* 06:30-09:42 A B"
    assert new.unserved.get().order == morning.order_c


def test_an_early_tanker_is_free_early(morning):
    rush = add_order(morning.a, {morning.diesel: 900}, reference="rush", latest=9 * 60 + 30)
    rush.tankers.set([morning.n2])
    for entry in [("delivered", "07:20", 3, 1), ("delivered", "07:21", 3, 2), ("back", "08:10", 3)]:
        report(morning.n2, *entry)
    assert timetable(replanned(morning, "08:15"))[4] == "N2 08:25-09:39 A"


@pytest.mark.parametrize(("back", "is_served"), [("09:40", True), ("10:20", False)])
def test_the_hours_already_driven_count(cast, back, is_served):
    rule = HoursRule.objects.create(code="own", max_driving_minutes=200)
    c = make_morning(cast, hours_rule=rule)
    add_order(c.a, {c.diesel: 900}, reference="rush").tankers.set([c.n2])
    for entry in [("loaded", "06:30", 3), ("delivered", "08:40", 3, 2), ("back", back, 3)]:
        report(c.n2, *entry)
    assert (replanned(c, "10:30").unserved_count == 0) == is_served


def test_a_driver_who_is_due_a_break_takes_it_before_driving_on(cast):
    rule = HoursRule.objects.create(code="own", break_minutes=45, after_driving=160)
    c = make_morning(cast, hours_rule=rule)
    add_order(c.a, {c.diesel: 900}, reference="rush").tankers.set([c.n2])
    for entry in [("loaded", "06:30", 3), ("delivered", "08:40", 3, 2), ("back", "10:20", 3)]:
        report(c.n2, *entry)
    trips = list(replanned(c, "10:20").trips.filter(tanker=c.n2))
    (pause,) = [pause for trip in trips for pause in trip.breaks]
    assert pause["start"] >= 620
    assert trips[1].stops.get().arrival >= 620 + 30 + 45 + 12


def test_a_trip_that_has_not_left_can_be_unticked(morning):
    new = replanned(morning, "07:00", locked=[1])
    assert [trip.number for trip in new.trips.filter(begun=True)] == [1]
    assert new.trips.get(stops__order=morning.order_d).start >= 7 * 60


def test_a_failed_delivery_stays_on_its_trip_whatever_becomes_of_its_order(morning):
    report(morning.n1, "failed", "06:50", 1, 1, reason="closed")
    Order.objects.filter(pk__in=[morning.order_a.pk, morning.order_b.pk]).update(cancelled=True)
    new = approved(morning.dispatcher, replanned(morning, "06:52"))
    assert timetable(new)[1].endswith(" A")
    assert progress_of(day_of_tanker(morning.n1)).runs[0].left_on_board.total() == 7500


def test_litres_added_to_an_order_on_board_are_not_lost_unseen(morning):
    OrderLine.objects.filter(order=morning.order_b).update(litres=3000)
    with pytest.raises(LocksError, match="Birch has been loaded, and is now for 500 L more"):
        replanned(morning, "07:00")


def test_an_entry_that_waited_on_a_phone_brings_its_trip_back(morning):
    Tanker.objects.filter(code="N2").update(km_cost=9, fixed_cost=900)
    second = approved(morning.dispatcher, replanned(morning, "05:30"))
    assert not second.trips.filter(tanker=morning.n2).exists()
    report(morning.n2, "delivered", "07:50", 3, 1, plan=morning.plan.pk)
    steps = progress_of(day_of_tanker(morning.n1)).steps
    assert [step.place for step in steps if step.elsewhere] == ["Damson"]
    third = replanned(morning, "07:55", second)
    stops = Stop.objects.filter(trip__plan=third, station_code="D")
    assert [stop.trip.tanker_code for stop in stops] == ["N2"]


def test_the_new_draft_can_be_edited_round_what_has_begun(morning):
    break_down(morning)
    new = replanned(morning, "08:05")
    before = timetable(new)
    move_order(morning.dispatcher, new, 0, morning.order_e.pk, Destination())
    with pytest.raises(EditError, match="N2"):
        move_order(morning.dispatcher, new, 1, morning.order_e.pk, Destination(tanker="N2"))
    with pytest.raises(EditError, match="Trip 3 has left"):
        move_order(morning.dispatcher, new, 1, morning.order_d.pk, Destination())
    move_order(morning.dispatcher, new, 1, morning.order_e.pk, Destination(tanker="N1"))
    assert timetable(new) == before
    undo(morning.dispatcher, new, 2)
    undo(morning.dispatcher, new, 3)
    assert timetable(new) == before


def test_an_order_leaves_its_tanker_only_for_a_real_saving(morning):
    def tankers(saving):
        return {t.tanker_code for t in replanned(morning, "05:30", change_cost=saving).trips.all()}

    assert tankers(1000) == {"N1", "N2"}
    assert len(tankers(10)) == 1
