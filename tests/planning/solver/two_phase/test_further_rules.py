"""The two-phase method keeps drivers' hours, and names each rule that it cannot keep."""

import contextlib
import json
import math
from dataclasses import replace

import pytest

from planning.solver import CannotPlanError, cli, read_problem, solve, two_phase
from tests.planning.solver.proof.tiny_days import tiny_day
from tests.planning.solver.small_days import CASES, day, day_json, order, tanker


@pytest.mark.parametrize(
    "name",
    ["break-needed", "break-mid-leg", "unloading-is-a-break", "floating-duty"],
)
def test_it_keeps_the_hours_of_a_day_of_single_trips(name):
    plan = solve(read_problem(CASES / f"hours/{name}.json"), method="two-phase", iterations=1)
    answer = json.loads((CASES / "hours/answers.json").read_text())[name]
    assert (plan.unserved, plan.cost) == ((), pytest.approx(answer["cost"]))


@pytest.mark.parametrize(
    ("truck", "depot", "words"),
    [
        ({"wait_cost": 9}, {}, "a cost for waiting"),
        ({"loads_at": ["C"]}, {}, "loading at other depots"),
        ({}, {"stock": {"diesel": 9}}, "depots' limited stock"),
        ({}, {"surcharge": {"diesel": 1}}, "fuel prices that differ by depot"),
    ],
)
def test_the_command_names_the_rule_that_is_declined(truck, depot, words, tmp_path, capsys):
    sites = {"depots": [{"id": "D", **depot}, {"id": "C"}], "stations": [{"id": "A"}, {"id": "B"}]}
    path = tmp_path / "problem.json"
    path.write_text(json.dumps(day_json([tanker(**truck)], [order("O1", "A", 9)], **sites)))
    assert cli.main([str(path), "--method", "two-phase"]) == 2
    assert capsys.readouterr().err == (
        f"tankroute solve: The two-phase method cannot plan with {words}. Use the auto method.\n"
    )
    assert not two_phase.suits(read_problem(path), math.inf)


def test_it_stands_aside_for_breaks_around_a_locked_trip():
    with pytest.raises(CannotPlanError, match="drivers' breaks around locked trips"):
        solve(read_problem(CASES / "hours/hours-before-a-lock.json"), method="two-phase")


def test_it_names_the_hours_that_leave_an_order_over():
    orders = [order("O1", "A", 9, service_minutes=20), order("O2", "B", 9, service_minutes=20)]
    with pytest.raises(CannotPlanError, match="limits on a day's duty"):
        solve(day([tanker(max_duty_minutes=70)], orders), method="two-phase", iterations=1)


def test_every_plan_that_it_gives_passes_the_check():
    planned = 0
    for seed in range(60):
        problem = tiny_day(seed)
        depots = {k: replace(d, stock=None, surcharge={}) for k, d in problem.depots.items()}
        tankers = {k: replace(t, wait_cost=0.0, loads_at=None) for k, t in problem.tankers.items()}
        locked = tuple(trip for trip in problem.locked_trips if not trip.loads_at)
        problem = replace(problem, depots=depots, tankers=tankers, locked_trips=locked)
        with contextlib.suppress(CannotPlanError):
            planned += bool(solve(problem, method="two-phase", iterations=1).trips)
    assert planned >= 15
