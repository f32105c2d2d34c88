"""Stage 1, fleet selection (eq. 10–19): the cheapest tankers that can carry every order.

    minimise  Σ_k (fixed_cost[k] + trip_cost[k]) used[k]   subject to the rows of `LoadModel`

A tie goes to fewer tankers, and then to the tanker that is earlier in the file.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from planning.solver.model import wording
from planning.solver.model.run import Run
from planning.solver.two_phase.instance import Instance, Loads, hire_cost, table
from planning.solver.two_phase.load_model import LoadModel, fits_in_model
from planning.solver.two_phase.parts import Step, improve_in_parts, nearest_first

UNPLACED_AT_ONCE = 6
IDLE_TANKER_TYPES = 8  # offered to one part


def unplaced(instance: Instance, loads: Loads) -> list[str]:
    placed = {order for load in loads.values() for order in load}
    return [order for order in instance.problem.orders if order not in placed]


def place_every_order(instance: Instance, loads: Loads, run: Run) -> bool:
    """Where the greedy loads left orders over, maximise the litres placed.

    Return whether what is still left over is proven to be the least.
    """

    def solve_part(part: list[str], whole: bool) -> Step:
        extra = unplaced(instance, loads)[: None if whole else UNPLACED_AT_ONCE]
        built = _build(instance, loads, part, extra, whole)
        if not built:
            return Step()
        built.model.objective = pyo.Objective(
            expr=-pyo.quicksum(instance.litres([j]) * built.model.on[j, k] for j, k in built.pairs)
        )
        found, optimal = built.solve(run, whole=whole)
        if found is None or _litres(instance, found) <= _litres(instance, built.start):
            return Step(optimal=optimal)
        _replace(loads, part, found)
        return Step(True, optimal)

    def roomiest(_: str) -> list[str]:
        return sorted(
            loads, key=lambda k: instance.litres(loads[k]) - instance.tanker_type(k).capacity
        )

    return improve_in_parts(
        instance, loads, run, roomiest, solve_part, lambda: not unplaced(instance, loads)
    )


def select_fleet(instance: Instance, start: Loads, run: Run) -> tuple[Loads, bool]:
    """Return the chosen tankers with loads that they can carry, and whether that is proven best."""
    loads = dict(start)

    def solve_part(part: list[str], whole: bool) -> Step:
        built = _build(instance, loads, part, [], whole)
        if not built:
            return Step()
        used = built.model.used
        built.model.objective = pyo.Objective(
            expr=pyo.quicksum((_cents(instance, [k]) * (len(used) + 1) + 1) * used[k] for k in used)
        )
        found, optimal = built.solve(run, whole=whole)
        if found is None or (_cents(instance, found), len(found)) >= (
            _cents(instance, part),
            len(part),
        ):
            return Step(optimal=optimal)
        _replace(loads, part, found)
        return Step(True, optimal)

    def neighbours(anchor: str) -> list[str]:
        return nearest_first(instance, anchor, {k: load[0] for k, load in loads.items()})

    optimal = improve_in_parts(instance, loads, run, neighbours, solve_part)
    earliest: Loads = {}
    for group in instance.groups:
        carried = [loads[tanker.id] for tanker in group if tanker.id in loads]
        earliest.update(zip((tanker.id for tanker in group), carried, strict=False))
    return instance.in_file_order(earliest), optimal


def _build(
    instance: Instance, loads: Loads, part: list[str], extra: list[str], whole: bool
) -> LoadModel | None:
    """Model these tankers' orders, and any extra ones, on them and on some idle tankers."""
    orders = [j for k in part for j in loads[k]] + extra
    depots = {instance.tanker_type(k).depot for k in part}
    idle = [[tanker.id for tanker in group if tanker.id not in loads] for group in instance.groups]
    if whole:
        offered = [k for group in idle for k in group[: len(orders)]]
    else:
        idle = [
            group
            for group in idle
            if group and (extra or instance.tanker_type(group[0]).depot in depots)
        ]
        idle.sort(
            key=lambda group: (
                hire_cost(instance.tanker_type(group[0])) / instance.tanker_type(group[0]).capacity
            )
        )
        offered = [group[0] for group in idle[:IDLE_TANKER_TYPES]]
    tankers = part + offered
    if not fits_in_model(instance, orders, tankers):
        return None
    built = LoadModel(instance, orders, tankers, {k: loads[k] for k in part}, may_leave=bool(extra))
    built.model.same_type_in_turn = pyo.ConstraintList()
    for group in instance.groups:
        for earlier, later in pairwise(k for k in tankers if instance.same_type[k] is group):
            built.model.same_type_in_turn.add(built.model.used[earlier] >= built.model.used[later])
    return built


def _replace(loads: Loads, part: list[str], found: Loads) -> None:
    for tanker in part:
        del loads[tanker]
    loads.update(found)


def _cents(instance: Instance, tankers: Iterable[str]) -> int:
    return sum(round(100 * hire_cost(instance.tanker_type(tanker))) for tanker in tankers)


def _litres(instance: Instance, loads: Loads) -> int:
    return sum(instance.litres(load) for load in loads.values())


def describe_fleet(instance: Instance, loads: Loads) -> tuple[str, dict[str, Any]]:
    tankers = [instance.problem.tankers[tanker] for tanker in loads]
    cost, capacity = sum(map(hire_cost, tankers)), sum(tanker.capacity for tanker in tankers)
    summary = (
        f"Chose {wording.listing(loads)} at a fleet cost of {wording.money(cost)}, "
        f"for {wording.litres(_litres(instance, loads))} in {wording.litres(capacity)} of capacity."
    )
    rows = (
        (
            tanker.id,
            wording.site(instance.problem, tanker.depot),
            wording.litres(tanker.capacity),
            wording.money(hire_cost(tanker)),
        )
        for tanker in tankers
    )
    columns = ("Tanker", "Depot", "Capacity", "Cost")
    return summary, {"tankers": list(loads), "fleet_cost": cost, "table": table(columns, rows)}
