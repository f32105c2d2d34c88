"""Stage 1, fleet selection (eq. 10–19): the cheapest tankers that can carry every order.

    minimise  Σ_k (fixed_cost[k] + trip_cost[k]) used[k]   subject to the rows of `LoadModel`

A tie goes to fewer tankers, and then to the twin that is earlier in the file.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from planning.solver.model import wording
from planning.solver.model.run import Run
from planning.solver.two_phase.day import Day, Loads, hire_cost, table
from planning.solver.two_phase.load_model import LoadModel, fits_in_model
from planning.solver.two_phase.parts import Step, improve_in_parts, nearest_first

UNPLACED_AT_ONCE = 6
IDLE_KINDS = 8  # offered to one part


def unplaced(day: Day, loads: Loads) -> list[str]:
    placed = {order for load in loads.values() for order in load}
    return [order for order in day.problem.orders if order not in placed]


def place_every_order(day: Day, loads: Loads, run: Run) -> bool:
    """Where the greedy loads left orders over, maximise the litres placed.

    Return whether what is still left over is proven to be the least.
    """

    def solve_part(part: list[str], whole: bool) -> Step:
        extra = unplaced(day, loads)[: None if whole else UNPLACED_AT_ONCE]
        built = _build(day, loads, part, extra, whole)
        if not built:
            return Step()
        built.model.objective = pyo.Objective(
            expr=-pyo.quicksum(day.litres([j]) * built.model.on[j, k] for j, k in built.pairs)
        )
        found, optimal = built.solve(run, whole=whole)
        if found is None or _litres(day, found) <= _litres(day, built.start):
            return Step(optimal=optimal)
        _replace(loads, part, found)
        return Step(True, optimal)

    def roomiest(_: str) -> list[str]:
        return sorted(loads, key=lambda k: day.litres(loads[k]) - day.kind(k).capacity)

    return improve_in_parts(day, loads, run, roomiest, solve_part, lambda: not unplaced(day, loads))


def select_fleet(day: Day, start: Loads, run: Run) -> tuple[Loads, bool]:
    """Return the chosen tankers with loads that they can carry, and whether that is proven best."""
    loads = dict(start)

    def solve_part(part: list[str], whole: bool) -> Step:
        built = _build(day, loads, part, [], whole)
        if not built:
            return Step()
        used = built.model.used
        built.model.objective = pyo.Objective(
            expr=pyo.quicksum((_cents(day, [k]) * (len(used) + 1) + 1) * used[k] for k in used)
        )
        found, optimal = built.solve(run, whole=whole)
        if found is None or (_cents(day, found), len(found)) >= (_cents(day, part), len(part)):
            return Step(optimal=optimal)
        _replace(loads, part, found)
        return Step(True, optimal)

    def neighbours(anchor: str) -> list[str]:
        return nearest_first(day, anchor, {k: load[0] for k, load in loads.items()})

    optimal = improve_in_parts(day, loads, run, neighbours, solve_part)
    earliest: Loads = {}
    for group in day.groups:
        carried = [loads[tanker.id] for tanker in group if tanker.id in loads]
        earliest.update(zip((tanker.id for tanker in group), carried, strict=False))
    return day.in_file_order(earliest), optimal


def _build(
    day: Day, loads: Loads, part: list[str], extra: list[str], whole: bool
) -> LoadModel | None:
    """Model these tankers' orders, and any extra ones, on them and on some idle tankers."""
    orders = [j for k in part for j in loads[k]] + extra
    depots = {day.kind(k).depot for k in part}
    idle = [[tanker.id for tanker in group if tanker.id not in loads] for group in day.groups]
    if whole:
        offered = [k for group in idle for k in group[: len(orders)]]
    else:
        idle = [group for group in idle if group and (extra or day.kind(group[0]).depot in depots)]
        idle.sort(key=lambda group: hire_cost(day.kind(group[0])) / day.kind(group[0]).capacity)
        offered = [group[0] for group in idle[:IDLE_KINDS]]
    tankers = part + offered
    if not fits_in_model(day, orders, tankers):
        return None
    built = LoadModel(day, orders, tankers, {k: loads[k] for k in part}, may_leave=bool(extra))
    built.model.twins_in_turn = pyo.ConstraintList()
    for group in day.groups:
        for earlier, later in pairwise(k for k in tankers if day.twins[k] is group):
            built.model.twins_in_turn.add(built.model.used[earlier] >= built.model.used[later])
    return built


def _replace(loads: Loads, part: list[str], found: Loads) -> None:
    for tanker in part:
        del loads[tanker]
    loads.update(found)


def _cents(day: Day, tankers: Iterable[str]) -> int:
    return sum(round(100 * hire_cost(day.kind(tanker))) for tanker in tankers)


def _litres(day: Day, loads: Loads) -> int:
    return sum(day.litres(load) for load in loads.values())


def describe_fleet(day: Day, loads: Loads) -> tuple[str, dict[str, Any]]:
    tankers = [day.problem.tankers[tanker] for tanker in loads]
    cost, capacity = sum(map(hire_cost, tankers)), sum(tanker.capacity for tanker in tankers)
    summary = (
        f"Chose {wording.listing(loads)} at a fleet cost of {wording.money(cost)}, "
        f"for {wording.litres(_litres(day, loads))} in {wording.litres(capacity)} of capacity."
    )
    rows = (
        (
            tanker.id,
            wording.site(day.problem, tanker.depot),
            wording.litres(tanker.capacity),
            wording.money(hire_cost(tanker)),
        )
        for tanker in tankers
    )
    columns = ("Tanker", "Depot", "Capacity", "Cost")
    return summary, {"tankers": list(loads), "fleet_cost": cost, "table": table(columns, rows)}
