"""Bounds and proofs under drivers' hours and terminals, against an enumeration of all plans."""

import re

import pytest

from planning.solver import Route, Visit, evaluate, explain_unserved, impossible_orders, proof
from planning.solver.model.run import Run
from planning.solver.proof.scope import Scope
from planning.solver.rules.evaluator import evaluate_day
from planning.solver.rules.standing import cost_of, orders_on, standing_of
from tests.planning.solver.proof.tiny_days import ranked, tiny_day


def check_claims(problem):
    """Start from the worst plan and from the best. Return whether the best was proven."""
    plans, impossible = ranked(problem), impossible_orders(problem)
    scope = Scope(problem, impossible)
    for _, cost, routes in plans:
        stops = [order for route in routes for order in orders_on(route)]
        assert impossible.keys().isdisjoint(stops)
        assert all(stops.count(order) != 1 for order in scope.forced)
        assert cost_of(problem, routes) == pytest.approx(cost)
        check_reasons(problem, routes)
    claim = proof.Claim()
    for _, _, start in plans[-1:] + plans[:1]:
        prover = proof.Prover(problem)
        routes = prover.prove(start, Run(iterations=1), 30).routes or start
        evaluation, claim = evaluate(problem, routes), prover.final_claim(routes)
        assert evaluation.faults == ()
        mine = standing_of(problem, (order for route in routes for order in orders_on(route)))
        for standing, cost, rival in plans:  # a claim that one of these refutes fails the test
            prover.claim(rival)
            if claim.bound is not None and standing.is_as_good_as(mine):
                assert claim.bound <= cost + 1e-6
        if claim.optimal:
            assert (mine, evaluation.cost) == (plans[0][0], pytest.approx(plans[0][1]))
        assert claim.bound is not None or not prover.serves_all(routes)
    if plans and plans[0][0].is_as_good_as(scope.complete):
        trivial = proof.trivial_bound(problem, scope.orders) + scope.locked_cost
        assert trivial <= min(c for s, c, _ in plans if s.is_as_good_as(scope.complete)) + 1e-6
    return claim.optimal


def check_reasons(problem, routes):
    """A tanker is said to have time, or none, just as the evaluator finds."""
    for entry in explain_unserved(problem, evaluate(problem, routes).trips):
        assert not re.search(r"\b(inf|nan|None)\b", entry.reason)
        free = set()
        for tanker in problem.tankers.values():
            day = [route for route in routes if route.tanker == tanker.id]
            others = [route for route in routes if route.tanker != tanker.id]
            for depot in tanker.loading_depots:
                new = Route(tanker.id, (Visit(entry.order),), loads_at=depot)
                for place in range(len(day) + 1):
                    longer = [*day[:place], new, *day[place:]]
                    if not evaluate_day(problem, longer).faults:
                        free |= set() if evaluate(problem, others + longer).faults else {tanker.id}
        if named := re.search(r"though (\w+) has time", entry.reason):
            assert named[1] in free
        elif "another trip" in entry.reason or "no trip" in entry.reason:
            assert not free


@pytest.mark.parametrize("seed", range(40))
def test_no_claim_is_false_and_a_day_of_whole_orders_is_proven(seed):
    problem = tiny_day(seed)
    assert check_claims(problem) or any(order.may_split for order in problem.orders.values())
