"""Lets kernels call the rules' own functions. A module with such a kernel imports them here."""

from collections.abc import Sequence

import numpy as np

from planning.solver.backends.jit import compile_within_kernels
from planning.solver.backends.kernel_struct import FloatRows, Floats, IntRows, Ints, KernelStruct
from planning.solver.rules import compartments, duty, scheduler, timing, tolerances
from planning.solver.rules.layouts import CompartmentLayout

__all__ = ["Loader", "Scheduler", "compartments", "scheduler", "timing", "tolerances"]

compile_within_kernels(compartments, duty, scheduler, timing, tolerances)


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


class Scheduler(KernelStruct):
    """The `scheduler.Scheduler` that kernels use, which describes these fields."""

    break_minutes: float
    after_driving: float
    after_work: float
    stops_count: bool
    shift_start: float
    slack: float
    length_matters: bool
    fuss_matters: bool

    is_resumed: bool
    rested_at: float
    parked_at: float
    driven: float

    opens: Floats
    closes: Floats

    calls: int
    kind: Ints
    leg: Floats
    minutes: Floats
    first_window: Ints
    last_window: Ints
    latest: Floats
    window: Ints
    pauses: Ints

    labels: FloatRows
    level: int
    label_count: int
    overflowed: bool

    def __init__(self, most_calls: int, opens: Floats, closes: Floats) -> None:
        by_call = "kind leg minutes first_window last_window latest window pauses"
        super().__init__(
            opens=opens,
            closes=closes,
            labels=np.zeros((most_calls * scheduler.MOST_LABELS + 2, scheduler.LABEL_SIZE)),
            **{name: np.zeros(most_calls) for name in by_call.split()},
        )
