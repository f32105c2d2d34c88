"""The loading test: how many of a trip's litres find no compartment. Zero is exact.

A *need* is what must have compartments to itself: a product's total on a metered tanker, a product
at one stop on an unmetered one. It is packed in one integer, litres above and product below.

A test is `begin`, then `add_line` for each product at each stop, then `shortfall` or `room_for`.
Kernels compile these functions, so they use only numbers and the loader's arrays.
"""

from typing import Any, Protocol

PRODUCT_BITS = 6
PRODUCT_MASK = 2**PRODUCT_BITS - 1
UNUSED = -1
NO_LIMIT = 2**60  # steps


class Loader(Protocol):
    """Compartment layouts, and space to work in. Each `Any` is an array of whole numbers."""

    products: int

    # By layout.
    metered: Any
    compartment_count: Any
    compartment_litres: Any  # rows, largest first
    compartment_products: Any  # rows, with a bit for each product that it takes

    # The load under test.
    layout: int
    product_litres: Any
    needs: Any  # largest first
    need_count: int
    spilt: int  # litres of the needs that outnumber the compartments
    need_end: Any  # litres of this need and all before it
    need_in: Any  # by compartment: its need or UNUSED, once there is no shortfall
    stack: Any  # the sets of compartments still to be widened
    searches: int
    steps: int  # compartments tried, for those who count their work

    # By set of compartments, as bits.
    seen_at: Any  # the search that last met it
    covered: Any  # the most litres that it holds, taking the needs in turn
    last_added: Any
    next_need: Any
    room: Any  # litres of the other compartments
    free: Any  # how many they are


def begin(loader: Loader, layout: int) -> None:
    loader.layout = layout
    loader.need_count = loader.spilt = 0


def add_line(loader: Loader, product: int, litres: int) -> None:
    if loader.metered[loader.layout]:
        loader.product_litres[product] += litres
    elif litres:
        _add_need(loader, product, litres)


def shortfall(loader: Loader, graded: bool) -> int:
    """Return the litres left over. If `graded`, work to make that small even when it is not 0."""
    _total_products(loader)
    uncovered = _left_by_greed(loader)
    if uncovered and (graded or not loader.spilt):
        uncovered = _least_uncovered(loader, uncovered, graded, NO_LIMIT)
    return loader.spilt + uncovered


def room_for(loader: Loader, product: int, wanted: int, most_steps: int) -> int:
    """Return the most litres of a product, up to `wanted`, that one more stop can have.

    If `most_steps` cuts the search short, the answer still loads, but may not be the most.
    """
    on_board, loader.product_litres[product] = loader.product_litres[product], 0
    _total_products(loader)
    if loader.need_count == loader.compartment_count[loader.layout]:
        return 0
    spare_known = _left_by_greed(loader) == 0
    # The needs are covered in turn, so with this one last, only it can fall short.
    loader.needs[loader.need_count] = ((on_board + wanted) << PRODUCT_BITS) | product
    loader.need_count += 1
    short = min(wanted, on_board + wanted - _spare_for(loader, product)) if spare_known else wanted
    return wanted if short <= 0 else wanted - _least_uncovered(loader, short, True, most_steps)


def _spare_for(loader: Loader, product: int) -> int:
    """Return the litres of the unused compartments that take a product."""
    layout, spare = loader.layout, 0
    for compartment in range(loader.compartment_count[layout]):
        takes = loader.compartment_products[layout][compartment] >> product & 1
        if takes and loader.need_in[compartment] == UNUSED:
            spare += loader.compartment_litres[layout][compartment]
    return spare


def _total_products(loader: Loader) -> None:
    if loader.metered[loader.layout]:
        for product in range(loader.products):
            if loader.product_litres[product]:
                _add_need(loader, product, loader.product_litres[product])
                loader.product_litres[product] = 0


