import random

import pytest

from accounts.audit import changes_of
from fleet.models import HoursRule, Site, Tanker
from orders.models import Order
from planning import solver
from planning.editing.draft import EditError, read_draft
from planning.editing.edits import load_at, move_order, set_locked, undo
from planning.editing.loading_places import LoadingChange
from planning.editing.moves import Destination, Move
from planning.plans.storing import read_solution
from planning.snapshots.snapshot import order_id
from tests.support.cast import add_order
from tests.support.long_days import allocate, loadings, long_plan, plan_of, stretch


@pytest.fixture
def c(cast):
    return stretch(cast)


def move(c, plan, order, destination):
    return move_order(c.dispatcher, plan, plan.revision, order.pk, destination)


def test_a_trip_is_sent_to_load_elsewhere_and_back(c, visit):
    plan, client = long_plan(c), visit(c.dispatcher)
    before = read_solution(plan)

    def options(trip):
        asked = {"revision": plan.revision, "trip": trip}
        return client.get(f"/plans/{plan.pk}/loading-places/", asked).context

    [home] = options(1)["possible"]
    assert (home.label, round(home.outcome.cost_change)) == ("North", 50 - 25)
    assert home.detail == "Loading at 06:00 · 25.0 km less · fuel 50.00 dearer"
    assert [each.outcome.fault for each in options(2)["ruled_out"]] == ["Harbour has no Petrol."]

    client.post(f"/plans/{plan.pk}/load-at/", {"revision": 0, "trip": 1, "depot": "N"})
    plan.refresh_from_db()
    assert (loadings(plan)[1], plan.cost) == (("N1", "North", ["B"]), 840)
    assert changes_of(plan).get().action == "Had trip 1 load at North instead of Harbour"
    undo(c.dispatcher, plan, 1)
    assert read_solution(plan) == before

    set_locked(c.dispatcher, plan, 2, [1], locked=True)
    assert str(options(1)["refusal"]) == "Trip 1 is locked. Unlock it first."
    for trip, depot, told in [
        (1, "N", "is locked"),
        (2, "N", "loads at North already"),
        (2, "SOUTH", "not part of this plan"),
        (9, "N", "no trip 9"),
    ]:
        with pytest.raises(EditError, match=told):
            load_at(c.dispatcher, plan, 2, trip, depot)


def test_a_move_picks_the_best_depot_that_has_the_fuel(c):
    extra = add_order(c.a, {c.diesel: 3000}, reference="extra")
    allocate(c, 5000)
    plan = plan_of(c, [])
    edited = move(c, plan, c.order_b, Destination(tanker="N2"))
    assert edited.action == "Moved Birch to new trip 1 on N2, loading at Harbour"
    move(c, plan, extra, Destination(tanker="N1"))  # 2,500 L are left at the terminal
    assert loadings(plan)[2] == ("N1", "North", ["A"])
    with pytest.raises(EditError, match="3,000 L of Diesel at Harbour, which has 2,500 L left"):
        load_at(c.dispatcher, plan, plan.revision, 2, "T")
    edited = move(c, plan, c.order_a, Destination(trip=1))  # the terminal has no petrol
    assert edited.action.endswith("of trip 1, loading at North")
    load_at(c.dispatcher, plan, plan.revision, 2, "T")


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (
            lambda: HoursRule.objects.update(max_driving_minutes=540),
            "under Own rule its limit is 9 h",
        ),
        (lambda: Tanker.objects.update(max_duty_minutes=600), "would be on duty for 13 h"),
        (lambda: Tanker.objects.update(shift_end=1120), r"breaks \(Own rule: 45 min after 4 h 30"),
        (
            lambda: Site.objects.filter(code__in=["N", "T"]).update(opens=360, closes=480),
            "after it closes",
        ),
    ],
)
def test_a_move_names_the_rule_that_it_would_break(c, change, told):
    change()
    plan = plan_of(c, [("N1", "N", [c.order_b])])
    with pytest.raises(EditError, match=told):
        move(c, plan, c.order_a, Destination(tanker="N1"))


def test_shares_keep_to_each_depots_stock(c):
    Site.objects.filter(code="N").update(fuel="none")
    large = add_order(c.a, {c.diesel: 20_000}, reference="large", may_split=True)
    allocate(c, 21_000)
    plan = plan_of(c, [("N1", "T", [c.order_b])])
    with pytest.raises(EditError, match="20,000 L of Diesel, and the depots have 18,500 L left"):
        move(c, plan, large, Destination(in_shares=True))

    Site.objects.filter(code="N").update(fuel="all")
    allocate(c, 16_000)
    plan = plan_of(c, [])
    move(c, plan, large, Destination(in_shares=True))
    drawn = sorted((trip.loading_place, trip.litres) for trip in plan.trips.all())
    assert drawn == [("Harbour", 16_000), ("North", 4000)]


def test_a_locked_trip_keeps_its_times_while_its_end_follows_the_next_trip(c):
    Order.objects.filter(pk=c.order_a.pk).update(earliest=540, latest=540)
    plan = plan_of(c, [("N1", "N", [c.order_a]), ("N1", "N", [c.order_b])])
    load_at(c.dispatcher, plan, 0, 2, "T")
    set_locked(c.dispatcher, plan, 1, [1], locked=True)
    figures = plan.trips.filter(number=1).values_list(
        "locked", "stops__start", "ends_at_name", "km"
    )
    assert figures.get() == (True, 540, "Harbour", 275)
    undo(c.dispatcher, plan, 1)
    assert figures.get() == (True, 540, "", 300)
    load_at(c.dispatcher, plan, 2, 2, "T")
    assert figures.get() == (True, 540, "Harbour", 275)


def test_whatever_is_offered_can_be_done_at_its_price_and_undone(c):
    chance = random.Random(4)
    orders = [c.order_a, c.order_b]
    for n in range(3):
        station, litres = chance.choice([c.a, c.b]), {c.diesel: 1000 * (n + 1)}
        orders.append(add_order(station, litres, reference=str(n), earliest=300 * n))
    allocate(c, 4500)
    plan = long_plan(c)
    states, refused = [read_solution(plan)], 0
    for _ in range(25):
        draft = read_draft(plan)
        if draft.trips and chance.random() < 0.4:
            change = LoadingChange(draft, number := chance.choice(list(draft.trips)))
            outcome = change.to(depot := change.other_depots()[0])
            edit, arguments = load_at, (number, depot)
        else:
            picked = Move(draft, order_id((order := chance.choice(orders)).pk))
            outcome = picked.to(place := chance.choice(list(picked.destinations())))
            edit, arguments = move_order, (order.pk, place)
            if picked.changes_nothing(outcome):
                continue
        if outcome.fault:
            refused += 1
            continue
        edited = edit(c.dispatcher, plan, plan.revision, *arguments)
        assert float(edited.cost_change) == pytest.approx(outcome.cost_change, abs=1e-3)
        states.append(read_solution(plan))
        assert solver.check_plan(draft.problem, states[-1]) == []
    assert min(len(states), refused) > 3
    for state in reversed(states[:-1]):
        undo(c.dispatcher, plan, plan.revision)
        assert solver.plan_to_json(read_solution(plan)) == solver.plan_to_json(state)
