"""Bounds and proofs under drivers' hours and terminals, against an enumeration of all plans."""

import json
import re
from dataclasses import replace

import pytest

from planning.solver import (
    Route,
    Visit,
    evaluate,
    explain_unserved,
    impossible_orders,
    proof,
    read_problem,
    routes_of,
)
from planning.solver.model.problem import BreakRule
from planning.solver.model.run import Run
from planning.solver.proof import chains, day_search
from planning.solver.proof.scope import Scope
from planning.solver.rules.evaluator import evaluate_day
from planning.solver.rules.locks import locked_route
from planning.solver.rules.standing import cost_of, orders_on, standing_of
from tests.planning.solver.proof.tiny_days import ranked, tiny_day
from tests.planning.solver.small_days import CASES, day, order, tanker, thailand, two_phase_plan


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
        for each in problem.tankers.values():
            own = [route for route in routes if route.tanker == each.id]
            others = [route for route in routes if route.tanker != each.id]
            for depot in each.loading_depots:
                new = Route(each.id, (Visit(entry.order),), loads_at=depot)
                for place in range(len(own) + 1):
                    longer = [*own[:place], new, *own[place:]]
                    if not evaluate_day(problem, longer).faults:
                        free |= set() if evaluate(problem, others + longer).faults else {each.id}
        if named := re.search(r"though (\w+) has time", entry.reason):
            assert named[1] in free
        elif "another trip" in entry.reason or "no trip" in entry.reason:
            assert not free


@pytest.mark.parametrize("seed", range(30))
def test_no_claim_is_false_and_a_day_of_whole_orders_is_proven(seed):
    problem = tiny_day(seed)
    assert check_claims(problem) or any(order.may_split for order in problem.orders.values())


@pytest.mark.parametrize(
    "path",
    [
        path
        for folder in ("hours", "terminals")
        for path in sorted((CASES / folder).glob("*.json"))
        if path.stem != "answers"
    ],
    ids=lambda path: path.stem,
)
def test_a_trap_is_proven_from_a_plan_with_no_new_trip(path):
    problem, answers = read_problem(path), json.loads((path.parent / "answers.json").read_text())
    start = [locked_route(trip) for trip in problem.locked_trips]
    found = proof.prove(problem, start, Run(iterations=1), 5)
    assert (found.proven, found.bound) == (True, pytest.approx(answers[path.stem]["cost"]))


def test_a_rule_that_does_not_bind_costs_no_proof():
    plain = thailand(10)
    rule = BreakRule(45, after_driving=270)
    tankers = {name: replace(tanker, breaks=rule) for name, tanker in plain.tankers.items()}
    start = routes_of(plain, two_phase_plan(10).trips)
    found = proof.prove(replace(plain, tankers=tankers), start, Run(iterations=1), 60)
    assert (found.proven, found.bound) == (True, pytest.approx(5110.6))


def test_a_day_search_that_is_cut_short_leaves_a_true_bound(monkeypatch):
    monkeypatch.setattr(day_search, "MOST_WORK", 3)
    proven = [check_claims(tiny_day(seed)) for seed in range(40, 46)]
    assert not check_claims(read_problem(CASES / "hours/paid-waiting.json"))
    assert any(proven)


def test_the_bound_charges_for_getting_to_a_far_terminal_and_home_again():
    """Loading beside the station looks free, but the garage is 30 km from it."""
    depots = [{"id": "D", "stock": {}}, {"id": "C"}]
    fleet = [tanker(compartments=[1000], max_trips=3, loads_at=["C"])]
    orders = [order(f"O{n}", "B", 1000) for n in range(3)]
    problem = day(fleet, orders, depots=depots, stations=[{"id": "A"}, {"id": "B"}])
    assert proof.lower_bound(problem, Run(iterations=1), 5) == pytest.approx(30 + 2 * 20 + 10 + 20)


@pytest.mark.parametrize("turns", [2, 5])
def test_the_bound_holds_however_many_turns_a_day_is_told_apart_in(turns, monkeypatch):
    """The first trip carries the tanker out to the terminal, and the last brings it home."""
    monkeypatch.setattr(chains, "MOST_TURNS", turns)
    fleet = [tanker(compartments=[1000], max_trips=4, loads_at=["D", "C"])]
    orders = [order(f"O{n}", "B", 1000) for n in range(4)]
    stations = [{"id": "A"}, {"id": "B"}]
    problem = day(fleet, orders, depots=[{"id": "D"}, {"id": "C"}], stations=stations)
    assert proof.lower_bound(problem, Run(iterations=1), 5) == pytest.approx(30 + 2 * 20 + 30)


def test_the_bound_counts_the_tankers_that_a_driving_limit_needs():
    fleet = [
        tanker(f"T{n}", [1000], max_trips=4, fixed_cost=100, max_driving_minutes=40)
        for n in range(4)
    ]
    problem = day(fleet, [order(f"O{n}", "A", 1000) for n in range(4)])
    assert proof.lower_bound(problem, Run(iterations=1), 5) == pytest.approx(2 * 100 + 4 * 20)
