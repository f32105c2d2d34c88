"""Kernels that list the stops which a label may go on to, by the table of q-routes."""

import math

from planning.solver.backends.jit import inner_kernel
from planning.solver.proof.network import BLOCK
from planning.solver.proof.trip_search import (
    REDUCED,
    TripSearch,
)


@inner_kernel
def list_next_stops(search: TripSearch, units: int) -> None:
    """A missing road at a zero rate is NaN, which is never within the limit."""
    depth, orders = search.depth, search.orders
    here, room, so_far = search.place[depth], search.room[depth], search.labels[depth][REDUCED]
    km_rate, minute_rate, best = search.km_rate, search.minute_rate, search.best[room]
    spare = search.limit - so_far + search.gains[units]
    search.next_count[depth] = 0
    blocks = (orders + BLOCK - 1) // BLOCK
    search.steps += blocks // 2
    for block in range(blocks):
        nearest = km_rate * search.block_km[here][block]
        nearest += minute_rate * search.block_minutes[here][block]
        if not nearest + search.block_best[room][block] <= spare:
            continue
        search.steps += BLOCK // 2
        for order in range(block * BLOCK, min(block * BLOCK + BLOCK, orders)):
            leg = km_rate * search.km[here][order] + minute_rate * search.minutes[here][order]
            if leg + best[order] <= spare and not search.visited[order]:
                lower_bound = so_far + leg + _way_on(search, units, room, order)
                if lower_bound <= search.limit and search.prizes[order] > -math.inf:
                    _insert(search, order, lower_bound)


@inner_kernel
def _insert(search: TripSearch, order: int, lower_bound: float) -> None:
    stops, bounds = search.next_stops[search.depth], search.next_bounds[search.depth]
    position = search.next_count[search.depth]
    search.next_count[search.depth] += 1
    while position and bounds[position - 1] < lower_bound:
        stops[position], bounds[position] = stops[position - 1], bounds[position - 1]
        position -= 1
    stops[position], bounds[position] = order, lower_bound
    search.steps += 2 + (search.next_count[search.depth] - position) // 4


@inner_kernel
def _way_on(search: TripSearch, units: int, room: int, order: int) -> float:
    """Return the least reduced cost from an order on, less what the stops before it gain."""
    least = math.inf
    search.steps += units
    for used in range(units + 1):
        left = room - used
        goes_back = search.visited[search.best_next[left][order]]
        onward = search.second[left][order] if goes_back else search.best[left][order]
        least = min(least, onward - search.gains[used])
    return least


@inner_kernel
def share_room(search: TripSearch) -> int:
    """Fill in what the stops' top-ups gain from each amount of room. Return the most of use."""
    depth, gains, taken = search.depth, search.gains, search.taken
    gains[0] = 0.0
    if not search.has_ranges:
        return 0
    for position in range(depth):
        gains[0] += search.top_up_gains[search.stops[position]][0]
        taken[position] = 0
    for units in range(search.room[depth]):
        best, most = -1, 0.0
        search.steps += depth
        for position in range(depth):
            order, had = search.stops[position], taken[position]
            if had < search.most_top_up[order]:
                more = search.top_up_gains[order][had + 1] - search.top_up_gains[order][had]
                if more > most:
                    best, most = position, more
        if best < 0:
            return units
        taken[best] += 1
        gains[units + 1] = gains[units] + most
    return search.room[depth]
