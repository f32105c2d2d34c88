from collections import Counter

import pytest

from planning.solver import evaluate, solve
from planning.solver.model.run import Run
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
