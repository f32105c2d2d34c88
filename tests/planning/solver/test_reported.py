"""Traps that the optimiser once fell into. Each is escaped on every seed, in a short run."""

import pytest

from planning.solver import check_plan
from tests.planning.solver.small_days import REPORTED_ANSWERS, reported
from tests.planning.solver.verdict import plan_or_none

ITERATIONS = 60_000
ROUNDING = 0.005  # the answers have two decimals


@pytest.mark.parametrize("seed", range(1, 6))
@pytest.mark.parametrize("name", REPORTED_ANSWERS)
def test_a_reported_case_gives_its_answer(name, seed):
    problem, answer = reported(name), REPORTED_ANSWERS[name]
    plan = plan_or_none(problem, ITERATIONS, seed)
    assert plan is not None, answer["why"]
    assert check_plan(problem, plan) == []
    assert sorted(entry.order for entry in plan.unserved) == answer["unserved"], answer["why"]
    assert plan.cost <= answer["cost"] + ROUNDING, answer["why"]
