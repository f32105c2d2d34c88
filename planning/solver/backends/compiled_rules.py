"""Lets kernels call the rules' own functions. A module with such a kernel imports them here."""

from collections.abc import Sequence

import numpy as np

from planning.solver.backends.jit import compile_within_kernels
from planning.solver.backends.kernel_struct import IntRows, Ints, KernelStruct
from planning.solver.rules import compartments, timing, tolerances
from planning.solver.rules.layouts import CompartmentLayout

__all__ = ["Loader", "compartments", "timing", "tolerances"]

compile_within_kernels(compartments, timing, tolerances)


class Loader(KernelStruct):
    """The `compartments.Loader` that kernels use, which describes these fields."""

    products: int
    metered: Ints
    compartment_count: Ints
    compartment_litres: IntRows
    compartment_products: IntRows

    layout: int
    product_litres: Ints
    needs: Ints
    need_count: int
    spilt: int
    need_end: Ints
    need_in: Ints
    stack: Ints
    searches: int
    steps: int

    seen_at: Ints
    covered: Ints
    last_added: Ints
    next_need: Ints
    room: Ints
    free: Ints

    def __init__(self, layouts: Sequence[CompartmentLayout], products: int) -> None:
        counts = [len(layout.litres) for layout in layouts]
        most = max(counts)
        table = np.zeros((2, len(layouts), most), np.int64)
        for number, layout in enumerate(layouts):
            table[:, number, : counts[number]] = layout.litres, layout.products
        by_set = "seen_at", "covered", "last_added", "next_need", "room", "free"
        super().__init__(
            products=products,
            metered=[layout.metered for layout in layouts],
            compartment_count=counts,
            compartment_litres=table[0],
            compartment_products=table[1],
            product_litres=np.zeros(products),
            needs=np.zeros(most + 1),
            need_end=np.zeros(most + 1),
            need_in=np.zeros(most),
            stack=np.zeros(most**2 + 1),
            **{name: np.zeros(2**most) for name in by_set},
        )
