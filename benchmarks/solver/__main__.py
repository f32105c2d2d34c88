"""python -m benchmarks.solver CASES [--checker SCRIPT] [--out FOLDER]"""

import argparse
import json
from fnmatch import fnmatch
from pathlib import Path

from benchmarks.solver import peer
from benchmarks.solver.report import Row, plot, tables
from benchmarks.solver.runs import PYVRP, Result, Results, Trial
from planning import solver

# Seconds, by the pattern of a case's name. The other methods get the first limit alone.
LIMITS = {
    "thailand-*": (10.0,),
    "metered-0030": (60.0,),
    "unmetered-0050": (60.0,),
    "day-1000": (120.0, 40.0),
    "*": (30.0,),
}
LONGEST_TRIAL = 10.0  # seconds, of each of PyVRP's workarounds


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.solver")
    add = parser.add_argument
    add("cases", type=Path, help="a folder of problem files; best.json holds best-known costs")
    add("--checker", type=Path, help="a Python script run as CHECKER PROBLEM PLAN on each plan")
    add("--out", type=Path, default=Path("build/benchmark"), help="runs saved here are not redone")
    add("--only", nargs="+", default=["*"], metavar="PATTERN", help="of the cases' names")
    add("--methods", nargs="+", default=[*solver.METHODS, PYVRP], choices=[*solver.METHODS, PYVRP])
    add("--seeds", type=int, default=3)
    add("--limit", type=float, help="seconds for every case")
    arguments = parser.parse_args()

    arguments.out.mkdir(parents=True, exist_ok=True)
    results = Results(arguments.out / "runs.jsonl", arguments.cases, arguments.checker)
    best_file = arguments.cases / "best.json"
    best = json.loads(best_file.read_text()) if best_file.exists() else {}
    solver.warm_up()
    rows = []
    for file in sorted(arguments.cases.glob("*.json")):
        if file != best_file and any(fnmatch(file.stem, pattern) for pattern in arguments.only):
            rows += _rows(file, best.get(file.stem, {}).get("cost"), results, arguments)
    if not rows:
        parser.error(f"no case in {arguments.cases} matches")
    (arguments.out / "tables.md").write_text(tables(rows), encoding="utf-8")
    plot(rows, arguments.out / "cost-over-time.png")
    print(tables(rows))


def _rows(
    file: Path, best: float | None, results: Results, arguments: argparse.Namespace
) -> list[Row]:
    case, seeds = file.stem, range(arguments.seeds)
    limits = next(limits for pattern, limits in LIMITS.items() if fnmatch(case, pattern))
    plain = not peer.needs_workaround(solver.read_problem(file))
    rows = [Row(case, s, best, plain) for s in ([arguments.limit] if arguments.limit else limits)]
    if "auto" in arguments.methods:
        for row in rows:
            row.auto = [results.of(Trial(case, "auto", row.limit, seed)) for seed in seeds]
    row = rows[0]
    if "two-phase" in arguments.methods:  # it draws no random numbers
        row.two_phase = [results.of(Trial(case, "two-phase", row.limit, 0))]
    if PYVRP in arguments.methods:
        workaround: str | None = peer.BY_VOLUME
        if not plain:
            row.screening = _screen(case, row.limit, results)
            valid = [result for result in row.screening if result.cost is not None]
            workaround = min(valid, key=lambda r: r.cost).trial.workaround if valid else None
        if workaround:
            row.pyvrp = [results.of(Trial(case, PYVRP, row.limit, s, workaround)) for s in seeds]
    return rows


def _screen(case: str, limit: float, results: Results) -> list[Result]:
    """Try each workaround twice, since a longer run packs trips tighter and may not load."""
    return [
        results.of(Trial(case, PYVRP, seconds, 0, way))
        for seconds in (min(LONGEST_TRIAL, limit / 3), limit * 0.05)
        for way in peer.WORKAROUNDS
    ]


if __name__ == "__main__":
    main()
