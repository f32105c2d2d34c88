import pytest

from planning.solver import Route, Visit, evaluate
from planning.solver.model.run import Run
from planning.solver.search import recombine
from planning.solver.search.recombine import Recombiner
from tests.planning.solver.search.random_days import anneal, searcher_for, small_day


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
    searcher = searcher_for(problem)
    for _ in range(6):
        anneal(searcher, 400)
    before = searcher.rank

    Recombiner(searcher, seed=0).improve(Run(iterations=0), 1)

    assert searcher.rank[:-1] == before[:-1]
    assert searcher.cost < before[-1]
    evaluation = evaluate(problem, searcher.routes())
    assert not evaluation.faults
    assert evaluation.cost == pytest.approx(searcher.cost)
