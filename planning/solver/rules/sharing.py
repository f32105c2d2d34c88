"""Shares some compartments among a trip's needs, so that its top-ups are worth the most.

A *set* has a bit for each compartment in `shared`. The needs choose sets in turn, the most hopeful
first, and `top_ups.py` fills each complete choice. Two tables say what the later needs can gain at
the most from the sets that are left: one ignores the payload, and one charges `table_price` a kg.
Most trips need only the first, and end with their first choice.

Kernels compile these functions. The filler's arrays for them are:

    holder                  by compartment: its need in the best load, or UNUSED
    set_litres              by set
    takes                   by need: the set that may hold its product
    options, option_count   by need: the sets that hold its least, with no compartment to spare
    gain, rest              by 2 * need + table, and by set: for this need, and for it and the rest
    chosen, chosen_bound    by need: its set, and the most that the load could then be worth
    free                    by need: the set that the earlier ones left
"""

import math

from planning.solver.rules.compartments import UNUSED
from planning.solver.rules.top_ups import (
    NO_LINE,
    NO_LOAD,
    Filler,
    beats_best,
    fill_rooms,
    is_out_of_steps,
)

MOST_SHARED = 8  # compartments; each one more trebles the work
WEIGHTLESS, WEIGHED = 0, 1  # the tables
NO_SET = -1


def share_out(filler: Filler) -> None:
    """Improve on the best load, with the other compartments left to their holders."""
    _list_sets(filler)
    for need in range(filler.needs):
        _list_options(filler, need)
    filler.kg_price = 0.0
    for table in range(2):
        filler.table_price = filler.kg_price
        for need in range(filler.needs - 1, -1, -1):
            _tabulate(filler, need, table)
        if _explore(filler, table):
            break


def _list_sets(filler: Filler) -> None:
    sizes = filler.loader.compartment_litres[filler.layout]
    products = filler.loader.compartment_products[filler.layout]
    for need in range(filler.needs):
        filler.takes[need], filler.held_room[need] = 0, -filler.need_least[need]
    for compartment in range(filler.loader.compartment_count[filler.layout]):
        if filler.holder[compartment] != UNUSED:
            filler.held_room[filler.holder[compartment]] += sizes[compartment]
    filler.set_litres[0] = filler.twins = 0
    for place in range(filler.shared_count):
        compartment, bit = filler.shared[place], 1 << place
        if filler.holder[compartment] != UNUSED:
            filler.held_room[filler.holder[compartment]] -= sizes[compartment]
        for smaller in range(bit):
            filler.set_litres[bit + smaller] = filler.set_litres[smaller] + sizes[compartment]
        for need in range(filler.needs):
            filler.takes[need] |= bit * (products[compartment] >> filler.need_product[need] & 1)
        before = filler.shared[max(place - 1, 0)]
        if sizes[before] == sizes[compartment] and products[before] == products[compartment]:
            filler.twins |= bit


def _list_options(filler: Filler, need: int) -> None:
    """Compartments come largest first, so a set's highest bit is its smallest."""
    options, held, barred = filler.options[need], filler.held_room[need], ~filler.takes[need]
    options[0], count = 0, int(held >= 0)
    for place in range(filler.shared_count):
        for larger in range(1 << place):
            wider = larger | 1 << place
            is_useful = held + filler.set_litres[larger] < filler.need_span[need]
            options[count] = wider
            count += is_useful & (held + filler.set_litres[wider] >= 0) & (wider & barred == 0)
    filler.option_count[need] = count


def _tabulate(filler: Filler, need: int, table: int) -> None:
    row, everything = 2 * need + table, (1 << filler.shared_count) - 1
    gain, rest = filler.gain[row], filler.rest[row]
    if need == filler.needs - 1:
        for free in range(everything + 1):
            rest[free] = gain[free] = _gain(filler, need, free & filler.takes[need])
        return
    for free in range(everything + 1):
        rest[free] = NO_LOAD
    later = filler.rest[row + 2]
    for index in range(filler.option_count[need]):
        own = filler.options[need][index]
        worth = gain[own] = _gain(filler, need, own)
        others = left = everything ^ own
        while need:  # the first need has every compartment to choose from
            rest[own | left] = max(rest[own | left], worth + later[left])
            if left == 0:
                break
            left = (left - 1) & others


