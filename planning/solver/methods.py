"""The table of methods, and the one way in to all of them."""

import dataclasses
import importlib
from collections.abc import Callable
from types import ModuleType
from typing import NamedTuple

from planning.solver.model.errors import InvalidPlanError
from planning.solver.model.plan import Plan
from planning.solver.model.problem import Problem
from planning.solver.model.progress import Progress
from planning.solver.model.run import Run
from planning.solver.rules.check import check_plan
from planning.solver.rules.forgone import forgone


class _Method(NamedTuple):
    module: str  # imported on first use, since Pyomo and Numba are heavy; it has a warm_up()
    entry: str  # its function from (problem, run) to a Plan


_METHODS = {
    "auto": _Method("planning.solver.auto", "solve_auto"),
    "two-phase": _Method("planning.solver.two_phase", "solve_two_phase"),
}
METHODS = tuple(_METHODS)
MAX_CORES = 16


def _module(method: str) -> ModuleType:
    if method not in _METHODS:
        raise ValueError(f"Unknown method {method!r}; choose from {', '.join(METHODS)}.")
    return importlib.import_module(_METHODS[method].module)


_warm: set[str] = set()


def warm_up(method: str = "auto") -> None:
    """Import and compile what a method needs. `solve` does so too, before its clock starts."""
    if method not in _warm:
        _module(method).warm_up()
        _warm.add(method)


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    time_limit: float = 30.0,
    seed: int = 0,
    iterations: int | None = None,
    cores: int = 1,
    on_progress: Callable[[Progress], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """Return a plan that has passed `check_plan`, within `time_limit` seconds of wall time.

    With `iterations`, work is cut by counts, so that the same seed and `cores` give the same plan
    as long as the time limit is not reached first. Once `should_stop()` is true, the best plan so
    far is returned, or StoppedError is raised if there is none. CannotPlanError says why a method
    has no plan for this problem. Both callbacks are called in the caller's thread alone.
    """
    if not time_limit > 0:
        raise ValueError("time_limit must be above zero.")
    if iterations is not None and iterations < 0:
        raise ValueError("iterations must not be negative.")
    if not 1 <= cores <= MAX_CORES:
        raise ValueError(f"cores must be from 1 to {MAX_CORES}.")
    warm_up(method)
    entry = getattr(_module(method), _METHODS[method].entry)
    run = Run(
        time_limit,
        seed=seed,
        iterations=iterations,
        cores=cores,
        on_progress=on_progress,
        should_stop=should_stop,
    )
    return _checked(problem, entry(problem, run), method, run)


def search_only(
    problem: Problem, *, seed: int, iterations: int, should_stop: Callable[[], bool] | None = None
) -> Plan:
    """Like a counted `solve` with no time limit, but with no bounds, proof or integer models.

    Those stages come and go with a day's size, and may go for seconds without a look at
    `should_stop`. Without them, the work is in proportion to `iterations`.
    """
    warm_up()
    run = Run(seed=seed, iterations=iterations, should_stop=should_stop)
    return _checked(
        problem, _module("auto").solve_auto(problem, run, only_search=True), "auto", run
    )


def _checked(problem: Problem, plan: Plan, method: str, run: Run) -> Plan:
    plan = dataclasses.replace(plan, method=method, stages=plan.stages or run.stages)
    plan = dataclasses.replace(plan, forgone=forgone(problem, plan.trips))
    if faults := check_plan(problem, plan):
        raise InvalidPlanError(" ".join(fault.message for fault in faults[:5]))
    return plan
