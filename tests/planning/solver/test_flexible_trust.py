"""Plans and claims on days with ranges and optional orders, against trying every amount."""

import dataclasses
import json
import random

import pytest

from planning.solver import (
    Plan,
    Visit,
    check_plan,
    evaluate,
    explain_unserved,
    forgone,
    parse_problem,
    proof,
    read_problem,
    routes_of,
    solve,
)
from planning.solver.model.run import Run
from planning.solver.proof import q_routes
from planning.solver.rules.locks import locked_route
from tests.planning.solver import brute_force
from tests.planning.solver.flexible_days import FLEXIBLE
from tests.planning.solver.small_days import CASES, day, day_json, order, route, tanker
from tests.planning.solver.test_trust import RULED_RUN, assert_honest, best_plans
from tests.planning.solver.verdict import NO_TIME_LIMIT, plan_or_none

ANSWERS = json.loads((CASES / "ranges/answers.json").read_text())


@pytest.mark.parametrize("name", ANSWERS)
def test_each_case_reaches_its_answer_and_proves_it(name):
    problem, answer = read_problem(CASES / f"ranges/{name}.json"), ANSWERS[name]
    plan = solve(problem, iterations=RULED_RUN, time_limit=NO_TIME_LIMIT)
    assert (plan.cost, plan.forgone) == pytest.approx((answer["cost"], answer["forgone"]))
    assert [(u.order, u.code) for u in plan.unserved] == [
        (name, "not_needed") for name in answer["unserved"]
    ]
    assert plan.optimal


@pytest.mark.parametrize("make_day", FLEXIBLE)
def test_a_run_gives_the_best_plan_and_mostly_proves_it(make_day):
    plans = best_plans(make_day, 4, brute_force, RULED_RUN)
    assert sum(plan.optimal for plan in plans) >= 3


def poor_routes(problem, dice):
    """Return a first plan with no top-ups and some stops left out, if that is a plan."""
    if not (plan := plan_or_none(problem, 0)):
        return None
    locks = {(trip.tanker, round(trip.start, 3)) for trip in problem.locked_trips}
    first, poor = [], []
    for trip, whole in zip(plan.trips, routes_of(problem, plan.trips), strict=True):
        if (trip.tanker, round(trip.start, 3)) in locks:
            first.append(locked_route(trip))
            poor.append(locked_route(trip))
            continue
        first.append(whole)
        orders = [problem.orders[visit.order] for visit in whole.visits]
        visits = tuple(
            visit if order.may_split else Visit(order.id, order.litres or visit.litres)
            for order, visit in zip(orders, whole.visits, strict=True)
            if order.may_split or dice.random() < (0.3 if order.is_optional else 0.95)
        )
        poor += [dataclasses.replace(whole, visits=visits)] * bool(visits)
    return first if evaluate(problem, poor).faults else poor


def proven_from(problem, routes, seconds=30):
    prover = proof.Prover(problem)
    found = prover.prove(routes, Run(iterations=1), seconds).routes
    routes = routes if found is None else found
    trips = evaluate(problem, routes).trips
    unserved, lost = explain_unserved(problem, trips), forgone(problem, trips)
    return Plan(trips, unserved, *prover.final_claim(routes), forgone=lost)


@pytest.mark.parametrize("make_day", FLEXIBLE)
def test_the_proof_finds_the_best_plan_from_a_poor_one(make_day, monkeypatch):
    """From the best plan, a proof that prunes too much would end with the same claim."""
    proven = 0
    for seed in range(6):
        # Real litres are rounded to units of room, so these few must be too.
        monkeypatch.setattr(q_routes, "MOST_ROOM_WITH_RANGES", [2, 3, 64][seed % 3])
        problem = parse_problem(make_day(seed))
        if (routes := poor_routes(problem, random.Random(seed))) is not None:
            for seconds in (0, 0.003, 30):
                assert_honest(problem, plan := proven_from(problem, routes, seconds))
            proven += plan.optimal
    assert proven >= 3


def test_whole_litres_under_a_payload_are_proven_though_pouring_falls_short():
    """Petrol is worth more a kg, but three litres of it leave a kg that diesel could have used."""
    lines = {"max_litres": {"diesel": 9, "petrol": 9}, "litre_value": {"diesel": 29, "petrol": 21}}
    products = [{"id": "diesel", "density": 3}, {"id": "petrol", "density": 2}]
    orders = [order("O1", "A", prize=0, **lines)]
    problem = day([tanker(max_payload_kg=7)], orders, products=products)
    plan = proven_from(problem, [route("T1", "O1")])
    assert (plan.forgone, plan.optimal) == (pytest.approx(9 * 50 - 71), True)


def test_a_locked_order_that_a_further_stop_could_top_up_costs_the_claim():
    """It is split already, so that plan would rank no lower."""
    fields = {"max_litres": {"diesel": 9000}, "litre_value": {"diesel": 1}, "may_split": True}
    drops = [{"compartment": 1, "product": "diesel", "litres": 1000}]
    locks = [
        {"vehicle": "T1", "start": at, "stops": [{"order": "O1", "start": at + 10, "drops": drops}]}
        for at in (0, 20)
    ]
    data = day_json([tanker(max_trips=3)], [order("O1", "A", 1000, **fields)])
    for count in (1, 2):
        problem = parse_problem(data | {"locked_trips": locks[:count]})
        plan = solve(problem, iterations=0)
        assert (plan.optimal, plan.lower_bound is None) == (count == 1, count == 2)
        assert check_plan(problem, plan) == []
