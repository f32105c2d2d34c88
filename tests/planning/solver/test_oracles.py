"""The oracles judge the solver, so they are held against each other and against known answers."""

import json
import math

import pytest
from hypothesis import given

from planning.solver import Plan, evaluate, explain_unserved, parse_problem
from tests.planning.solver import brute_force, share_milp, verdict
from tests.planning.solver.ruled_days import ruled_locked_day, ruled_split_day
from tests.planning.solver.small_days import (
    CASES,
    REPORTED_ANSWERS,
    RULE_ANSWERS,
    day,
    examples,
    locked_days,
    order,
    reported,
    route,
    tanker,
    tight_days,
)
from tests.planning.solver.timed_days import retimed

both_oracles = pytest.mark.parametrize("oracle", [brute_force, share_milp], ids=["brute", "milp"])


@given(tight_days() | locked_days())
@examples(50)
def test_the_two_oracles_agree(data):
    problem = parse_problem(data)
    standings = brute_force.standings(problem)
    assert share_milp.optimum(problem) == pytest.approx(brute_force.optimum(problem))
    for standing in standings[1:3]:
        least = brute_force.least_cost_as_good_as(problem, standing)
        assert share_milp.least_cost_as_good_as(problem, standing) == pytest.approx(least)
    assert share_milp.can_serve(problem, "O0") == brute_force.can_serve(problem, "O0")


@pytest.mark.parametrize("name", sorted(REPORTED_ANSWERS.keys() - {"long-route"}))
def test_the_milp_gives_the_reported_answers(name):
    problem, answer = reported(name), REPORTED_ANSWERS[name]
    best, served = share_milp.optimum(problem), problem.orders.keys() - set(answer["unserved"])
    assert best == pytest.approx(brute_force.standing(problem, served, best[3], answer["cost"]))


@pytest.mark.parametrize("name", RULE_ANSWERS)
def test_the_brute_force_gives_the_answers_for_hours_and_terminals(name):
    """It goes minute by minute, so each five minutes are made one."""
    data = json.loads((CASES / f"{name}.json").read_text())
    travel = parse_problem(data).travel
    minutes = [[None if n == math.inf else n for n in row] for row in travel.minutes.tolist()]
    data["travel"]["minutes"] = minutes
    data = retimed(data, lambda time: time and round(time / 5, 6))
    for vehicle in data["vehicles"]:
        vehicle |= {rate: 5 * vehicle.get(rate, 0) for rate in ("hour_cost", "wait_cost")}
    problem, answer = parse_problem(data), RULE_ANSWERS[name]
    expected = brute_force.standing(problem, problem.orders, 0, answer["cost"])
    assert brute_force.optimum(problem) == pytest.approx(expected)


@pytest.mark.parametrize("make_day", [ruled_split_day, ruled_locked_day])
def test_whole_days_come_to_the_same_as_single_trips_under_the_older_rules(make_day, monkeypatch):
    newer = {"breaks", "max_driving_minutes", "max_duty_minutes", "wait_cost", "loads_at"}
    for seed in range(8):
        data = make_day(seed) | {"not_before": 0}
        data["depots"] = [{k: d[k] for k in ("id", "loading_minutes")} for d in data["depots"]]
        data["vehicles"] = [{k: v[k] for k in v.keys() - newer} for v in data["vehicles"]]
        data["locked_trips"] = [t for t in data.get("locked_trips", []) if "loads_at" not in t][:1]
        for trip in data["locked_trips"]:
            trip["breaks"] = []
        for entry in data["orders"]:
            entry.pop("windows", None)
        by_trips = brute_force.outcomes(parse_problem(data))
        with monkeypatch.context() as patch:
            patch.setattr(brute_force, "needs_whole_days", lambda _: True)
            assert brute_force.outcomes(parse_problem(data)) == pytest.approx(by_trips)


@both_oracles
def test_an_order_is_not_split_just_to_save_money(oracle):
    fleet = [tanker("small", [1], max_trips=2), tanker("large", [2], fixed_cost=100)]
    problem = day(fleet, [order("O1", "A", 2, may_split=True)])
    assert oracle.optimum(problem) == pytest.approx((0, -2, 0, 0, 120))
    assert oracle.least_cost_as_good_as(problem, (0, -2, 0, 0, 120)) == pytest.approx(120)
    assert oracle.least_cost_as_good_as(problem, (0, -2, 0, 1, 120)) == pytest.approx(40)


@both_oracles
def test_there_is_no_plan_when_the_rest_of_a_begun_order_cannot_go(oracle):
    drops = [{"compartment": 1, "product": "diesel", "litres": 2}]
    trip = {"vehicle": "T1", "start": 50, "stops": [{"order": "O1", "start": 60, "drops": drops}]}
    orders = [order("O1", "A", 3, may_split=True, window=[0, 60])]

    def best(starts):
        fleet = [tanker(compartments=[2], max_trips=2, shift=[starts, 200])]
        return oracle.optimum(day(fleet, orders, locked_trips=[trip]))

    assert best(starts=30) == pytest.approx((0, -3, 0, 1, 40))
    assert best(starts=31) is None


def test_only_the_brute_force_calls_twice_on_a_trip():
    km = [[0, 10, None], [10, 0, 5], [None, 5, 0]]  # B lies at the end of a road through A
    problem = day(
        orders=[order("O1", "A", 2, may_split=True), order("O2", "B", 1)],
        stations=[{"id": "A"}, {"id": "B"}],
        travel={"sites": ["D", "A", "B"], "km": km},
    )
    assert brute_force.optimum(problem) == (0, -3, 0, 1, 30)
    with pytest.raises(ValueError, match="short cut"):
        share_milp.optimum(problem)


@pytest.mark.parametrize(
    ("trips", "claims", "kinds"),
    [
        ([["O1", "O2"]], {"lower_bound": 40, "optimal": True}, []),
        ([["O1"], ["O2"]], {"lower_bound": 40}, [verdict.COSTS]),
        ([["O1"], ["O2"]], {"lower_bound": 41}, [verdict.COSTS, verdict.FALSE_CLAIM]),
        ([["O1"]], {"lower_bound": 20}, [verdict.DROPS]),
        ([["O1"]], {"lower_bound": 20, "optimal": True}, [verdict.DROPS, verdict.FALSE_CLAIM]),
    ],
)
def test_a_verdict_names_what_is_wrong(trips, claims, kinds):
    problem = day([tanker(max_trips=2)], [order("O1", "A", 3000), order("O2", "B", 2000)])
    driven = evaluate(problem, [route("T1", *orders) for orders in trips]).trips
    plan = Plan(driven, explain_unserved(problem, driven), **claims)
    assert [finding.kind for finding in verdict.findings(problem, plan, brute_force)] == kinds
