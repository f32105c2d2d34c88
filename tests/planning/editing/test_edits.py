import json
import random
import threading

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection

from accounts.audit import changes_of
from fleet.models import Tanker
from orders.models import Order
from planning import solver
from planning.editing.copies import copy_as_draft
from planning.editing.draft import EditError, StalePlanError, read_draft
from planning.editing.edits import move_order, set_locked, undo
from planning.editing.moves import Destination, Move
from planning.exports import export_plan
from planning.models import Plan
from planning.plans.approval import approve_plan
from planning.snapshots.snapshot import order_id
from tests.support.cast import add_order
from tests.support.plans import add_small_orders, layout, north_plan, plan_with

OUT = Destination()


def move(cast, plan, order, destination, source=None):
    return move_order(cast.dispatcher, plan, plan.revision, order.pk, destination, source)


def take_back(cast, plan):
    return undo(cast.dispatcher, plan, plan.revision)


def lock(cast, plan, number, locked=True):
    set_locked(cast.dispatcher, plan, plan.revision, [number], locked=locked)


def plan_file(plan):
    return json.loads(export_plan(Plan.objects.get(pk=plan.pk), "plan")[1])


def test_a_move_reloads_the_compartments_and_is_costed_and_logged(cast):
    plan = north_plan(cast)
    edited = move(cast, plan, cast.order_b, Destination(tanker="N2"))
    assert layout(plan) == {1: ("N1", ["A"]), 2: ("N2", ["B"])}
    assert (edited.cost_change, plan.cost, plan.revision) == (167, 120 + 174, 1)
    drops = plan_file(plan)["trips"][1]["stops"][0]["drops"]
    assert drops == [{"compartment": 1, "product": "diesel", "litres": 2500}]
    line = changes_of(plan).get()
    assert (line.user, line.action) == (cast.dispatcher, "Moved Birch to new trip 2 on N2")
    assert line.differences == [["Cost", "127.00", "294.00"]]

    move(cast, plan, cast.order_a, Destination(trip=2, position=2))
    assert layout(plan) == {2: ("N2", ["B", "A"])}


def test_an_edited_plan_claims_only_what_is_still_proven(cast):
    plan = north_plan(cast)
    steps = [
        (Destination(trip=1, position=1), (127, True)),  # the same round, backwards
        (Destination(tanker="N2"), (127, False)),
        (OUT, (None, False)),  # cheaper than the bound, by serving less
        (Destination(trip=1), (127, True)),
    ]
    for destination, claims in steps:
        move(cast, plan, cast.order_b, destination)
        assert (plan.lower_bound, plan.optimal) == claims
    for claims in [(None, False), (127, False), (127, True), (127, True)]:
        take_back(cast, plan)
        assert (plan.lower_bound, plan.optimal) == claims
    with pytest.raises(EditError, match="nothing to undo"):
        take_back(cast, plan)


def test_a_move_that_breaks_a_rule_names_it_and_changes_nothing(cast):
    Order.objects.filter(pk=cast.order_a.pk).update(latest=15)
    heavy = add_order(cast.b, {cast.diesel: 9000}, reference="heavy")
    trips = [(cast.n1, [cast.order_a, cast.order_b]), (cast.n2, [heavy])]
    plan = plan_with(cast.dispatcher, [cast.north], trips)
    before = plan_file(plan)
    for order, destination, cause in [
        (heavy, Destination(trip=1), "The load is 16,500 L; N1 holds 10,000 L."),
        (cast.order_b, Destination(trip=1, position=1), "after its window closes at 00:15"),
        (cast.order_b, Destination(tanker="N2"), "N2 would make 2 trips, and may make 1."),
        (cast.order_b, Destination(trip=1, position=99), "Birch is there already"),
        (cast.order_b, Destination(trip=9), "no trip 9"),
        (cast.order_b, Destination(tanker="SOUTH1"), "no tanker SOUTH1"),
        (cast.order_far, Destination(trip=1), "not part of this plan"),
    ]:
        with pytest.raises(EditError, match=cause):
            move(cast, plan, order, destination)
    assert (plan_file(plan), plan.revision, changes_of(plan).count()) == (before, 0, 0)


