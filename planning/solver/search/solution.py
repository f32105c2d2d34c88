"""The plan being worked on: each tanker's day, and the figures that price a change to it.

A day is a row of nodes that begins and ends at the depot and returns to it between trips; an idle
tanker's row is the depot alone. A day may be *overloaded* or *late* (which also covers a trip that
is too long or uses a missing road). Lateness is the time that would have to be turned back to keep
every window, which can be worked out for an insertion in constant time.
"""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import FloatRows, Floats, IntRows, Ints, KernelStruct
from planning.solver.search.loads import Loader, bulk_overload, shortfall
from planning.solver.search.model import Model

TOLERANCE = 1e-7  # minutes or km
NOWHERE = -1


class Solution(KernelStruct):
    loader: Loader

    # Totals, and how many days have each fault.
    cost: float
    overload: float
    violation: float
    overloaded_days: int
    violated_days: int

    # By delivery.
    tanker_of: Ints  # NOWHERE while it waits outside the plan
    trip_of: Ints
    position_of: Ints
    slot_of: Ints  # of its trip

    # By slot, which is tanker * most_trips + trip.
    room: Floats  # litres that can be added with no more overload, at the most

    # By tanker.
    size: Ints
    trips: Ints
    day_cost: Floats
    day_overload: Floats
    day_violation: Floats
    day_time_warp: Floats  # the part of its violation that is time
    day_km: Floats
    day_minutes: Floats  # driving and unloading

    # By tanker and position.
    nodes: IntRows
    leg_km: FloatRows  # to the next position
    leg_minutes: FloatRows
    leaves: FloatRows  # earliest
    latest: FloatRows  # start that adds no time warp further on
    time_warp_before: FloatRows  # up to and at this position
    time_warp_after: FloatRows  # from this position on

    # By tanker and trip.
    trip_start: IntRows  # position of the depot; has one more entry than there are trips
    trip_litres: IntRows
    trip_kg: FloatRows
    trip_km: FloatRows
    trip_overload: FloatRows

    # Each type's stretch of `roster` lists its working tankers, then its idle ones.
    roster: Ints
    roster_place: Ints
    working: Ints  # by type

    # The days changed since the last `keep` or `undo`, as they were.
    touched: Ints
    touched_count: int
    saved_size: Ints  # 0 while untouched
    saved_nodes: IntRows

    def __init__(self, model: Model) -> None:
        tankers = model.tankers
        by_position, by_trip = (tankers, model.most_nodes), (tankers, model.most_trips + 1)
        shapes = {
            "day_cost day_overload day_violation day_time_warp day_km day_minutes": (
                tankers,
                float,
            ),
            "trips touched saved_size": (tankers, np.int64),
            "trip_of position_of slot_of": (model.deliveries, np.int64),
            "working": (model.tanker_types, np.int64),
            "nodes saved_nodes": (by_position, np.int64),
            "leg_km leg_minutes leaves latest time_warp_before time_warp_after": (
                by_position,
                float,
            ),
            "trip_start trip_litres": (by_trip, np.int64),
            "trip_kg trip_km trip_overload": (by_trip, float),
        }
        super().__init__(
            loader=Loader(model),
            tanker_of=np.full(model.deliveries, NOWHERE),
            room=np.full(tankers * model.most_trips, -np.inf),
            size=np.ones(tankers),
            roster=np.arange(tankers),
            roster_place=np.arange(tankers),
            **{name: np.zeros(*shape) for names, shape in shapes.items() for name in names.split()},
        )
        self.nodes[:, 0] = model.depot[model.tanker_type]


@inner_kernel
def idle_tanker(model: Model, solution: Solution, tanker_type: int) -> int:
    place = model.first_tanker[tanker_type] + solution.working[tanker_type]
    return solution.roster[place] if place < model.first_tanker[tanker_type + 1] else NOWHERE


