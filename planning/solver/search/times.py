"""Keeps, at each position of a day, what went before and what follows, as two stretches.

Joining them around a delivery then tells, in constant time, how late it would make the day.
"""

import numpy as np

from planning.solver.backends.compiled_rules import timing
from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import FloatRows, Floats, Ints, KernelStruct
from planning.solver.rules.timing import Stretch
from planning.solver.search.model import Model


class Times(KernelStruct):
    time_warp: Floats  # by tanker

    # By tanker and position.
    leaves: FloatRows  # earliest
    time_warp_before: FloatRows  # up to and at this position
    latest: FloatRows  # start that adds no time warp further on
    time_warp_after: FloatRows  # from this position on

    def __init__(self, model: Model) -> None:
        names = "leaves", "time_warp_before", "latest", "time_warp_after"
        by_position = {name: np.zeros((model.tankers, model.most_nodes)) for name in names}
        super().__init__(time_warp=np.zeros(model.tankers), **by_position)


@inner_kernel
def call_at(model: Model, node: int) -> Stretch:
    return timing.call(model.opens[node], model.closes[node], model.service[node])


@inner_kernel
def up_to(times: Times, tanker: int, position: int) -> Stretch:
    """Return the day until the tanker leaves this position; a depot is left loaded."""
    warp = times.time_warp_before[tanker][position]
    return timing.free_from(times.leaves[tanker][position], warp)


@inner_kernel
def added_time_warp(times: Times, tanker: int, start: Stretch, drive: float, rejoins: int) -> float:
    """Return how much later the day is with another start, and its own rest from `rejoins`."""
    rest = timing.due_by(times.latest[tanker][rejoins], times.time_warp_after[tanker][rejoins])
    return timing.join(start, drive, rest).time_warp - times.time_warp[tanker]


@inner_kernel
def measure_times(
    model: Model, times: Times, tanker: int, nodes: Ints, legs: Floats, last: int
) -> float:
    """Sweep the day forwards and backwards; return its time warp."""
    tanker_type = model.tanker_type[tanker]
    leaves, before = times.leaves[tanker], times.time_warp_before[tanker]
    latest, after = times.latest[tanker], times.time_warp_after[tanker]
    rest = timing.due_by(model.shift_end[tanker_type], 0.0)

    day = before_call = timing.free_from(model.shift_start[tanker_type], 0.0)
    drive = last_drive = 0.0
    for position in range(last + 1):
        before_call, last_drive = day, drive
        day = timing.join(day, drive, call_at(model, nodes[position]))
        leaves[position], before[position], drive = day.ready, day.time_warp, legs[position]
    times.time_warp[tanker] = timing.join(before_call, last_drive, rest).time_warp

    latest[last], after[last] = rest.latest, rest.time_warp
    for position in range(last - 1, -1, -1):
        rest = timing.join(call_at(model, nodes[position]), legs[position], rest)
        latest[position], after[position] = rest.latest, rest.time_warp
    return times.time_warp[tanker]
