"""The plan being worked on: each tanker's day, and the figures that price a change to it.

A day is a row of nodes: each trip's depot and its deliveries, and then the tanker's own depot. A
day may have an *overload*, in litres, and a *violation*: its time warp, plus the minutes past its
driver's hours and the km by which its trips are too long. A missing road is a very long one.
"""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import FloatRows, Floats, IntRows, Ints, KernelStruct
from planning.solver.search.breaks import Breaks
from planning.solver.search.cargo import (
    Cargo,
    is_cut,
    keep_sizes,
    load_count,
    nth_load,
)
from planning.solver.search.loads import Loads
from planning.solver.search.model import Model
from planning.solver.search.supply import Supply
from planning.solver.search.times import Times
from planning.solver.search.values import Values

NOWHERE = -1


class Solution(KernelStruct):
    loads: Loads
    values: Values
    cargo: Cargo
    times: Times
    breaks: Breaks
    supply: Supply

    # Totals, and how many days have each fault. Overdrawn stock counts as one overloaded day.
    cost: float  # with what its trips forgo, but not the stakes of the orders left out
    overload: float  # these two weigh each day by its tanker's weight
    violation: float
    overloaded_days: int
    violated_days: int
    tolls: float  # of the working tankers

    # By delivery. Between steps, an order is served exactly if its own delivery has a tanker.
    tanker_of: Ints  # NOWHERE while it is on no trip
    trip_of: Ints
    position_of: Ints
    slot_of: Ints  # of its trip

    # By slot, which is tanker * most_trips + trip.
    room: Floats  # litres that can be added with no more overload, at the most

    # By tanker.
    size: Ints
    trips: Ints
    is_frozen: Ints  # it lies outside the region being searched
    day_cost: Floats
    day_overload: Floats
    day_violation: Floats
    overload_weight: Floats  # at least 1; see weights.py
    violation_weight: Floats
    day_km: Floats
    day_minutes: Floats  # loading, driving and unloading
    day_driving: Floats
    day_idle: Floats  # minutes of waits and breaks; true only where they are paid
    day_time_violation: Floats
    day_surcharge: Floats
    day_forgone: Floats

    # By tanker and position.
    nodes: IntRows
    sites: IntRows
    leg_km: FloatRows  # to the next position
    leg_minutes: FloatRows

    # By tanker and trip.
    trip_start: IntRows  # position of the depot; has one more entry than there are trips
    trip_litres: IntRows
    trip_kg: FloatRows
    trip_km: FloatRows
    trip_overload: FloatRows
    trip_forgone: FloatRows

    # Each type's stretch of `roster` lists its working tankers, then its idle ones.
    roster: Ints
    roster_place: Ints
    working: Ints  # by type
    toll: Floats  # by type; see cooling.py

    # The days changed since the last `keep` or `undo`, as they were.
    touched: Ints
    touched_count: int
    saved_size: Ints  # 0 while untouched
    saved_nodes: IntRows

    def __init__(self, model: Model, loads: Loads) -> None:
        tankers = model.tankers
        by_position, by_trip = (tankers, model.most_nodes), (tankers, model.most_trips + 1)
        shapes = {
            "day_cost day_overload day_violation day_km day_minutes": (tankers, float),
            "day_driving day_idle day_time_violation day_surcharge day_forgone": (tankers, float),
            "trips is_frozen touched saved_size": (tankers, np.int64),
            "trip_of position_of slot_of": (model.deliveries, np.int64),
            "working": (model.tanker_types, np.int64),
            "toll": (model.tanker_types, float),
            "nodes sites saved_nodes": (by_position, np.int64),
            "leg_km leg_minutes": (by_position, float),
            "trip_start trip_litres": (by_trip, np.int64),
            "trip_kg trip_km trip_overload trip_forgone": (by_trip, float),
        }
        super().__init__(
            loads=loads,
            values=Values(model, loads),
            cargo=loads.cargo,
            times=Times(model),
            breaks=Breaks(model),
            supply=Supply(model),
            tanker_of=np.full(model.deliveries, NOWHERE),
            room=np.full(tankers * model.most_trips, -np.inf),
            size=np.ones(tankers),
            overload_weight=np.ones(tankers),
            violation_weight=np.ones(tankers),
            roster=np.arange(tankers),
            roster_place=np.arange(tankers),
            **{name: np.zeros(*shape) for names, shape in shapes.items() for name in names.split()},
        )
        self.nodes[:, 0] = model.depot[model.tanker_type]
        self.sites[:, 0] = model.site[self.nodes[:, 0]]


@inner_kernel
def is_sound(solution: Solution) -> bool:
    return solution.overloaded_days + solution.violated_days == 0


@inner_kernel
def idle_tanker(model: Model, solution: Solution, tanker_type: int) -> int:
    first = model.first_tanker[tanker_type] + solution.working[tanker_type]
    for place in range(first, model.first_tanker[tanker_type + 1]):
        if not solution.is_frozen[solution.roster[place]]:
            return solution.roster[place]
    return NOWHERE


@inner_kernel
def count_stops(model: Model, solution: Solution, order: int) -> int:
    if not is_cut(model, solution.cargo, order):
        return int(solution.tanker_of[order] != NOWHERE)
    stops = 0
    for index in range(load_count(model, order)):
        stops += int(solution.tanker_of[nth_load(model, order, index)] != NOWHERE)
    return stops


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
def insert_nodes(nodes: Ints, size: int, after: int, delivery: int, depot: int) -> int:
    """Add a stop after a position, or a trip from `depot` before it. Return the row's size."""
    added = 1 if depot == NOWHERE else 2
    for position in range(size - 1, after, -1):
        nodes[position + added] = nodes[position]
    if depot != NOWHERE:
        nodes[after], nodes[after + 2] = depot, nodes[after]
    nodes[after + 1] = delivery
    return size + added


@inner_kernel
def keep(solution: Solution) -> None:
    for index in range(solution.touched_count):
        solution.saved_size[solution.touched[index]] = 0
    solution.touched_count = 0
    keep_sizes(solution.cargo)
