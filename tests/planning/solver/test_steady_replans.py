"""A replan keeps to the previous trips, unless a change serves more or saves enough."""

import random

import pytest

from planning.solver import parse_problem, solve
from tests.planning.solver.cut_days import real_cut_day, with_previous_trips
from tests.planning.solver.search.random_days import random_day_json, with_hours_and_terminals
from tests.planning.solver.small_days import day, order, tanker

ORDERS = [order("OA", "A", 1000), order("OB", "B", 1000), order("OC", "C", 1000)]


def replanned(tankers, previous, change_cost, orders=ORDERS, **options):
    trips = [{"vehicle": name, "orders": stops.split()} for name, stops in previous]
    problem = day(tankers, orders, previous_trips=trips, change_cost=change_cost)
    return solve(problem, **{"iterations": 50_000, "time_limit": 3600} | options)


def trips_of(plan):
    trips = sorted(plan.trips, key=lambda trip: (trip.tanker, trip.start))
    return [(trip.tanker, " ".join(stop.order for stop in trip.stops)) for trip in trips]


def test_an_order_leaves_its_tanker_only_for_a_saving_above_the_change_cost():
    tankers, previous = [tanker("T1"), tanker("T2")], [("T1", "OA"), ("T2", "OC OB")]
    heard = []

    kept = replanned(tankers, previous, 21)
    moved = replanned(tankers, previous, 19, on_progress=heard.append)

    assert (trips_of(kept), kept.cost, kept.optimal) == (previous, 80, False)
    assert kept.lower_bound == pytest.approx(60)
    assert [trip.tanker for trip in moved.trips] == ["T2"]
    assert (moved.cost, moved.optimal) == (60, True)
    assert {progress.best_cost for progress in heard} <= {None, 80, 60}


@pytest.mark.parametrize(("change_cost", "cost"), [(20, 80), (19, 60)])
def test_a_tanker_keeps_its_sequence_unless_another_saves_more(change_cost, cost):
    plan = replanned([tanker()], previous := [("T1", "OB OA OC")], change_cost)
    assert (plan.cost, trips_of(plan) == previous) == (cost, cost == 80)


def test_an_order_leaves_its_tanker_at_any_price_to_serve_more():
    orders = [order("OA", "A", 6000), order("OB", "B", 6000, vehicles=["T1"])]
    plan = replanned([tanker("T1"), tanker("T2")], [("T1", "OA")], 10_000, orders)
    assert trips_of(plan) == [("T1", "OB"), ("T2", "OA")]


@pytest.mark.parametrize("change_cost", [0, 5])
def test_an_order_is_not_dropped_for_an_equal_one_that_is_cheaper(change_cost):
    orders = [order("OA", "A", 6000), order("OC", "C", 6000)]
    plan = replanned([tanker()], [("T1", "OC")], change_cost, orders)
    assert (trips_of(plan), plan.optimal) == ([("T1", "OC")], False)


def test_the_first_plan_is_what_still_fits_with_its_split_orders():
    orders = [*ORDERS[:2], order("OC", "C", 15_000, may_split=True)]
    orders[1] = orders[1] | {"window": [0, 25]}
    tankers = [tanker("T1"), tanker("T2", shift=[10, 200]), tanker("T3"), tanker("T4")]
    previous = [("T2", "OC OB OA"), ("T4", "OC")]

    plan = replanned(tankers, previous, 1000, orders, iterations=0)

    assert trips_of(plan) == [("T2", "OC OA"), ("T4", "OB OC")]


def test_a_small_day_ends_early_though_a_cheaper_plan_exists():
    previous = [("T1", "OA"), ("T2", "OC OB")]
    plan = replanned([tanker("T1"), tanker("T2")], previous, 21, iterations=10**9)
    assert trips_of(plan) == previous


@pytest.mark.parametrize("seed", range(6))
def test_a_day_that_has_not_changed_is_not_changed_for_less_than_it_costs(seed):
    data = with_hours_and_terminals(random_day_json(seed, 20, 30), seed)
    data = real_cut_day(seed, 20, 30) if seed % 2 else data
    data["orders"] = [each | {"may_split": False} for each in data["orders"]]
    data.pop("locked_trips", None)
    old = solve(parse_problem(data), iterations=5000, time_limit=3600)

    problem = parse_problem(with_previous_trips(data, old.trips, change_cost=old.cost))
    new = solve(problem, iterations=5000, time_limit=3600, seed=1)

    assert [each.order for each in new.unserved] == [each.order for each in old.unserved]
    assert (trips_of(new), new.cost) == (trips_of(old), pytest.approx(old.cost))


@pytest.mark.parametrize("seed", range(4))
def test_previous_trips_that_make_no_sense_still_give_a_plan_at_its_true_cost(seed):
    data, dice = real_cut_day(seed, 20, 8), random.Random(seed)
    old = solve(parse_problem(data), iterations=0)
    data = with_previous_trips(data, old.trips, change_cost=dice.choice([0, 3, 300]))
    orders, tankers = ([each["id"] for each in data[key]] for key in ("orders", "vehicles"))
    data["previous_trips"] += ({"vehicle": dice.choice(tankers), "orders": []} for _ in range(3))
    for trip in data["previous_trips"]:
        trip["orders"] += dice.choices(orders, k=dice.choice([0, 0, 1, 3]))
        trip["vehicle"] = dice.choice([trip["vehicle"]] * 20 + tankers)

    new = solve(parse_problem(data), iterations=5000, time_limit=3600)

    assert not new.stages or new.stages[-1].cost == pytest.approx(new.cost)
