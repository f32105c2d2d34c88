"""python -m benchmarks.sensible PROBLEM.json PLAN.json ...

Prints a row for each valid plan: its waiting and drops, and how much of each its own stops could
do without. Locked trips, and the timing of their tankers, are left out.
"""

import argparse
import json
import sys
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

from benchmarks.check_plan import Json, by_id, check
from benchmarks.sensible.drops import least_loading
from benchmarks.sensible.waiting import TankerDay

NOTICEABLE = 0.05  # minutes in one tanker's day
COLUMNS = (
    *("Tanker-days", "Minutes on duty", "Above the shortest", "Later than need be"),
    *("Minutes standing loaded", "Above the least", "Drops", "Above the fewest"),
)


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sensible", description=__doc__)
    parser.add_argument("problem", type=Path)
    parser.add_argument("plans", type=Path, nargs="+")
    arguments = parser.parse_args(words)
    problem, status = json.loads(arguments.problem.read_bytes()), 0
    print(f"| Plan | {' | '.join(COLUMNS)} |\n|---{'|---:' * len(COLUMNS)}|")
    for file in arguments.plans:
        plan = json.loads(file.read_bytes())
        if faults := check(problem, plan)[0]:
            print(f"{file} is not valid: {faults[0]}", file=sys.stderr)
            status = 1
            continue
        figures = measure(problem, plan)
        cells = (f"{round(figures[column], 1) + 0:,g}" for column in COLUMNS)
        print(f"| {file.stem} | {' | '.join(cells)} |", flush=True)
    return status


def measure(problem: Json, plan: Json) -> Counter[str]:
    """Return the figure for each of `COLUMNS`."""
    vehicles, figures = by_id(problem["vehicles"]), Counter[str]()
    locks = defaultdict(list)
    for trip in problem.get("locked_trips", []):
        locks[trip["vehicle"]].append(trip["start"])
    days = defaultdict(list)
    for trip in sorted(plan["trips"], key=lambda trip: trip["start"]):
        days[trip["vehicle"]].append(trip)
    for name, trips in days.items():
        if not locks[name]:
            figures.update(_waiting(TankerDay(problem, vehicles[name], trips)))
        for trip in trips:
            if all(abs(trip["start"] - start) > NOTICEABLE for start in locks[name]):
                figures.update(_drops(vehicles[name], trip))
    return figures


def _waiting(day: TankerDay) -> dict[str, float]:
    planned = day.as_planned
    longer, later, stood = (
        mine - best if mine > best + NOTICEABLE else 0
        for mine, best in zip(planned, day.at_best(), strict=True)
    )
    return {
        "Tanker-days": 1,
        "Minutes on duty": planned.duty,
        "Above the shortest": longer,
        "Later than need be": later,
        "Minutes standing loaded": planned.stood_loaded,
        "Above the least": stood,
    }


def _drops(vehicle: Json, trip: Json) -> dict[str, int]:
    stops = [Counter[str]() for _ in trip["stops"]]
    for litres, stop in zip(stops, trip["stops"], strict=True):
        for drop in stop["drops"]:
            litres[drop["product"]] += drop["litres"]
    drops = sum(len(stop["drops"]) for stop in trip["stops"])
    fewest = drops if drops == sum(map(len, stops)) else next(least_loading(vehicle, stops))
    return {"Drops": drops, "Above the fewest": drops - fewest}


if __name__ == "__main__":
    sys.exit(main())