def _add_need(loader: Loader, product: int, litres: int) -> None:
    need = (litres << PRODUCT_BITS) | product
    needs, index = loader.needs, loader.need_count
    while index > 0 and needs[index - 1] < need:
        needs[index] = needs[index - 1]
        index -= 1
    needs[index] = need
    if loader.need_count < loader.compartment_count[loader.layout]:
        loader.need_count += 1
    else:
        loader.spilt += needs[loader.need_count] >> PRODUCT_BITS


def _left_by_greed(loader: Loader) -> int:
    """Give each need the smallest compartment that ends it, else the largest, until it is met."""
    layout = loader.layout
    sizes, takes = loader.compartment_litres[layout], loader.compartment_products[layout]
    _empty_compartments(loader)
    used = uncovered = 0
    for index in range(loader.need_count):
        left, product = loader.needs[index] >> PRODUCT_BITS, loader.needs[index] & PRODUCT_MASK
        while left > 0:
            chosen = -1
            for compartment in range(loader.compartment_count[layout]):
                free = (takes[compartment] >> product) & ~(used >> compartment) & 1
                if free and (chosen < 0 or sizes[compartment] >= left):
                    chosen = compartment
            if chosen < 0:
                uncovered += left
                break
            used |= 1 << chosen
            loader.need_in[chosen] = index
            left -= sizes[chosen]
    return uncovered


def _least_uncovered(loader: Loader, least: int, graded: bool, most_steps: int) -> int:
    """Improve on `least` by covering the needs in turn with every set of compartments that could.

    It returns to a set only if it now covers more. Unless `graded`, it looks only for a full load.
    """
    layout, stack = loader.layout, loader.stack
    sizes, takes = loader.compartment_litres[layout], loader.compartment_products[layout]
    count, total = loader.compartment_count[layout], _begin_covering(loader)
    height, last_step = 1, loader.steps + most_steps
    while height and loader.steps < last_step:
        height -= 1
        used = stack[height]
        index = loader.next_need[used]
        product, end = loader.needs[index] & PRODUCT_MASK, loader.need_end[index]
        last_size = last_takes = 0
        loader.steps += count
        for compartment in range(count):
            if not (takes[compartment] >> product) & ~(used >> compartment) & 1:
                continue
            if sizes[compartment] == last_size and takes[compartment] == last_takes:
                continue  # just like the one before
            last_size, last_takes = sizes[compartment], takes[compartment]
            reach, wider = min(loader.covered[used] + last_size, end), used | (1 << compartment)
            if reach == total:
                _note_full_load(loader, used, compartment)
                return 0
            least = min(least, total - reach)
            room, free = loader.room[used] - last_size, loader.free[used] - 1
            next_need = index + (reach == end)
            if total - reach - room >= (least if graded else 1):
                continue
            if not graded and loader.need_count - next_need > free:
                continue
            if loader.seen_at[wider] != loader.searches or reach > loader.covered[wider]:
                loader.seen_at[wider], loader.covered[wider] = loader.searches, reach
                loader.last_added[wider], loader.next_need[wider] = compartment, next_need
                loader.room[wider], loader.free[wider] = room, free
                stack[height] = wider
                height += 1
    return least


def _begin_covering(loader: Loader) -> int:
    """Start from no compartment used; return the litres to cover."""
    total = room = 0
    for index in range(loader.need_count):
        total += loader.needs[index] >> PRODUCT_BITS
        loader.need_end[index] = total
    for compartment in range(loader.compartment_count[loader.layout]):
        room += loader.compartment_litres[loader.layout][compartment]
    loader.searches += 1
    loader.stack[0] = 0
    loader.room[0], loader.free[0] = room, loader.compartment_count[loader.layout]
    return total


def _empty_compartments(loader: Loader) -> None:
    for compartment in range(loader.compartment_count[loader.layout]):
        loader.need_in[compartment] = UNUSED


def _note_full_load(loader: Loader, used: int, last: int) -> None:
    """Follow the sets back from the one that, with compartment `last`, holds everything."""
    _empty_compartments(loader)
    loader.need_in[last] = loader.next_need[used]
    while used:
        compartment = loader.last_added[used]
        used ^= 1 << compartment
        loader.need_in[compartment] = loader.next_need[used]
