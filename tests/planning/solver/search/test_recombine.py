from dataclasses import replace

import pytest

from planning.solver import Route, Visit, evaluate
from planning.solver.model.run import Run
from planning.solver.search import recombine
from planning.solver.search.recombine import Recombiner
from planning.solver.search.searcher import Searcher
from tests.planning.solver.search.random_days import anneal, searcher_for, small_day
from tests.planning.solver.small_days import day, order, tanker


def routes(*loads):
    return [Route(f"T{n}", tuple(map(Visit, load))) for n, load in enumerate(loads)]


def test_the_good_halves_of_two_plans_make_a_better_one():
    problem = small_day(dict.fromkeys("ABCDEFGH", 1000), [2000] * 4)
    searcher = searcher_for(problem)
    searcher.best.cost = 1e9  # forget the first plan
    searcher.pool.cost[: searcher.pool.count] = 1e6
    for plan in (routes("AD", "BE", "CG", "FH"), routes("AB", "DE", "CH", "FG")):
        searcher.offer(plan)
    halves = [("AD", "BE"), ("AB", "DE")], [("CG", "FH"), ("CH", "FG")]
    cheapest = sum(min(evaluate(problem, routes(*half)).cost for half in pair) for pair in halves)
    assert searcher.cost > cheapest + 1

    Recombiner(searcher, seed=0).improve(Run(iterations=0), 1)

    assert searcher.cost == pytest.approx(cheapest)


@pytest.mark.parametrize("tankers", [30, 16])
def test_regions_improve_a_large_day_within_the_fleet_and_the_orders_served(monkeypatch, tankers):
    monkeypatch.setattr(recombine, "REGION_DELIVERIES", 40)
    problem = small_day({f"S{n}": 1500 + 370 * (n % 9) for n in range(80)}, [9000] * tankers)
    gains = []
    for seed in range(3):
        searcher = searcher_for(problem, seed)
        for _ in range(6):
            anneal(searcher, 400)
        before = searcher.rank

        Recombiner(searcher, seed=0).improve(Run(iterations=0), 1)

        assert searcher.rank[:-1] == before[:-1]
        gains.append(before[-1] - searcher.cost)
        evaluation = evaluate(problem, searcher.routes())
        assert not evaluation.faults
        assert evaluation.cost == pytest.approx(searcher.cost)
    assert min(gains) >= 0
    assert max(gains) > 0


def test_days_are_recombined_only_as_far_as_a_stock_reaches():
    """Any of three loads is 10, 20 or 30 cheaper at E, which has fuel for two."""
    depots = [{"id": "D", "surcharge": {"diesel": 0.01}}, {"id": "E", "stock": {"diesel": 5000}}]
    problem = day(
        [tanker(f"T{n}", [3000], loads_at=["D", "E"], km_cost=0) for n in range(3)],
        [order(name, "A", 1000 * n) for n, name in enumerate("XYZ", 1)],
        depots=depots,
        stations=[{"id": "A"}],
        travel={"sites": ["D", "E", "A"], "km": [[0, 1, 1], [1, 0, 1], [1, 1, 0]]},
    )
    searcher = Searcher(problem, list(problem.orders.values()), Run(iterations=0))
    for cheap in "XYZ":
        sources = ("E" if name == cheap else None for name in "XYZ")
        searcher.offer(
            [replace(r, loads_at=at) for r, at in zip(routes(*"XYZ"), sources, strict=True)]
        )
    assert searcher.cost == pytest.approx(30)

    Recombiner(searcher, seed=0).improve(Run(iterations=0), 1)

    assert searcher.cost == pytest.approx(10)
    assert not evaluate(problem, searcher.routes()).faults
