"""Measures how much a replan changes, with and without a `change_cost`.

python -m benchmarks.steady_replans CASE.json ... [--iterations N] [--seed N]

Each case is planned, then replanned unchanged, without its busiest tanker, and with one more order.
"""

import argparse
import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from planning import solver

ProblemFile = dict[str, Any]

CHANGE_COSTS = (None, 0.0, 0.02, 0.1)  # of a mean trip's cost; None gives no previous trips
NO_TIME_LIMIT = 3600  # seconds, so that only the iterations end a run


def events(day: ProblemFile, plan: solver.Plan) -> Iterator[tuple[str, ProblemFile]]:
    yield "unchanged", day
    busiest = Counter(trip.tanker for trip in plan.trips for _ in trip.stops).most_common(1)[0][0]
    orders = [
        order | {"vehicles": [name for name in order["vehicles"] if name != busiest]}
        if "vehicles" in order
        else order
        for order in day["orders"]
    ]
    others = [vehicle for vehicle in day["vehicles"] if vehicle["id"] != busiest]
    yield "a tanker less", day | {"vehicles": others, "orders": orders}
    by_size = sorted(day["orders"], key=lambda order: sum(order["litres"].values()))
    rush = by_size[len(by_size) // 2] | {"id": "rush", "priority": "high"}
    yield "an order more", day | {"orders": [*day["orders"], rush]}


def replanned(day: ProblemFile, plan: solver.Plan, fraction: float | None) -> solver.Problem:
    if fraction is None:
        return solver.parse_problem(day)
    depots = {vehicle["id"]: vehicle["depot"] for vehicle in day["vehicles"]}
    previous = [
        {
            "vehicle": trip.tanker,
            "orders": [stop.order for stop in trip.stops],
            "loads_at": trip.loads_at or depots[trip.tanker],
        }
        for trip in plan.trips
        if trip.tanker in depots
    ]
    change_cost = fraction * plan.cost / len(plan.trips)
    return solver.parse_problem(day | {"previous_trips": previous, "change_cost": change_cost})


def changes(problem: solver.Problem, old: solver.Plan, new: solver.Plan) -> tuple[int, int]:
    """Count the orders that left a tanker which is still there, and the days that changed."""
    before, after = _days(old), _days(new)
    was_on, is_on = (
        {(stop.order, trip.tanker) for trip in plan.trips for stop in trip.stops}
        for plan in (old, new)
    )
    moved = {order for order, tanker in was_on - is_on if tanker in problem.tankers}
    return len(moved), sum(before[tanker] != after[tanker] for tanker in problem.tankers)


def _days(plan: solver.Plan) -> dict[str, list[list[str | None]]]:
    days = defaultdict(list)
    for trip in plan.trips:
        days[trip.tanker].append([trip.loads_at, *(stop.order for stop in trip.stops)])
    return days


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="+", type=Path, help="problem files")
    parser.add_argument("--iterations", type=int, default=300_000, help="of each run")
    parser.add_argument(
        "--seed", type=int, default=0, help="of the first plan; replans take the next"
    )
    arguments = parser.parse_args()

    def solve(problem: solver.Problem, seed: int) -> solver.Plan:
        steps = arguments.iterations
        return solver.solve(problem, iterations=steps, seed=seed, time_limit=NO_TIME_LIMIT)

    for case in arguments.cases:
        day = json.loads(case.read_text())
        old = solve(solver.parse_problem(day), arguments.seed)
        print(f"{case.stem}: {len(old.trips)} trips on {len(_days(old))} tankers, {old.cost:,.0f}")
        for event, changed in events(day, old):
            for fraction in CHANGE_COSTS:
                new = solve(problem := replanned(changed, old, fraction), arguments.seed + 1)
                moved, tankers = changes(problem, old, new)
                setting = "afresh" if fraction is None else f"{fraction:.0%}"
                print(
                    f"  {event:<14}{setting:>7}: {moved:3} orders moved, {tankers:3} days changed,"
                    f" {len(new.unserved)} unserved, cost {new.cost:,.0f}"
                    f" ({new.cost / old.cost - 1:+.2%})",
                    flush=True,
                )


if __name__ == "__main__":
    main()
