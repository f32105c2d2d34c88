"""Chooses the most valuable litres for one trip. `best_load.py` says how exact that is.

A choice is `begin`, then `add_stop` and its `add_line`s for each stop, then `choose`. Kernels
compile these functions, so they use only numbers and the filler's arrays.
"""

import math

from planning.solver.rules import compartments
from planning.solver.rules.compartments import PRODUCT_BITS, UNUSED
from planning.solver.rules.sharing import MOST_SHARED, share_out
from planning.solver.rules.tolerances import TOLERANCE
from planning.solver.rules.top_ups import NO_LINE, NO_LOAD, Filler

ANY_STOCK = 2**50  # litres
TRIFLE = 1e-10  # of the highest value: added to each, so that of equal loads the fullest wins
LEAST_TRIFLE = 1e-30
TURNS, SHARED_A_TURN = 4, 6  # where there are too many compartments to share out at once


def begin(filler: Filler, layout: int, payload_kg: float) -> None:
    """After this, `spare_stock` may be lowered to what there is of a product."""
    filler.layout, filler.spare_kg = layout, payload_kg + TOLERANCE / 2
    filler.stops = filler.lines = filler.needs = filler.first_line[0] = 0
    for product in range(filler.loader.products):
        filler.spare_stock[product] = ANY_STOCK


def add_stop(filler: Filler) -> None:
    filler.is_bare[filler.stops] = 1
    filler.stops += 1
    filler.first_line[filler.stops] = filler.lines


def add_line(
    filler: Filler,
    product: int,
    least: int,
    span: int,
    least_top_up: int,
    value: float,
    density: float,
) -> None:
    line, stop = filler.lines, filler.stops - 1
    filler.lines = filler.first_line[stop + 1] = line + 1
    filler.stop_of[line], filler.product[line], filler.least[line] = stop, product, least
    filler.span[line], filler.least_top_up[line] = span, max(least_top_up, 1)
    filler.value[line], filler.density[line] = value, density
    filler.spare_kg -= least * density
    filler.spare_stock[product] -= least
    if least:
        filler.is_bare[stop] = 0


def choose(filler: Filler, most_steps: int) -> bool:
    """Return whether the trip can be loaded. If so, `best_top_up` has each line's top-up."""
    filler.best_worth, filler.is_exact = NO_LOAD, True
    filler.steps, filler.most_steps = 0, most_steps
    count = filler.loader.compartment_count[filler.layout]
    is_crowded = filler.stops > count and not filler.loader.metered[filler.layout]
    if is_crowded or not _least_is_to_be_had(filler):
        return False
    _rank_lines(filler)
    _group_needs(filler)
    for compartment in range(count):
        filler.holder[compartment] = UNUSED
    if count > MOST_SHARED and not _hold_least(filler):
        return False
    for turn in range(TURNS if count > MOST_SHARED else 1):
        _pick_shared(filler, count, turn)
        share_out(filler)
    filler.is_exact = filler.is_exact and count <= MOST_SHARED
    return filler.best_worth > NO_LOAD


def _least_is_to_be_had(filler: Filler) -> bool:
    for line in range(filler.lines):
        if filler.spare_stock[filler.product[line]] < 0:
            return False
    if -TOLERANCE / 2 <= filler.spare_kg < 0:
        filler.spare_kg = 0.0
    return filler.spare_kg >= 0 and filler.lines > 0


def _rank_lines(filler: Filler) -> None:
    """Also cut each span to what the stock and the payload allow."""
    trifle, ranked = LEAST_TRIFLE, filler.ranked
    for line in range(filler.lines):
        trifle = max(trifle, TRIFLE * abs(filler.value[line]))
    for line in range(filler.lines):
        if filler.value[line] >= 0:
            filler.value[line] += trifle
        span = min(filler.span[line], filler.spare_stock[filler.product[line]])
        if filler.spare_kg < math.inf:
            span = int(min(span, filler.spare_kg / filler.density[line]))
        filler.span[line] = span if span >= filler.least_top_up[line] else 0
        rank, a_kg = line, filler.value[line] / filler.density[line]
        while rank and filler.value[ranked[rank - 1]] < a_kg * filler.density[ranked[rank - 1]]:
            ranked[rank] = ranked[rank - 1]
            rank -= 1
        ranked[rank] = line


def _group_needs(filler: Filler) -> None:
    for line in range(filler.lines):
        need = 0 if filler.loader.metered[filler.layout] else filler.needs
        while need < filler.needs and filler.need_product[need] != filler.product[line]:
            need += 1
        if need == filler.needs:
            filler.needs += 1
            filler.need_product[need], filler.best_line[need] = filler.product[line], NO_LINE
            filler.need_least[need] = filler.need_span[need] = 0
        filler.need_of[line] = need
        filler.need_least[need] += filler.least[line]
        span = filler.need_span[need] + filler.span[line]
        filler.need_span[need] = min(span, filler.spare_stock[filler.product[line]])
    for rank in range(filler.lines - 1, -1, -1):
        line = filler.ranked[rank]
        filler.next_in_need[line] = filler.best_line[filler.need_of[line]]
        filler.best_line[filler.need_of[line]] = line


def _hold_least(filler: Filler) -> bool:
    """Start from the compartments that the loading test gives to the least litres."""
    loader = filler.loader
    compartments.begin(loader, filler.layout)
    for need in range(filler.needs):
        compartments.add_line(loader, filler.need_product[need], filler.need_least[need])
    if compartments.shortfall(loader, False):
        return False
    for need in range(filler.needs):
        packed = filler.need_least[need] << PRODUCT_BITS | filler.need_product[need]
        for index in range(loader.need_count):
            if loader.needs[index] == packed:
                loader.needs[index] = -1  # so that an equal need takes the next
                for compartment in range(loader.compartment_count[filler.layout]):
                    if loader.need_in[compartment] == index:
                        filler.holder[compartment] = need
                break
    return True


def _pick_shared(filler: Filler, count: int, turn: int) -> None:
    """Leave out some compartments, others at each turn, and unused ones only if it must."""
    is_stuck = turn > 0 and filler.best_worth == NO_LOAD
    left_out = 0
    to_leave = count - (MOST_SHARED if is_stuck or count <= MOST_SHARED else SHARED_A_TURN)
    for step in range(2 * count if to_leave > 0 else 0):
        compartment = (turn * count // TURNS + step) % count
        may_stay = filler.holder[compartment] != UNUSED or step >= count
        if to_leave > 0 and may_stay and not left_out >> compartment & 1:
            left_out |= 1 << compartment
            to_leave -= 1
    filler.shared_count = 0
    for compartment in range(count):
        if not left_out >> compartment & 1:
            filler.shared[filler.shared_count] = compartment
            filler.shared_count += 1
