"""Plans that choose their litres, on the day of tests/support/top_ups.py."""

import json
import random

import pytest

from fleet.models import Allocation, Depot, FuelPrice, Tanker
from orders.models import Order
from orders.services import set_lines
from planning import solver
from planning.editing.copies import copy_as_draft
from planning.editing.draft import EditError, read_draft
from planning.editing.edits import load_at, move_order, set_locked, undo
from planning.editing.moves import Destination, Move
from planning.exports import export_plan
from planning.exports.tables import PlanTables
from planning.plans.approval import approval_state, day_of
from planning.snapshots.day import Day
from planning.snapshots.drift import changes_since_snapshot
from planning.snapshots.snapshot import order_id
from tests.support.api import Api
from tests.support.board import words
from tests.support.cast import DATE, add_order, add_tanker, make_plan
from tests.support.findings import findings_but_for_times
from tests.support.plans import plan_with
from tests.support.reports import approved
from tests.support.top_ups import add_ranges, loads, ranged

OUT = Destination()


@pytest.fixture
def c(cast):
    return add_ranges(cast)


def planned(c, *trips, **options):
    trips = trips or [(c.n1, [c.order_a, c.order_b])]
    return plan_with(c.dispatcher, [c.north], trips, **options)


def move(c, plan, order, destination):
    return move_order(c.dispatcher, plan, plan.revision, order.pk, destination)


def test_a_plan_says_what_it_chose_and_calls_nothing_optional_unserved(c, visit):
    plan, client = planned(c), visit(c.dispatcher)
    assert loads(plan) == {1: {"A": 7500, "B": 2500}}
    assert (plan.cost, plan.forgone, plan.litres) == (127, 30 + 35 + 125, 10000)
    assert (plan.unserved_count, plan.unserved.count()) == (0, 0)
    plan.lower_bound = 300
    plan.save()
    page = words(client.get(plan.get_absolute_url()))
    for text in (
        "At most 5.7% above optimal in cost + left for later",
        "Must go 5,500 L Topped up 4,500 L at 1 stop Optional 0 L 0 taken, 1 left",
        "Left for later 190.00 EUR Cost + left for later 317.00 EUR",
        "Alder +4,500 L top-up",
        "Cedar 0–4,000 L · worth up to 125.00 EUR Diesel lasts until <Friday>.",
        "No order is unserved",
    ):
        assert text in page

    other = planned(c, (c.n2, [c.order_a, c.order_b, c.order_c]))
    page = words(client.get(f"/plans/{other.pk}/compare/?with={plan.pk}"))
    assert "Optional orders taken 0 1 +1" in page
    assert "(lower is better) 317.00 EUR 230.00 EUR −87.00 EUR" in page


def test_the_api_and_the_files_say_the_same(c):
    plan = planned(c)
    shown = Api(c.dispatcher)("GET", f"/plans/{plan.pk}/")
    assert (float(shown["forgone"]), shown["unserved"]) == (190, [])
    assert [(row["station"], row["max_litres"]) for row in shown["left_out"]] == [("C", 4000)]
    assert [stop["top_up_litres"] for stop in shown["trips"][0]["stops"]] == [4500, 0]

    file = json.loads(export_plan(plan, "plan")[1])
    assert (file["forgone"], [entry["code"] for entry in file["unserved"]]) == (190, ["not_needed"])
    book = {name: rows for name, (_, rows) in PlanTables(plan).workbook().items()}
    assert (dict(book["Summary"])["cost_plus_forgone"], book["Unserved"]) == (317, [])
    assert [row[5:8] for row in book["Top-ups"]] == [
        (3000, 9000, 7500),
        (2500, 6000, 2500),
        (0, 4000, 0),
    ]


