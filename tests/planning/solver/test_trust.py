"""Random small days with all the rules mixed, from the problem file to the plan file."""

import re

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from planning.solver import CannotPlanError, impossible_orders, parse_problem, solve, trip_to_json
from tests.planning.solver import brute_force, share_milp
from tests.planning.solver.brute_force import least_costs
from tests.planning.solver.hidden_stations import chain_day, pair_day
from tests.planning.solver.ruled_days import (
    hours_day,
    ruled_day,
    ruled_locked_day,
    ruled_split_day,
    terminals_day,
)
from tests.planning.solver.small_days import (
    busy_day,
    day,
    days_from,
    examples,
    locked_day,
    locked_days,
    order,
    plain_day,
    realistic_day,
    realistic_locked_day,
    small_days,
    tanker,
    tight_day,
    tight_days,
)
from tests.planning.solver.verdict import (
    SHORTFALLS,
    findings,
    plan_or_none,
    second_opinion,
    without_proof,
)

ITERATIONS = 2_000
FULL_RUN = 300_000  # iterations: enough for every stage to be given its share
RULED_RUN = 40_000
RULED = [hours_day, terminals_day, ruled_day, ruled_split_day, ruled_locked_day]
ruled_days = st.one_of(map(days_from, RULED))


def assert_honest(problem, plan):
    found = findings(problem, plan, brute_force)
    assert [finding for finding in found if finding.kind not in SHORTFALLS] == []


def best_plans(make_day, days, oracle, iterations=FULL_RUN):
    """Return auto's plans for a family's first days, once the oracle has found each the best."""
    plans, wrong = [], {}
    for seed in range(days):
        problem = parse_problem(data := make_day(seed))
        plan = plan_or_none(problem, iterations, seed)
        if found := findings(problem, plan, oracle) + second_opinion(data, plan):
            wrong[seed] = found
        plans.append(plan)
    assert wrong == {}
    return [plan for plan in plans if plan]


def keys_of(plan):
    return {stage.key for stage in plan.stages}


def was_proven(plan):
    return plan.optimal and bool(keys_of(plan) & {"bound", "proof"})


def was_recombined(plan):
    """Whether recombination ran with days to choose among."""
    summaries = [stage.summary for stage in plan.stages if stage.key == "recombine"]
    return any(re.match(r"Chose among [1-9]", summary) for summary in summaries)


@pytest.mark.parametrize(
    ("make_day", "days", "oracle", "share_proven"),
    [
        (plain_day, 30, brute_force, 0.6),
        (tight_day, 24, brute_force, 0.3),
        (locked_day, 24, brute_force, 0.2),
        (realistic_day, 24, share_milp, 0.2),
        (realistic_locked_day, 12, share_milp, 0.1),
    ],
    ids=["plain", "split", "locked", "realistic split", "realistic locked"],
)
def test_a_full_run_gives_the_best_plan_and_often_proves_it(make_day, days, oracle, share_proven):
    plans = best_plans(make_day, days, oracle)
    assert sum(map(was_proven, plans)) >= share_proven * days


@pytest.mark.parametrize("make_day", [plain_day, tight_day, locked_day, pair_day, chain_day])
def test_the_search_reaches_the_best_plan_without_the_proof(make_day):
    with without_proof():
        plans = best_plans(make_day, 8, brute_force)
    assert sum("search" in keys_of(plan) for plan in plans) >= 4


@pytest.mark.parametrize("make_day", RULED)
def test_under_hours_and_terminals_a_run_gives_the_best_plan_with_a_bound(make_day):
    plans = best_plans(make_day, 4, brute_force, RULED_RUN)
    assert all(plan.unserved or plan.lower_bound is not None for plan in plans)


@pytest.mark.parametrize("make_day", RULED)
def test_under_hours_and_terminals_the_search_needs_no_proof(make_day):
    with without_proof():
        best_plans(lambda seed: make_day(seed + 4), 2, brute_force, RULED_RUN)


@given(ruled_days, st.sampled_from([0, ITERATIONS]))
@examples(25)
def test_under_hours_and_terminals_a_short_run_is_still_honest(data, iterations):
    problem = parse_problem(data)
    assert_honest(problem, plan_or_none(problem, iterations))


def test_recombination_has_days_to_choose_among_and_ends_on_the_best_plan():
    with without_proof():
        plans = best_plans(busy_day, 10, brute_force)
    assert sum(map(was_recombined, plans)) >= 4


@given(small_days())
@examples(60)
def test_auto_gives_a_valid_plan_and_claims_only_what_brute_force_confirms(data):
    problem = parse_problem(data)
    plan = solve(problem, iterations=ITERATIONS)
    assert_honest(problem, plan)
    assert plan.unserved or plan.lower_bound is not None
    assert "not_placed" not in {entry.code for entry in plan.unserved}


@given(tight_days() | locked_days(), st.sampled_from([0, ITERATIONS]))
@examples(80)
def test_a_run_too_short_to_find_the_best_plan_is_still_honest(data, iterations):
    problem = parse_problem(data)
    assert_honest(problem, plan_or_none(problem, iterations))


@given(small_days())
@examples(50)
def test_two_phase_gives_a_valid_plan_or_says_why_not(data):
    problem = parse_problem(data)
    try:
        plan = solve(problem, method="two-phase", iterations=ITERATIONS)
    except CannotPlanError:
        for vehicle in data["vehicles"]:
            vehicle["max_trips"] = 1
        wanted = problem.orders.keys() - impossible_orders(problem).keys()
        splits = any(order.may_split for order in problem.orders.values())
        roads = "minutes" in data["travel"] or any(None in row for row in data["travel"]["km"])
        limits = any("window" in order for order in data["orders"]) or any(
            {"shift", "max_trip_km"} & vehicle.keys() for vehicle in data["vehicles"]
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


@given(small_days() | tight_days() | locked_days())
@examples(250)
def test_no_plan_serves_an_order_called_impossible(data):
    problem = parse_problem(data)
    assert not impossible_orders(problem).keys() & frozenset().union(*least_costs(problem))


def test_an_order_that_fits_only_a_tanker_with_no_time_for_it_goes_in_shares():
    fleet = [tanker("small", [1000], max_trips=2), tanker("large", [2000], shift=[0, 15])]
    problem = day(fleet, [order("O1", "A", 2000, may_split=True)])
    assert impossible_orders(problem) == {}
    assert solve(problem, iterations=ITERATIONS).unserved == ()


@pytest.mark.parametrize("seed", range(3))
def test_the_last_trip_crosses_a_locked_one_to_take_another_order(seed):
    """Either order fits before the locked trip, but both together only after it."""
    drops = [{"compartment": 1, "product": "diesel", "litres": 1000}]
    trip = {"vehicle": "T1", "start": 75, "stops": [{"order": "L", "start": 85, "drops": drops}]}
    orders = [
        order("L", "A", 1000),
        order("O1", "B", 1000, service_minutes=10),
        order("O2", "C", 3000, service_minutes=10),
    ]
    problem = day([tanker(max_trips=2)], orders, locked_trips=[trip])
    with without_proof():
        assert findings(problem, plan_or_none(problem, FULL_RUN, seed), brute_force) == []
