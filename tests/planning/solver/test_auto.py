import json
from itertools import chain, pairwise, repeat
from pathlib import Path
from unittest.mock import Mock

import pytest

from planning.solver import (
    Route,
    Visit,
    evaluate,
    parse_problem,
    plan_to_json,
    read_problem,
    routes_of,
    solve,
)
from planning.solver.search.rounds import Rounds
from tests.planning.solver.search.random_days import random_day, small_day

ROOT = Path(__file__).parents[3]
CASES = ROOT / "tests" / "data" / "cases"
ANSWERS = json.loads((CASES / "edge" / "answers.json").read_text())
NO_LIMIT = 3600
LONG_RUN = 300_000  # iterations at which recombination and proof take part


def left_out(plan):
    return [entry.order for entry in plan.unserved]


def without_stages(plan):
    return {key: value for key, value in plan_to_json(plan).items() if key != "stages"}


@pytest.mark.parametrize("iterations", [2000, LONG_RUN])
@pytest.mark.parametrize("name", ANSWERS)
def test_edge_case_gives_its_answer(name, iterations):
    plan = solve(read_problem(CASES / "edge" / f"{name}.json"), iterations=iterations)

    assert plan.cost == pytest.approx(ANSWERS[name]["cost"])
    assert left_out(plan) == ANSWERS[name]["unserved"]


@pytest.mark.parametrize(
    ("name", "optimum"), [("thailand-05", 2678.0), ("thailand-10", 5110.6), ("thailand-15", 7638.3)]
)
def test_a_small_day_is_proven_and_ends_early(name, optimum):
    plan = solve(read_problem(CASES / f"{name}.json"), iterations=10**9, time_limit=NO_LIMIT)

    assert plan.optimal
    assert plan.cost == pytest.approx(optimum) == plan.lower_bound
    assert plan.stages[-1].key == "bound"


def test_the_papers_day_goes_from_the_two_phase_plan_to_the_proven_optimum():
    problem = read_problem(ROOT / "planning" / "samples" / "thailand-20.json")

    plan = solve(problem, iterations=10**7, time_limit=NO_LIMIT)

    costs = {stage.key: stage.cost for stage in plan.stages}
    assert costs["routing"] == costs["first_plan"] == pytest.approx(8338.7)
    assert plan.optimal
    assert plan.km == pytest.approx(3275.7)


@pytest.mark.parametrize("seed", range(45))
def test_mixed_rules_leave_no_order_that_an_idle_tanker_could_take(seed):
    problem = random_day(seed, orders=(4, 12, 40)[seed % 3], tankers=2 + seed % 7)

    plan = solve(problem, iterations=600, seed=seed)

    routes = routes_of(problem, plan.trips)
    idle = problem.tankers.keys() - {trip.tanker for trip in plan.trips}
    for order in left_out(plan):
        for tanker in idle:
            assert evaluate(problem, [*routes, Route(tanker, (Visit(order),))]).faults


def test_a_seed_and_a_count_give_one_plan_whatever_the_clock():
    problem = random_day(1, orders=70, tankers=30)

    def plan(seed, limit):
        return without_stages(solve(problem, iterations=6000, seed=seed, time_limit=limit))

    assert plan(1, 600) == plan(1, NO_LIMIT)
    assert plan(1, 600) != plan(-2, 600)


def test_every_stage_runs_in_a_long_count_and_none_makes_the_plan_dearer():
    problem = small_day({f"S{n}": 1500 + 310 * (n % 11) for n in range(64)}, [20_000] * 30)
    heard = []

    plan = solve(problem, iterations=LONG_RUN, time_limit=NO_LIMIT, on_progress=heard.append)

    keys = [stage.key for stage in plan.stages]
    assert keys == ["first_plan", "quick_search", "bound", "search", "recombine", "polish"]
    assert any(row[0].startswith("Reworked") for row in plan.stages[3].details["table"]["rows"])
    for costs in ([s.cost for s in plan.stages], [p.best_cost for p in heard if p.best_cost]):
        # One plan's trips may be added up in another order.
        assert all(later <= earlier + 1e-9 for earlier, later in pairwise(costs))
        assert costs[0] > costs[-1] == pytest.approx(plan.cost)
    assert 0.8 * plan.cost < plan.lower_bound <= plan.cost
    again = solve(problem, iterations=LONG_RUN, time_limit=NO_LIMIT / 2)
    assert without_stages(again) == without_stages(plan)


