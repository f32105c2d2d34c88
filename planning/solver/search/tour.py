"""One trip, copied out of its day to be resequenced. Places 0 and `end` are the depot."""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import Ints, KernelStruct
from planning.solver.search.model import Model


class Tour(KernelStruct):
    slot: int
    end: int
    km_cost: float
    minute_cost: float
    nodes: Ints
    place_of: Ints  # by node

    # The stops beside which something has changed, so that a move may now save.
    active: Ints
    active_count: int
    is_active: Ints  # by node

    def __init__(self, model: Model) -> None:
        super().__init__(
            nodes=np.zeros(model.most_nodes),
            place_of=np.zeros(len(model.site)),
            active=np.zeros(model.most_nodes),
            is_active=np.zeros(len(model.site)),
        )


@inner_kernel
def leg(model: Model, tour: Tour, origin: int, destination: int) -> float:
    """Return the cost of driving from one place to another."""
    a, b = model.site[tour.nodes[origin]], model.site[tour.nodes[destination]]
    cost = tour.km_cost * model.km[a][b]
    return cost + tour.minute_cost * model.minutes[a][b] if tour.minute_cost else cost


@inner_kernel
def reversal_cost(model: Model, tour: Tour, first: int, last: int) -> float:
    """Return how much dearer these places are driven backwards, since roads may be one-way."""
    cost = 0.0
    for place in range(first, last):
        cost += leg(model, tour, place + 1, place) - leg(model, tour, place, place + 1)
    return cost


@inner_kernel
def reverse(tour: Tour, first: int, last: int) -> None:
    for place in (first - 1, first, last, last + 1):
        activate(tour, place)
    while first < last:
        one, other = tour.nodes[first], tour.nodes[last]
        tour.nodes[first], tour.nodes[last] = other, one
        tour.place_of[one], tour.place_of[other] = last, first
        first, last = first + 1, last - 1


@inner_kernel
def swap_stretches(tour: Tour, first: int, second: int, end: int) -> None:
    """Swap the places from `first` with those from `second` up to `end`."""
    reverse(tour, first, second - 1)
    reverse(tour, second, end - 1)
    reverse(tour, first, end - 1)


@inner_kernel
def activate(tour: Tour, place: int) -> None:
    node = tour.nodes[place]
    if 0 < place < tour.end and not tour.is_active[node]:
        tour.is_active[node] = 1
        tour.active[tour.active_count] = node
        tour.active_count += 1
