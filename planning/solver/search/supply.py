"""What the plan being worked on draws from each depot, and what that costs.

A *source* is one product at one depot, numbered depot * products + product. Stock is the one rule
that ties tankers together: litres past it are an overload of the whole plan.
"""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import IntRows, Ints, KernelStruct
from planning.solver.search.cargo import Cargo
from planning.solver.search.model import Model, source_of


class Supply(KernelStruct):
    overdrawn: float  # litres, in all
    drawn: Ints  # by source

    # By slot, as last counted.
    depot: Ints  # as a node
    litres: IntRows  # and by product

    # With top-ups; see shortage.py.
    shortage: float
    wanted: Ints  # by source
    slot_wanted: IntRows
    slot_pledged: IntRows

    def __init__(self, model: Model) -> None:
        slots = model.tankers * model.most_trips if model.has_supply else 0
        super().__init__(
            drawn=np.zeros(len(model.stock)),
            depot=np.full(slots, model.deliveries),
            litres=np.zeros((slots, model.products), np.int64),
            wanted=np.zeros(len(model.stock)),
            slot_wanted=np.zeros((slots, model.products), np.int64),
            slot_pledged=np.zeros((slots, model.products), np.int64),
        )


@inner_kernel
def stock_left(model: Model, supply: Supply, depot: int, product: int) -> float:
    source = source_of(model, depot, product)
    return model.stock[source] - supply.drawn[source]


@inner_kernel
def added_overdraft(model: Model, supply: Supply, depot: int, product: int, litres: int) -> float:
    """Litres that are negative are put back."""
    left = stock_left(model, supply, depot, product)
    return max(litres - left, 0.0) - max(-left, 0.0)


@inner_kernel
def price_of_delivery(
    model: Model, supply: Supply, cargo: Cargo, delivery: int, depot: int
) -> tuple[float, float]:
    """Return the surcharge, and the litres overdrawn, that loading it at this depot adds."""
    surcharge = overdraft = 0.0
    for line in range(model.first_line[delivery], model.first_line[delivery + 1]):
        product, litres = model.line_product[line], cargo.line_litres[line]
        surcharge += litres * model.surcharge[source_of(model, depot, product)]
        overdraft += added_overdraft(model, supply, depot, product, litres)
    return surcharge, overdraft


@inner_kernel
def price_of_trip(
    model: Model, supply: Supply, slot: int, depot: int, sign: int
) -> tuple[float, float]:
    """The same for a trip's whole load; with a sign of -1, for no longer loading it there."""
    surcharge = overdraft = 0.0
    for product in range(model.products):
        litres = sign * supply.litres[slot][product]
        surcharge += litres * model.surcharge[source_of(model, depot, product)]
        overdraft += added_overdraft(model, supply, depot, product, litres)
    return surcharge, overdraft


@inner_kernel
def put_back(model: Model, supply: Supply, slot: int) -> None:
    _draw(model, supply, slot, -1)
    for product in range(model.products):
        supply.litres[slot][product] = 0


@inner_kernel
def draw_trip(
    model: Model, supply: Supply, cargo: Cargo, slot: int, nodes: Ints, start: int, end: int
) -> float:
    """Count the trip in nodes[start:end], whose slot has been put back; return its surcharge."""
    litres, supply.depot[slot] = supply.litres[slot], nodes[start]
    for position in range(start + 1, end):
        delivery = nodes[position]
        for line in range(model.first_line[delivery], model.first_line[delivery + 1]):
            litres[model.line_product[line]] += cargo.line_litres[line]
    return _draw(model, supply, slot, 1)


@inner_kernel
def _draw(model: Model, supply: Supply, slot: int, sign: int) -> float:
    depot = supply.depot[slot]
    surcharge, overdraft = price_of_trip(model, supply, slot, depot, sign)
    supply.overdrawn += overdraft
    for product in range(model.products):
        supply.drawn[source_of(model, depot, product)] += sign * supply.litres[slot][product]
    return surcharge
