"""Stage 2, seed clustering (eq. 20–27): a seed for each tanker, and each order round one seed.

    joins[i, j]    order j joins seed i                                            (X)
    leads[i, t]    a tanker of type t has seed i                                   (Y)

    minimise  Σ km[i, j] joins[i, j]                                               (eq. 20)
    Σ_i joins[i, j] = 1                                                            (eq. 21)
    Σ_t leads[i, t] = joins[i, i]             a seed is in its own cluster         (eq. 22)
    joins[i, j] ≤ Σ_t leads[i, t]             over the types that j allows         (eq. 23)
    Σ_i leads[i, t] = tankers of type t                                            (eq. 24, 25)
    Σ_j litres[j] joins[i, j] ≤ Σ_t capacity[t] leads[i, t]                        (eq. 26)

With several depots, a seed also costs the km by which its tanker's depot is farther than the
nearest one. Tankers of one type share their variables, so the solver need not try each.

The paper leaves ties open, and they change the plan. Here a tie goes to the rounder clusters (the
least sum of squared km), and then the fullest cluster to the largest tanker.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from planning.solver.model import wording
from planning.solver.model.run import Run
from planning.solver.two_phase.instance import Instance, Load, Loads, table
from planning.solver.two_phase.parts import (
    MOST_VARIABLES,
    Step,
    improve_in_parts,
    nearest_first,
    solve_model,
)

ROUNDNESS_WEIGHT = 1e-4


class Clusters(NamedTuple):
    seeds: dict[str, str]  # an order for each tanker
    members: Loads
    optimal: bool


def cluster(instance: Instance, loads: Loads, run: Run) -> Clusters:
    members = dict(loads)
    seeds = {k: _middle(instance, load) for k, load in loads.items()}
    depots = list({instance.tanker_type(k).depot: k for k in loads}.values())

    def detours(tanker: str, orders: Sequence[str]) -> NDArray[np.float64]:
        nearest = np.min([instance.round_trips(k, orders) for k in depots], axis=0)
        return instance.round_trips(tanker, orders) - nearest

    def solve_part(part: list[str], whole: bool) -> Step:
        orders = [j for k in part for j in members[k]]
        if 2 * len(orders) ** 2 > MOST_VARIABLES:  # each variable has a row as well
            return Step()
        detour = {instance.tanker_type(k).id: detours(k, orders) for k in part}
        model = _model(instance, orders, part, detour)
        for k in part:
            i = orders.index(seeds[k])
            model.leads[i, instance.tanker_type(k).id].value = 1
            for j in members[k]:
                model.joins[i, orders.index(j)].value = 1
        before = pyo.value(model.objective)
        outcome = solve_model(model, run, whole=whole)
        if outcome.objective is None:
            return Step()
        improved = outcome.objective < before - 1e-6
        if improved or whole:
            for k, (seed, joined) in _read(instance, model, orders, part).items():
                seeds[k], members[k] = seed, joined
        if whole:
            _give_fullest_to_largest(instance, seeds, members)
        return Step(improved, outcome.optimal)

    optimal = improve_in_parts(
        instance, members, run, lambda k: nearest_first(instance, k, seeds), solve_part
    )
    return Clusters(seeds, members, optimal)


def _middle(instance: Instance, load: Load) -> str:
    return load[int(instance.km(instance.sites(load), instance.sites(load)).sum(axis=1).argmin())]


def _model(
    instance: Instance,
    orders: list[str],
    tankers: list[str],
    detour: dict[str, NDArray[np.float64]],
) -> pyo.ConcreteModel:
    points, tanker_types = range(len(orders)), list(detour)
    between = instance.km(instance.sites(orders), instance.sites(orders))
    km = (between + ROUNDNESS_WEIGHT * between**2 / max(1.0, between.max())).tolist()
    litres = [instance.litres([j]) for j in orders]
    allowed = [[t for t in tanker_types if instance.holds(t, (j,))] for j in orders]
    fleet = [instance.tanker_type(k).id for k in tankers]

    model = pyo.ConcreteModel()
    model.joins = joins = pyo.Var(points, points, domain=pyo.Binary, initialize=0)
    model.leads = leads = pyo.Var(points, tanker_types, domain=pyo.Binary, initialize=0)
    model.objective = pyo.Objective(
        expr=pyo.quicksum(km[i][j] * joins[i, j] for i in points for j in points)
        + pyo.quicksum(float(detour[t][i]) * leads[i, t] for i in points for t in tanker_types)
    )
    model.one_seed_each = pyo.Constraint(points, rule=lambda _, j: sum(joins[:, j]) == 1)
    model.seed_in_cluster = pyo.Constraint(
        points, rule=lambda _, i: sum(leads[i, :]) == joins[i, i]
    )
    model.only_a_seed = pyo.Constraint(
        points, points, rule=lambda _, i, j: joins[i, j] <= sum(leads[i, t] for t in allowed[j])
    )
    model.seed_per_tanker = pyo.Constraint(
        tanker_types, rule=lambda _, t: sum(leads[:, t]) == fleet.count(t)
    )
    model.capacity = pyo.Constraint(
        points,
        rule=lambda _, i: (
            sum(litres[j] * joins[i, j] for j in points)
            <= sum(instance.tanker_type(t).capacity * leads[i, t] for t in tanker_types)
        ),
    )
    return model


def _read(
    instance: Instance, model: pyo.ConcreteModel, orders: list[str], tankers: list[str]
) -> dict[str, tuple[str, Load]]:
    found = [
        (t, orders[i], tuple(j for n, j in enumerate(orders) if model.joins[i, n].value > 0.5))
        for (i, t), leads in model.leads.items()
        if leads.value > 0.5
    ]
    free = list(tankers)
    matched = {}
    for tanker_type, seed, joined in found:
        tanker = next(k for k in free if instance.tanker_type(k).id == tanker_type)
        free.remove(tanker)
        matched[tanker] = seed, joined
    return matched


def _give_fullest_to_largest(instance: Instance, seeds: dict[str, str], members: Loads) -> None:
    """Swap clusters between tankers of one depot, which changes no km."""
    for large, small in combinations(
        sorted(seeds, key=lambda k: -instance.tanker_type(k).capacity), 2
    ):
        if (
            instance.tanker_type(large).depot == instance.tanker_type(small).depot
            and instance.litres(members[large]) < instance.litres(members[small])
            and all(instance.holds(large, (j,)) for j in members[small])
            and all(instance.holds(small, (j,)) for j in members[large])
        ):
            seeds[large], seeds[small] = seeds[small], seeds[large]
            members[large], members[small] = members[small], members[large]


def describe_clusters(instance: Instance, clusters: Clusters) -> tuple[str, dict[str, Any]]:
    seeds, members, _ = clusters
    km = {
        k: float(instance.km(instance.sites([seeds[k]]), instance.sites(members[k])).sum())
        for k in seeds
    }
    names = wording.listing(instance.names([seed]) for seed in seeds.values())
    summary = (
        f"Grouped the stations round {names}, "
        f"{wording.km(sum(km.values()))} from their seeds in all."
    )
    rows = (
        (
            k,
            instance.names([seeds[k]]),
            instance.names(members[k]),
            wording.litres(instance.litres(members[k])),
        )
        for k in seeds
    )
    return summary, {
        "seeds": seeds,
        "clusters": {k: list(orders) for k, orders in members.items()},
        "km": sum(km.values()),
        "table": table(("Tanker", "Seed", "Cluster", "Litres"), rows),
    }
