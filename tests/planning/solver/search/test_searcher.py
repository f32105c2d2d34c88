import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from planning.solver import evaluate, parse_problem, read_problem
from planning.solver.rules.evaluator import evaluate_day
from planning.solver.rules.locks import open_orders
from planning.solver.search.schedules import Numbering
from tests.planning.solver.search.random_days import (
    anneal,
    insert_all_as_foreseen,
    random_day,
    random_locked_day,
    random_locked_real_day,
    random_real_day,
    searcher_for,
    small_day,
    small_day_json,
)

ROOT = Path(__file__).parents[4]


@pytest.mark.parametrize("strict", [True, False])
@pytest.mark.parametrize(
    "make_day", [random_day, random_locked_day, random_real_day, random_locked_real_day]
)
@pytest.mark.parametrize("seed", range(12))
def test_the_kernels_and_the_evaluator_agree_on_the_best_and_pooled_days(seed, make_day, strict):
    problem = make_day(seed, orders=30, tankers=(6, 14, 60)[seed % 3])
    searcher = searcher_for(problem, seed)
    first = searcher.rank

    anneal(searcher, 1000, strict)

    evaluation = evaluate(problem, searcher.routes())
    # Only an order that a locked trip has begun may fall short, until its rest finds a place.
    unfinished = searcher.rank.left_out[0] > 0
    assert {fault.rule for fault in evaluation.faults} == ({"quantity"} if unfinished else set())
    assert searcher.cost == pytest.approx(evaluation.cost)
    assert searcher.rank <= first
    served = {stop.order for trip in evaluation.trips for stop in trip.stops}
    assert unfinished or searcher.unserved() == len(problem.orders) - len(served)

    searcher.return_to_best()
    model, pool, numbering = searcher.model, searcher.pool, Numbering(problem, open_orders(problem))
    codes = np.pad(searcher.solution.cargo.code, (0, len(problem.depots)))
    numbers = pool.days_within(np.ones(len(codes), bool), codes)
    for number in numbers[:: 1 + len(numbers) // 20]:
        pooled = searcher.pooled_day(number)
        tanker = numbering.tanker_types[pooled.tanker_type][0].id
        routes = numbering.routes(model, [pooled], searcher.solution.cargo.line_litres)
        day = evaluate_day(problem, [route for route in routes if route.tanker == tanker])
        assert not day.faults
        assert day.cost == pytest.approx(pool.cost[number])


@pytest.mark.parametrize("make_day", [random_day, random_real_day])
@pytest.mark.parametrize("seed", range(8))
def test_an_insertion_costs_what_was_foreseen_even_on_a_late_or_overloaded_day(seed, make_day):
    searcher = searcher_for(make_day(seed, orders=30, tankers=3))
    solution = insert_all_as_foreseen(searcher)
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
    pool.merit[searcher.best_in_pool()] = 0  # others may have been met in cheaper, faulty plans
    pool.room = 2 ** int(np.log2(count))

    pool.thin()

    assert pool.count == count // 3
    assert [searcher.pooled_day(number) for number in searcher.best_in_pool()] == best
    assert pool.count == count // 3


def test_the_optimiser_runs_as_plain_python_with_the_same_result_and_reads_past_no_array():
    """Compiled kernels check no index. `NUMBA_DISABLE_JIT=1` is also how they are debugged."""
    script = """
from planning.solver import parse_problem, solve
from tests.planning.solver.search.random_days import *
from tests.planning.solver.search.test_flexible import flexible_day_json
from tests.planning.solver.search.test_resequencing import one_long_trip
from tests.planning.solver.small_days import reported

days = [random_day(*size) for size in [(0, 2, 1), (1, 9, 2), (2, 14, 5), (5, 30, 70)]]
days += [random_locked_day(3, 16, 4), parse_problem(one_long_trip(0, 1.2)[0])]
days += [random_real_day(4, 12, 3), random_locked_real_day(7, 14, 4)]
days += [parse_problem(flexible_day_json(seed, 7, 3)) for seed in (2, 33)]
for problem in days:
    searcher = searcher_for(problem)
    anneal(searcher, 200, strict=True)
    searcher.serve_waiting(strict=False)
    anneal(searcher, 200)
    print(searcher.rank.left_out, round(searcher.cost, 6))
plan = solve(reported("locked-gap"), iterations=30_000, time_limit=3600)
print(plan.cost, plan.optimal)
"""
    plain, compiled = (
        subprocess.check_output(
            [sys.executable, "-W", "error::RuntimeWarning", "-c", script],
            cwd=ROOT,
            env=os.environ | {"NUMBA_DISABLE_JIT": disabled},
            text=True,
        )
        for disabled in "10"
    )
    assert plain == compiled
    assert plain.split()[-2:] == ["120.0", "True"]


def test_a_short_round_on_a_large_plan_ends_with_its_faults_mended():
    """A long round lets many days be faulty. A short one that did would find no valid plan."""
    data = small_day_json({f"S{n}": 2000 + 370 * (n % 9) for n in range(200)}, [9000] * 90)
    for vehicle in data["vehicles"]:
        vehicle |= {"max_trips": 3, "shift": [0, 800], "fixed_cost": 300}
    searcher = searcher_for(parse_problem(data))
    first = searcher.cost
    anneal(searcher, 10_000)
    assert searcher.cost < 0.97 * first
    assert searcher.cost < 1.01 * searcher.solution.cost
