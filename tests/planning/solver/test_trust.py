"""Random small days with all the rules mixed, from the problem file to the plan file."""

import json

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from planning.solver import (
    CannotPlanError,
    check_plan,
    impossible_orders,
    parse_problem,
    plan_from_json,
    plan_to_json,
    solve,
    trip_to_json,
)
from planning.solver.rules.loading import must_split
from tests.planning.solver.brute_force import least_costs, optimum, standing_of
from tests.planning.solver.small_days import examples, small_days

ITERATIONS = 2_000


def assert_honest(problem, plan):
    written = json.loads(json.dumps(plan_to_json(plan), allow_nan=False))
    assert check_plan(problem, plan_from_json(problem, written)) == []
    best, mine = optimum(problem), standing_of(problem, plan.trips)
    assert (*best[:3], best[3] - 1e-6) <= mine
    if plan.lower_bound is not None:
        assert mine[:3] == best[:3]
        assert plan.lower_bound <= best[3] + 1e-3
    if plan.optimal:
        assert mine == pytest.approx(best, abs=1e-3)


@given(small_days())
@examples(60)
def test_auto_gives_a_valid_plan_and_claims_only_what_brute_force_confirms(data):
    problem = parse_problem(data)
    plan = solve(problem, iterations=ITERATIONS)
    assert_honest(problem, plan)
    assert plan.unserved or plan.lower_bound is not None
    assert "not_placed" not in {entry.code for entry in plan.unserved}


@given(small_days())
@examples(50)
def test_two_phase_gives_a_valid_plan_or_says_why_not(data):
    problem = parse_problem(data)
    try:
        plan = solve(problem, method="two-phase", iterations=ITERATIONS)
    except CannotPlanError:
        for tanker in data["vehicles"]:
            tanker["max_trips"] = 1
        wanted = problem.orders.keys() - impossible_orders(problem).keys()
        splits = any(must_split(problem, order) for order in problem.orders.values())
        roads = "minutes" in data["travel"] or any(None in row for row in data["travel"]["km"])
        limits = any("window" in order for order in data["orders"]) or any(
            {"shift", "max_trip_km"} & tanker.keys() for tanker in data["vehicles"]
        )
        if wanted and not (splits or roads or limits):  # then the method is complete
            assert frozenset(wanted) not in least_costs(parse_problem(data))
    else:
        assert_honest(problem, plan)
        assert {entry.order for entry in plan.unserved} == impossible_orders(problem).keys()


@given(small_days(splits=False), st.integers(1, 7))
@examples(40)
def test_locked_trips_stay_and_claims_hold_for_the_whole_day(data, chosen):
    first = solve(parse_problem(data), iterations=0)
    locked = [trip for bit, trip in enumerate(first.trips) if chosen >> bit & 1]
    assume(locked)
    problem = parse_problem({**data, "locked_trips": [trip_to_json(trip) for trip in locked]})
    plan = solve(problem, iterations=ITERATIONS)
    assert_honest(problem, plan)
    for trip in locked:
        stops = trip_to_json(trip)["stops"]
        assert (trip.tanker, stops) in [(t.tanker, trip_to_json(t)["stops"]) for t in plan.trips]


@given(small_days())
@examples(150)
def test_no_plan_serves_an_order_called_impossible(data):
    problem = parse_problem(data)
    assert not impossible_orders(problem).keys() & frozenset().union(*least_costs(problem))
