"""Compares the optimiser with exact answers on seeded random small days.

    python -m benchmarks.small_days [--days N] [--family NAME ...] [--iterations N]

But for --without-proof it uses only what `planning.solver` exports, so it can judge an older
checkout too:

    cd OLDER && python -c "import planning, runpy, sys; sys.path[0] = 'NEWER'; \\
        runpy.run_module('benchmarks.small_days', run_name='__main__')"
"""

import argparse
import contextlib
import hashlib
import inspect
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from planning import solver
from tests.planning.solver import (
    brute_force,
    by_the_minute,
    hidden_stations,
    ruled_days,
    share_milp,
    small_days,
    verdict,
    whole_days,
)
from tests.planning.solver.verdict import Finding

ProblemFile = dict[str, Any]

FAMILIES: dict[str, tuple[Callable[[int], ProblemFile], ModuleType]] = {
    "plain": (small_days.plain_day, brute_force),
    "busy": (small_days.busy_day, brute_force),
    "tiny-splits": (small_days.tight_day, brute_force),
    "realistic-splits": (small_days.realistic_day, share_milp),
    "locks": (small_days.locked_day, brute_force),
    "realistic-locks": (small_days.realistic_locked_day, share_milp),
    "pairs": (hidden_stations.pair_day, brute_force),
    "chains": (hidden_stations.chain_day, brute_force),
    "hours": (ruled_days.hours_day, brute_force),
    "terminals": (ruled_days.terminals_day, brute_force),
    "all-rules": (ruled_days.ruled_day, brute_force),
    "all-rules-splits": (ruled_days.ruled_split_day, brute_force),
    "all-rules-locks": (ruled_days.ruled_locked_day, brute_force),
}
KINDS = (*verdict.SHORTFALLS, verdict.FALSE_CLAIM, verdict.INVALID, verdict.BEATS_ORACLE)


class CachedOracle:
    """An oracle's answers for one day, kept in a file until the day or the oracle changes."""

    def __init__(self, oracle: ModuleType, data: ProblemFile, folder: Path) -> None:
        sources = map(inspect.getsource, (oracle, brute_force, whole_days, by_the_minute))
        asked = json.dumps(data) + "".join(sources)
        self._oracle = oracle
        self._file = folder / f"{hashlib.sha256(asked.encode()).hexdigest()[:20]}.json"
        self._answers = json.loads(self._file.read_text()) if self._file.exists() else {}

    def optimum(self, problem: solver.Problem) -> tuple[float, ...] | None:
        best = self._ask("optimum", problem)
        return best and tuple(best)

    def least_cost_as_good_as(self, problem: solver.Problem, given: Sequence[float]) -> float:
        return self._ask("least_cost_as_good_as", problem, given[:-1])

    def can_serve(self, problem: solver.Problem, order: str) -> bool:
        return self._ask("can_serve", problem, order)

    def _ask(self, question: str, problem: solver.Problem, *about: object) -> Any:
        key = json.dumps([question, *about])
        if key not in self._answers:
            self._answers[key] = getattr(self._oracle, question)(problem, *about)
            self._file.parent.mkdir(parents=True, exist_ok=True)
            draft = self._file.with_suffix(".part")  # an interrupted run leaves no broken file
            draft.write_text(json.dumps(self._answers))
            draft.replace(self._file)
        return self._answers[key]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.small_days")
    add = parser.add_argument
    add("--days", type=int, default=150, help="of each family")
    add("--first", type=int, default=0, help="the first day's seed")
    add("--family", nargs="+", default=list(FAMILIES), choices=list(FAMILIES))
    add("--iterations", type=int, default=400_000)
    add("--seed", type=int, default=0, help="the optimiser's")
    add("--without-proof", action="store_true", help="judge the search alone")
    add("--out", type=Path, default=Path("build/small-days"), help="for answers and failing days")
    arguments = parser.parse_args()

    arguments.out.mkdir(parents=True, exist_ok=True)
    print(f"Judging {Path(solver.__file__).parent}; failing days go to {arguments.out}")
    seeds = range(arguments.first, arguments.first + arguments.days)
    for family in arguments.family:
        with verdict.without_proof() if arguments.without_proof else contextlib.nullcontext():
            judged = {seed: _judge(family, seed, arguments) for seed in seeds}
        print(_report(family, judged), flush=True)


def _judge(family: str, seed: int, arguments: argparse.Namespace) -> tuple[list[Finding], bool]:
    """Return what is wrong with the day's plan, and whether it is called optimal."""
    make_day, oracle = FAMILIES[family]
    data = make_day(seed)
    problem = solver.parse_problem(data)
    try:
        plan = verdict.plan_or_none(problem, arguments.iterations, arguments.seed)
    except solver.SolverError as error:
        plan, found = None, [Finding(verdict.INVALID, str(error))]
    else:
        cached = CachedOracle(oracle, data, arguments.out / "answers")
        found = [*verdict.findings(problem, plan, cached), *verdict.second_opinion(data, plan)]
    file = arguments.out / f"{family}-{seed}.json"
    if found:
        name = "; ".join(f"{finding.kind}: {finding.detail}" for finding in found)
        file.write_text(json.dumps({"name": name[:200], **data}), encoding="utf-8")
    else:
        file.unlink(missing_ok=True)
    return found, plan is not None and plan.optimal


def _report(family: str, judged: dict[int, tuple[list[Finding], bool]]) -> str:
    right = sum(not found for found, _ in judged.values())
    optimal = sum(claimed for _, claimed in judged.values())
    lines = [f"{family}: {right} of {len(judged)} days right, {optimal} called optimal"]
    for kind in KINDS:
        excess = {
            seed: finding.excess
            for seed, (found, _) in judged.items()
            for finding in found
            if finding.kind == kind
        }
        worst = f"  worst {max(excess.values()):+.1%}" if any(excess.values()) else ""
        seeds = f"  seeds {' '.join(map(str, excess))}" if excess else ""
        lines.append(f"  {kind:<17}{len(excess):>4}{worst}{seeds}")
    return "\n".join(lines)


if __name__ == "__main__":
    main()
