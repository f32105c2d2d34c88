"""Gives a trip its most valuable top-ups, with the rules' own functions."""

import numpy as np

from planning.solver.backends.compiled_rules import Filler, Loader, load_choice
from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import Floats, Ints, KernelStruct
from planning.solver.search.model import Model, source_of

MOST_STEPS = 4_000  # of one choice; a trip of a few stops takes some hundreds


class Topping(KernelStruct):
    """One trip at a time, within these ranges and this stock."""

    filler: Filler
    stops: Ints  # deliveries, by number, so that their sequence plays no part
    stop_count: int
    stock: Floats  # by source

    # By line.
    least: Ints
    span: Ints
    least_top_up: Ints
    top_up: Ints  # as chosen
    pledge: Ints  # the part of it without which its stop would get nothing

    def __init__(self, model: Model, loader: Loader, least: Ints) -> None:
        stops = model.most_nodes + 1 if model.has_ranges else 0
        super().__init__(
            filler=Filler(loader, stops),
            stops=np.zeros(stops),
            stock=model.stock.copy(),
            least=least,
            span=model.line_span.copy(),
            least_top_up=model.line_least_top_up.copy(),
            top_up=np.zeros(len(least)),
            pledge=np.zeros(len(least)),
        )


@inner_kernel
def list_stop(topping: Topping, delivery: int) -> None:
    place = topping.stop_count
    topping.stop_count += 1
    while place and topping.stops[place - 1] > delivery:
        topping.stops[place] = topping.stops[place - 1]
        place -= 1
    topping.stops[place] = delivery


@inner_kernel
def top_up_trip(model: Model, topping: Topping, tanker_type: int, depot: int) -> bool:
    """Return whether the listed stops can be loaded; if so, set their `top_up` and `pledge`."""
    filler = topping.filler
    load_choice.begin(filler, model.layout[tanker_type], model.max_kg[tanker_type])
    for stop in range(topping.stop_count):
        load_choice.add_stop(filler)
        delivery = topping.stops[stop]
        for line in range(model.first_line[delivery], model.first_line[delivery + 1]):
            product = model.line_product[line]
            value = model.line_value[line] - model.surcharge[source_of(model, depot, product)]
            least, span, step = topping.least[line], topping.span[line], topping.least_top_up[line]
            load_choice.add_line(
                filler, product, least, span, step, value, model.line_density[line]
            )
    for product in range(model.products):
        # Least litres past the stock are an overdraft of the whole plan, and not this trip's fault.
        least = load_choice.ANY_STOCK - filler.spare_stock[product]
        stock = min(topping.stock[source_of(model, depot, product)], load_choice.ANY_STOCK)
        filler.spare_stock[product] = max(int(stock) - least, 0)
    if not load_choice.choose(filler, MOST_STEPS):
        return False
    for stop in range(topping.stop_count):
        _note_top_ups(model, topping, stop, depot)
    return True


@inner_kernel
def _note_top_ups(model: Model, topping: Topping, stop: int, depot: int) -> None:
    """A stop with no least litres is pledged a least drop of its most plentiful product."""
    filler, delivery = topping.filler, topping.stops[stop]
    first, pledged, most_stock = model.first_line[delivery], -1, -1.0
    for line in range(first, model.first_line[delivery + 1]):
        topping.top_up[line] = filler.best_top_up[filler.first_line[stop] + line - first]
        topping.pledge[line] = 0
        stock = topping.stock[source_of(model, depot, model.line_product[line])]
        if topping.top_up[line] and stock > most_stock:
            pledged, most_stock = line, stock
    if filler.is_bare[stop]:
        topping.pledge[pledged] = topping.least_top_up[pledged]
