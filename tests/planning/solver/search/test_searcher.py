import os
import subprocess
import sys
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest

from planning.solver import Route, evaluate, read_problem
from planning.solver.model.run import Run
from planning.solver.model.tanker_types import tanker_types_of
from planning.solver.rules.evaluator import evaluate_day
from planning.solver.search.deliveries import make_deliveries
from planning.solver.search.insertion import insert
from planning.solver.search.state import objective
from tests.planning.solver.search.random_days import anneal, random_day, searcher_for, small_day

ROOT = Path(__file__).parents[4]


@pytest.mark.parametrize("strict", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_the_kernels_and_the_evaluator_agree_on_the_best_plan_and_on_pooled_days(seed, strict):
    problem = random_day(seed, orders=30, tankers=(6, 14, 60)[seed % 3])
    searcher = searcher_for(problem, seed)
    first = searcher.standing

    anneal(searcher, 1000, strict)

    evaluation = evaluate(problem, searcher.routes())
    assert not evaluation.faults
    assert searcher.cost == pytest.approx(evaluation.cost)
    assert searcher.standing <= first
    served = {stop.order for trip in evaluation.trips for stop in trip.stops}
    assert searcher.unserved() == len(problem.orders) - len(served)
    deliveries, tanker_types = (
        make_deliveries(problem, list(problem.orders.values()), Run()),
        tanker_types_of(problem),
    )
    for number in range(0, searcher.pool.count, 1 + searcher.pool.count // 20):
        tanker_type, nodes = searcher.pooled_day(number)
        trips = (trip for is_trip, trip in groupby(nodes, lambda n: n < len(deliveries)) if is_trip)
        routes = [
            Route(tanker_types[tanker_type][0].id, tuple(deliveries[delivery] for delivery in trip))
            for trip in trips
        ]
        day = evaluate_day(problem, routes)
        assert not day.faults
        assert day.cost == pytest.approx(searcher.pool.cost[number])


@pytest.mark.parametrize("seed", range(8))
def test_an_insertion_costs_what_was_foreseen_even_on_a_late_or_overloaded_day(seed):
    searcher = searcher_for(random_day(seed, orders=30, tankers=3))
    model, solution, state = searcher.model, searcher.solution, searcher.state
    searcher.move_to([])
    state.overload_penalty, state.violation_penalty, state.opening_fraction = 0.01, 0.3, 0

    for delivery in range(model.deliveries):
        before = objective(solution, state)
        if insert(model, solution, state, delivery, True):
            assert objective(solution, state) - before == pytest.approx(state.place_cost, abs=1e-5)
    assert solution.overloaded_days + solution.violated_days > 0


def test_the_search_alone_packs_the_papers_day_into_three_tankers():
    searcher = searcher_for(read_problem(ROOT / "planning" / "samples" / "thailand-20.json"))
    assert len(searcher.routes()) == 4

    for _ in range(8):
        searcher.return_to_best()
        anneal(searcher, 40_000)

    assert len(searcher.routes()) == 3
    assert searcher.cost == pytest.approx(8330.7, rel=0.005)


def test_a_full_pool_keeps_its_best_days_and_still_finds_them():
    searcher = searcher_for(small_day({f"S{n}": 1000 + n for n in range(30)}, [5000] * 9))
    anneal(searcher, 4000)
    pool, count = searcher.pool, searcher.pool.count
    best = [searcher.pooled_day(number) for number in searcher.best_in_pool()]
    pool.room = 2 ** int(np.log2(count))

    pool.thin()

    assert pool.count == count // 3
    assert [searcher.pooled_day(number) for number in searcher.best_in_pool()] == best
    assert pool.count == count // 3


def test_no_kernel_reads_past_an_array():
    """Compiled kernels check no index, so run them as plain Python, which does."""
    script = """
from tests.planning.solver.search.random_days import anneal, random_day, searcher_for
for seed, orders, tankers in [(0, 2, 1), (1, 9, 2), (2, 14, 5), (3, 20, 2), (5, 30, 70)]:
    searcher = searcher_for(random_day(seed, orders, tankers))
    anneal(searcher, 200, strict=True)
    searcher.serve_waiting(strict=False)
    anneal(searcher, 200)
"""
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=environment, check=True)
