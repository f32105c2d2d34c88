"""The cheapest *walks*: trips relaxed so that a dynamic programme can price them all at once.

A walk's load is one number, its *room*, and it may return to a station, though not straight after
the next one (Christofides, Mingozzi and Toth's q-routes). Every real trip is a walk, so the
cheapest way home from a station is a floor under every real way home.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from planning.solver.backends.jit import inner_kernel, kernel
from planning.solver.model.problem import Tanker
from planning.solver.model.tanker_types import hold_of
from planning.solver.proof.budget import Budget
from planning.solver.proof.duals import Prices, rated
from planning.solver.proof.network import BLOCK, Floats, Ints, Network, Roads

HOME = -1
MOST_CELLS = 120_000  # of room × orders, over all families, where coarser ones can achieve it
MOST_ROOM, LEAST_ROOM = 420, 80
FEWEST_FAMILIES = 4
SLICE_STEPS = 30_000_000


class Table(NamedTuple):
    """By room on arrival and by order: the reduced cost from there on, and the next stop."""

    best: Floats
    best_next: Ints
    second: Floats  # the best with another next stop
    second_next: Ints
    size: Ints  # by order: the room that it takes


class Blocks(NamedTuple):
    """By order and block: the nearest of that block."""

    km: Floats
    minutes: Floats


class Family:
    """Kinds that share one table, which takes the most hopeful figures of any of them."""

    def __init__(self, network: Network, members: list[int], most_room: int) -> None:
        self.members = members
        kinds = [network.kinds[member] for member in members]
        self.takes = np.any([kind.takes for kind in kinds], axis=0)
        tanker, sizes = kinds[0].tanker, network.roads.litres.sum(axis=1)
        rooms = [kind.most_litres for kind in kinds]
        if not tanker.metered and len({hold_of(kind.tanker) for kind in kinds}) == 1:
            sizes, room = _compartments_taken(tanker, network.roads.litres)
            rooms = [room] * len(kinds)
        sizes = np.where(self.takes, sizes, 0)
        unit = int(np.gcd.reduce(sizes)) or max(rooms)
        if max(rooms) // unit > most_room:
            unit = -(-max(rooms) // most_room)
        # An order too small to measure takes one unit, and trips get a unit for each that fits.
        tiny = np.sort(sizes[self.takes & (sizes < unit)]).cumsum()
        self.rooms = {
            member: room // unit + int(np.searchsorted(tiny, room, side="right"))
            for member, room in zip(members, rooms, strict=True)
        }
        self.size = np.maximum(sizes // unit, 1)
        self.cells = (max(self.rooms.values()) + 1) * network.size


def _compartments_taken(tanker: Tanker, litres: Ints) -> tuple[Ints, int]:
    """With no meter an order takes whole compartments. Weigh each by its size and by its count."""
    sizes = np.array([compartment.litres for compartment in tanker.compartments])
    subsets = (np.arange(2 ** len(sizes))[:, None] >> np.arange(len(sizes))) & 1
    weights = sizes + np.sort(sizes)[len(sizes) // 2]
    by_volume = np.argsort(subsets @ sizes)
    lightest = np.minimum.accumulate((subsets @ weights)[by_volume][::-1])[::-1]
    covers = np.searchsorted((subsets @ sizes)[by_volume], np.minimum(litres, sizes.sum()))
    return lightest[covers].sum(axis=1), int(weights.sum())


def families_of(network: Network) -> list[Family]:
    """Return the finest grouping of kinds whose tables are small enough."""
    kinds = network.kinds
    rank = np.argsort(np.argsort([kind.most_litres for kind in kinds], kind="stable"))

    def build(kind: int) -> Hashable:
        tanker = kinds[kind].tanker
        return hold_of(tanker), tanker.km_cost, tanker.hour_cost

    keys: list[Callable[[int], Hashable]] = [
        lambda kind: kind,
        build,
        lambda kind: rank[kind] * FEWEST_FAMILIES // len(kinds),
    ]
    for key in keys:
        groups = defaultdict(list)
        for kind in range(len(kinds)):
            groups[key(kind)].append(kind)
        affordable = MOST_CELLS // (network.size * len(groups))
        if affordable >= LEAST_ROOM // 2 or len(groups) <= FEWEST_FAMILIES:
            break
    room = min(MOST_ROOM, max(LEAST_ROOM, affordable))
    return [Family(network, members, room) for members in groups.values()]


class Walks:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.families = families_of(network)
        self.family = {kind: i for i, each in enumerate(self.families) for kind in each.members}
        self.room = {kind: room for each in self.families for kind, room in each.rooms.items()}
        roads, n = network.roads, network.size
        starts = np.arange(0, n, BLOCK)
        nearest = (np.minimum.reduceat(legs[:n, :n], starts, axis=1) for legs in roads[:2])
        self._blocks = Blocks(*nearest)

    def table(self, family: Family, prices: Prices, budget: Budget) -> Table:
        network, roads, n = self.network, self.network.roads, self.network.size
        kinds = [network.kinds[member] for member in family.members]
        km_rate = float(min(kind.tanker.km_cost for kind in kinds))
        minute_rate = float(min(self.minute_rate(member, prices) for member in family.members))
        depots = sorted({kind.depot for kind in kinds})
        home = rated(km_rate, minute_rate, roads.km[:n, depots], roads.minutes[:n, depots])
        prize = np.where(family.takes, prices.orders, -np.inf)
        shape = (family.cells // n, n)
        best, second = np.full(shape, np.inf), np.full(shape, np.inf)
        table = Table(best, np.full(shape, HOME), second, np.full(shape, HOME), family.size)
        rates, room = (km_rate, minute_rate), 1
        while room < len(best):
            room, steps = _fill(table, roads, self._blocks, rates, home.min(axis=1), prize, room)
            budget.spend(steps + 20_000)
        return table

    def minute_rate(self, kind: int, prices: Prices) -> float:
        return self.network.kinds[kind].minute_cost + float(prices.minutes[kind])

    def setting_out(self, index: int, prices: Prices) -> float:
        """Return a trip's reduced cost at the depot's gate."""
        kind = self.network.kinds[index]
        loading = kind.loading * self.minute_rate(index, prices)
        return kind.tanker.trip_cost + float(prices.trips[index]) + loading

    def floors(self, index: int, table: Table, prices: Prices) -> Floats:
        """Return the least reduced cost of this kind's walks, by their first stop."""
        kind, roads, n = self.network.kinds[index], self.network.roads, self.network.size
        legs = roads.km[kind.depot, :n], roads.minutes[kind.depot, :n]
        out = rated(kind.tanker.km_cost, self.minute_rate(index, prices), *legs)
        reduced = self.setting_out(index, prices) + out + table.best[self.room[index]]
        return np.where(kind.takes, reduced, np.inf)


