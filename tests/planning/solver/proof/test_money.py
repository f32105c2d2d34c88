"""What is called optimal is so to within 10 cm of driving, whatever the scale of money."""

import itertools
import json
import random
from dataclasses import replace

import pyomo.environ as pyo
import pytest
from hypothesis import given

from planning.solver import (
    check_plan,
    evaluate,
    parse_problem,
    plan_from_json,
    plan_to_json,
    proof,
    routes_of,
    solve,
)
from planning.solver.model.run import Run
from planning.solver.proof.budget import Budget
from planning.solver.proof.minimising import minimise
from planning.solver.rules.tolerances import cost_precision
from tests.planning.solver.brute_force import optimum, standing_of
from tests.planning.solver.small_days import (
    day,
    examples,
    route,
    small_days,
    tanker,
    thailand,
    two_phase_plan,
)

RATES = "fixed_cost", "trip_cost", "km_cost", "hour_cost"


def times(factor):
    return lambda truck, _: {rate: truck[rate] * factor for rate in RATES}


SCALES = {
    "tiny": times(1e-6),
    "huge": times(1e6),
    "fixed 1e6": lambda truck, _: {"fixed_cost": 1e6},
    "fixed 1e9": lambda truck, _: {"fixed_cost": 1e9},
    "fixed nearly equal": lambda truck, n: {"fixed_cost": 1e9 - 3.3 * n},
    "fixed far apart": lambda truck, n: {"fixed_cost": 987_654_321.7 / 13**n},
    "trips 1e8": lambda truck, _: {"trip_cost": 1e8},
    "one dear tanker": lambda truck, n: {} if n else {"km_cost": 1e6, "fixed_cost": 1e9},
}


def counted():
    return Run(iterations=1)


@pytest.mark.parametrize("scale", SCALES)
@given(data=small_days(splits=False))
@examples(30)
def test_a_small_day_is_proven_at_any_scale(scale, data):
    start = solve(parse_problem(data), iterations=0).trips
    fleet = [truck | SCALES[scale](truck, n) for n, truck in enumerate(data["vehicles"])]
    problem = parse_problem(data | {"vehicles": fleet})
    routes = routes_of(problem, start)
    found = proof.prove(problem, routes, counted(), 30)
    mine = standing_of(problem, evaluate(problem, found.routes or routes).trips)
    assert found.proven
    assert mine == pytest.approx(optimum(problem), rel=0, abs=cost_precision(problem))
    assert found.bound == pytest.approx(mine[-1], rel=1e-15, abs=0)


@pytest.mark.parametrize("fixed", [1e6, 1e9])
def test_a_real_day_is_proven_to_the_km_beside_large_fixed_costs(fixed):
    """Once the fewest tankers come first, their fixed cost no longer changes the best plan."""

    def driving_cost(fixed):
        plain = thailand(15)
        fleet = {name: replace(each, fixed_cost=fixed) for name, each in plain.tankers.items()}
        problem = replace(plain, tankers=fleet)
        routes = routes_of(problem, two_phase_plan(15).trips)
        found = proof.prove(problem, routes, counted(), 60)
        assert found.proven
        return found.bound - fixed * len(found.routes or routes)

    assert driving_cost(fixed) == pytest.approx(driving_cost(20_000), rel=0, abs=1e-4)


def test_nothing_is_claimed_where_floats_cannot_tell_two_plans_apart():
    problem = day([tanker(fixed_cost=1e9, km_cost=1e-9)])
    plan = solve(problem, iterations=20_000)
    assert not plan.optimal
    assert plan.lower_bound < plan.cost


def test_the_precision_follows_the_smallest_rate_and_not_the_total():
    plain = cost_precision(day())
    assert cost_precision(day([tanker(fixed_cost=1e9)])) == plain
    assert cost_precision(day([tanker(km_cost=1e-6)])) == pytest.approx(plain * 1e-6, abs=0)
    assert cost_precision(day([tanker(km_cost=0)])) > 0


@pytest.mark.parametrize("factor", [1e-6 / 3, 1e6 / 3])
def test_an_optimal_plan_passes_the_check_after_its_file_has_rounded_it(factor):
    problem = day([tanker(km_cost=factor)])
    written = json.loads(json.dumps(plan_to_json(solve(problem, iterations=20_000))))
    assert written["optimal"]
    assert check_plan(problem, plan_from_json(problem, written)) == []


def test_a_plan_that_the_first_release_called_optimal_still_passes_the_check():
    problem = day([tanker(fixed_cost=1e8)])
    plan = replace(solve(problem, iterations=0), lower_bound=1e8 + 31, optimal=True)
    assert check_plan(problem, plan) == []
    claim = proof.Prover(problem).claim([route("T1", "O1", "O2")])
    assert claim == (None, False)


@pytest.mark.parametrize("seed", range(20))
def test_costs_far_apart_are_minimised_to_the_last_digits(seed):
    dice = random.Random(seed)
    lumps = [dice.choice([1e9, 5e8, dice.uniform(0, 1e9), -1e7]) for _ in range(3)]
    costs = [dice.choice(lumps) + dice.randint(0, 99) / 100 for _ in range(10)]
    weights = [dice.randint(1, 3) for _ in costs]
    wanted = sum(dice.sample(weights, 4))
    model = pyo.ConcreteModel()
    model.chosen = pyo.Var(range(10), domain=pyo.Binary)
    model.excesses = pyo.VarList(domain=pyo.NonNegativeIntegers)
    model.objective, model.rows = pyo.Objective(expr=0), pyo.ConstraintList()
    model.rows.add(sum(weight * model.chosen[i] for i, weight in enumerate(weights)) == wanted)
    best = min(
        sum(itertools.compress(costs, picks))
        for picks in itertools.product([0, 1], repeat=10)
        if sum(itertools.compress(weights, picks)) == wanted
    )
    upper_bound = best + dice.choice([0.5, 1e5, float("inf")])
    least = minimise(model, costs, upper_bound, Budget(counted(), 30))
    found = sum(costs[i] for i in least.chosen)
    assert [least.bound, found] == pytest.approx([best, best], rel=0, abs=1e-5)