@pytest.mark.parametrize("stage", ["first_plan", "quick_search", "bound"])
def test_a_stop_keeps_the_best_plan(stage):
    problem = small_day({f"S{n}": 1000 + 100 * n for n in range(70)}, [20_000] * 30)
    heard = []

    plan = solve(
        problem,
        time_limit=NO_LIMIT,
        on_progress=heard.append,
        should_stop=lambda: any(progress.stage == stage for progress in heard),
    )

    assert not plan.unserved
    assert plan.cost == pytest.approx(heard[-1].best_cost)


@pytest.mark.parametrize(("limit", "tried"), [(3, True), (1, True), (0.1, False)])
def test_a_small_days_proof_is_tried_at_any_limit_that_suits_its_size(limit, tried, monkeypatch):
    """The clock is held, but for the moment that passes before any stage begins."""
    ticks = chain([0.0], repeat(0.01))
    monkeypatch.setattr("planning.solver.model.run.time", Mock(monotonic=lambda: next(ticks)))
    monkeypatch.setattr(Rounds, "_anneal", Mock())
    monkeypatch.setattr(Rounds, "search", Mock())
    problem = small_day({"A": 6000, "B": 5001, "C": 4999, "D": 3000}, [10_000])

    plan = solve(problem, time_limit=limit)

    assert plan.optimal == tried


def test_a_limit_too_short_for_anything_else_still_gives_a_full_plan():
    plan = solve(read_problem(CASES / "thailand-15.json"), time_limit=1e-6)

    assert not plan.unserved
    assert [stage.key for stage in plan.stages] == ["first_plan"]


def test_a_tiny_day_that_cannot_be_proven_ends_long_before_its_budget():
    problem = small_day({"A": 9000, "B": 9000, "C": 100}, [4000] * 4, may_split=True)

    plan = solve(problem, iterations=10**12, time_limit=NO_LIMIT)

    assert len(plan.unserved) == 1
    assert not plan.optimal


@pytest.mark.parametrize(
    ("priorities", "unserved"),
    [
        ({}, ["A", "D"]),  # the most litres, though the largest order goes first
        ({"A": "high"}, ["B", "C"]),
        ({"D": "high"}, ["B", "C"]),
        ({"D": "high", "A": "low"}, ["A", "C"]),
        ({"B": "low"}, ["B", "C"]),
    ],
)
def test_a_short_fleet_serves_the_most_litres_of_each_priority_in_turn(priorities, unserved):
    litres = {"A": 6000, "B": 5001, "C": 4999, "D": 3000}

    plan = solve(small_day(litres, [10_000], priorities=priorities), iterations=4000)

    assert left_out(plan) == unserved


def test_stations_that_can_only_be_served_together_are():
    problem = parse_problem(
        {
            "format": "tankroute-problem/1",
            "products": [{"id": "diesel"}],
            "depots": [{"id": "D"}],
            "stations": [{"id": "A"}, {"id": "B"}],
            "vehicles": [{"id": "T", "depot": "D", "compartments": [5000]}],
            "orders": [{"id": s, "station": s, "litres": {"diesel": 1000}} for s in "AB"],
            "travel": {
                "sites": ["D", "A", "B"],
                "km": [[0, 1, None], [None, 0, 2], [4, None, 0]],
            },
        }
    )

    plan = solve(problem, iterations=2000)

    assert (plan.km, plan.unserved) == (7, ())


def test_a_split_order_is_cut_to_suit_the_tankers_that_are_left():
    litres = {"A": 9000, "B": 12_000}
    problem = small_day(
        litres, [10_000, 4000, 4000, 4000], priorities={"A": "high"}, may_split=True
    )

    plan = solve(problem, iterations=2000)

    assert not plan.unserved
    assert sorted(trip.litres for trip in plan.trips) == [4000, 4000, 4000, 9000]


@pytest.mark.parametrize(("litres", "tankers"), [({}, [5000]), ({"A": 9000}, [5000])])
def test_a_day_with_nothing_to_serve_has_an_empty_plan(litres, tankers):
    plan = solve(small_day(litres, tankers))

    assert (plan.trips, left_out(plan), plan.optimal) == ((), list(litres), True)
