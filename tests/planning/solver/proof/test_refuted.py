import math

import pytest

from planning.solver import proof, solve, warm_up
from planning.solver.model.run import Run
from planning.solver.proof import bounds, prover, tree
from planning.solver.rules.claims import Claims
from planning.solver.rules.standing import Standing
from tests.planning.solver.small_days import day, order, route, tanker, thailand

ALL, LESS = Standing((0, 0, 0), 0), Standing((0, 500, 0), 0)


def test_a_later_plan_withdraws_a_bound_for_good_and_leaves_the_others(refutations):
    claims = Claims(day())
    claims.add_limit("limit", ALL)
    claims.add_bound("weak", 50, ALL)
    claims.add_bound("false", 100, ALL)
    assert claims.about(ALL, 100) == (100, True)
    assert claims.about(ALL, 90) == (pytest.approx(50), False)
    claims.add_bound("false", 80, ALL)
    assert claims.about(ALL, 100) == (pytest.approx(50), False)
    assert "false" in refutations.pop()


@pytest.mark.parametrize("other", [LESS, ALL._replace(splits=1)])
def test_a_bound_says_nothing_of_a_plan_that_serves_less_or_splits_more(other):
    claims = Claims(day())
    claims.add_bound("true", 100, ALL)
    assert claims.about(other, 10) == (None, False)
    assert claims.bound(ALL) == 100


def test_a_plan_that_serves_more_than_was_possible_voids_everything(refutations):
    claims = Claims(day())
    claims.add_limit("limit", LESS)
    claims.add_bound("bound", 100, LESS)
    assert claims.about(LESS, 100).optimal
    assert claims.about(ALL, 200) == claims.about(LESS, 100) == (None, False)
    assert "limit" in refutations.pop()


@pytest.mark.parametrize("false", [1e6, math.inf, math.nan])
def test_a_plan_is_delivered_with_the_bounds_that_it_does_not_refute(
    false, monkeypatch, refutations
):
    warm_up()  # which proves a day of its own
    monkeypatch.setattr(tree.Tree, "bound", false)
    monkeypatch.setattr(tree.Tree, "explore", lambda *_: None)
    plan = solve(thailand(10), iterations=20_000)
    assert (plan.unserved, plan.optimal) == ((), False)
    assert 0 < plan.lower_bound < plan.cost
    assert "the tree" in refutations.pop()


def test_a_bound_that_met_one_plan_falls_to_the_next(monkeypatch, refutations):
    problem = day([tanker("T1"), tanker("T2")])
    apart, together = [route("T1", "O1"), route("T2", "O2")], [route("T1", "O1", "O2")]
    monkeypatch.setattr(bounds.Bounds, "by_source", lambda _: {"a false bound": 60})
    monkeypatch.setattr(bounds.Bounds, "tighten", lambda *_: None)
    keeper = proof.Prover(problem)
    assert keeper.prove(apart, Run(iterations=1), 5).proven
    assert keeper.claim(together) == (None, False)
    assert 0 < keeper.final_claim(together).bound < 40
    assert "a false bound" in refutations.pop()


def test_serving_an_order_that_was_called_impossible_is_noticed(monkeypatch, refutations):
    monkeypatch.setattr(prover, "impossible_orders", lambda _: {"O1"})
    problem = day(orders=[order("O1", "A", 100)])
    assert proof.Prover(problem).final_claim([route("T1", "O1")]) == (None, False)
    assert "ruled out" in refutations.pop()
