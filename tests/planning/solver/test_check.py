import json
import math
from dataclasses import replace

import numpy as np
import pytest

from planning.solver import (
    Costs,
    Drop,
    Plan,
    ProblemError,
    Stage,
    Unserved,
    check_plan,
    evaluate,
    plan_from_json,
    plan_to_json,
)
from tests.planning.solver.small_days import day, day_json, route, tanker

PROBLEM = day()
(TRIP,) = evaluate(PROBLEM, [route("T1", "O1", "O2")]).trips
PLAN = Plan((TRIP,), lower_bound=40.0, optimal=True)


def with_trip(**changes):
    return Plan((replace(TRIP, **changes),))


def with_first_stop(**changes):
    return with_trip(stops=(replace(TRIP.stops[0], **changes), TRIP.stops[1]))


def rules(plan, problem=PROBLEM):
    return {fault.rule for fault in check_plan(problem, plan)}


def test_a_sound_plan_passes():
    assert rules(PLAN) == set()


@pytest.mark.parametrize(
    ("plan", "rule"),
    [
        (with_trip(tanker="T9"), "unknown_id"),
        (with_trip(start=math.nan), "figures"),
        (with_trip(km=39.0), "figures"),
        (with_trip(costs=Costs(km=39.0)), "figures"),
        (with_trip(start=-1.0), "shift"),
        (with_first_stop(start=9.0), "arrival"),
        (with_first_stop(drops=()), "drops"),
        (with_first_stop(drops=(Drop(1, "diesel", 2999),)), "quantity"),
        (with_first_stop(drops=(Drop(1, "diesel", 4001),)), "capacity"),
        (with_first_stop(drops=(Drop(1, "petrol", 1),)), "compartments"),
        (with_first_stop(drops=(Drop(3, "diesel", 3000),)), "compartments"),
        (Plan((TRIP, TRIP)), "overlap"),
        (Plan(()), "unserved"),
        (replace(PLAN, unserved=(Unserved("O1", "fleet_full", "Full."),)), "unserved"),
        (replace(PLAN, lower_bound=40.01), "bound"),
        (replace(PLAN, lower_bound=39.99), "bound"),
        (replace(PLAN, lower_bound=None), "bound"),
    ],
)
def test_each_kind_of_tampering_is_caught(plan, rule):
    assert rule in rules(plan)


def test_drops_are_judged_against_the_tanker():
    assert rules(PLAN, day([tanker(metered=False)])) == {"no_meter"}
    only_petrol = [{"litres": 6000, "products": ["petrol"]}, 4000]
    assert rules(PLAN, day([tanker(compartments=only_petrol)])) == {"dedicated"}


def test_a_locked_trip_may_not_change():
    problem = replace(PROBLEM, locked_trips=(TRIP,))
    assert rules(PLAN, problem) == set()
    assert rules(Plan(evaluate(PROBLEM, [route("T1", "O2", "O1")]).trips), problem) == {"locked"}


def test_a_plan_file_reads_back_as_the_same_plan():
    plan = replace(PLAN, method="auto", stages=(Stage("a", "A", 0.5, "Done.", 40.0, {"n": [1]}),))
    data = json.loads(json.dumps(plan_to_json(plan)))
    assert plan_from_json(PROBLEM, {**data, "added_later": 1}) == plan
    assert data["trips"][0]["stops"][0] == {
        "order": "O1",
        "start": 10,
        "drops": [{"compartment": 1, "product": "diesel", "litres": 3000}],
    }


def test_times_rounded_to_two_decimals_still_pass():
    problem = day(travel={**day_json()["travel"], "kmh": 47})
    data = plan_to_json(Plan(evaluate(problem, [route("T1", "O1", "O2")]).trips))
    rounded = json.loads(json.dumps(data), parse_float=lambda text: round(float(text), 2))
    assert rules(plan_from_json(problem, rounded), problem) == set()


def test_a_plan_file_is_always_plain_json():
    stage = Stage("a", "A", 0.0, "", math.inf, {"gap": math.nan, "n": np.int64(3)})
    (written,) = json.loads(json.dumps(plan_to_json(Plan((), stages=(stage,)))))["stages"]
    assert (written["cost"], written["details"]) == (None, {"gap": None, "n": 3})


def test_a_plan_for_another_problem_is_refused():
    with pytest.raises(ProblemError, match=r"trips\[0\].vehicle: unknown vehicle"):
        plan_from_json(day([tanker("other")]), plan_to_json(PLAN))
