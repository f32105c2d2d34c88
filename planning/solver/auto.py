"""The auto method: the two-phase stages where they suit, then search and recombination."""

import math
from collections.abc import Sequence

from planning.solver import two_phase, wording
from planning.solver.errors import InvalidPlanError, SolverError
from planning.solver.evaluator import evaluate, routes_of
from planning.solver.plan import Plan, Route
from planning.solver.problem import Problem
from planning.solver.reasons import explain_unserved, impossible_orders
from planning.solver.run import Run
from planning.solver.search.jobs import add_split_orders, make_jobs
from planning.solver.search.rounds import NOMINAL_STEPS_A_SECOND, Round, Rounds
from planning.solver.search.searcher import Searcher, compile_kernels

TWO_PHASE_SHARE = 0.3
GRACE_SECONDS = 0.5  # for the steps that every plan needs, even once the run is over


def warm_up() -> None:
    compile_kernels()


def solve_auto(problem: Problem, run: Run) -> Plan:
    impossible = impossible_orders(problem)
    orders = [order for order in problem.orders.values() if order.id not in impossible]
    counted = run.iterations is not None
    budget = run.time_limit if run.iterations is None else run.iterations / NOMINAL_STEPS_A_SECOND
    start = _two_phase(problem, run, TWO_PHASE_SHARE * budget)

    run.open_stage("first_plan", "First plan")
    jobs = make_jobs(problem, orders, _with_grace(run))
    routes: list[Route] = []
    if jobs:
        searcher = Searcher(problem, jobs, run)
        searcher.serve_waiting()
        searcher.move_to(searcher.days_of(start))

        def report() -> None:
            run.report(searcher.cost, searcher.unserved())

        report()
        run.close_stage(f"The cheapest place for each order in turn: {_outcome(searcher)}.")
        run.open_stage("search", "Search")
        rounds = Rounds(searcher, run, report)
        done = rounds.search(budget if counted else budget - 1e-4 * len(jobs))
        searcher.move_to(searcher.best_days())
        searcher.serve_waiting()
        report()
        _close_search(run, searcher, done)
        routes = searcher.routes()
    evaluation = evaluate(problem, add_split_orders(problem, orders, routes, _with_grace(run)))
    if evaluation.faults:
        raise InvalidPlanError(evaluation.faults[0].message)
    return Plan(evaluation.trips, explain_unserved(problem, evaluation.trips))


def _with_grace(run: Run) -> Run:
    return Run(run.remaining + GRACE_SECONDS if not run.stop_requested() else GRACE_SECONDS)


def _two_phase(problem: Problem, run: Run, seconds: float) -> list[Route]:
    if not two_phase.suits(problem, seconds):
        return []
    try:
        share = run.within(seconds if run.iterations is None else math.inf)
        return routes_of(problem, two_phase.solve_two_phase(problem, share).trips)
    except SolverError:
        return []


def _outcome(searcher: Searcher) -> str:
    left_out = searcher.unserved()
    trips = wording.count(len(searcher.routes()), "trip")
    return f"{trips}, {wording.count(left_out, 'order')} left out" if left_out else trips


def _close_search(run: Run, searcher: Searcher, rounds: Sequence[Round]) -> None:
    steps = sum(done.steps for done in rounds)
    run.close_stage(f"Tried {wording.count(steps, 'change')}: {_outcome(searcher)}.")
