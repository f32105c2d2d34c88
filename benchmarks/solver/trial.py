"""A trial's own process. It solves, has the plan checked, and prints the result as JSON."""

import json
import subprocess
import sys
import time
from dataclasses import asdict
from pathlib import Path

from benchmarks.processes import Ending, cpu_seconds, peak_megabytes
from benchmarks.solver.cases import OVERLOADED, Case
from benchmarks.solver.peers.answer import Answer
from benchmarks.solver.peers.capacity import solve_with_ails, solve_with_hgs
from benchmarks.solver.peers.pyvrp_model import solve_with_pyvrp
from benchmarks.solver.records import (
    AILS,
    CRASHED,
    NO_PLAN,
    NOT_INSTALLED,
    PYVRP,
    REFUSED,
    TIMED_OUT,
    Result,
    Trial,
)
from planning import solver

RESULT_MARK = "\nResult: "  # a peer may print too


def command_for(trial: Trial, case: Case, plan_file: Path, checker: Path) -> list[str]:
    records = (json.dumps(asdict(record)) for record in (trial, case))
    return [sys.executable, "-m", "benchmarks.solver.trial", *records, str(plan_file), str(checker)]


def result_of(trial: Trial, ending: Ending) -> Result:
    if ending.status is None:
        return Result(trial, failure=TIMED_OUT)
    if ending.status or RESULT_MARK not in ending.output:
        return Result(trial, failure=CRASHED, detail=f"{ending.errors[-2000:]}({ending.status})")
    return Result.from_json(json.loads(ending.output.rpartition(RESULT_MARK)[2].splitlines()[0]))


def run(trial: Trial, case: Case, plan_file: Path, checker: Path) -> Result:
    problem, result = solver.read_problem(case.file), Result(trial)
    if is_own := trial.method in solver.METHODS:
        solver.warm_up(trial.method)
    began, cpu_before = time.monotonic(), cpu_seconds()
    try:
        found = _solve(problem, result) if is_own else _ask_peer(problem, trial, case)
        result.seconds, result.cpu_seconds = time.monotonic() - began, cpu_seconds() - cpu_before
        result.megabytes = peak_megabytes()
        plan = _plan_from(problem, found, result) if isinstance(found, Answer) else found
    except ModuleNotFoundError as error:
        return Result(trial, failure=NOT_INSTALLED, detail=str(error))
    except solver.CannotPlanError as error:
        return Result(trial, failure=NO_PLAN, detail=str(error))
    plan_file.write_text(json.dumps(solver.plan_to_json(plan)), encoding="utf-8")
    left_out = {each.order for each in plan.unserved if each.code != solver.NOT_NEEDED}
    if left_out and case.group != OVERLOADED:
        result.failure, result.detail = NO_PLAN, f"Orders left out: {len(left_out)}"
    elif objection := _objection(checker, case.file, plan_file):
        result.failure, result.detail = REFUSED, objection
    else:
        result.cost, result.lower_bound = plan.objective, plan.lower_bound
        result.optimal, result.most_litres = plan.optimal, plan.most_litres
        if case.group == OVERLOADED:
            result.litres = sum(
                order.total_litres for order in problem.orders.values() if order.id not in left_out
            )
    return result


def _solve(problem: solver.Problem, result: Result) -> solver.Plan:
    def note(progress: solver.Progress) -> None:
        cost = progress.best_cost
        if cost and not progress.unserved and (not result.trace or cost < result.trace[-1][1]):
            result.trace.append((round(progress.seconds, 2), cost))

    trial = result.trial
    return solver.solve(
        problem,
        method=trial.method,
        time_limit=trial.limit,
        seed=trial.seed,
        cores=trial.cores,
        on_progress=note,
    )


def _ask_peer(problem: solver.Problem, trial: Trial, case: Case) -> Answer:
    if trial.method == PYVRP:
        return solve_with_pyvrp(problem, trial.limit, trial.seed)
    if trial.method == AILS:
        return solve_with_ails(problem, Path(case.vrplib_file), trial.limit)
    return solve_with_hgs(problem, Path(case.vrplib_file), trial.limit, trial.seed)


def _plan_from(problem: solver.Problem, answer: Answer, result: Result) -> solver.Plan:
    """Time and load a peer's routes, so that the checker can judge them as it does any plan."""
    result.trace, result.detail = answer.trace, answer.workaround
    evaluation = solver.evaluate(problem, answer.routes)
    if evaluation.faults:
        raise solver.CannotPlanError(evaluation.faults[0].message)
    trips = evaluation.trips
    left_out = solver.explain_unserved(problem, trips)
    return solver.Plan(trips, left_out, forgone=solver.forgone(problem, trips))


def _objection(checker: Path, problem_file: str, plan_file: Path) -> str:
    command = [sys.executable, checker, problem_file, plan_file]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return f"{done.stdout}{done.stderr}({done.returncode})" if done.returncode else ""


def main() -> None:
    trial, case = Trial(**json.loads(sys.argv[1])), Case(**json.loads(sys.argv[2]))
    print(RESULT_MARK + json.dumps(asdict(run(trial, case, *map(Path, sys.argv[3:])))))


if __name__ == "__main__":
    main()
