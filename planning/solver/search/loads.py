"""How many of a trip's litres cannot be loaded. Zero is exact: the trip loads if and only if so.

A *need* is what must have compartments to itself: a product's total on a metered tanker, a product
at one stop on an unmetered one. It is packed in one integer, litres above and product below.
"""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import IntRows, Ints, KernelStruct
from planning.solver.search.model import Model

PRODUCT_BITS = 6
PRODUCT_MASK = 2**PRODUCT_BITS - 1
KG_TOLERANCE = 1e-7
MOST_GRADED = 7  # compartments
KEY_BITS = 62
KEY_MASK = 2**KEY_BITS - 1


class Loader(KernelStruct):
    product_litres: Ints
    needs: Ints  # largest first
    need_count: int
    spilt: int  # litres of the needs that outnumber the compartments
    need_end: Ints  # litres of this need and all before it
    stack: Ints  # the sets of compartments still to be widened
    searches: int

    # By set of compartments, as bits.
    seen_at: Ints  # the search that last met it
    covered: Ints  # the most litres that it holds, taking the needs in turn
    next_need: Ints
    room: Ints  # litres of the other compartments
    free: Ints  # how many they are

    # Answers are remembered under a 62-bit sum of random keys, equal for loads with equal needs.
    # That two other loads share one has a chance of about 1 in 10**18.
    delivery_key: IntRows  # unmetered, then metered
    layout_key: Ints
    answers: Ints  # a key, its shortfall, the next key...
    shift: int

    def __init__(self, model: Model) -> None:
        most, bits = int(model.compartment_count.max()), min(17, 9 + model.deliveries.bit_length())
        rng = np.random.default_rng(0)
        lines = (model.line_litres << PRODUCT_BITS) | (model.line_product * model.dedicated.any())
        distinct, line_number = np.unique(lines, return_inverse=True)
        line_keys = [
            rng.integers(KEY_MASK, size=len(distinct))[line_number],
            rng.integers(KEY_MASK, size=model.products)[model.line_product] * model.line_litres,
        ]
        super().__init__(
            product_litres=np.zeros(model.products),
            needs=np.zeros(most + 1),
            need_end=np.zeros(most + 1),
            stack=np.zeros(most**2 + 1),
            seen_at=np.zeros(2**most),
            covered=np.zeros(2**most),
            room=np.zeros(2**most),
            free=np.zeros(2**most),
            next_need=np.zeros(2**most),
            delivery_key=np.add.reduceat(line_keys, model.first_line[:-1], axis=1) & KEY_MASK,
            layout_key=rng.integers(KEY_MASK, size=len(model.metered)),
            answers=np.zeros(2 * 2**bits, np.int64),
            shift=KEY_BITS - bits,
        )


@inner_kernel
def bulk_overload(model: Model, tanker_type: int, litres: int, kg: float) -> float:
    """Return the litres past the total volume or the payload: a floor under `overload`."""
    excess = float(max(0, litres - model.capacity[tanker_type]))
    if kg > model.max_kg[tanker_type] + KG_TOLERANCE:
        return max(excess, (kg - model.max_kg[tanker_type]) * model.litres_per_kg)
    return excess


@inner_kernel
def shortfall(
    model: Model, loader: Loader, tanker_type: int, nodes: Ints, first: int, end: int, extra: int
) -> int:
    """Return the litres of nodes[first:end], and of delivery `extra` unless it is -1, that find no
    compartment. It is 0 for a single tank, where `bulk_overload` says all."""
    layout = model.layout[tanker_type]
    if model.one_tank[layout]:
        return 0
    keys = loader.delivery_key[model.metered[layout]]
    key = (loader.layout_key[layout] + (keys[extra] if extra >= 0 else 0)) & KEY_MASK
    for position in range(first, end):
        key = (key + keys[nodes[position]]) & KEY_MASK
    slot = 2 * (key >> loader.shift)
    if loader.answers[slot] != key:
        _gather_needs(model, loader, layout, nodes, first, end, extra)
        uncovered = _left_by_greed(model, loader, layout)
        if uncovered:
            uncovered = _least_uncovered(model, loader, layout, uncovered)
        loader.answers[slot] = key
        loader.answers[slot + 1] = loader.spilt + uncovered
    return loader.answers[slot + 1]


