"""python -m benchmarks.vrplib FILE.vrp ... [--out FOLDER] [--rounding HOW]

Writes FOLDER/NAME.json. A solution beside the file, NAME.sol, becomes FOLDER/plans/NAME.json, and
its cost, with any prizes left out, goes in FOLDER/best.json.
"""

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.vrplib.converting import FAMILIES, ROUNDINGS, Case
from benchmarks.vrplib.reading import VrplibError, read_instance, read_solution, text_of


def main(words: Sequence[str] | None = None) -> int:
    usual = ", ".join(f"{family.rounding} for {name}" for name, family in FAMILIES.items())
    parser = argparse.ArgumentParser(prog="python -m benchmarks.vrplib", description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE.vrp")
    parser.add_argument("--out", type=Path, default=Path("build/vrplib"))
    parser.add_argument("--rounding", choices=list(ROUNDINGS), help=f"of distances: {usual}")
    arguments = parser.parse_args(words)
    status = 0
    for file in arguments.files:
        try:
            print(f"{file.stem}: {convert(file, arguments.out, arguments.rounding)}")
        except (VrplibError, OSError) as error:
            print(f"{file} is not converted: {error}", file=sys.stderr)
            status = 2
    return status


def convert(file: Path, folder: Path, rounding: str | None = None) -> str:
    """Write nothing unless all of it converts. Return a summary."""
    case = Case(read_instance(text_of(file)), rounding)
    problem = case.problem_file
    files = {folder / f"{file.stem}.json": problem}
    summary = f"{len(problem['orders']):,} orders, {len(problem['vehicles']):,} tankers"
    if (published := file.with_suffix(".sol")).exists():
        try:
            solution = read_solution(text_of(published))
        except VrplibError as error:
            raise VrplibError(f"{published.name}: {error}") from error
        files[folder / "plans" / f"{file.stem}.json"] = case.plan_file(solution)
        best_file = folder / "best.json"
        best = json.loads(best_file.read_text()) if best_file.exists() else {}
        cost = case.stated_cost(solution)
        files[best_file] = best | {file.stem: {"cost": cost, "origin": "Published"}}
        summary += f", published cost {cost:,.2f}"
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(content), encoding="utf-8")
    return summary


if __name__ == "__main__":
    sys.exit(main())
