"""Proposed orders against a careful dispatcher's, over weeks of invented sales.

Usage: python -m benchmarks.replenishment [COMPANY.json ...] [--seeds 3] [--at-once 2]
           [--out build/replenishment] [--simulator SIMULATE.py]

Each run is saved in the --out folder, and is not repeated. `tankroute` must be on the PATH.
"""

import argparse
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from statistics import mean

from benchmarks import figures

COMPANIES = sorted(Path(__file__).with_name("companies").glob("*.json"))
POLICIES = ("reorder", "propose")
LEAST_SAVING = {True: 0.10, False: 0.08}  # by whether the tankers have meters
MOST_PERCENT = 0.1  # of lost sales, and of retained litres
SHOWN = ("cost_per_1000_l", "floor_per_1000_l", "km_per_1000_l", "litres_a_trip", "litres_a_stop")

Run = dict[str, float]


def run(given: argparse.Namespace, company: Path, policy: str, seed: int) -> Run:
    saved = given.out / f"{company.stem}-{policy}-{seed}.json"
    if not saved.exists():
        simulator = [given.simulator] if given.simulator else ["-m", f"{__package__}.simulate"]
        line = [sys.executable, *simulator, company, "--policy", policy, "--seed", str(seed)]
        saved.write_bytes(subprocess.run(line, stdout=subprocess.PIPE, check=True).stdout)
    return json.loads(saved.read_text())


def report(company: Path, careful: list[Run], proposed: list[Run]) -> None:
    print(f"{company.stem}: reorder, then propose")
    for key in SHOWN:
        means = (mean(each[key] for each in runs) for runs in (careful, proposed))
        figures.show(key, ", ".join(f"{figure:.6g}" for figure in means))
    savings = [
        1 - ours[SHOWN[0]] / theirs[SHOWN[0]]
        for theirs, ours in zip(careful, proposed, strict=True)
    ]
    tankers = json.loads(company.read_text())["problem"]["vehicles"]
    least = LEAST_SAVING[all(tanker["metered"] for tanker in tankers)]
    figures.show("Saving by seed", ", ".join(f"{saving:.1%}" for saving in savings))
    figures.show("Saving", f"{mean(savings):.1%}", f"{least:.0%}", mean(savings) >= least)
    for key in ("lost_sales_percent", "retained_percent"):
        worst = max(each[key] for each in proposed)
        figures.show(f"Worst {key}", worst, f"under {MOST_PERCENT}", worst < MOST_PERCENT)


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("companies", nargs="*", type=Path, default=COMPANIES)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--at-once", type=int, default=2)
    parser.add_argument("--out", type=Path, default=Path("build/replenishment"))
    parser.add_argument("--simulator", type=Path)
    given = parser.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    seeds = range(1, given.seeds + 1)
    with ThreadPoolExecutor(given.at_once) as pool:
        runs = {
            key: pool.submit(run, given, *key) for key in product(given.companies, POLICIES, seeds)
        }
        for company in given.companies:
            careful, proposed = (
                [runs[company, policy, seed].result() for seed in seeds] for policy in POLICIES
            )
            report(company, careful, proposed)
    return bool(figures.missed)


if __name__ == "__main__":
    sys.exit(main())