@kernel
def _fill(
    table: Table,
    roads: Roads,
    blocks: Blocks,
    rates: tuple[float, float],
    home: Floats,
    prize: Floats,
    first: int,
) -> tuple[int, int]:
    """Work upwards from `first` units of room left after a stop. Return where to resume."""
    rooms, orders = table.best.shape
    block_best = np.empty(blocks.km.shape[1])
    steps = 0
    for left in range(first - 1, rooms - 1):
        if steps > SLICE_STEPS:
            return left + 1, steps
        for block in range(len(block_best)):
            block_best[block] = np.inf
        for order in range(orders):
            block_best[order // BLOCK] = min(block_best[order // BLOCK], table.best[left, order])
        for here in range(orders):
            if left + table.size[here] < rooms and prize[here] > -np.inf:
                steps += _go_on(
                    table, roads, blocks, rates, block_best, home[here], prize[here], left, here
                )
    return rooms, steps


@inner_kernel
def _go_on(
    table: Table,
    roads: Roads,
    blocks: Blocks,
    rates: tuple[float, float],
    block_best: Floats,
    home: float,
    prize: float,
    left: int,
    here: int,
) -> int:
    """Find the two best next stops. A missing road at a zero rate is NaN, which never wins."""
    room = left + table.size[here]
    best, best_next, second, second_next = home, HOME, math.inf, HOME
    known = table.second[room - 1, here] + prize  # more room is never worse
    known += 1e-9 * (1 + abs(known) + abs(prize))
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
    table.best[room, here], table.best_next[room, here] = best - prize, best_next
    table.second[room, here], table.second_next[room, here] = second - prize, second_next
    return steps


@kernel
def trace(
    table: Table, roads: Roads, depot: int, room: int, firsts: Ints, times: Ints, visits: Floats
) -> float:
    """Count the stops of the best walk from each first stop into `visits`. Return the minutes."""
    minutes = 0.0
    for first in firsts:
        before, here, left = depot, first, room
        while here != HOME:
            visits[here] += times[first]
            minutes += times[first] * roads.minutes[before, here]
            following = table.best_next[left, here]
            if following == before:
                following = table.second_next[left, here]
            before, here, left = here, following, left - table.size[here]
        if roads.minutes[before, depot] < np.inf:  # else it ended at another of the family's depots
            minutes += times[first] * roads.minutes[before, depot]
    return minutes
