"""Puts a trip's deliveries to the loading test, and remembers the answers."""

from collections.abc import Sequence

import numpy as np

from planning.solver.backends.compiled_rules import Loader, compartments, tolerances
from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import Ints, KernelStruct
from planning.solver.rules.layouts import CompartmentLayout
from planning.solver.search.cargo import KEY_BITS, KEY_MASK, Cargo
from planning.solver.search.model import Model

MOST_GRADED = 7  # compartments; with more, grading a failure would take long


class Loads(KernelStruct):
    """Answers are remembered under a 62-bit sum of random keys, equal for loads with equal needs.

    That two other loads share one has a chance of about 1 in 10**18.
    """

    cargo: Cargo
    loader: Loader
    layout_key: Ints
    answers: Ints  # a key, its shortfall, the next key...
    shift: int

    def __init__(self, model: Model, layouts: Sequence[CompartmentLayout], products: int) -> None:
        bits = min(17, 9 + model.deliveries.bit_length())
        dedicated = any(takes != 2**products - 1 for each in layouts for takes in each.products)
        super().__init__(
            cargo=Cargo(model, dedicated),
            loader=Loader(layouts, products),
            layout_key=np.random.default_rng(0).integers(KEY_MASK, size=len(layouts)),
            answers=np.zeros(2 * 2**bits, np.int64),
            shift=KEY_BITS - bits,
        )


@inner_kernel
def bulk_overload(model: Model, tanker_type: int, litres: int, kg: float) -> float:
    """Return the litres past the total volume or the payload, which any overload is at least."""
    too_heavy = tolerances.past(kg, model.max_kg[tanker_type]) * model.litres_per_kg
    return max(float(litres - model.capacity[tanker_type]), too_heavy)


@inner_kernel
def shortfall(
    model: Model, loads: Loads, tanker_type: int, nodes: Ints, first: int, end: int, extra: int
) -> int:
    """Return the litres of nodes[first:end], and of delivery `extra` unless it is -1, that find
    no compartment. It is 0 for a single tank, where `bulk_overload` says all."""
    if model.one_tank[tanker_type]:
        return 0
    layout, loader = model.layout[tanker_type], loads.loader
    keys = loads.cargo.load_key[loader.metered[layout]]
    key = (loads.layout_key[layout] + (keys[extra] if extra >= 0 else 0)) & KEY_MASK
    for position in range(first, end):
        key = (key + keys[nodes[position]]) & KEY_MASK
    slot = 2 * (key >> loads.shift)
    if loads.answers[slot] != key:
        add_stops(model, loads, tanker_type, nodes, first, end)
        if extra >= 0:
            _add_stop(model, loads, extra)
        graded = loader.compartment_count[layout] <= MOST_GRADED
        loads.answers[slot], loads.answers[slot + 1] = key, compartments.shortfall(loader, graded)
    return loads.answers[slot + 1]


@inner_kernel
def add_stops(
    model: Model, loads: Loads, tanker_type: int, nodes: Ints, first: int, end: int
) -> None:
    """Begin a loading test with nodes[first:end]."""
    compartments.begin(loads.loader, model.layout[tanker_type])
    for position in range(first, end):
        _add_stop(model, loads, nodes[position])


@inner_kernel
def _add_stop(model: Model, loads: Loads, delivery: int) -> None:
    for line in range(model.first_line[delivery], model.first_line[delivery + 1]):
        compartments.add_line(loads.loader, model.line_product[line], loads.cargo.line_litres[line])
