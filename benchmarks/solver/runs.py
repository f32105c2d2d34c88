"""A run of the benchmark, and the folder that keeps it."""

import contextlib
import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from benchmarks.processes import Job, run_all
from benchmarks.solver import suite
from benchmarks.solver.best import Best
from benchmarks.solver.cases import Case
from benchmarks.solver.conditions import Conditions, code_digest
from benchmarks.solver.records import BenchmarkError, Result, Trial
from benchmarks.solver.trial import command_for, result_of

SETUP_FILE, RESULTS_FILE = "run.json", "results.jsonl"


@dataclass
class BenchmarkRun:
    folder: Path
    conditions: Conditions
    cases: dict[str, Case]
    trials: list[Trial]
    known: dict[str, Best]  # the best-known costs that came with the cases
    starts: list[str] = field(default_factory=list)  # more than one if it was stopped and resumed
    results: dict[Trial, Result] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> "BenchmarkRun":
        try:
            saved = json.loads((folder / SETUP_FILE).read_text())
            # A last line with no end was cut short as it was written.
            lines = (folder / RESULTS_FILE).read_text().split("\n")[:-1]
            results = [Result.from_json(json.loads(line)) for line in lines]
            return cls(
                folder,
                Conditions(**saved["conditions"]),
                {case["name"]: Case(**case) for case in saved["cases"]},
                [Trial(**trial) for trial in saved["trials"]],
                {case: Best(*best) for case, best in saved["known"].items()},
                saved["starts"],
                {result.trial: result for result in results},
            )
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise BenchmarkError(f"{folder} holds no run that can be read: {error}") from error

    def resume(self) -> None:
        """Take up the folder's saved run, if it has one. It must be this very run."""
        if not (self.folder / SETUP_FILE).exists():
            return
        saved = self.read(self.folder)
        then, now = (asdict(run.conditions) | {"trials": run.trials} for run in (saved, self))
        if changed := [name for name in now if now[name] != then[name]]:
            raise BenchmarkError(
                f"{self.folder} holds a run that differs in its {', '.join(changed)}. "
                "Give --afresh to replace it, or another --out."
            )
        self.starts, self.results = saved.starts, saved.results

    @property
    def waiting(self) -> list[Trial]:
        return [trial for trial in self.trials if trial not in self.results]

    @property
    def minutes_left(self) -> float:
        jobs, cases = self.conditions.jobs, self.cases
        return sum(suite.expected_seconds(t, cases[t.case], jobs) for t in self.waiting) / 60

    def carry_out(self, checker: Path) -> Iterator[Result]:
        """Run the waiting trials, and save each result as it comes."""
        trials = self.waiting
        self.starts.append(f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC")
        self._save()
        jobs = [self._job(trial, checker) for trial in trials]
        with contextlib.closing(run_all(jobs, self.conditions.jobs)) as endings:
            for number, ending in endings:
                if code_digest() != self.conditions.code:
                    raise BenchmarkError("the solver's code has changed since the run began")
                result = self.results[trials[number]] = result_of(trials[number], ending)
                with (self.folder / RESULTS_FILE).open("a") as file:
                    file.write(_line(result))
                yield result

    def _job(self, trial: Trial, checker: Path) -> Job:
        case, plan_file = self.cases[trial.case], self.folder / "plans" / f"{trial.name}.json"
        command = command_for(trial, case, plan_file, checker)
        return Job(command, suite.timeout(trial, case), trial.cores)

    def _save(self) -> None:
        (self.folder / "plans").mkdir(parents=True, exist_ok=True)
        setup = {
            "conditions": asdict(self.conditions),
            "starts": self.starts,
            "known": self.known,
            "cases": [asdict(case) for case in self.cases.values()],
            "trials": [asdict(trial) for trial in self.trials],
        }
        (self.folder / RESULTS_FILE).write_text("".join(map(_line, self.results.values())))
        (self.folder / SETUP_FILE).write_text(json.dumps(setup, indent=1))


def _line(result: Result) -> str:
    return json.dumps(asdict(result)) + "\n"
