"""What the plan being worked on serves and splits: all that ranks it ahead of its cost."""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import Ints, KernelStruct
from planning.solver.search.model import FORCED_SPLIT, OPTIONAL_SPLIT, PRIORITY_LEVELS, Model

# A tally holds the litres left out at each priority, and then these counts.
SPLIT_ORDERS = PRIORITY_LEVELS
DROPPED = SPLIT_ORDERS + 1  # orders left out that the previous trips served
SPLIT_BY_CHOICE = SPLIT_ORDERS + 2
FURTHER_STOPS = SPLIT_ORDERS + 3  # beyond each order's first
TALLY_SIZE = SPLIT_ORDERS + 4


class Service(KernelStruct):
    """It is as the last accepted step left it."""

    tally: Ints
    change: Ints  # to the tally, by the step under way
    stakes: float  # of the orders left out
    stakes_change: float
    stops: Ints  # by order; 0 while it waits outside the plan
    waiting: Ints  # those that are not optional
    waiting_count: int
    waiting_place: Ints  # by order

    def __init__(self, model: Model) -> None:
        super().__init__(
            tally=np.zeros(TALLY_SIZE),
            change=np.zeros(TALLY_SIZE),
            stops=np.zeros(model.orders),
            waiting=np.zeros(model.orders),
            waiting_place=np.zeros(model.orders),
        )


@inner_kernel
def add_to_tally(model: Model, tally: Ints, order: int, stops: int, sign: int) -> None:
    """Count an order with this many stops in, or with a sign of -1 out."""
    if model.is_optional[order]:
        return
    if stops == 0:
        tally[model.priority[order]] += sign * model.ordered_litres[order]
        tally[DROPPED] += sign * model.was_served[order]
    elif stops > 1 or model.splitting[order] == FORCED_SPLIT:
        tally[SPLIT_ORDERS] += sign
        tally[SPLIT_BY_CHOICE] += sign * int(model.splitting[order] == OPTIONAL_SPLIT)
        tally[FURTHER_STOPS] += sign * (stops - 1)


@inner_kernel
def clear_tally(tally: Ints) -> None:
    for entry in range(TALLY_SIZE):
        tally[entry] = 0


@inner_kernel
def set_stops(model: Model, service: Service, order: int, stops: int) -> None:
    """Note an order's stops, and keep the list of waiting orders."""
    is_listed = not model.is_optional[order]
    if is_listed and service.stops[order] and not stops:
        service.waiting[service.waiting_count] = order
        service.waiting_place[order] = service.waiting_count
        service.waiting_count += 1
    elif is_listed and stops and not service.stops[order]:
        service.waiting_count -= 1
        last, place = service.waiting[service.waiting_count], service.waiting_place[order]
        service.waiting[place], service.waiting_place[last] = last, place
    service.stops[order] = stops