def test_a_reason_that_an_edit_makes_untrue_is_replaced(cast):
    late = add_order(cast.b, {cast.diesel: 900}, reference="late")
    trips = [(cast.n1, [cast.order_a]), (cast.n2, [cast.order_b])]
    plan = plan_with(cast.dispatcher, [cast.north], trips)
    assert plan.unserved.get().code == "fleet_full"
    move(cast, plan, cast.order_b, OUT)
    codes = dict(plan.unserved.values_list("order", "code"))
    assert codes == {late.pk: "not_placed", cast.order_b.pk: "taken_out"}


def test_a_locked_trip_is_left_as_it_is_and_a_new_one_fits_round_it(cast):
    Tanker.objects.update(max_trips=2)
    Order.objects.filter(pk=cast.order_a.pk).update(earliest=600)
    Order.objects.filter(pk=cast.order_b.pk).update(latest=100)
    trips = [(cast.n1, [cast.order_a]), (cast.n2, [cast.order_b])]
    plan = plan_with(cast.dispatcher, [cast.north], trips)
    lock(cast, plan, 1)
    for order, destination in [(cast.order_a, OUT), (cast.order_b, Destination(trip=1))]:
        with pytest.raises(EditError, match="Trip 1 is locked"):
            move(cast, plan, order, destination)
    move(cast, plan, cast.order_b, Destination(tanker="N1"))
    rows = plan.trips.values_list("number", "start", "locked", "fixed_cost")
    assert list(rows) == [(1, 588, True, 0), (3, 85.6, False, 100)]  # to wait the least

    lock(cast, plan, 3)
    with pytest.raises(EditError, match="Trip 3 is locked"):
        take_back(cast, plan)
    lock(cast, plan, 3, locked=False)
    take_back(cast, plan)
    assert list(rows.all()) == [(1, 588, True, 100), (2, 0, False, 150)]


def test_a_split_order_is_never_left_partly_delivered(cast):
    Tanker.objects.update(max_trips=3)
    big = add_order(cast.b, {cast.diesel: 20_000}, reference="big", may_split=True)
    shares = [(cast.n1, 4000), (cast.n1, 5000), (cast.n2, 11_000)]
    trips = [(tanker, [(big, {"diesel": litres})]) for tanker, litres in shares]
    plan = plan_with(cast.dispatcher, [cast.north], trips)
    move(cast, plan, big, Destination(trip=3), source=2)
    assert dict(plan.trips.values_list("number", "litres")) == {1: 4000, 3: 16_000}
    assert layout(plan)[3] == ("N2", ["B"])

    lock(cast, plan, 3)
    with pytest.raises(EditError, match="Trip 3 is locked"):
        move(cast, plan, big, OUT, source=1)
    lock(cast, plan, 3, locked=False)
    move(cast, plan, big, OUT, source=1)
    assert (layout(plan), plan.unserved.get(order=big).litres) == ({}, 20_000)

    with pytest.raises(EditError, match="The load is 20,000 L; N2 holds 16,000 L"):
        move(cast, plan, big, Destination(tanker="N2"))
    move(cast, plan, cast.order_a, Destination(tanker="N2"))
    move(cast, plan, big, Destination(in_shares=True))
    assert layout(plan)[1] == ("N2", ["A"])
    assert (plan.trip_count, plan.litres) == (3, 25_000)