@inner_kernel
def _gather_needs(
    model: Model, loader: Loader, layout: int, nodes: Ints, first: int, end: int, extra: int
) -> None:
    loader.need_count = loader.spilt = 0
    metered = model.metered[layout]
    for position in range(first, end + (extra >= 0)):
        delivery = nodes[position] if position < end else extra
        for line in range(model.first_line[delivery], model.first_line[delivery + 1]):
            if metered:
                loader.product_litres[model.line_product[line]] += model.line_litres[line]
            else:
                _add_need(model, loader, layout, model.line_litres[line], model.line_product[line])
    if metered:
        for product in range(model.products):
            if loader.product_litres[product]:
                _add_need(model, loader, layout, loader.product_litres[product], product)
                loader.product_litres[product] = 0


@inner_kernel
def _add_need(model: Model, loader: Loader, layout: int, litres: int, product: int) -> None:
    need = (litres << PRODUCT_BITS) | product
    needs, index = loader.needs, loader.need_count
    while index > 0 and needs[index - 1] < need:
        needs[index] = needs[index - 1]
        index -= 1
    needs[index] = need
    if loader.need_count < model.compartment_count[layout]:
        loader.need_count += 1
    else:
        loader.spilt += needs[loader.need_count] >> PRODUCT_BITS


@inner_kernel
def _left_by_greed(model: Model, loader: Loader, layout: int) -> int:
    """Give each need the smallest compartment that ends it, else the largest, until it is met."""
    sizes, takes = model.compartment_litres[layout], model.compartment_products[layout]
    used = uncovered = 0
    for index in range(loader.need_count):
        left, product = loader.needs[index] >> PRODUCT_BITS, loader.needs[index] & PRODUCT_MASK
        while left > 0:
            chosen = -1
            for compartment in range(model.compartment_count[layout]):
                free = (takes[compartment] >> product) & ~(used >> compartment) & 1
                if free and (chosen < 0 or sizes[compartment] >= left):
                    chosen = compartment
            if chosen < 0:
                uncovered += left
                break
            used |= 1 << chosen
            left -= sizes[chosen]
    return uncovered


@inner_kernel
def _least_uncovered(model: Model, loader: Loader, layout: int, least: int) -> int:
    """Improve on `least` by covering the needs in turn with every set of compartments that could.

    With many compartments it looks only for a full load, as grading a failure would take long.
    """
    sizes, takes = model.compartment_litres[layout], model.compartment_products[layout]
    count, stack = model.compartment_count[layout], loader.stack
    total, graded = _begin_covering(model, loader, layout), count <= MOST_GRADED
    height = 1
    while height and least:
        height -= 1
        used = stack[height]
        index = loader.next_need[used]
        product, end = loader.needs[index] & PRODUCT_MASK, loader.need_end[index]
        last_size = last_takes = 0
        for compartment in range(count):
            if not (takes[compartment] >> product) & ~(used >> compartment) & 1:
                continue
            if sizes[compartment] == last_size and takes[compartment] == last_takes:
                continue  # a twin of the one just tried
            last_size, last_takes = sizes[compartment], takes[compartment]
            reach, wider = min(loader.covered[used] + last_size, end), used | (1 << compartment)
            least = min(least, total - reach)
            room, free = loader.room[used] - last_size, loader.free[used] - 1
            next_need = index + (reach == end)
            if total - reach - room >= (least if graded else 1):
                continue
            if not graded and loader.need_count - next_need > free:
                continue
            if loader.seen_at[wider] != loader.searches or reach > loader.covered[wider]:
                loader.seen_at[wider], loader.covered[wider] = loader.searches, reach
                loader.next_need[wider] = next_need
                loader.room[wider], loader.free[wider] = room, free
                stack[height] = wider
                height += 1
    return least


@inner_kernel
def _begin_covering(model: Model, loader: Loader, layout: int) -> int:
    """Start from no compartment used; return the litres to cover."""
    total = room = 0
    for index in range(loader.need_count):
        total += loader.needs[index] >> PRODUCT_BITS
        loader.need_end[index] = total
    for compartment in range(model.compartment_count[layout]):
        room += model.compartment_litres[layout][compartment]
    loader.searches += 1
    loader.stack[0] = 0
    loader.room[0], loader.free[0] = room, model.compartment_count[layout]
    return total
