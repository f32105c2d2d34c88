"""Small cases with one trap each. The optimiser escapes each on every seed, in a short run."""

import json

import pytest

from planning.solver import check_plan, parse_problem
from tests.planning.solver.small_days import CASES, REPORTED_ANSWERS, RULE_ANSWERS, reported
from tests.planning.solver.verdict import plan_or_none, second_opinion

ITERATIONS = 60_000
SHORT_RUN = 5_000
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
    if most := answer.get("most_duty_minutes"):
        assert longest_duty(plan) <= most + ROUNDING, answer["why"]


@pytest.mark.parametrize("name", RULE_ANSWERS)
def test_a_case_of_hours_or_terminals_gives_its_answer(name):
    data, answer = json.loads((CASES / f"{name}.json").read_text()), RULE_ANSWERS[name]
    for seed in range(3):
        plan = plan_or_none(parse_problem(data), SHORT_RUN, seed)
        assert second_opinion(data, plan) == []
        assert sorted(entry.order for entry in plan.unserved) == answer["unserved"], answer["why"]
        assert plan.cost == pytest.approx(answer["cost"], abs=ROUNDING), answer["why"]
        assert plan.lower_bound is not None


def longest_duty(plan):
    pairs = ((one, other) for one in plan.trips for other in plan.trips)
    return max(last.end - first.begins for first, last in pairs if first.tanker == last.tanker)
