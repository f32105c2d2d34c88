import itertools
import subprocess
import sys
from types import SimpleNamespace

import pyomo.environ as pyo
import pytest

from planning.solver import InvalidPlanError, Plan, solve, two_phase
from planning.solver.backends.milp import Outcome, solve_milp
from planning.solver.methods import search_only
from planning.solver.model import run
from planning.solver.model.run import Run
from tests.planning.solver.small_days import ROOT, day, thailand


def test_the_web_process_loads_no_heavy_library():
    code = "import sys, planning.solver.cli; print({'pyomo', 'numba', 'django'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"


def test_a_search_alone_gives_the_same_plan_however_slow_the_machine(monkeypatch):
    problem, asked = thailand(20), []
    usual = search_only(problem, seed=1, iterations=4000)
    hours = itertools.count(step=3600)
    monkeypatch.setattr(run, "time", SimpleNamespace(monotonic=lambda: next(hours)))
    slow = search_only(problem, seed=1, iterations=4000, should_stop=lambda: asked.append(1))
    assert slow.trips == usual.trips
    assert len(asked) >= 4000 / 200
    assert {stage.key for stage in slow.stages} <= {
        "first_plan",
        "quick_search",
        "search",
        "polish",
    }


def test_a_methods_faulty_plan_never_gets_out(monkeypatch):
    monkeypatch.setattr(two_phase, "solve_two_phase", lambda *_: Plan(()))
    with pytest.raises(InvalidPlanError, match="left out with no reason"):
        solve(day(), method="two-phase")


@pytest.mark.parametrize(
    ("name", "value"), [("method", "best"), ("time_limit", 0), ("iterations", -1)]
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises(ValueError, match=name):
        solve(day(), **{name: value})


def test_a_share_of_a_run_has_its_own_deadline_and_the_same_record():
    whole = Run(1000)
    part = whole.within(0)
    part.open_stage("a", "A")
    part.report(12.5)
    part.close_stage("Done.")
    assert (part.should_stop(), part.stop_requested(), whole.should_stop()) == (True, False, False)
    assert [(stage.key, stage.cost) for stage in whole.stages] == [("a", 12.5)]


def market_split():
    """A small model that branch and bound cannot finish."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(50), domain=pyo.Binary, initialize=0)
    model.short = pyo.Var(range(6), domain=pyo.NonNegativeReals)
    model.rows = pyo.Constraint(
        range(6),
        rule=lambda m, i: sum(pow(7, 50 * i + j, 997) * m.x[j] for j in m.x) + m.short[i] == 12_000,
    )
    model.objective = pyo.Objective(expr=sum(model.short.values()))
    return model


def test_a_stop_ends_a_milp_with_its_best_solution(monkeypatch):
    monkeypatch.setattr(run, "POLL_SECONDS", 0)
    answers = iter([False] * 50)
    stopping = Run(should_stop=lambda: next(answers, True))
    outcome = solve_milp(market_split(), stopping, warm_start=True)
    assert (outcome.found, outcome.optimal) == (True, False)


def test_an_error_in_the_stop_signal_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(run, "POLL_SECONDS", 0)
    answers = [False] * 50
    with pytest.raises(IndexError):
        solve_milp(market_split(), Run(should_stop=answers.pop))


def test_infeasible_models_and_misspelt_options():
    model = market_split()
    model.impossible = pyo.Constraint(expr=model.x[0] >= 2)
    assert solve_milp(model, Run()) == Outcome(infeasible=True)
    with pytest.raises(ValueError, match="presolv"):
        solve_milp(model, Run(), options={"presolv": "off"})
