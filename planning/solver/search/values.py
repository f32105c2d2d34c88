"""What a trip forgoes with its most valuable load. The answers are remembered.

A trip *forgoes* the value of the top-ups that it has no room for, and the surcharge on the others.
A further stop never makes that less, so it adds to a day's cost as km do.
"""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import Floats, Ints, KernelStruct
from planning.solver.search.cargo import KEY_BITS, KEY_MASK
from planning.solver.search.loads import Loads, bulk_overload, shortfall
from planning.solver.search.model import Model, source_of
from planning.solver.search.topping import Topping, list_stop, top_up_trip

# An answer's figures. Where stock can run out, each product's litres and pledges follow.
KEY, UNLOADED, FORGONE, BY_PRODUCT = 0, 1, 2, 3
LITRES, PLEDGED = 0, 1
FLOAT_MASK = 2**52 - 1  # the rest of a key is in its answer's place
MOST_FIGURES = 2**22
PRICES_TRIED = 4


class Values(KernelStruct):
    loads: Loads
    topping: Topping
    type_key: Ints  # equal for types that load alike
    depot_key: Ints
    answers: Floats
    width: int
    shift: int

    def __init__(self, model: Model, loads: Loads) -> None:
        width = BY_PRODUCT + 2 * model.products * model.has_shortage
        bits = min(6 + 2 * model.deliveries.bit_length(), (MOST_FIGURES // width).bit_length() - 1)
        bits = max(bits, KEY_BITS - FLOAT_MASK.bit_length()) if model.has_ranges else 0
        _, alike = np.unique([model.layout, model.max_kg], axis=1, return_inverse=True)
        keys = np.random.default_rng(1).integers(KEY_MASK, size=len(alike) + len(model.is_limited))
        super().__init__(
            loads=loads,
            topping=Topping(model, loads.loader, loads.cargo.line_litres),
            type_key=keys[alike.ravel()],
            depot_key=keys[len(alike) :] * model.has_supply,
            answers=np.zeros(width * 2**bits),
            width=width,
            shift=KEY_BITS - bits,
        )


@inner_kernel
def least_forgone(model: Model, nodes: Ints, first: int, end: int, extra: int, room: int) -> float:
    """Return a quick lower limit for these stops, with so much room beyond their least litres.

    At any price for a litre of room, each stop would rather forgo its top-ups or else pay for them,
    and the room that there is comes free. The best price is the value of some stop's litres.
    """
    least = 0.0
    for priced in range(first - (extra >= 0), min(end, first + PRICES_TRIED)):
        price = model.dearest_top_up[extra if priced < first else nodes[priced]]
        total = _bid(model, extra, price) if extra >= 0 else 0.0
        for position in range(first, end):
            total += _bid(model, nodes[position], price)
        least = max(least, total - price * max(room, 0))
    return least


@inner_kernel
def _bid(model: Model, delivery: int, price: float) -> float:
    return min(model.top_up_value[delivery], price * model.dearest_litres[delivery])


@inner_kernel
def look_up(
    model: Model,
    values: Values,
    tanker_type: int,
    depot: int,
    nodes: Ints,
    first: int,
    end: int,
    extra: int,
) -> int:
    """Return where in `answers` the figures are for nodes[first:end], and `extra` unless it is -1.

    They stay there only until the next question.
    """
    codes = values.loads.cargo.code
    key = values.type_key[tanker_type] ^ values.depot_key[depot - model.deliveries]
    key ^= codes[extra] if extra >= 0 else 0
    for position in range(first, end):
        key ^= codes[nodes[position]]
    answer = values.width * (key >> values.shift)
    if values.answers[answer + KEY] != (key & FLOAT_MASK) + 1:
        values.answers[answer + KEY] = (key & FLOAT_MASK) + 1
        values.topping.stop_count = 0
        for position in range(first, end):
            list_stop(values.topping, nodes[position])
        if extra >= 0:
            list_stop(values.topping, extra)
        _work_out(model, values, tanker_type, depot, answer)
    return answer


@inner_kernel
def _work_out(model: Model, values: Values, tanker_type: int, depot: int, answer: int) -> None:
    """A trip that cannot be loaded gets no top-up. Its stops' least drops count as unloaded."""
    topping, cargo, answers = values.topping, values.loads.cargo, values.answers
    litres, kg, span, drops, forgone = 0, 0.0, 0, 0, 0.0
    for stop in range(topping.stop_count):
        delivery = topping.stops[stop]
        litres += cargo.litres[delivery]
        kg += cargo.kg[delivery]
        span += model.span[delivery]
        drops += model.smallest_drop[delivery]
        forgone += model.top_up_value[delivery]
    unloaded = shortfall(model, values.loads, tanker_type, topping.stops, 0, topping.stop_count, -1)
    is_topped = (
        span > 0
        and unloaded + bulk_overload(model, tanker_type, litres, kg) == 0
        and top_up_trip(model, topping, tanker_type, depot)
    )
    for figure in range(BY_PRODUCT, values.width):
        answers[answer + figure] = 0.0
    for stop in range(topping.stop_count):
        delivery = topping.stops[stop]
        for line in range(model.first_line[delivery], model.first_line[delivery + 1]):
            product, top_up = model.line_product[line], topping.top_up[line] * is_topped
            surcharge = model.surcharge[source_of(model, depot, product)]
            forgone -= top_up * (model.line_value[line] - surcharge)
            if model.has_shortage:
                figures = answer + BY_PRODUCT + 2 * product
                answers[figures + LITRES] += cargo.line_litres[line] + top_up
                answers[figures + PLEDGED] += topping.pledge[line] * is_topped
    answers[answer + UNLOADED] = 0 if is_topped else unloaded + drops
    answers[answer + FORGONE] = max(forgone, 0.0)
