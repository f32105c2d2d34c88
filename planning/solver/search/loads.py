"""How many of a trip's litres cannot be loaded. Zero is exact: the trip loads if and only if so.

A *need* is what must have compartments to itself: a product's total on a metered tanker, a product
at one stop on an unmetered one. It is packed in one integer, litres above and product below.
"""

import numpy as np

from planning.solver.jit import inner_kernel
from planning.solver.search.bundle import Bundle, IntRows, Ints
from planning.solver.search.model import Model

PRODUCT_BITS = 6
PRODUCT_MASK = 2**PRODUCT_BITS - 1
KG_TOLERANCE = 1e-7
LAYOUT, SHORTFALL, NEEDS = 0, 1, 2  # the columns of a remembered answer


class Loader(Bundle):
    product_litres: Ints
    needs: Ints  # largest first, then a zero
    need_count: int
    spilt: int  # litres of the needs that outnumber the compartments
    need_end: Ints  # litres of this need and all before it
    covered: Ints  # by set of compartments: the most litres they hold, taking needs in turn
    next_need: Ints
    answers: IntRows
    answer_mask: int

    def __init__(self, model: Model) -> None:
        most = int(model.compartment_count.max())
        remembered = 2 ** min(17, 9 + model.jobs.bit_length())
        super().__init__(
            product_litres=np.zeros(model.products),
            needs=np.zeros(most + 1),
            need_end=np.zeros(most + 1),
            covered=np.zeros(2**most),
            next_need=np.zeros(2**most),
            answers=np.zeros((remembered, NEEDS + most), np.int64),
            answer_mask=remembered - 1,
        )


@inner_kernel
def bulk_overload(model: Model, kind: int, litres: int, kg: float) -> float:
    """Return the litres past the total volume or the payload: a floor under `overload`."""
    excess = float(max(0, litres - model.capacity[kind]))
    if kg > model.max_kg[kind] + KG_TOLERANCE:
        return max(excess, (kg - model.max_kg[kind]) * model.litres_per_kg)
    return excess


@inner_kernel
def shortfall(
    model: Model, loader: Loader, kind: int, nodes: Ints, first: int, end: int, extra: int
) -> int:
    """Return the litres of nodes[first:end], and of job `extra` unless it is -1, that find no
    compartment. It is 0 for a single tank, where `bulk_overload` says all."""
    layout = model.layout[kind]
    if model.one_tank[layout]:
        return 0
    _gather_needs(model, loader, layout, nodes, first, end, extra)
    count, needs = model.compartment_count[layout], loader.needs
    code = layout
    for index in range(count):
        code = ((code ^ (code >> 15)) * 1000003 + needs[index]) & 0xFFFFFFFFFF
    answer = loader.answers[(code ^ (code >> 19)) & loader.answer_mask]
    differences = answer[LAYOUT] ^ layout
    for index in range(count):
        differences |= answer[NEEDS + index] ^ needs[index]
    if differences:
        answer[LAYOUT] = layout
        for index in range(count):
            answer[NEEDS + index] = needs[index]
        fits = _fills_greedily(model, loader, layout)
        answer[SHORTFALL] = 0 if fits else _least_uncovered(model, loader, layout)
    return answer[SHORTFALL] + loader.spilt


@inner_kernel
def _gather_needs(
    model: Model, loader: Loader, layout: int, nodes: Ints, first: int, end: int, extra: int
) -> None:
    loader.need_count = loader.spilt = 0
    for index in range(model.compartment_count[layout] + 1):
        loader.needs[index] = 0
    metered = model.metered[layout]
    for position in range(first, end + (extra >= 0)):
        job = nodes[position] if position < end else extra
        for line in range(model.first_line[job], model.first_line[job + 1]):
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
    # Where every compartment takes every product, forgetting the product lets answers be shared.
    need = (litres << PRODUCT_BITS) | (product if model.dedicated[layout] else 0)
    needs, index = loader.needs, loader.need_count
    while index > 0 and needs[index - 1] < need:
        needs[index] = needs[index - 1]
        index -= 1
    needs[index] = need
    if loader.need_count < model.compartment_count[layout]:
        loader.need_count += 1
    else:
        loader.spilt += needs[loader.need_count] >> PRODUCT_BITS
        needs[loader.need_count] = 0


@inner_kernel
def _fills_greedily(model: Model, loader: Loader, layout: int) -> bool:
    """Give each need the smallest compartment that ends it, else the largest, until it is met."""
    sizes, takes = model.compartment_litres[layout], model.compartment_products[layout]
    used = 0
    for index in range(loader.need_count):
        left, product = loader.needs[index] >> PRODUCT_BITS, loader.needs[index] & PRODUCT_MASK
        while left > 0:
            chosen = -1
            for compartment in range(model.compartment_count[layout]):
                free = (takes[compartment] >> product) & ~(used >> compartment) & 1
                if free and (chosen < 0 or sizes[compartment] >= left):
                    chosen = compartment
            if chosen < 0:
                return False
            used |= 1 << chosen
            left -= sizes[chosen]
    return True


@inner_kernel
def _least_uncovered(model: Model, loader: Loader, layout: int) -> int:
    """Cover the needs in turn, by a dynamic programme over the sets of compartments."""
    sizes, takes = model.compartment_litres[layout], model.compartment_products[layout]
    count, covered = model.compartment_count[layout], loader.covered
    total = furthest = 0
    for index in range(loader.need_count):
        total += loader.needs[index] >> PRODUCT_BITS
        loader.need_end[index] = total
    for used in range(1 << count):
        covered[used] = -1
    covered[0] = loader.next_need[0] = 0
    for used in range(1 << count):
        if covered[used] < 0:
            continue
        index = loader.next_need[used]
        product, end = loader.needs[index] & PRODUCT_MASK, loader.need_end[index]
        last_size = last_takes = 0
        for compartment in range(count):
            if not (takes[compartment] >> product) & ~(used >> compartment) & 1:
                continue
            if sizes[compartment] == last_size and takes[compartment] == last_takes:
                continue  # a twin of the one just tried
            last_size, last_takes = sizes[compartment], takes[compartment]
            reach, wider = min(covered[used] + last_size, end), used | (1 << compartment)
            if reach == total:
                return 0
            if reach > covered[wider]:
                covered[wider] = reach
                loader.next_need[wider] = index + (reach == end)
                furthest = max(furthest, reach)
    return total - furthest