def _gain(filler: Filler, need: int, own: int) -> float:
    """Return the most that a need's top-ups are worth in a set, less the price of their weight."""
    room = left = filler.held_room[need] + filler.set_litres[own]
    if room < 0:
        return NO_LOAD
    line, worth = filler.best_line[need], 0.0
    while line != NO_LINE:
        value = filler.value[line] - filler.table_price * filler.density[line]
        litres = min(filler.span[line], left) * (filler.least_top_up[line] <= room)
        worth += litres * max(value, 0.0)
        line, left = filler.next_in_need[line], left - litres
    return worth


def _explore(filler: Filler, table: int) -> bool:
    """Return False if it broke off because the payload binds, and has no price yet."""
    need, last = 0, filler.needs - 1
    filler.free[0], filler.chosen_bound[0] = (1 << filler.shared_count) - 1, math.inf
    while need >= 0 and not is_out_of_steps(filler):
        if not _choose_next(filler, need, table):
            need -= 1
            continue
        filler.room[need] = filler.held_room[need] + filler.set_litres[filler.chosen[need]]
        if _leaves_a_stop_dry(filler, need):
            continue
        if need < last:
            need += 1
            filler.free[need] = filler.free[need - 1] ^ filler.chosen[need - 1]
            filler.chosen_bound[need] = math.inf
            continue
        if fill_rooms(filler):
            _note_holders(filler)
        if table == WEIGHTLESS and filler.kg_price > 0:
            return False
    return True


def _choose_next(filler: Filler, need: int, table: int) -> bool:
    """Give a need its most hopeful set that is not yet tried, if that could beat the best load."""
    free, tried, tried_bound = filler.free[need], filler.chosen[need], filler.chosen_bound[need]
    if need == filler.needs - 1:  # no set is better than all that is left
        filler.chosen[need], filler.chosen_bound[need] = free & filler.takes[need], NO_LOAD
        return tried_bound > NO_LOAD and filler.gain[2 * need][free] > NO_LOAD
    weightless, weighed = 0.0, filler.table_price * filler.spare_kg if table else math.inf
    for earlier in range(need):
        weightless += filler.gain[2 * earlier][filler.chosen[earlier]]
        weighed += filler.gain[2 * earlier + table][filler.chosen[earlier]]
    best, best_bound = NO_SET, NO_LOAD
    filler.steps += filler.option_count[need]
    for index in range(filler.option_count[need]):
        own = filler.options[need][index]
        if own & ~free or (own & filler.twins) >> 1 & free & ~own:
            continue  # of two like compartments, the first goes first
        bound = weightless + _hope(filler, 2 * need, own, free)
        if table:
            bound = min(bound, weighed + _hope(filler, 2 * need + WEIGHED, own, free))
        if bound > best_bound and (bound < tried_bound or (bound == tried_bound and own > tried)):
            best, best_bound = own, bound
    filler.chosen[need], filler.chosen_bound[need] = best, best_bound
    return beats_best(filler, best_bound)


def _hope(filler: Filler, row: int, own: int, free: int) -> float:
    return filler.gain[row][own] + filler.rest[row + 2][free ^ own]


def _leaves_a_stop_dry(filler: Filler, need: int) -> bool:
    line = filler.best_line[need]
    while line != NO_LINE:
        stop = filler.stop_of[line]
        if filler.is_bare[stop] and not _may_get_some(filler, stop, need):
            return True
        line = filler.next_in_need[line]
    return False


def _may_get_some(filler: Filler, stop: int, last_chosen: int) -> bool:
    for line in range(filler.first_line[stop], filler.first_line[stop + 1]):
        need = filler.need_of[line]
        has_room = need > last_chosen or filler.room[need] >= filler.least_top_up[line]
        if has_room and filler.span[line]:
            return True
    return False


def _note_holders(filler: Filler) -> None:
    for place in range(filler.shared_count):
        filler.holder[filler.shared[place]] = UNUSED
        for need in range(filler.needs):
            if filler.chosen[need] >> place & 1:
                filler.holder[filler.shared[place]] = need
