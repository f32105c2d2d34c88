"""A trip's most valuable litres, once each need has been given its compartments.

A *line* is one product at one stop, and its *top-up* is what it gets beyond its least: nothing, or
from its `least_top_up` to its `span`. Without that gap, pouring by value a kg is exact, since the
limits nest: a need within its product, and that within the payload. Branching settles the gaps.

Kernels compile these functions, so they use only numbers and the filler's arrays.
"""

import math
from typing import Any, Protocol

from planning.solver.rules.compartments import Loader

NO_LINE = -1
NO_LOAD = -math.inf  # as a worth
NOISE = 1e-14  # of a sum of worths
STEPS_TO_FIND_ONE = 10  # times `most_steps`, while no load at all is known


class Filler(Protocol):
    """The trip being filled, and space to work in. Each `Any` is an array, or rows of them."""

    @property
    def loader(self) -> Loader:
        """It has the layouts."""

    layout: int
    spare_kg: float  # beyond every line's least
    spare_stock: Any  # by product, likewise
    steps: int
    most_steps: int

    # By stop.
    stops: int
    first_line: Any  # has one more entry than there are stops
    is_bare: Any  # it has no least litres, so it must get a top-up

    # By line.
    lines: int
    stop_of: Any
    product: Any
    least: Any
    span: Any
    least_top_up: Any
    value: Any  # a litre, with a trifle that prefers more litres
    density: Any
    need_of: Any
    next_in_need: Any  # by value
    ranked: Any  # the lines by value a kg
    low: Any  # these two limit its top-up in the branch being tried
    high: Any
    top_up: Any
    branched: Any  # by depth: a line

    # By need.
    needs: int
    need_product: Any
    need_least: Any
    need_span: Any
    best_line: Any
    held_room: Any  # beyond its least, in the compartments that are not being shared out
    room: Any  # beyond its least

    # The last pouring.
    room_left: Any  # by need
    stock_left: Any  # by product
    kg_price: float  # what one more kg of payload would have been worth, when it last ran out

    # The best load so far.
    best_top_up: Any
    best_worth: float  # of its top-ups, with the part of a litre that the payload would still take
    is_exact: bool

    # The compartments being shared out; `sharing.py` describes these.
    holder: Any
    shared: Any
    shared_count: int
    twins: int
    set_litres: Any
    takes: Any
    option_count: Any
    options: Any
    gain: Any
    rest: Any
    table_price: float
    chosen: Any
    chosen_bound: Any
    free: Any


def beats_best(filler: Filler, worth: float) -> bool:
    return worth > NO_LOAD and worth - NOISE * abs(worth) > filler.best_worth


def is_out_of_steps(filler: Filler) -> bool:
    patience = 1 if filler.best_worth > NO_LOAD else STEPS_TO_FIND_ONE
    if filler.steps <= patience * filler.most_steps:
        return False
    filler.is_exact = False
    return True


def fill_rooms(filler: Filler) -> bool:
    """Return whether the needs' rooms allow a better load than the best, which it then becomes."""
    depth, improved = 0, False
    open_lines(filler)
    while not is_out_of_steps(filler):
        worth = pour(filler)
        if beats_best(filler, worth):
            stop = _dry_stop(filler)
            line = _line_in_gap(filler) if stop < 0 else _line_to_open(filler, stop)
            if line != NO_LINE:
                filler.low[line], filler.branched[depth] = filler.least_top_up[line], line
                depth += 1
                continue
            if stop < 0:
                _note_best(filler, worth)
                improved = True
        depth = _next_branch(filler, depth)
        if depth == 0:
            break
    return improved


def open_lines(filler: Filler) -> None:
    for line in range(filler.lines):
        fits = filler.least_top_up[line] <= filler.room[filler.need_of[line]]
        filler.low[line], filler.high[line] = 0, filler.span[line] if fits else 0


def pour(filler: Filler) -> float:
    """Give each line its `low`, then up to its `high` in turn. Return what that is worth."""
    filler.steps += filler.lines
    for need in range(filler.needs):
        product = filler.need_product[need]
        filler.room_left[need] = filler.room[need]
        filler.stock_left[product] = filler.spare_stock[product]
    kg, worth = filler.spare_kg, 0.0
    for line in range(filler.lines):
        litres, filler.top_up[line] = filler.low[line], 0
        if litres:
            kg -= litres * filler.density[line]
            if kg < 0 or litres > _room_for(filler, line):
                return NO_LOAD
            worth += _add(filler, line, litres)
    for rank in range(filler.lines):
        line = filler.ranked[rank]
        if filler.value[line] < 0:
            break
        litres = min(filler.high[line] - filler.low[line], _room_for(filler, line))
        if litres * filler.density[line] > kg:
            filler.kg_price = filler.value[line] / filler.density[line]
            _add(filler, line, int(kg / filler.density[line]))
            return worth + kg * filler.kg_price
        kg -= litres * filler.density[line]
        worth += _add(filler, line, litres)
    return worth


def _room_for(filler: Filler, line: int) -> int:
    return min(filler.room_left[filler.need_of[line]], filler.stock_left[filler.product[line]])


def _add(filler: Filler, line: int, litres: int) -> float:
    filler.top_up[line] += litres
    filler.room_left[filler.need_of[line]] -= litres
    filler.stock_left[filler.product[line]] -= litres
    return litres * filler.value[line]


def _dry_stop(filler: Filler) -> int:
    """Return a stop that gets nothing, or -1."""
    for stop in range(filler.stops):
        if filler.is_bare[stop]:
            litres = 0
            for line in range(filler.first_line[stop], filler.first_line[stop + 1]):
                litres += filler.top_up[line]
            if litres == 0:
                return stop
    return -1


def _line_to_open(filler: Filler, stop: int) -> int:
    best = NO_LINE
    for line in range(filler.first_line[stop], filler.first_line[stop + 1]):
        if filler.high[line] and (best == NO_LINE or filler.value[line] > filler.value[best]):
            best = line
    return best


def _line_in_gap(filler: Filler) -> int:
    for line in range(filler.lines):
        if 0 < filler.top_up[line] < filler.least_top_up[line]:
            return line
    return NO_LINE


def _next_branch(filler: Filler, depth: int) -> int:
    """A line is first tried with a top-up, then with none. Return the new depth, or 0."""
    while depth:
        line = filler.branched[depth - 1]
        if filler.low[line]:
            filler.low[line] = filler.high[line] = 0
            break
        filler.high[line] = filler.span[line]
        depth -= 1
    return depth


def _note_best(filler: Filler, worth: float) -> None:
    filler.best_worth = worth
    for line in range(filler.lines):
        filler.best_top_up[line] = filler.top_up[line]