def test_an_optional_order_is_added_and_dropped_with_true_figures(c, visit):
    plan, client = planned(c), visit(c.dispatcher)
    fields = {"revision": 0, "order": c.order_c.pk}
    options = words(client.get(f"/plans/{plan.pk}/destinations/", fields))
    assert "Cedar −22.00 EUR same litres cost +23.00 EUR" in options
    assert "New trip on N2 +65.00 EUR +4,000 L cost +190.00 EUR" in options

    sent = fields | {"to": "trip:1"}
    answer = client.post(f"/plans/{plan.pk}/move/", sent, headers={"HX-Request": "true"})
    assert "Cost + left for later −22.00 EUR · cost +23.00 EUR · same litres" in words(answer)
    plan.refresh_from_db()
    assert (loads(plan), plan.left_out) == ({1: {"A": 3500, "B": 2500, "C": 4000}}, {})

    edited = move(c, plan, c.order_c, OUT)
    assert (edited.change, plan.unserved_count, plan.forgone) == (22, 0, 190)
    assert loads(plan) == {1: {"A": 7500, "B": 2500}}
    undo(c.dispatcher, plan, plan.revision)
    assert (plan.forgone, plan.left_out) == (145, {})


def test_only_the_trips_that_an_edit_changes_get_new_litres(c):
    Tanker.objects.update(max_trips=3)
    stated = [(c.n1, [(c.order_a, {"diesel": 3000})]), (c.n1, [(c.order_b, {"diesel": 2600})])]
    plan = planned(c, *stated)
    move(c, plan, c.order_c, Destination(trip=2))
    assert loads(plan) == {1: {"A": 3000}, 2: {"B": 6000, "C": 4000}}
    set_locked(c.dispatcher, plan, plan.revision, [1], locked=True)
    move(c, plan, c.order_b, Destination(tanker="N2"))
    assert loads(plan) == {1: {"A": 3000}, 2: {"C": 4000}, 3: {"B": 6000}}
    copy = copy_as_draft(c.dispatcher, approved(c.dispatcher, plan), plan.revision)
    assert (loads(copy), copy.forgone) == (loads(plan), 120)


def test_optimal_speaks_of_cost_and_forgone(c):
    plan = planned(c, (c.n2, [c.order_a, c.order_b, c.order_c]), optimal=True)
    move(c, plan, c.order_c, OUT)  # cheaper to drive, and worse
    assert (plan.cost, plan.objective, plan.lower_bound, plan.optimal) == (177, 302, 230, False)
    move(c, plan, c.order_c, Destination(trip=1))
    assert (plan.objective, plan.optimal) == (230, True)


def test_top_ups_give_way_within_an_allocation(c):
    Allocation.objects.create(depot=c.north, product=c.diesel, date=DATE, litres=9000)
    plan = planned(c)
    assert loads(plan) == {1: {"A": 6500, "B": 2500}}
    with pytest.raises(EditError, match="has 0 L left"):
        move(c, plan, c.order_c, Destination(tanker="N2"))
    move(c, plan, c.order_c, Destination(trip=1))
    assert loads(plan) == {1: {"A": 3000, "B": 2500, "C": 3500}}


def test_loading_where_fuel_is_dearer_keeps_only_the_top_ups_that_pay(c):
    quay = Depot.objects.create(code="Q", name="Quay", lat=53.5, lon=-7.01)
    quay.serves.add(c.north)
    c.n2.loads_at.set([c.north, quay])
    for depot, price in ((c.north, "1.000"), (quay, "1.015")):
        FuelPrice.objects.create(depot=depot, product=c.diesel, date=DATE, price=price)
    plan = planned(c, (c.n2, [c.order_a, c.order_b]))
    assert load_at(c.dispatcher, plan, plan.revision, 1, "Q").litres_change == -3500
    assert loads(plan) == {1: {"A": 9000, "B": 2500}}


