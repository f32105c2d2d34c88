"""A trip's most valuable load in whole litres, as a model.

The rules' own choice can fall short by a part of a litre under a payload, and by more on a tanker
of many compartments. That is nothing to a dispatcher, but it is a gap in a proof.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import product as every_pair

import pyomo.environ as pyo

from planning.solver.model.problem import Depot, Order, Problem, Tanker
from planning.solver.rules.tolerances import TOLERANCE


def load_model(
    problem: Problem,
    tanker: Tanker,
    depot: Depot,
    orders: Sequence[Order],
    stock: Mapping[str, float],
    unit: float,
) -> pyo.ConcreteModel:
    """Choose whole litres for each line, and a need for each compartment. Money is in `unit`s."""
    lines = [(stop, product) for stop, order in enumerate(orders) for product in order.most]
    need_of = {(stop, product): (stop * (not tanker.metered), product) for stop, product in lines}
    needs, compartments = sorted(set(need_of.values())), dict(enumerate(tanker.compartments))
    model = pyo.ConcreteModel()
    litres = model.litres = pyo.Var(lines, domain=pyo.NonNegativeIntegers)
    is_topped = model.is_topped = pyo.Var(lines, domain=pyo.Binary)
    holds = model.holds = pyo.Var(list(every_pair(compartments, needs)), domain=pyo.Binary)
    rows = model.rows = pyo.ConstraintList()
    for line in lines:
        order, product = orders[line[0]], line[1]
        least = order.litres.get(product, 0)
        rows.add(litres[line] >= least + max(order.min_drop_litres - least, 0) * is_topped[line])
        rows.add(litres[line] <= least + (order.most[product] - least) * is_topped[line])
    for stop, order in enumerate(orders):
        rows.add(sum(litres[stop, product] for product in order.most) >= 1)
    for place in compartments:
        rows.add(sum(holds[place, need] for need in needs) <= 1)
    for need in needs:
        room = sum(c.litres * holds[n, need] for n, c in compartments.items() if c.takes(need[1]))
        rows.add(sum(litres[line] for line in lines if need_of[line] == need) <= room)
    for product in sorted({product for _, product in lines if stock[product] < math.inf}):
        rows.add(sum(litres[line] for line in lines if line[1] == product) <= stock[product])
    if tanker.max_payload_kg < math.inf:
        weight = sum(problem.products[line[1]].density * litres[line] for line in lines)
        rows.add(weight <= tanker.max_payload_kg + TOLERANCE / 2)
    model.objective = pyo.Objective(
        expr=sum(
            (depot.surcharge.get(p, 0.0) - orders[stop].litre_value.get(p, 0.0)) * litres[stop, p]
            for stop, p in lines
        )
        / unit
    )
    return model


def litres_in(model: pyo.ConcreteModel, orders: Sequence[Order]) -> list[dict[str, int]]:
    return [
        {p: amount for p in order.most if (amount := round(model.litres[stop, p].value))}
        for stop, order in enumerate(orders)
    ]
