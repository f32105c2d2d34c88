"""How memory and time grow from a day of 400 orders to one of 4,000, each in a fresh process."""

import argparse
import json
import sys
import time
from typing import NamedTuple

from benchmarks import figures
from benchmarks.derived_days import REGION_ORDERS, tiled_day
from benchmarks.processes import (
    Job,
    cpu_seconds,
    exit_on_termination,
    forget_peak,
    peak_megabytes,
    run_all,
)
from planning import solver
from planning.solver.methods import search_only

GROWTH = 10
MOST_STEP_RATIO = 2  # a step is local, so only the processor's caches should slow it
MOST_OVERRUN = 1.02
TIMEOUT_SECONDS = 600  # beyond the limit


class Measures(NamedTuple):
    peak: float  # megabytes beyond the warmed-up process
    problem: float  # of them, those that hold the problem, whose travel matrices are square
    solving: float  # the peak of the solve, beyond that
    step: float  # microseconds
    first_plan: float
    seconds: float
    cost: float
    left_out: int


ROWS = {
    "peak": ("Peak memory beyond the warmed-up process", "MB"),
    "problem": ("Memory that holds the problem", "MB"),
    "solving": ("Peak memory of the solve, beyond that", "MB"),
    "step": ("A search step", "µs"),
    "first_plan": ("The first plan", "s"),
    "seconds": ("Wall time", "s"),
    "cost": ("Cost", ""),
}
MOST_RATIOS = {"solving": GROWTH, "step": MOST_STEP_RATIO}


def measure(regions: int, limit: float, steps: int) -> Measures:
    solver.warm_up()
    forget_peak()
    warm = peak_megabytes()
    problem = solver.parse_problem(tiled_day(regions))
    reading = peak_megabytes()
    forget_peak()
    read, planned = peak_megabytes(), []

    def note(progress: solver.Progress) -> None:
        if progress.best_cost:
            planned.append(progress.seconds)

    began = time.monotonic()
    plan = solver.solve(problem, time_limit=limit, on_progress=note)
    seconds, solving = time.monotonic() - began, peak_megabytes()
    # The difference between two searches leaves out setting up and writing the plan.
    step = (_search_seconds(problem, 2 * steps) - _search_seconds(problem, steps)) / steps
    return Measures(
        peak=max(reading, solving) - warm,
        problem=read - warm,
        solving=solving - read,
        step=1e6 * step,
        first_plan=min(planned, default=seconds),
        seconds=seconds,
        cost=plan.cost,
        left_out=len(plan.unserved),
    )


def _search_seconds(problem: solver.Problem, steps: int) -> float:
    before = cpu_seconds()
    search_only(problem, seed=0, iterations=steps)
    return cpu_seconds() - before


def show(small: Measures, large: Measures, limit: float) -> None:
    print(f"{REGION_ORDERS:,} orders, {GROWTH * REGION_ORDERS:,} orders, and the ratio")
    for name, (title, unit) in ROWS.items():
        few, many = getattr(small, name), getattr(large, name)
        ratio, most = many / few if few > 0 else float("inf"), MOST_RATIOS.get(name)
        line = f"{few:>10,.2f} {many:>11,.2f} {unit:<2} {ratio:>6.1f}×"
        figures.show(title, line, f"at most {most}×" if most else "", not most or ratio <= most)
    for size, day in (("small", small), ("large", large)):
        used = day.seconds / limit
        target = f"at most {MOST_OVERRUN}"
        figures.show(
            f"Wall time over the limit, {size}", f"{used:.3f}", target, used <= MOST_OVERRUN
        )
        figures.show(f"Orders left out, {size}", day.left_out, "none", not day.left_out)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scaling", description=__doc__)
    parser.add_argument("--limit", type=float, default=30.0, help="seconds for each solve")
    parser.add_argument("--steps", type=int, default=500_000, help="of the search, to be timed")
    parser.add_argument("--regions", type=int, help=argparse.SUPPRESS)  # in a day's own process
    arguments = parser.parse_args()
    limit, steps = arguments.limit, arguments.steps
    if not (limit > 0 and steps > 0):
        parser.error("--limit and --steps must be above zero")
    if arguments.regions:
        print(json.dumps(measure(arguments.regions, limit, steps)))
        return 0
    exit_on_termination()
    solver.warm_up()  # so that neither process holds the compiler's memory
    command = [sys.executable, "-m", "benchmarks.scaling", f"--limit={limit}", f"--steps={steps}"]
    jobs = [Job([*command, f"--regions={n}"], limit + TIMEOUT_SECONDS) for n in (1, GROWTH)]
    endings = [ending for _, ending in run_all(jobs)]
    for ending in endings:
        if ending.status != 0:
            sys.exit("A day timed out." if ending.status is None else ending.errors)
    show(*(Measures(*json.loads(ending.output)) for ending in endings), limit)
    return int(bool(figures.missed))


if __name__ == "__main__":
    sys.exit(main())
