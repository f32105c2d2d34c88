import json
from pathlib import Path

import pytest

from planning.solver import read_problem, solve
from tests.planning.solver.search.random_days import random_day

CASES = Path(__file__).parents[2] / "data" / "cases"
ANSWERS = json.loads((CASES / "edge" / "answers.json").read_text())


@pytest.mark.parametrize("name", ANSWERS)
def test_edge_case_gives_its_answer(name):
    plan = solve(read_problem(CASES / "edge" / f"{name}.json"), iterations=2000)

    assert plan.cost == pytest.approx(ANSWERS[name]["cost"])
    assert [entry.order for entry in plan.unserved] == ANSWERS[name]["unserved"]


@pytest.mark.parametrize("seed", range(30))
def test_mixed_rules_give_a_checked_plan_that_leaves_no_order_to_an_idle_tanker(seed):
    problem = random_day(seed, orders=(4, 12, 40)[seed % 3], tankers=2 + seed % 7)

    plan = solve(problem, iterations=600, seed=seed)

    assert "not_placed" not in {entry.code for entry in plan.unserved}
