"""Kernels that fill a table of q-routes by dynamic programming, and follow its best routes."""

import math
from typing import NamedTuple

import numpy as np

from planning.solver.backends.jit import inner_kernel, kernel
from planning.solver.proof.network import BLOCK, Floats, Ints, Roads

HOME = -1
SLICE_STEPS = 30_000_000


class Ways(NamedTuple):
    """By room on arrival and by order: the reduced cost from there on, and the next stop."""

    best: Floats
    best_next: Ints
    second: Floats  # the best with another next stop
    second_next: Ints


class Table(NamedTuple):
    """It begins with the fields of `Ways`."""

    best: Floats
    best_next: Ints
    second: Floats
    second_next: Ints
    block_best: Floats  # by room and block
    size: Ints  # by order: the room that it takes at the least
    gains: Floats  # by order, and by the further room that it takes
    most_top_up: Ints  # by order: the further room past which it gains no more
    plain: Ways  # where the order itself takes no further room; the same arrays if none can


class Blocks(NamedTuple):
    """By order and block: the nearest of that block."""

    km: Floats
    minutes: Floats


def no_ways(rooms: int, orders: int) -> Ways:
    best, second = np.full((2, rooms, orders), np.inf)
    best_next, second_next = np.full((2, rooms, orders), HOME)
    return Ways(best, best_next, second, second_next)


@kernel
def fill(
    table: Table,
    roads: Roads,
    blocks: Blocks,
    rates: tuple[float, float],
    home: Floats,
    dual: Floats,
    first: int,
) -> tuple[int, int]:
    """Work upwards from `first` units of room left after a stop. Return where to resume."""
    rooms, orders = table.best.shape
    steps = 0
    for left in range(first - 1, rooms):
        if steps > SLICE_STEPS:
            return left + 1, steps
        block_best = table.block_best[left]
        for order in range(orders):
            block_best[order // BLOCK] = min(block_best[order // BLOCK], table.best[left, order])
        for here in range(orders):
            if left + table.size[here] < rooms and dual[here] > -np.inf:
                steps += _go_on(
                    table, roads, blocks, rates, block_best, home[here], dual[here], left, here
                )
                if table.gains.shape[1] > 1:
                    steps += _top_up(table, left + table.size[here], here)
    return rooms + 1, steps


@inner_kernel
def _go_on(
    table: Table,
    roads: Roads,
    blocks: Blocks,
    rates: tuple[float, float],
    block_best: Floats,
    home: float,
    dual: float,
    left: int,
    here: int,
) -> int:
    """Find the two best next stops. A missing road at a zero rate is NaN, which never wins."""
    room = left + table.size[here]
    best, best_next, second, second_next = home, HOME, math.inf, HOME
    known = table.plain.second[room - 1, here] + dual  # more room is never worse
    known += 1e-9 * (1 + abs(known) + abs(dual))
    steps = len(block_best)
    for block in range(len(block_best)):
        nearest = rates[0] * blocks.km[here, block] + rates[1] * blocks.minutes[here, block]
        if not nearest + block_best[block] < min(second, known):
            continue
        steps += BLOCK
        for there in range(block * BLOCK, min(block * BLOCK + BLOCK, table.best.shape[1])):
            leg = rates[0] * roads.km[here, there] + rates[1] * roads.minutes[here, there]
            cost = leg + table.best[left, there]
            if cost < second:
                if table.best_next[left, there] == here:
                    cost = leg + table.second[left, there]
                if cost < best:
                    best, best_next, second, second_next = cost, there, best, best_next
                elif cost < second:
                    second, second_next = cost, there
    plain = table.plain
    plain.best[room, here], plain.best_next[room, here] = best - dual, best_next
    plain.second[room, here], plain.second_next[room, here] = second - dual, second_next
    return steps


@inner_kernel
def _top_up(table: Table, room: int, here: int) -> int:
    """Find the two best next stops again, over each further room that this stop might take."""
    plain, most = table.plain, min(table.most_top_up[here], room - table.size[here])
    best, best_next, second, second_next = math.inf, HOME, math.inf, HOME
    for further in range(most + 1):
        cost = plain.best[room - further, here] - table.gains[here, further]
        if cost < best:
            best, best_next = cost, plain.best_next[room - further, here]
    for further in range(most + 1):
        cost, there = _way_avoiding(plain, room - further, here, best_next)
        if cost - table.gains[here, further] < second:
            second, second_next = cost - table.gains[here, further], there
    table.best[room, here], table.best_next[room, here] = best, best_next
    table.second[room, here], table.second_next[room, here] = second, second_next
    return 2 * most


@inner_kernel
def _way_avoiding(ways: Ways, room: int, here: int, avoided: int) -> tuple[float, int]:
    if ways.best_next[room, here] == avoided:
        return ways.second[room, here], ways.second_next[room, here]
    return ways.best[room, here], ways.best_next[room, here]


@kernel
def trace(
    table: Table,
    roads: Roads,
    depot: int,
    last_legs: Floats,
    room: int,
    firsts: Ints,
    times: Ints,
    visits: Floats,
) -> float:
    """Add the stops of each first stop's best q-route to `visits`, and return their minutes."""
    minutes = 0.0
    for first in firsts:
        before, here, left = depot, first, room
        while here != HOME:
            visits[here] += times[first]
            minutes += times[first] * roads.minutes[before, here]
            following, taken = _step_on(table, left, here, before)
            before, here, left = here, following, left - taken
        if last_legs[before] < np.inf:  # else it ended at another of the family's depots
            minutes += times[first] * last_legs[before]
    return minutes


@inner_kernel
def _step_on(table: Table, room: int, here: int, before: int) -> tuple[int, int]:
    """Return the stop that follows this one, and the room that this one takes."""
    least, following, taken = math.inf, HOME, table.size[here]
    for further in range(min(table.most_top_up[here], room - table.size[here]) + 1):
        cost, there = _way_avoiding(table.plain, room - further, here, before)
        if cost - table.gains[here, further] < least:
            least = cost - table.gains[here, further]
            following, taken = there, table.size[here] + further
    return following, taken
