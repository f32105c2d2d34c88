from collections import Counter

import pytest

from planning.solver import evaluate
from planning.solver.model.run import Run
from planning.solver.rules.loading import must_split
from planning.solver.search.deliveries import add_split_orders, make_deliveries
from tests.planning.solver.search.random_days import random_day, small_day


def test_shares_add_up_and_the_trips_made_for_them_keep_every_rule():
    split = 0
    for seed in range(15):
        problem = random_day(seed, orders=30, tankers=12)
        orders = list(problem.orders.values())
        totals = {}
        for delivery in make_deliveries(problem, orders, Run()):
            assert (delivery.litres is not None) == must_split(
                problem, problem.orders[delivery.order]
            )
            totals.setdefault(delivery.order, Counter()).update(delivery.litres or {})
        assert all(total == problem.orders[j].litres for j, total in totals.items() if total)
        routes = add_split_orders(problem, orders, [], Run())
        assert not evaluate(problem, routes).faults
        split += len(routes)
    assert split > 30


@pytest.mark.parametrize(
    ("tankers", "split_loads"),
    [
        ([8000, 8000, 8000, 8000], [8000, 2000, 8000, 1000]),
        ([8000, 3000, 3000, 3000, 3000], [8000, 2000, 3000, 3000, 3000]),
    ],
)
def test_two_split_orders_are_cut_so_that_the_fleet_can_carry_both(tankers, split_loads):
    problem = small_day({"A": 10_000, "B": 9000}, tankers, may_split=True)

    deliveries = make_deliveries(problem, list(problem.orders.values()), Run())

    assert [delivery.litres["diesel"] for delivery in deliveries] == split_loads
