"""The sound tanker days that the search has met: for each type and set of deliveries, the
cheapest."""

import numpy as np

from planning.solver.backends.jit import inner_kernel, kernel
from planning.solver.backends.kernel_struct import Floats, Ints, KernelStruct
from planning.solver.search.model import Model
from planning.solver.search.solution import Solution

MOST_DAYS = 2**18
MEAN_NODES = 16


class Pool(KernelStruct):
    margin: float  # days are taken from plans within this much of the best plan's cost
    room: int
    count: int
    delivery_code: Ints  # random; a day's code joins those of its type and deliveries
    type_code: Ints
    slots: Ints  # a hash table of days, counted from 1
    number_of: Ints  # by tanker: its day here when stock was last taken

    # By day. Two days with one code would only cost the pool one of them.
    code: Ints
    tanker_type: Ints
    cost: Floats
    merit: Floats  # the objective of the best plan that it was seen in
    start: Ints  # in `nodes`; has one more entry than there are days
    size: Ints
    nodes: Ints

    def __init__(self, model: Model) -> None:
        codes = np.random.default_rng(0).integers(2**62, size=model.deliveries + model.tanker_types)
        room = min(MOST_DAYS, 2 ** (model.deliveries + model.tanker_types.bit_length() + 1))
        super().__init__(
            room=room,
            delivery_code=codes[: model.deliveries],
            type_code=codes[model.deliveries :],
            slots=np.zeros(2 * room, np.int64),
            number_of=np.zeros(model.tankers),
            code=np.zeros(room, np.int64),
            tanker_type=np.zeros(room, np.int64),
            cost=np.zeros(room),
            merit=np.zeros(room),
            start=np.zeros(room + 1, np.int64),
            size=np.zeros(room, np.int64),
            nodes=np.zeros(room * MEAN_NODES + model.most_nodes, np.int64),
        )

    def days_within(self, is_inside: np.ndarray) -> np.ndarray:
        """Return the numbers of the days whose every node is inside."""
        outside = np.append(0, np.cumsum(~is_inside[self.nodes[: self.start[self.count]]]))
        starts = self.start[: self.count]
        return np.flatnonzero(outside[starts] == outside[starts + self.size[: self.count]])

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
        for column in (self.code, self.tanker_type, self.cost, self.merit, self.size):
            column[: len(kept)] = column[kept]
        self.count = len(kept)
        self.slots[:] = 0
        index_days(self)


@kernel
def index_days(pool: Pool) -> None:
    for day in range(pool.count):
        pool.slots[_slot(pool, pool.code[day])] = day + 1


@inner_kernel
def collect(model: Model, solution: Solution, pool: Pool, tanker: int, merit: float) -> int:
    """Offer a tanker's day to the pool; return its number there, or -1."""
    if (
        solution.trips[tanker] == 0
        or solution.day_overload[tanker]
        or solution.day_violation[tanker]
    ):
        return -1
    nodes, size, tanker_type = (
        solution.nodes[tanker],
        solution.size[tanker],
        model.tanker_type[tanker],
    )
    code = pool.type_code[tanker_type]
    for position in range(1, size):
        if nodes[position] < model.deliveries:
            code ^= pool.delivery_code[nodes[position]]
    slot = _slot(pool, code)
    day = pool.slots[slot] - 1
    if day < 0:
        day = pool.count
        if day == pool.room or pool.start[day] > pool.room * MEAN_NODES:
            return -1
        pool.count += 1
        pool.slots[slot] = day + 1
        pool.code[day], pool.tanker_type[day] = code, tanker_type
        pool.cost[day] = pool.merit[day] = np.inf
        # The same deliveries may come back in more trips.
        spare = min(
            model.max_trips[tanker_type] - solution.trips[tanker], 2, model.most_nodes - size
        )
        pool.start[day + 1] = pool.start[day] + size + spare
    pool.merit[day] = min(pool.merit[day], merit)
    if solution.day_cost[tanker] < pool.cost[day] and size <= pool.start[day + 1] - pool.start[day]:
        pool.cost[day], pool.size[day] = solution.day_cost[tanker], size
        for position in range(size):
            pool.nodes[pool.start[day] + position] = nodes[position]
    return day


@inner_kernel
def _slot(pool: Pool, code: int) -> int:
    mask = 2 * pool.room - 1
    slot = code & mask
    while pool.slots[slot] and pool.code[pool.slots[slot] - 1] != code:
        slot = (slot + 1) & mask
    return slot
