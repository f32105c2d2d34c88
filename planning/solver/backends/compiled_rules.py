"""Lets kernels call the rules' own functions. A module with such a kernel imports them here."""

from collections.abc import Sequence

import numpy as np

from planning.solver.backends.jit import compile_within_kernels
from planning.solver.backends.kernel_struct import FloatRows, Floats, IntRows, Ints, KernelStruct
from planning.solver.rules import (
    compartments,
    duty,
    load_choice,
    scheduler,
    sharing,
    timing,
    tolerances,
    top_ups,
)
from planning.solver.rules.layouts import CompartmentLayout

__all__ = [
    "Filler",
    "Loader",
    "Scheduler",
    "compartments",
    "load_choice",
    "scheduler",
    "timing",
    "tolerances",
]

compile_within_kernels(
    compartments, duty, load_choice, scheduler, sharing, timing, tolerances, top_ups
)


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


class Filler(KernelStruct):
    """The `top_ups.Filler` that kernels use, which describes these fields."""

    loader: Loader
    layout: int
    spare_kg: float
    spare_stock: Ints
    steps: int
    most_steps: int

    stops: int
    first_line: Ints
    is_bare: Ints

    lines: int
    stop_of: Ints
    product: Ints
    least: Ints
    span: Ints
    least_top_up: Ints
    value: Floats
    density: Floats
    need_of: Ints
    next_in_need: Ints
    ranked: Ints
    low: Ints
    high: Ints
    top_up: Ints
    branched: Ints

    needs: int
    need_product: Ints
    need_least: Ints
    need_span: Ints
    best_line: Ints
    held_room: Ints
    room: Ints

    room_left: Ints
    stock_left: Ints
    kg_price: float

    best_top_up: Ints
    best_worth: float
    is_exact: bool

    holder: Ints
    shared: Ints
    shared_count: int
    twins: int
    set_litres: Ints
    takes: Ints
    option_count: Ints
    options: IntRows
    gain: FloatRows
    rest: FloatRows
    table_price: float
    chosen: Ints
    chosen_bound: Floats
    free: Ints

    def __init__(self, loader: Loader, most_stops: int) -> None:
        most = int(loader.compartment_count.max())
        needs, sets = min(most_stops, most) * loader.products, 2 ** min(most, sharing.MOST_SHARED)
        shapes = {
            "spare_stock stock_left": loader.products,
            "first_line is_bare": most_stops + 1,
            "stop_of product least span least_top_up value density need_of next_in_need ranked "
            "low high top_up branched best_top_up": most_stops * loader.products,
            "need_product need_least need_span best_line held_room room room_left takes "
            "option_count chosen chosen_bound free": needs,
            "holder shared": most,
            "set_litres": sets,
            "options": (needs, sets + 1),
            "gain rest": (2 * needs, sets),
        }
        arrays = {name: np.zeros(size) for names, size in shapes.items() for name in names.split()}
        super().__init__(loader=loader, **arrays)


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
