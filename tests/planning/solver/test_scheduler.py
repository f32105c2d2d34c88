"""The timetable of a fixed sequence, against trying everything in each minute."""

import random
from functools import cache

import pytest

from planning.solver import Break, Plan, check_plan, evaluate, plan_from_json
from tests.planning.solver.small_days import day, order, route, tanker
from tests.planning.solver.timed_days import (
    in_units_of,
    mutated,
    objections,
    oracle_timing,
    solver_timing,
    timed_day,
    with_locks,
    with_rounded_locks,
    without_outer_breaks,
)

# The later ones each showed a fault: a wait for the first loading that was not stated or not
# safe from rounding, a locked break that was taken to stretch, and a needless wait with a load.
SEEDS = [*range(100), 121, 326, 3570, 3616, 218, 387, 967, 1499]
EU = {"minutes": 45, "after_driving": 270}


@cache
def solved(seed):
    """Return a random day, its trips, its best timing, and the solver's timing and plan."""
    data, trips = timed_day(seed)
    return data, trips, oracle_timing(data, trips), *solver_timing(data, trips)


def possible_days():
    days = [(random.Random(seed), *solved(seed)) for seed in SEEDS if solved(seed)[2]]
    assert len(days) > len(SEEDS) / 2
    return days


def test_a_day_is_timed_whenever_it_can_be_as_short_as_can_be_and_then_as_early():
    for seed in SEEDS:
        data, _, best, timing, plan = solved(seed)
        assert (timing and timing[:2]) == pytest.approx(best and best[:2], abs=1e-3), seed
        assert not plan or objections(data, plan) == ([], []), seed
    assert sum(solved(seed)[2] is None for seed in SEEDS) >= 10


def test_waiting_is_done_empty_wherever_it_can_be():
    """Breaks are kept few, so a day with a rule may take one with a load that two could avoid."""
    for _, data, _, best, timing, plan in possible_days():
        least_break = data["vehicles"][0].get("breaks", {}).get("minutes", 0)
        loaded_breaks = sum(
            trip["start"] <= pause["start"] < trip["stops"][-1]["start"]
            for trip in plan["trips"]
            for pause in trip.get("breaks", [])
            if pause["minutes"] >= least_break
        )
        assert timing.stood_loaded - least_break * loaded_breaks <= best.stood_loaded + 1e-3


def test_times_need_not_be_whole():
    for dice, data, trips, best, *_ in possible_days():
        unit = dice.uniform(3, 20)
        timing, plan = solver_timing(scaled := in_units_of(unit, data), trips)
        assert timing[:2] == pytest.approx((best.duty * unit, best.sets_out * unit), abs=1e-3)
        assert objections(scaled, plan) == ([], [])


def test_the_rest_of_a_day_is_timed_at_its_best_around_locked_trips():
    for dice, data, trips, _, _, plan in possible_days():
        locked = with_locks(dice, data, plan)
        assert objections(locked, solver_timing(locked, trips)[1]) == ([], [])
        locked = without_outer_breaks(locked)
        timing, plan = solver_timing(locked, trips)
        assert timing[:2] == pytest.approx(oracle_timing(locked, trips)[:2], abs=1e-3)
        assert objections(locked, plan) == ([], [])


def test_locked_times_may_be_rounded_to_two_decimals():
    tried = 0
    for dice, data, trips, best, _, plan in possible_days():
        unit = dice.uniform(3, 20)
        whole = in_units_of(unit, data | {"locked_trips": plan["trips"]})
        rounded = with_rounded_locks(whole)["locked_trips"]
        if any(objections(in_units_of(unit, data), plan | {"trips": rounded})):
            continue  # rounding has spoilt the plan itself
        locked = with_rounded_locks(in_units_of(unit, with_locks(dice, data, plan)))
        timing, again = solver_timing(locked, trips)
        assert timing.duty == pytest.approx(best.duty * unit, abs=0.2)
        assert objections(locked, again) == ([], [])
        tried += 1
    assert tried > len(SEEDS) / 2


def test_the_two_checkers_agree_on_plans_with_small_changes():
    """But for a break before or after the day, which only the solver's check refuses."""
    verdicts = []
    for dice, data, _, _, _, plan in possible_days():
        for _ in range(6):
            own, independent = objections(data, changed := mutated(dice, plan))
            if independent or not own or not all("outside its day" in fault for fault in own):
                assert bool(own) == bool(independent), (data, changed)
                verdicts.append(bool(own))
    assert min(verdicts.count(True), verdicts.count(False)) > 50


def test_a_break_may_not_run_into_the_next_loading():
    problem = day([tanker(max_trips=2)], [order("O1", "A", 1), order("O2", "A", 1)])
    trips = [
        {
            "vehicle": "T1",
            "start": start,
            "stops": [{"order": name, "start": start + 10, "drops": [drop]}],
            "breaks": [{"start": 20, "minutes": 45}] * (start == 0),
        }
        for start, name in ((0, "O1"), (60, "O2"))
        for drop in [{"compartment": 1, "product": "diesel", "litres": 1}]
    ]
    plan = plan_from_json(problem, {"format": "tankroute-plan/1", "trips": trips})
    assert [fault.rule for fault in check_plan(problem, plan)] == ["break_overlap"]


def test_a_break_may_fall_a_moment_before_the_day_ends():
    problem = day([tanker(breaks=EU | {"after_driving": 19.99})], [order("O1", "A", 1)])
    evaluation = evaluate(problem, [route("T1", "O1")])
    assert evaluation.trips[0].end == pytest.approx(65)
    assert check_plan(problem, Plan(evaluation.trips)) == []


def test_of_two_places_for_a_break_the_one_with_no_load_is_chosen():
    problem = day([tanker(breaks=EU | {"after_driving": 40})], [order("O1", "C", 1)])
    assert evaluate(problem, [route("T1", "O1")]).trips[0].breaks == (Break(40, 45),)
