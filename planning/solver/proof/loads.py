"""The rules' loading test, with a memo in front for the millions of trips that listing meets.

With a meter only each product's total counts, and many sets of stops have the same totals.
"""

from collections.abc import Sequence

import numpy as np

from planning.solver.backends.compiled_rules import Loader, compartments
from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import IntRows, Ints, KernelStruct
from planning.solver.model.problem import Tanker
from planning.solver.rules.layouts import arrange

REMEMBERED = 2**16
LAYOUT, VERDICT, FIRST_TOTAL = 0, 1, 2  # the places in a row of answers
UNTESTED, FITS, FAILS = 0, 1, 2


class LoadMemo(KernelStruct):
    loader: Loader
    layout_of: Ints  # by tanker type
    litres: IntRows  # by order and product
    totals: Ints  # by product
    answers: Ints  # rows of `width`, placed by a hash
    width: int

    def __init__(self, tankers: Sequence[Tanker], products: Sequence[str], litres: IntRows) -> None:
        layouts = [arrange(tanker.compartments, tanker.metered, products)[0] for tanker in tankers]
        numbers = {layout: number for number, layout in enumerate(dict.fromkeys(layouts))}
        width = FIRST_TOTAL + len(products)
        super().__init__(
            loader=Loader(list(numbers), len(products)),
            layout_of=[numbers[layout] for layout in layouts],
            litres=litres,
            totals=np.zeros(len(products)),
            answers=np.zeros(REMEMBERED * width, np.int64),
            width=width,
        )


@inner_kernel
def fits(loads: LoadMemo, tanker_type: int, stops: Ints, count: int) -> bool:
    """Whether the first so many of these orders go into the type's compartments."""
    layout = loads.layout_of[tanker_type]
    if not loads.loader.metered[layout]:
        return _test(loads, layout, stops, count)
    row = _row_for(loads, layout, stops, count)
    if loads.answers[row + VERDICT] == UNTESTED:
        loads.answers[row + VERDICT] = FITS if _test(loads, layout, stops, count) else FAILS
    return loads.answers[row + VERDICT] == FITS


@inner_kernel
def _test(loads: LoadMemo, layout: int, stops: Ints, count: int) -> bool:
    compartments.begin(loads.loader, layout)
    for position in range(count):
        for product in range(loads.loader.products):
            compartments.add_line(loads.loader, product, loads.litres[stops[position]][product])
    return compartments.shortfall(loads.loader, False) == 0


@inner_kernel
def _row_for(loads: LoadMemo, layout: int, stops: Ints, count: int) -> int:
    """The hash only chooses a row. If that holds another load, it is taken over."""
    code = layout
    for product in range(loads.loader.products):
        total = 0
        for position in range(count):
            total += loads.litres[stops[position]][product]
        loads.totals[product] = total
        code = (code * 31 + total) * 48_271 % 2_147_483_647
    row, answers = code % REMEMBERED * loads.width, loads.answers
    known = answers[row + LAYOUT] == layout
    answers[row + LAYOUT] = layout
    for product in range(loads.loader.products):
        known &= answers[row + FIRST_TOTAL + product] == loads.totals[product]
        answers[row + FIRST_TOTAL + product] = loads.totals[product]
    if not known:
        answers[row + VERDICT] = UNTESTED
    return row