@inner_kernel
def touch(solution: Solution, tanker: int) -> None:
    """Remember a day before its first change."""
    if solution.saved_size[tanker] == 0:
        solution.touched[solution.touched_count] = tanker
        solution.touched_count += 1
        solution.saved_size[tanker] = solution.size[tanker]
        copy_nodes(solution.nodes[tanker], solution.saved_nodes[tanker], solution.size[tanker])


@inner_kernel
def copy_nodes(source: Ints, target: Ints, size: int) -> None:
    for position in range(size):
        target[position] = source[position]


@inner_kernel
def keep(solution: Solution) -> None:
    for index in range(solution.touched_count):
        solution.saved_size[solution.touched[index]] = 0
    solution.touched_count = 0


@inner_kernel
def undo(model: Model, solution: Solution) -> None:
    """Put the touched days back. The caller marks the deliveries that were waiting before."""
    for index in range(solution.touched_count):
        tanker = solution.touched[index]
        solution.size[tanker] = solution.saved_size[tanker]
        copy_nodes(solution.saved_nodes[tanker], solution.nodes[tanker], solution.size[tanker])
        refresh(model, solution, tanker)
    keep(solution)


@inner_kernel
def refresh(model: Model, solution: Solution, tanker: int) -> None:
    """Work out a day again after its nodes changed."""
    trips_before = solution.trips[tanker]
    _tidy(model, solution, tanker)
    for trip in range(solution.trips[tanker], trips_before):
        solution.room[tanker * model.most_trips + trip] = -np.inf
    if (trips_before > 0) != (solution.trips[tanker] > 0):
        _update_roster(model, solution, tanker)
    overload, violation = _measure_trips(model, solution, tanker)
    if model.timed:
        violation += _measure_times(model, solution, tanker)
    cost = cost_on_type(model, solution, tanker, model.tanker_type[tanker])
    solution.cost += cost - solution.day_cost[tanker]
    solution.overload += overload - solution.day_overload[tanker]
    solution.violation += violation - solution.day_violation[tanker]
    solution.overloaded_days += int(overload > 0) - int(solution.day_overload[tanker] > 0)
    solution.violated_days += int(violation > 0) - int(solution.day_violation[tanker] > 0)
    solution.day_cost[tanker] = cost
    solution.day_overload[tanker] = overload
    solution.day_violation[tanker] = violation


@inner_kernel
def cost_on_type(model: Model, solution: Solution, tanker: int, tanker_type: int) -> float:
    """Return what a tanker's day would cost at the rates of a type from the same depot."""
    if solution.trips[tanker] == 0:
        return 0.0
    return (
        model.fixed_cost[tanker_type]
        + model.trip_cost[tanker_type] * solution.trips[tanker]
        + model.km_cost[tanker_type] * solution.day_km[tanker]
        + model.minute_cost[tanker_type] * solution.day_minutes[tanker]
    )


@inner_kernel
def _tidy(model: Model, solution: Solution, tanker: int) -> None:
    """Close the gaps left by removed deliveries and empty trips, and note where each delivery now
    is."""
    nodes, starts, deliveries = (
        solution.nodes[tanker],
        solution.trip_start[tanker],
        model.deliveries,
    )
    size, trip = 1, 0
    for position in range(1, solution.size[tanker]):
        node = nodes[position]
        if node >= deliveries and nodes[size - 1] < deliveries:
            trip += 1
            starts[trip] = size
            nodes[size] = nodes[0]
            size += 1
        elif 0 <= node < deliveries:
            solution.tanker_of[node] = tanker
            solution.trip_of[node] = trip
            solution.position_of[node] = size
            solution.slot_of[node] = tanker * model.most_trips + trip
            nodes[size] = node
            size += 1
    solution.size[tanker] = size
    solution.trips[tanker] = trip