@pytest.mark.parametrize("allocation", [None, 31000])
def test_every_offered_move_does_what_it_says_and_can_be_undone(c, allocation):
    Tanker.objects.update(max_trips=3)
    add_tanker("N3", c.north, [5000, 3000, 2000], metered=False, max_trips=3, max_payload_kg=7000)
    if allocation:
        Allocation.objects.create(depot=c.north, product=c.diesel, date=DATE, litres=allocation)
    both = {c.diesel: ranged(0, 3000, "0.004"), c.petrol: ranged(0, 5000)}
    orders = [c.order_a, c.order_b, c.order_c]
    orders += [
        add_order(c.a, both, reference="2", prize=0, min_drop_litres=500),
        add_order(c.b, {c.petrol: 1500}, reference="2", prize=9),
        add_order(c.c, {c.diesel: ranged(17000, 20000, "0.01")}, reference="2", may_split=True),
        add_order(c.c, both, reference="no room", prize=0, min_drop_litres=6000),
    ]
    plan, rng = planned(c), random.Random(1)
    first = export_plan(plan, "plan")
    for _ in range(16):
        order, draft = rng.choice(orders), read_draft(plan)
        picked = Move(draft, order_id(order.pk))
        offers = [(place, picked.to(place)) for place in picked.destinations()]
        offers = [(p, o) for p, o in offers if not o.fault and not picked.changes_nothing(o)]
        if offers:
            place, offer = rng.choice(offers)
            edited = move(c, plan, order, place)  # storing it checks every rule
            assert float(edited.change) == pytest.approx(offer.change, abs=1e-3)
            assert edited.litres_change == offer.litres_change
    assert plan.revision > 8
    while plan.undo_steps.exists():
        undo(c.dispatcher, plan, plan.revision)
    assert export_plan(plan, "plan") == first
    assert solver.check_plan(plan.job.snapshot.problem, read_draft(plan).solution) == []


def test_optional_orders_and_top_ups_raise_no_finding(c):
    set_lines(c.order_a, {c.diesel: ranged(3000, 900_000), c.petrol: ranged(0, 500)})
    add_order(c.b, {c.diesel: 90_000}, reference="too large", prize=0)
    add_order(c.c, {c.diesel: 15_000}, reference="2", prize=0)
    add_order(c.c, {c.diesel: 15_000}, reference="3", prize=0)
    Allocation.objects.create(depot=c.north, product=c.diesel, date=DATE, litres=5500)
    Depot.objects.filter(pk=c.north.pk).update(fuel=Depot.Fuel.LISTED)
    c.north.refresh_from_db()
    c.north.products.set([c.diesel])
    assert findings_but_for_times(Day(DATE, [c.north])) == []


def test_a_changed_range_outdates_a_draft_and_a_cancelled_left_out_order_does_not(c):
    plan = planned(c)
    Order.objects.filter(pk=c.order_c.pk).update(cancelled=True)
    assert approval_state(plan, c.dispatcher).may_approve
    move(c, plan, c.order_c, Destination(trip=1))
    set_lines(c.order_a, {c.diesel: ranged(3000, 8000, "0.025")})
    Order.objects.filter(pk=c.order_b.pk).update(prize=0, min_drop_litres=500)
    assert [drift.text for drift in changes_since_snapshot(plan, day_of(plan))] == [
        "The order for Alder has changed: most litres of diesel 9,000 → 8,000; "
        "value of a litre of diesel 0.02 → 0.025.",
        "The order for Birch has changed: least drop none → 500 L; optional no → yes.",
        "The order for Cedar was cancelled or moved.",
    ]


def test_a_day_that_is_worth_no_trip_has_a_plan_to_approve(c, visit):
    Order.objects.update(prize=0)
    Tanker.objects.update(fixed_cost=500)
    plan = approved(c.dispatcher, make_plan(c.dispatcher, c.north))
    assert (plan.trip_count, plan.unserved_count, len(plan.left_out)) == (0, 0, 3)
    assert "0 taken, 3 left" in words(visit(c.manager).get(plan.get_absolute_url()))
