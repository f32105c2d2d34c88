"""The sound tanker days that the search has met: the cheapest for each type and set of loads.

Days that draw differently on limited stock are kept apart, since a plan may have room for only one.
"""

import numpy as np

from planning.solver.backends.jit import inner_kernel, kernel
from planning.solver.backends.kernel_struct import Floats, Ints, KernelStruct
from planning.solver.search.cargo import scramble
from planning.solver.search.model import Model
from planning.solver.search.solution import Solution

MOST_DAYS = 2**18
MEAN_NODES = 16


class Pool(KernelStruct):
    margin: float  # days are taken from plans within this much of the best plan's cost
    room: int
    count: int
    type_code: Ints  # random; a day's code joins those of its type and its cargo
    slots: Ints  # a hash table of days, counted from 1
    number_of: Ints  # by tanker: its day here when stock was last taken

    # By day. Two days with one key would only cost the pool one of them.
    code: Ints
    key: Ints  # its code, joined with what it draws from limited stock
    tanker_type: Ints
    cost: Floats
    merit: Floats  # the objective of the best plan that it was seen in
    start: Ints  # in `nodes`; has one more entry than there are days
    size: Ints
    nodes: Ints

    def __init__(self, model: Model, most_days: int = MOST_DAYS) -> None:
        room = min(most_days, 2 ** (model.deliveries + model.tanker_types.bit_length() + 1))
        super().__init__(
            room=room,
            type_code=np.random.default_rng(0).integers(2**62, size=model.tanker_types),
            slots=np.zeros(2 * room, np.int64),
            number_of=np.zeros(model.tankers),
            code=np.zeros(room, np.int64),
            key=np.zeros(room, np.int64),
            tanker_type=np.zeros(room, np.int64),
            cost=np.zeros(room),
            merit=np.zeros(room),
            start=np.zeros(room + 1, np.int64),
            size=np.zeros(room, np.int64),
            nodes=np.zeros(room * MEAN_NODES + model.most_nodes, np.int64),
        )

    def days_within(self, is_inside: np.ndarray, codes: np.ndarray) -> np.ndarray:
        """Return the numbers of the days whose every node is inside, with the litres that `codes`
        stand for. A day that cuts a split order otherwise would not add up with the others."""
        nodes = self.nodes[: self.start[self.count]]
        starts, ends = self.start[: self.count], self.start[: self.count] + self.size[: self.count]
        outside = np.append(0, np.cumsum(~is_inside[nodes]))
        joined = np.append(0, np.bitwise_xor.accumulate(codes[nodes]))
        code = self.type_code[self.tanker_type[: self.count]] ^ joined[starts] ^ joined[ends]
        return np.flatnonzero(
            (outside[starts] == outside[ends]) & (code == self.code[: self.count])
        )

    def rows(self, days: np.ndarray) -> np.ndarray:
        """Return these days' nodes, each padded with its last."""
        sizes = self.size[days, None]
        positions = np.minimum(np.arange(sizes.max(initial=1)), sizes - 1)
        return self.nodes[self.start[days, None] + positions]

    def thin(self) -> None:
        """Once the pool is nearly full, keep only the days from the best plans."""
        if max(self.count, self.start[self.count] / MEAN_NODES) < 0.6 * self.room:
            return
        kept = np.argsort(self.merit[: self.count], kind="stable")[: self.count // 3]
        widths = np.diff(self.start[: self.count + 1])[kept]
        starts = np.append(0, np.cumsum(widths))
        moved = np.repeat(self.start[kept] - starts[:-1], widths) + np.arange(starts[-1])
        self.nodes[: starts[-1]] = self.nodes[moved]
        self.start[: len(starts)] = starts
        for column in (self.code, self.key, self.tanker_type, self.cost, self.merit, self.size):
            column[: len(kept)] = column[kept]
        self.count = len(kept)
        self.slots[:] = 0
        index_days(self)


@kernel
def index_days(pool: Pool) -> None:
    for day in range(pool.count):
        pool.slots[_slot(pool, pool.key[day])] = day + 1


@inner_kernel
def collect(model: Model, solution: Solution, pool: Pool, tanker: int, merit: float) -> int:
    """Offer a tanker's day to the pool; return its number there, or -1."""
    nodes, size = solution.nodes[tanker], solution.size[tanker]
    if (
        size == 1
        or solution.day_overload[tanker]
        or solution.day_violation[tanker]
        or not pool.room
    ):
        return -1
    tanker_type = model.tanker_type[tanker]
    code, drawn, depot = pool.type_code[tanker_type], 0, nodes[0]
    for position in range(1, size):
        if nodes[position] >= model.deliveries:
            depot = nodes[position]
        else:
            code ^= solution.cargo.code[nodes[position]]
            if model.has_supply and model.is_limited[depot - model.deliveries]:
                if solution.supply.overdrawn:
                    return -1
                drawn ^= scramble(solution.cargo.code[nodes[position]] ^ depot)
    slot = _slot(pool, code ^ drawn)
    day = pool.slots[slot] - 1
    if day < 0:
        day = pool.count
        if day == pool.room or pool.start[day] > pool.room * MEAN_NODES:
            return -1
        pool.count += 1
        pool.slots[slot] = day + 1
        pool.code[day], pool.key[day], pool.tanker_type[day] = code, code ^ drawn, tanker_type
        pool.cost[day] = pool.merit[day] = np.inf
        # The same deliveries may come back in more trips.
        trips_left = model.max_trips[tanker_type] - solution.trips[tanker]
        pool.start[day + 1] = pool.start[day] + min(size + min(trips_left, 2), model.most_nodes)
    pool.merit[day] = min(pool.merit[day], merit)
    if solution.day_cost[tanker] < pool.cost[day] and size <= pool.start[day + 1] - pool.start[day]:
        pool.cost[day], pool.size[day] = solution.day_cost[tanker], size
        for position in range(size):
            pool.nodes[pool.start[day] + position] = nodes[position]
    return day


@inner_kernel
def _slot(pool: Pool, key: int) -> int:
    mask = 2 * pool.room - 1
    slot = key & mask
    while pool.slots[slot] and pool.key[pool.slots[slot] - 1] != key:
        slot = (slot + 1) & mask
    return slot
