"""What the trips' top-ups ask of limited stock.

Each trip is valued as if it had its depot's stock to itself. Top-ups past the stock are no fault,
since `settling.py` cuts them back: they are a *shortage*, which costs the most that they could be
worth. But a *pledge*, the least drop of a stop that has no other litres, is drawn like any order.
"""

from planning.solver.backends.jit import inner_kernel
from planning.solver.search.model import Model, source_of
from planning.solver.search.supply import Supply, added_overdraft
from planning.solver.search.values import BY_PRODUCT, LITRES, PLEDGED, Values

NO_SLOT = -1


@inner_kernel
def _added_shortage(model: Model, supply: Supply, depot: int, product: int, litres: int) -> float:
    source = source_of(model, depot, product)
    left = model.stock[source] - supply.wanted[source]
    return model.shortage_cost[source] * (max(litres - left, 0.0) - max(-left, 0.0))


@inner_kernel
def price_of_top_ups(
    model: Model, supply: Supply, values: Values, answer: int, depot: int, slot: int
) -> tuple[float, float]:
    """Return the shortage and overdraft that a load adds, in place of a slot's if there is one."""
    shortage = overdraft = 0.0
    for product in range(model.products):
        figures = answer + BY_PRODUCT + 2 * product
        litres, pledged = (
            int(values.answers[figures + LITRES]),
            int(values.answers[figures + PLEDGED]),
        )
        if slot != NO_SLOT and supply.depot[slot] == depot:
            litres -= supply.slot_wanted[slot][product]
            pledged -= supply.slot_pledged[slot][product]
        elif slot != NO_SLOT:
            old = supply.depot[slot]
            shortage += _added_shortage(
                model, supply, old, product, -supply.slot_wanted[slot][product]
            )
            overdraft += added_overdraft(
                model, supply, old, product, -supply.slot_pledged[slot][product]
            )
        shortage += _added_shortage(model, supply, depot, product, litres)
        overdraft += added_overdraft(model, supply, depot, product, pledged)
    return shortage, overdraft


@inner_kernel
def note_top_ups(model: Model, supply: Supply, values: Values, answer: int, slot: int) -> None:
    for product in range(model.products):
        figures = answer + BY_PRODUCT + 2 * product
        supply.slot_wanted[slot][product] = values.answers[figures + LITRES]
        supply.slot_pledged[slot][product] = values.answers[figures + PLEDGED]


@inner_kernel
def draw_top_ups(model: Model, supply: Supply, slot: int, sign: int) -> None:
    """Count a slot's noted top-ups in, or with a sign of -1 out."""
    depot = supply.depot[slot]
    for product in range(model.products):
        litres = sign * supply.slot_wanted[slot][product]
        pledged = sign * supply.slot_pledged[slot][product]
        supply.shortage += _added_shortage(model, supply, depot, product, litres)
        supply.overdrawn += added_overdraft(model, supply, depot, product, pledged)
        supply.wanted[source_of(model, depot, product)] += litres
        supply.drawn[source_of(model, depot, product)] += pledged
