"""One run of one method on one case, in a process of its own, and the file that keeps it."""

import json
import multiprocessing
import resource
import subprocess
import sys
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from benchmarks.solver.peer import solve_with_pyvrp
from planning import solver
from planning.solver.rules.loading import can_load

PYVRP = "pyvrp"


@dataclass(frozen=True)
class Trial:
    case: str
    method: str
    limit: float
    seed: int
    workaround: str = ""  # PyVRP's

    @property
    def name(self) -> str:
        words = f"{self.case} {self.method} {self.limit:g}s {self.seed} {self.workaround}"
        return "-".join(words.split())


@dataclass
class Result:
    trial: Trial
    cost: float | None = None  # with its forgone; None unless it is valid and serves all it must
    failure: str = ""
    seconds: float = 0.0
    megabytes: float = 0.0
    lower_bound: float | None = None
    optimal: bool = False
    trips: int = 0
    unloadable: int = 0
    trace: list[tuple[float, float]] = field(default_factory=list)  # seconds, cost of a full plan


class Results:
    """Each result is saved as it comes, so that a benchmark can be stopped and resumed."""

    def __init__(self, folder: Path, cases: Mapping[str, Path], checker: Path | None) -> None:
        self._file = file = folder / "runs.jsonl"
        self._plans, self._cases, self._checker = folder / "plans", cases, checker
        self._plans.mkdir(exist_ok=True)
        self.by_trial: dict[Trial, Result] = {}
        for line in file.read_text().splitlines() if file.exists() else []:
            saved = json.loads(line)
            trial = Trial(**saved.pop("trial"))
            self.by_trial[trial] = Result(trial, **saved)

    def of(self, trial: Trial) -> Result:
        if trial not in self.by_trial:
            with multiprocessing.get_context("fork").Pool(1) as process:
                plan_file = self._plans / f"{trial.name}.json"
                files = self._cases[trial.case], plan_file, self._checker
                result = process.apply(_run, (trial, *files))
            with self._file.open("a") as saved:
                print(json.dumps(asdict(result)), file=saved)
            self.by_trial[trial] = result
            print(*asdict(trial).values(), result.failure or f"{result.cost:.2f}", flush=True)
        return self.by_trial[trial]


def _run(trial: Trial, file: Path, plan_file: Path, checker: Path | None) -> Result:
    problem, result = solver.read_problem(file), Result(trial)
    began = time.monotonic()
    try:
        plan = (_run_pyvrp if trial.method == PYVRP else _run_own)(problem, result)
    except solver.CannotPlanError as error:
        plan, result.failure = None, str(error)
    result.seconds = time.monotonic() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    result.megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    if plan and not result.failure:
        plan_file.write_text(json.dumps(solver.plan_to_json(plan)), encoding="utf-8")
        if left_out := [each for each in plan.unserved if each.code != solver.NOT_NEEDED]:
            result.failure = f"{len(left_out)} orders left out"
        elif checker and (objection := _second_opinion(checker, file, plan_file)):
            result.failure = f"The checker refuses the plan: {objection}"
        else:
            result.cost, result.lower_bound = plan.objective, plan.lower_bound
            result.optimal, result.trips = plan.optimal, len(plan.trips)
    return result


def _run_own(problem: solver.Problem, result: Result) -> solver.Plan:
    def note(progress: solver.Progress) -> None:
        cost = progress.best_cost
        if cost and not progress.unserved and (not result.trace or cost < result.trace[-1][1]):
            result.trace.append((round(progress.seconds, 2), cost))

    trial = result.trial
    return solver.solve(
        problem, method=trial.method, time_limit=trial.limit, seed=trial.seed, on_progress=note
    )


def _run_pyvrp(problem: solver.Problem, result: Result) -> solver.Plan:
    trial = result.trial
    routes, result.trace = solve_with_pyvrp(problem, trial.workaround, trial.limit, trial.seed)
    evaluation = solver.evaluate(problem, routes)
    result.trips = len(routes)
    for route in routes:
        stops = [problem.orders[visit.order].litres for visit in route.visits]
        result.unloadable += not can_load(problem, problem.tankers[route.tanker], stops)
    if evaluation.faults:
        result.failure = evaluation.faults[0].message
    return solver.Plan(evaluation.trips, solver.explain_unserved(problem, evaluation.trips))


def _second_opinion(checker: Path, problem_file: Path, plan_file: Path) -> str:
    command = [sys.executable, checker, problem_file, plan_file]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return f"{done.stdout}{done.stderr} (status {done.returncode})" if done.returncode else ""
