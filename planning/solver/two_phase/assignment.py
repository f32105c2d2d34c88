"""Stage 5, the generalised assignment problem (eq. 30): orders to the chosen tankers.

minimise  Σ cost[j, k] on[j, k]   subject to the rows of `LoadModel`
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from planning.solver.model import wording
from planning.solver.model.run import Run
from planning.solver.two_phase.insertion import InsertionCosts
from planning.solver.two_phase.instance import Instance, Loads, table
from planning.solver.two_phase.load_model import LoadModel, fits_in_model
from planning.solver.two_phase.parts import Step, improve_in_parts


def assign(instance: Instance, start: Loads, costs: InsertionCosts, run: Run) -> tuple[Loads, bool]:
    """Return the loads, and whether they are proven best. A tanker may end with nothing."""
    loads = _swap_within_type(instance, start, costs)

    def solve_part(part: list[str], whole: bool) -> Step:
        before = {k: loads[k] for k in part if loads[k]}
        orders = [j for load in before.values() for j in load]
        if not fits_in_model(instance, orders, part):
            return Step()
        built = LoadModel(instance, orders, part, before)
        built.model.objective = pyo.Objective(
            expr=pyo.quicksum(costs.of([j], k) * built.model.on[j, k] for j, k in built.pairs)
        )
        found, optimal = built.solve(run, whole=whole)
        if found is None or total(costs, found) > total(costs, before) - 1e-6:
            return Step(optimal=optimal)
        loads.update({k: found.get(k, ()) for k in part})
        return Step(True, optimal)

    def neighbours(anchor: str) -> list[str]:
        """The tankers that the anchor's orders, or its seed, would most like to be on."""
        rows = costs.rows([costs.seeds[anchor], *loads[anchor]])
        regret = (rows - rows.min(axis=1, keepdims=True)).min(axis=0)
        return [costs.tankers[i] for i in regret.argsort(kind="stable")]

    optimal = improve_in_parts(instance, loads, run, neighbours, solve_part)
    return instance.in_file_order({k: load for k, load in loads.items() if load}), optimal


def total(costs: InsertionCosts, loads: Loads) -> float:
    return sum(costs.of(load, tanker) for tanker, load in loads.items())


def _swap_within_type(instance: Instance, start: Loads, costs: InsertionCosts) -> Loads:
    """Stage 1's loads were made before the seeds: give each to its type's best-placed tanker."""
    loads: Loads = {}
    for group in instance.groups:
        columns = [i for i, k in enumerate(costs.tankers) if instance.same_type[k] is group]
        same_type = [costs.tankers[i] for i in columns]
        fit = np.array([costs.rows(start[k])[:, columns].mean(axis=0) for k in same_type])
        for row in np.argsort([cells.min() for cells in fit], kind="stable"):
            column = int(fit[row].argmin())
            loads[same_type[column]] = start[same_type[row]]
            fit[:, column] = np.inf
    return instance.in_file_order(loads)


def describe_assignment(
    instance: Instance, loads: Loads, costs: InsertionCosts
) -> tuple[str, dict[str, Any]]:
    km = total(costs, loads)
    summary = (
        f"Shared the orders among {wording.count(len(loads), 'tanker')}, "
        f"at an insertion cost of {wording.km(km)}."
    )
    rows = (
        (k, instance.names(load), wording.litres(instance.litres(load)))
        for k, load in loads.items()
    )
    return summary, {
        "orders": {k: list(load) for k, load in loads.items()},
        "km": km,
        "table": table(("Tanker", "Stations", "Litres"), rows),
    }
