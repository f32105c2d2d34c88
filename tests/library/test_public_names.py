"""What library users were promised: every released name, callable as it was released."""

import inspect
import subprocess
import sys
from inspect import Parameter

import pytest

import tankroute
from planning import solver
from tests.support.environment import clean_environment
from tests.support.installation import ROOT

# As 0.1.0 exported them. A release adds its own; none is ever changed.
SIGNATURES = {
    "Costs": "fixed=0.0, trip=0.0, km=0.0, hours=0.0",
    "Drop": "compartment, product, litres",
    "Evaluation": "trips, faults",
    "Fault": "rule, message, tanker=None, order=None",
    "Plan": "trips, unserved=(), lower_bound=None, optimal=False, method='', stages=()",
    "Problem": "products, depots, stations, tankers, orders, travel, name='', locked_trips=()",
    "Progress": "stage, title, finished, seconds, best_cost=None, unserved=0",
    "Route": "tanker, visits, locked=None",
    "Stage": "key, title, seconds, summary, cost=None, details=<factory>",
    "Stop": "order, start, drops, arrival, end, km",
    "Trip": "tanker, start, stops, departure, end, km, costs",
    "Unserved": "order, code, reason",
    "Visit": "order, litres=None",
    "check_plan": "problem, plan",
    "evaluate": "problem, routes",
    "explain_unserved": "problem, trips",
    "impossible_orders": "problem",
    "parse_problem": "data",
    "plan_from_json": "problem, data",
    "plan_to_json": "plan",
    "read_problem": "path",
    "routes_of": "problem, trips",
    "solve": "problem, *, method='auto', time_limit=30.0, seed=0, iterations=None, "
    "on_progress=None, should_stop=None",
    "trip_to_json": "trip",
    "warm_up": "method='auto'",
}
PROPERTIES = "Costs.total Evaluation.cost Plan.cost Plan.km Stop.litres Trip.litres"
SOLVER_ERRORS = ["SolverError", "CannotPlanError", "ProblemError", "StoppedError"]
OTHERS = ["InvalidPlanError", "METHODS", "PLAN_FORMAT", "PROBLEM_FORMAT"]


def still_takes(function, released):
    """Whether every call that fitted the released parameters still means the same."""
    by_place, _, by_name = released.partition(", *, ")
    parameters = inspect.signature(function).parameters.values()
    written = {
        str(each.replace(annotation=Parameter.empty)): each
        for each in parameters
        if each.kind in (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
    }
    placed = [text for text, each in written.items() if each.kind != Parameter.KEYWORD_ONLY]
    old_placed, old_named = by_place.split(", "), by_name.split(", ") if by_name else []
    added = written.keys() - {*old_placed, *old_named}
    return (
        placed[: len(old_placed)] == old_placed
        and written.keys() >= set(old_named)
        and all(written[text].default is not Parameter.empty for text in added)
    )


def test_both_packages_export_every_released_name():
    assert set(solver.__all__) >= {*SIGNATURES, *SOLVER_ERRORS, *OTHERS}
    assert sorted(tankroute.__all__) == sorted(solver.__all__)
    assert all(getattr(tankroute, name) is getattr(solver, name) for name in solver.__all__)


@pytest.mark.parametrize("name", SIGNATURES)
def test_released_calls_still_fit(name):
    assert still_takes(getattr(solver, name), SIGNATURES[name])


@pytest.mark.parametrize(
    ("function", "fits"),
    [
        (lambda a, b=1, more=2, *, c=2, other=None: None, True),
        (lambda renamed, b=1, *, c=2: None, False),
        (lambda a, between=0, b=1, *, c=2: None, False),
        (lambda a, b=5, *, c=2: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, b=1: None, False),
        (lambda a, b=1, *, c=2, needed: None, False),
    ],
)
def test_only_optional_additions_pass_for_the_same_call(function, fits):
    assert still_takes(function, "a, b=1, *, c=2") is fits


def test_released_constants_errors_and_figures_stand():
    assert solver.METHODS[:2] == ("auto", "two-phase")
    assert solver.PROBLEM_FORMAT == "tankroute-problem/1"
    assert solver.PLAN_FORMAT == "tankroute-plan/1"
    assert all(issubclass(getattr(solver, name), solver.SolverError) for name in SOLVER_ERRORS)
    assert issubclass(solver.InvalidPlanError, Exception)
    for owner, name in (each.split(".") for each in PROPERTIES.split()):
        assert hasattr(getattr(solver, owner), name)


def test_the_library_loads_no_django_and_no_compiler_until_it_solves():
    script = """
import sys
from tankroute import check_plan, read_problem, solve

problem = read_problem("tests/data/cases/thailand-05.json")
assert not {"django", "celery", "numba", "llvmlite", "pyomo"} & sys.modules.keys()
plan = solve(problem, iterations=200)
assert plan.trips and check_plan(problem, plan) == []
assert "numba" in sys.modules and "django" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=clean_environment(), check=True)
