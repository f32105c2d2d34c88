"""What each delivery carries. That is the whole order, unless the search has split it."""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import Floats, IntRows, Ints, KernelStruct
from planning.solver.rules.compartments import PRODUCT_BITS
from planning.solver.search.model import Model

KEY_BITS, HALF_BITS = 62, 31
KEY_MASK, HALF_MASK = 2**KEY_BITS - 1, 2**HALF_BITS - 1
UNMETERED, METERED = 0, 1


class Cargo(KernelStruct):
    line_litres: Ints

    # By delivery; `add_up_lines` works these out.
    litres: Ints
    kg: Floats
    load_key: IntRows  # unmetered, then metered: loads with equal needs have equal sums
    code: Ints  # stands for this delivery with these litres

    # The deliveries resized since the last `keep` or `undo`, as they were.
    resized: Ints
    resized_count: int
    is_resized: Ints
    saved_line_litres: Ints

    products_matter: bool  # to an unmetered load; they do only if some compartment is dedicated

    def __init__(self, model: Model, products_matter: bool) -> None:
        by_delivery = "litres", "kg", "code", "resized", "is_resized"
        super().__init__(
            line_litres=model.line_ordered.copy(),
            saved_line_litres=model.line_ordered.copy(),
            load_key=np.zeros((2, model.deliveries)),
            products_matter=products_matter,
            **{name: np.zeros(model.deliveries) for name in by_delivery},
        )


@inner_kernel
def is_cut(model: Model, cargo: Cargo, order: int) -> bool:
    """Whether the order's own delivery holds only a part of it, so that spares may be in use."""
    return cargo.litres[order] != model.ordered_litres[order]


@inner_kernel
def load_count(model: Model, order: int) -> int:
    """Return how many deliveries an order may use."""
    return 1 + model.first_spare[order + 1] - model.first_spare[order]


@inner_kernel
def nth_load(model: Model, order: int, index: int) -> int:
    return model.first_spare[order] + index - 1 if index else order


@inner_kernel
def resize(model: Model, cargo: Cargo, delivery: int, litres: Ints, first: int) -> None:
    """Give a delivery that is on no trip the lines that begin at litres[first]."""
    own = model.first_line[delivery]
    if not cargo.is_resized[delivery]:
        cargo.is_resized[delivery] = 1
        cargo.resized[cargo.resized_count] = delivery
        cargo.resized_count += 1
        copy_lines(model, delivery, cargo.line_litres, cargo.saved_line_litres)
    for line in range(own, model.first_line[delivery + 1]):
        cargo.line_litres[line] = litres[first + line - own]
    add_up_lines(model, cargo, delivery)


@inner_kernel
def make_whole(model: Model, cargo: Cargo, order: int) -> None:
    if is_cut(model, cargo, order):
        resize(model, cargo, order, model.line_ordered, model.first_line[order])


@inner_kernel
def copy_lines(model: Model, delivery: int, source: Ints, target: Ints) -> None:
    for line in range(model.first_line[delivery], model.first_line[delivery + 1]):
        target[line] = source[line]


@inner_kernel
def keep_sizes(cargo: Cargo) -> None:
    for index in range(cargo.resized_count):
        cargo.is_resized[cargo.resized[index]] = 0
    cargo.resized_count = 0


@inner_kernel
def add_up_lines(model: Model, cargo: Cargo, delivery: int) -> None:
    total, kg, unmetered, metered = 0, 0.0, 0, 0
    code = scramble(delivery)
    for line in range(model.first_line[delivery], model.first_line[delivery + 1]):
        litres, product = cargo.line_litres[line], model.line_product[line]
        total += litres
        kg += litres * model.line_density[line]
        code = scramble(code ^ litres)
        if litres:
            need = (litres << PRODUCT_BITS) | product * cargo.products_matter
            unmetered = (unmetered + scramble(need)) & KEY_MASK
            metered = (metered + _times(scramble(product), litres)) & KEY_MASK
    cargo.litres[delivery], cargo.kg[delivery], cargo.code[delivery] = total, kg, code
    cargo.load_key[UNMETERED][delivery], cargo.load_key[METERED][delivery] = unmetered, metered


@inner_kernel
def scramble(number: int) -> int:
    """Map 62 bits to 62 random-looking ones, one to one, with no product that overflows."""
    high, low = number >> HALF_BITS, number & HALF_MASK
    for turn in range(6):
        mixed = (low ^ 0x2545F491 + turn) * 0x5BD1E995
        high, low = low, high ^ (mixed ^ mixed >> HALF_BITS) & HALF_MASK
    return high << HALF_BITS | low


@inner_kernel
def _times(key: int, litres: int) -> int:
    """Multiply within 62 bits, half at a time."""
    high = (key >> HALF_BITS) * litres & HALF_MASK
    return ((high << HALF_BITS) + (key & HALF_MASK) * litres) & KEY_MASK
