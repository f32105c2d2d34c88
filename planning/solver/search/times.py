"""Keeps, at each position of a day, what went before and what follows, as two stretches.

Joining them around a change then tells, in constant time, how late and how long it would make the
day. They know no breaks, nor gaps between windows; `breaks.py` adds what those cost.
"""

import numpy as np

from planning.solver.backends.compiled_rules import timing, tolerances
from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import FloatRows, Floats, Ints, KernelStruct
from planning.solver.rules.timing import Stretch
from planning.solver.search.model import Model, has_locks, leaving_time

FIGURES = len(Stretch._fields)
JUST_UNDER = 1 - 1e-5  # work that exactly fills its spells needs no break after the last


class Times(KernelStruct):
    # By tanker, then a stretch for each position.
    before: FloatRows  # until the tanker leaves the position before, or until its shift starts
    after: FloatRows  # from its arrival at this one

    def __init__(self, model: Model) -> None:
        shape = model.tankers, FIGURES * model.most_nodes
        super().__init__(before=np.zeros(shape), after=np.zeros(shape))


@inner_kernel
def call_at(model: Model, node: int) -> Stretch:
    return timing.call(model.opens[node], model.closes[node], model.service[node])


@inner_kernel
def _call_in(model: Model, nodes: Ints, position: int) -> Stretch:
    """A locked trip's own node fixes when it loads, whatever hours new trips must keep."""
    if has_locks(model) and model.first_lock <= nodes[position + 1] < model.deliveries:
        return timing.work(model.service[nodes[position]])
    return call_at(model, nodes[position])


@inner_kernel
def stretch_at(row: Floats, position: int) -> Stretch:
    first = FIGURES * position
    return Stretch(row[first], row[first + 1], row[first + 2], row[first + 3])


@inner_kernel
def _note(row: Floats, position: int, stretch: Stretch) -> None:
    first = FIGURES * position
    row[first], row[first + 1], row[first + 2], row[first + 3] = stretch


@inner_kernel
def day_with(
    times: Times, tanker: int, position: int, out: float, part: Stretch, back: float, rejoins: int
) -> Stretch:
    """Return the day that turns off before a position for another part, and then rejoins."""
    start = timing.join(stretch_at(times.before[tanker], position), out, part)
    return timing.join(start, back, stretch_at(times.after[tanker], rejoins))


@inner_kernel
def violation_of(
    model: Model, tanker_type: int, day: Stretch, worked: float, driving: float
) -> float:
    """Return the minutes that a day with so much work and driving is late, or past its limits."""
    return (
        max(day.time_warp, least_overrun(model, tanker_type, worked, driving))
        + tolerances.past(timing.shortest(day), model.max_duty[tanker_type])
        + tolerances.past(driving, model.max_driving[tanker_type])
    )


@inner_kernel
def least_overrun(model: Model, tanker_type: int, worked: float, driving: float) -> float:
    """The work, and the breaks that it needs in any case, must fit in the shift."""
    breaks = max(
        worked * model.breaks_a_minute[tanker_type], driving * model.breaks_a_drive[tanker_type]
    )
    minutes = worked + int(breaks * JUST_UNDER) * model.break_minutes[tanker_type]
    return tolerances.past(minutes, model.shift_minutes[tanker_type])


@inner_kernel
def length_of(day: Stretch) -> float:
    """Return the minutes on duty. Turning the clock back saves none, or lateness would pay."""
    return timing.shortest(day) + day.time_warp


@inner_kernel
def _setting_out(model: Model, tanker_type: int, leaves: float) -> Stretch:
    """A tanker that resumes is on duty already, so its wait to leave is a part of its day."""
    if model.is_resumed[tanker_type]:
        return Stretch(0.0, leaves, model.shift_start[tanker_type], 0.0)
    return timing.free_from(leaves, 0.0)


@inner_kernel
def measure_times(
    model: Model, times: Times, tanker: int, nodes: Ints, approach: float, legs: Floats, last: int
) -> Stretch:
    """Sweep the day forwards and backwards; return the whole of it."""
    tanker_type, before, after = (
        model.tanker_type[tanker],
        times.before[tanker],
        times.after[tanker],
    )
    day, drive = _setting_out(model, tanker_type, leaving_time(model, tanker_type, nodes)), approach
    for position in range(last):
        _note(before, position, day)
        day, drive = timing.join(day, drive, _call_in(model, nodes, position)), legs[position]
    _note(before, last, day)
    _note(before, 0, _setting_out(model, tanker_type, model.leaves[tanker_type]))  # of a new trip

    rest = timing.due_by(model.shift_end[tanker_type], 0.0)
    day = timing.join(day, drive, rest)
    _note(after, last, rest)
    for position in range(last - 1, -1, -1):
        rest = timing.join(_call_in(model, nodes, position), legs[position], rest)
        _note(after, position, rest)
    return day
