"""Runs Tankroute and its peers on the repository's cases, and on any more that are named."""

import argparse
import math
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from benchmarks.processes import ROOT, exit_on_termination, usable_cores
from benchmarks.solver import best
from benchmarks.solver.cases import OWN_CASES, gather
from benchmarks.solver.conditions import present_conditions
from benchmarks.solver.records import AUTO, METHODS, BenchmarkError
from benchmarks.solver.report import publish, write_report
from benchmarks.solver.runs import BenchmarkRun
from benchmarks.solver.suite import trials_of
from planning import solver

CHECKER, PAGE = ROOT / "benchmarks/check_plan.py", ROOT / "docs/benchmarks.md"


def main(words: Sequence[str] | None = None) -> int:
    """Exit with 1 if a trial of Tankroute's optimiser gave no valid plan, and 2 for bad input."""
    arguments = _parser().parse_args(words)
    try:
        chosen_best = best.read_best(arguments.best) if arguments.best else {}
        if arguments.tables_only:
            run = BenchmarkRun.read(arguments.out)
        else:
            with tempfile.TemporaryDirectory() as scratch:
                run = _prepare(arguments, Path(scratch))
                print(f"{len(run.waiting)} trials to do, in up to {run.minutes_left:.0f} minutes.")
                if arguments.estimate:
                    return 0
                _carry_out(run, arguments.checker.resolve())
        _report(run, chosen_best, arguments)
    except (BenchmarkError, OSError) as error:
        print(f"Stopped: {error}", file=sys.stderr)
        return 2
    return int(any(r.failure for trial, r in run.results.items() if trial.method == AUTO))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.solver", description=__doc__)
    add = parser.add_argument
    add("places", type=Path, nargs="*", metavar="CASES", help=".json or .vrp files, or folders")
    add("--only", nargs="+", default=["*"], metavar="PATTERN", help="of the cases' names")
    add("--methods", nargs="+", default=list(METHODS), choices=list(METHODS))
    add("--seeds", type=_above_zero(int), default=3, metavar="N")
    add("--limit", type=_above_zero(float), metavar="SECONDS", help="for every case")
    add("--jobs", type=_above_zero(int), default=1, metavar="N", help="one-core trials at a time")
    add("--checker", type=Path, default=CHECKER, help="a Python script, given a problem and a plan")
    add("--out", type=Path, default=Path("build/benchmark"), metavar="FOLDER")
    add("--estimate", action="store_true", help="only say how long the run would take")
    add("--afresh", action="store_true", help="replace the run saved in --out")
    add("--tables-only", action="store_true", help="run nothing, and report on the saved run")
    add("--best", type=Path, metavar="FILE", help="measure against its costs, even if beaten")
    add("--update-best", action="store_true", help="record better plans in cases/best.json")
    add("--publish", action="store_true", help="put the tables and plot in docs/benchmarks.md")
    return parser


def _above_zero(kind: type) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not 0 < kind(text) < math.inf:
            raise argparse.ArgumentTypeError("must be above zero")
        return kind(text)

    return number


def _prepare(arguments: argparse.Namespace, scratch: Path) -> BenchmarkRun:
    cores = len(usable_cores())
    if arguments.jobs > cores:
        raise BenchmarkError(f"--jobs is {arguments.jobs}, but the cores number {cores}")
    cases, known = gather(arguments.places, arguments.only, scratch)
    trials = [
        trial
        for case in cases
        for trial in trials_of(case, arguments.methods, arguments.seeds, cores, arguments.limit)
    ]
    if not trials:
        raise BenchmarkError("none of these methods is run on these cases")
    conditions = present_conditions(cases, arguments.checker, arguments.jobs)
    by_name = {case.name: case for case in cases}
    run = BenchmarkRun(arguments.out.resolve(), conditions, by_name, trials, known)
    if not (arguments.afresh or arguments.estimate):
        run.resume()
    return run


def _carry_out(run: BenchmarkRun, checker: Path) -> None:
    if not run.waiting:
        return
    if any(trial.method == AUTO for trial in run.waiting):
        solver.warm_up()  # so that no trial's timeout has to cover the compiling
    for result in run.carry_out(checker):
        outcome = f"{result.failure}. {result.detail}" if result.failure else f"{result.cost:,.2f}"
        print(f"{len(run.results)}/{len(run.trials)} {result.trial.name}: {outcome}", flush=True)


def _report(run: BenchmarkRun, chosen: dict[str, best.Best], arguments: argparse.Namespace) -> None:
    found = best.found_in(run.results.values(), run.conditions.commit)
    known = best.best_of(best.read_best(best.OWN_FILE), run.known, found)
    against = "the best of the recorded plans, the published ones and this run's"
    if chosen:
        against = f"the costs in a given {arguments.best.name}; for other cases, {against}"
    print(f"\n{write_report(run, known | chosen, against)}")
    if arguments.update_best:
        own = {case: figure for case, figure in found.items() if case in OWN_CASES}
        print(f"New best plans: {', '.join(best.update(best.OWN_FILE, own)) or 'none'}.")
    if arguments.publish:
        publish(run, PAGE)


if __name__ == "__main__":
    exit_on_termination()
    sys.exit(main())