def test_random_moves_keep_the_plan_valid_and_undo_retraces_them(cast):
    Tanker.objects.update(max_trips=2, hour_cost=30)
    orders = [cast.order_a, cast.order_b, *add_small_orders(cast, 4, service_minutes=20)]
    Order.objects.filter(pk=orders[2].pk).update(earliest=60, latest=200)
    trips = [(cast.n1, orders[:2]), (cast.n2, orders[2:])]
    plan, chance, states = plan_with(cast.dispatcher, [cast.north], trips), random.Random(1), []
    while len(states) < 20:
        order = chance.choice(orders)
        picked_up = Move(read_draft(plan), order_id(order.pk))
        destination = chance.choice(list(picked_up.destinations()))
        offered = picked_up.to(destination)
        if not offered.fault and not picked_up.changes_nothing(offered):
            states.append((plan_file(plan), layout(plan)))
            edited = move(cast, plan, order, destination)
            assert float(edited.cost_change) == pytest.approx(offered.cost_change, abs=1e-3)
            stored = read_draft(plan)
            assert solver.check_plan(stored.problem, stored.solution) == []
            assert abs(sum(trip.cost for trip in plan.trips.all()) - plan.cost) < 0.001
    for state in reversed(states):
        take_back(cast, plan)
        assert (plan_file(plan), layout(plan)) == state


def test_only_the_depots_dispatchers_edit_and_only_a_draft_as_they_saw_it(cast):
    plan = north_plan(cast)
    for user in (cast.manager, cast.outsider):
        with pytest.raises(PermissionDenied):
            move_order(user, plan, 0, cast.order_b.pk, OUT)
    move(cast, plan, cast.order_b, OUT)
    with pytest.raises(StalePlanError, match="Someone changed"):
        move_order(cast.admin, plan, 0, cast.order_a.pk, OUT)
    approve_plan(cast.dispatcher, plan)
    with pytest.raises(StalePlanError, match="is approved"):
        take_back(cast, plan)
    lock(cast, plan, 1)
    assert plan.trips.get().locked


def test_of_two_edits_at_once_one_is_kept(transactional_db, cast):
    pk, gate, refused = north_plan(cast).pk, threading.Barrier(2), []

    def take_out(order):
        plan = Plan.objects.get(pk=pk)
        gate.wait()
        try:
            move(cast, plan, order, OUT)
        except StalePlanError:
            refused.append(order)
        finally:
            connection.close()

    threads = [threading.Thread(target=take_out, args=[o]) for o in (cast.order_a, cast.order_b)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    [kept] = refused
    assert layout(Plan.objects.get(pk=pk)) == {1: ("N1", [kept.station.code])}


def test_a_copy_of_an_approved_plan_can_be_edited_and_replace_it(cast):
    plan = north_plan(cast)
    approve_plan(cast.dispatcher, plan)
    lock(cast, plan, 1)
    copy = copy_as_draft(cast.dispatcher, plan, 0)
    assert copy_as_draft(cast.dispatcher, plan, 0) == copy
    assert (plan_file(copy), copy.trips.get().locked) == (plan_file(plan), True)
    lock(cast, copy, 1, locked=False)
    move(cast, copy, cast.order_b, Destination(tanker="N2"))
    assert layout(plan) == {1: ("N1", ["A", "B"])}
    approve_plan(cast.dispatcher, copy, replaces=[plan.pk])

    add_order(cast.b, {cast.diesel: 900}, reference="late")
    with pytest.raises(EditError, match=r"The order for Birch is new\. Replan instead"):
        copy_as_draft(cast.dispatcher, copy, 1)
    assert Plan.objects.count() == 2


def test_shares_are_offered_only_while_an_order_has_no_place_whole(cast):
    Order.objects.filter(pk=cast.order_b.pk).update(may_split=True)
    plan = plan_with(cast.dispatcher, [cast.north], [(cast.n1, [cast.order_a])])
    name = order_id(cast.order_b.pk)
    assert Destination(in_shares=True) not in Move(read_draft(plan), name).destinations()

    Tanker.objects.filter(pk=cast.n2.pk).update(max_trips=2, max_payload_kg=1500)
    cast.order_a.lines.filter(product=cast.diesel).update(litres=6000)
    plan = plan_with(cast.dispatcher, [cast.north], [(cast.n1, [cast.order_a])])
    assert Destination(in_shares=True) in Move(read_draft(plan), name).destinations()
    move(cast, plan, cast.order_b, Destination(in_shares=True))
    assert sorted(layout(plan).values()) == [("N1", ["A"]), ("N2", ["B"]), ("N2", ["B"])]