@inner_kernel
def _update_roster(model: Model, solution: Solution, tanker: int) -> None:
    tanker_type = model.tanker_type[tanker]
    border = model.first_tanker[tanker_type] + solution.working[tanker_type]
    if solution.trips[tanker]:
        solution.working[tanker_type] += 1
    else:
        solution.working[tanker_type] -= 1
        border -= 1
    other, place = solution.roster[border], solution.roster_place[tanker]
    solution.roster[place], solution.roster_place[other] = other, place
    solution.roster[border], solution.roster_place[tanker] = tanker, border


@inner_kernel
def _measure_trips(model: Model, solution: Solution, tanker: int) -> tuple[float, float]:
    """Total each trip; return the day's overload and its km past the limit."""
    tanker_type, nodes, starts = (
        model.tanker_type[tanker],
        solution.nodes[tanker],
        solution.trip_start[tanker],
    )
    leg_km, leg_minutes = solution.leg_km[tanker], solution.leg_minutes[tanker]
    for position in range(solution.size[tanker] - 1):
        leg_km[position] = model.km[nodes[position]][nodes[position + 1]]
        leg_minutes[position] = model.minutes[nodes[position]][nodes[position + 1]]
    day_overload = day_km = minutes = extra_km = 0.0
    for trip in range(solution.trips[tanker]):
        first, end = starts[trip] + 1, starts[trip + 1]
        litres, kg, km = 0, 0.0, leg_km[first - 1]
        minutes += leg_minutes[first - 1]
        for position in range(first, end):
            delivery = nodes[position]
            litres += model.litres[delivery]
            kg += model.kg[delivery]
            km += leg_km[position]
            minutes += leg_minutes[position] + model.service[delivery]
        overload = max(
            bulk_overload(model, tanker_type, litres, kg),
            float(shortfall(model, solution.loader, tanker_type, nodes, first, end, NOWHERE)),
        )
        solution.trip_litres[tanker][trip] = litres
        solution.trip_kg[tanker][trip] = kg
        solution.trip_km[tanker][trip] = km
        solution.trip_overload[tanker][trip] = overload
        solution.room[tanker * model.most_trips + trip] = (
            model.capacity[tanker_type] - litres + overload
        )
        day_overload += overload
        day_km += km
        extra_km += past(km, model.max_km[tanker_type])
    solution.day_km[tanker] = day_km
    solution.day_minutes[tanker] = minutes
    return day_overload, extra_km


@inner_kernel
def _measure_times(model: Model, solution: Solution, tanker: int) -> float:
    """Sweep the day forwards and backwards; return its time warp."""
    tanker_type, nodes, last = (
        model.tanker_type[tanker],
        solution.nodes[tanker],
        solution.size[tanker] - 1,
    )
    legs, leaves, latest = (
        solution.leg_minutes[tanker],
        solution.leaves[tanker],
        solution.latest[tanker],
    )
    before, after = solution.time_warp_before[tanker], solution.time_warp_after[tanker]
    clock, time_warp = model.shift_start[tanker_type] + model.service[nodes[0]], 0.0
    leaves[0] = clock
    for position in range(1, last + 1):
        node = nodes[position]
        clock = max(clock + legs[position - 1], model.opens[node])
        time_warp += past(clock, model.closes[node])
        clock = min(clock, model.closes[node]) + model.service[node]
        leaves[position], before[position] = clock, time_warp
    if last:
        time_warp += past(clock - model.service[nodes[0]], model.shift_end[tanker_type])
    solution.day_time_warp[tanker] = time_warp

    clock, to_come = model.shift_end[tanker_type], 0.0
    latest[last], after[last] = clock, 0.0
    for position in range(last - 1, 0, -1):
        node = nodes[position]
        clock -= legs[position] + model.service[node]
        clock = min(clock, model.closes[node])
        to_come += past(model.opens[node], clock)
        clock = max(clock, model.opens[node])
        latest[position], after[position] = clock, to_come
    return time_warp


@inner_kernel
def past(value: float, limit: float) -> float:
    excess = value - limit
    return excess if excess > TOLERANCE else 0.0
