from collections import Counter

import pytest

from planning.solver import Route, Visit, evaluate, solve
from planning.solver.model.run import Run
from planning.solver.search.evening import even_out
from planning.solver.search.recombine import Recombiner
from tests.planning.solver.search.random_days import anneal, searcher_for, small_day
from tests.planning.solver.small_days import day, order, tanker
from tests.planning.solver.verdict import without_proof


def stops_by_order(plan):
    return Counter(stop.order for trip in plan.trips for stop in trip.stops)


@pytest.mark.parametrize("tankers", [[8000] * 4, [8000, 3000, 3000, 3000, 3000]])
def test_two_split_orders_are_cut_so_that_the_fleet_can_carry_both(tankers):
    problem = small_day({"A": 10_000, "B": 9000}, tankers, may_split=True)

    assert not solve(problem, iterations=0).unserved


def test_no_order_is_split_to_save_money():
    """Two trips would carry all three, but only by splitting one."""
    problem = small_day(dict.fromkeys("ABC", 10_000), [15_000] * 3, may_split=True)

    with without_proof():
        plan = solve(problem, iterations=30_000)

    assert stops_by_order(plan) == Counter("ABC")


def test_splits_that_a_first_plan_needed_are_undone_once_everything_fits_whole():
    sizes = [5100, 2700, 2200, 4300, 3400, 2300, 6100, 3900] * 3
    problem = small_day({f"S{n}": size for n, size in enumerate(sizes)}, [10_400] * 9, None, True)
    assert max(stops_by_order(solve(problem, iterations=0)).values()) > 1

    with without_proof():
        plan = solve(problem, iterations=100_000)

    assert stops_by_order(plan) == Counter(problem.orders.keys())


def test_an_order_of_many_loads_fills_every_compartment_of_every_trip():
    fleet = [tanker(f"T{n}", [10_000, 6000, 6000], max_trips=5) for n in range(2)]
    problem = day(fleet, [order("O1", "A", 120_000, 100_000, may_split=True)])

    plan = solve(problem, iterations=20_000)

    assert [trip.litres for trip in plan.trips] == [22_000] * 10
    assert all(len(trip.stops) == 1 for trip in plan.trips)


def test_the_last_few_litres_of_an_order_are_not_left_as_a_load_of_their_own():
    problem = day([tanker(max_trips=2)], [order("O1", "A", 6000, 4007, may_split=True)])

    for seed in range(5):
        small, large = sorted(t.litres for t in solve(problem, iterations=500, seed=seed).trips)
        assert small >= large / 4 - 100


def test_an_order_of_round_litres_is_cut_into_round_loads():
    problem = day([tanker(max_trips=3)], [order("O1", "A", 13_000, 9500, may_split=True)])

    for seed in range(5):
        stops = [stop for t in solve(problem, iterations=500, seed=seed).trips for stop in t.stops]
        assert {drop.litres % 100 for stop in stops for drop in stop.drops} == {0}


def test_a_small_load_is_topped_up_only_as_far_as_its_trip_has_room():
    orders = [order("O1", "A", 10_007, may_split=True), order("O2", "B", 9500)]
    problem = day([tanker(max_trips=2)], orders)
    full, rest = Visit("O1", {"diesel": 10_000}), Visit("O1", {"diesel": 7})

    routes = even_out(problem, [Route("T1", (full,)), Route("T1", (rest, Visit("O2")))])

    assert [route.visits[0].litres["diesel"] for route in routes] == [9507, 500]
    assert not evaluate(problem, routes).faults


def test_twelve_compartments_are_shared_among_split_orders_of_four_products():
    products = [{"id": product} for product in "abcd"]
    sizes = [1500 + 137 * n for n in range(12)]
    fleet = [tanker(f"T{n}", sizes, metered=n == 0, max_trips=3) for n in range(2)]
    lines = [{p: 7000 + 911 * n + 1237 * i for i, p in enumerate("abcd")} for n in range(3)]
    orders = [
        {"id": f"O{n}", "station": "ABC"[n], "litres": litres, "may_split": True}
        for n, litres in enumerate(lines)
    ]

    assert not solve(day(fleet, orders, products=products), iterations=1000).unserved


def test_recombination_joins_only_days_whose_loads_add_up():
    litres = {f"S{n}": 13_000 + 7 * n if n % 8 == 0 else 1500 + 370 * (n % 9) for n in range(48)}
    problem = small_day(litres, [9000] * 30, may_split=True)
    searcher = searcher_for(problem)
    for _ in range(6):
        anneal(searcher, 400)
    before = searcher.rank

    assert Recombiner(searcher, seed=0).improve(Run(iterations=0), 1) > 0

    assert searcher.rank < before
    assert not evaluate(problem, searcher.routes()).faults
