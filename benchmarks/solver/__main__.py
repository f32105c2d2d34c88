"""python -m benchmarks.solver CASES [--checker SCRIPT] [--out FOLDER]"""

import argparse
import json
from collections.abc import Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

from benchmarks.solver import peer
from benchmarks.solver.report import Row, plot, tables
from benchmarks.solver.runs import PYVRP, Result, Results, Trial
from benchmarks.vrplib.__main__ import convert
from benchmarks.vrplib.reading import VrplibError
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
    add(
        "--vrplib",
        nargs="*",
        default=["PR*", "?1_10_1"],
        metavar="PATTERN",
        help="taken from CASES/vrplib",
    )
    add("--methods", nargs="+", default=[*solver.METHODS, PYVRP], choices=[*solver.METHODS, PYVRP])
    add("--seeds", type=int, default=3)
    add("--limit", type=float, help="seconds for every case")
    arguments = parser.parse_args()

    arguments.out.mkdir(parents=True, exist_ok=True)
    folders = arguments.cases, _converted(arguments)
    best = {case: entry["cost"] for folder in folders for case, entry in _best(folder).items()}
    files = {
        file.stem: file
        for folder in folders
        for file in sorted(folder.glob("*.json"))
        if file.name != "best.json" and _matches(file.stem, arguments.only)
    }
    if not files:
        parser.error(f"no case in {arguments.cases} matches")
    results = Results(arguments.out, files, arguments.checker)
    solver.warm_up()
    rows = []
    for case, file in files.items():
        rows += _rows(file, best.get(case), results, arguments)
    (arguments.out / "tables.md").write_text(tables(rows), encoding="utf-8")
    plot(rows, arguments.out / "cost-over-time.png")
    print(tables(rows))


def _matches(case: str, patterns: Sequence[str]) -> bool:
    return any(fnmatch(case, pattern) for pattern in patterns)


def _best(folder: Path) -> dict[str, Any]:
    file = folder / "best.json"
    return json.loads(file.read_text()) if file.exists() else {}


def _converted(arguments: argparse.Namespace) -> Path:
    """Return a folder with the chosen VRPLIB cases as problem files, and their published costs."""
    folder = arguments.out / "vrplib"
    for file in sorted((arguments.cases / "vrplib").glob("*.vrp")):
        if _matches(file.stem, arguments.vrplib) and _matches(file.stem, arguments.only):
            try:
                convert(file, folder)
            except VrplibError as error:
                print(f"{file.stem} is left out: {error}")
    return folder


def _rows(
    file: Path, best: float | None, results: Results, arguments: argparse.Namespace
) -> list[Row]:
    case, seeds = file.stem, range(arguments.seeds)
    limits = next(limits for pattern, limits in LIMITS.items() if fnmatch(case, pattern))
    problem = solver.read_problem(file)
    plain, has_more_rules = not peer.needs_workaround(problem), peer.lacks_a_rule(problem)
    rows = [Row(case, s, best, plain) for s in ([arguments.limit] if arguments.limit else limits)]
    if "auto" in arguments.methods:
        for row in rows:
            row.auto = [results.of(Trial(case, "auto", row.limit, seed)) for seed in seeds]
    row = rows[0]
    if "two-phase" in arguments.methods:  # it draws no random numbers
        row.two_phase = [results.of(Trial(case, "two-phase", row.limit, 0))]
    if PYVRP in arguments.methods and not has_more_rules:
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
