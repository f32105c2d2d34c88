"""The plan being worked on: each tanker's day, and the figures that price a change to it.

A day is a row of nodes: each trip's depot and its deliveries, and then the tanker's own depot. A
day may have an *overload*, in litres, and a *violation*: its time warp, plus the minutes past its
driver's hours and the km by which its trips are too long. A missing road is a very long one.
"""

import numpy as np

from planning.solver.backends.compiled_rules import tolerances
from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import FloatRows, Floats, IntRows, Ints, KernelStruct
from planning.solver.search.breaks import Breaks, overhead
from planning.solver.search.cargo import (
    Cargo,
    add_up_lines,
    copy_lines,
    is_cut,
    keep_sizes,
    load_count,
    nth_load,
)
from planning.solver.search.loads import Loads, bulk_overload, shortfall
from planning.solver.search.model import Model, usable_depot
from planning.solver.search.supply import Supply, draw_trip, put_back
from planning.solver.search.times import Times, length_of, measure_times, violation_of

NOWHERE = -1


class Solution(KernelStruct):
    loads: Loads
    cargo: Cargo
    times: Times
    breaks: Breaks
    supply: Supply

    # Totals, and how many days have each fault. Overdrawn stock counts as one overloaded day.
    cost: float
    overload: float
    violation: float
    overloaded_days: int
    violated_days: int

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
    day_cost: Floats
    day_overload: Floats
    day_violation: Floats
    day_km: Floats
    day_minutes: Floats  # loading, driving and unloading
    day_driving: Floats
    day_idle: Floats  # minutes of waits and breaks; true only where they are paid
    day_time_violation: Floats
    day_surcharge: Floats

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

    # Each type's stretch of `roster` lists its working tankers, then its idle ones.
    roster: Ints
    roster_place: Ints
    working: Ints  # by type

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
            "day_driving day_idle day_time_violation day_surcharge": (tankers, float),
            "trips touched saved_size": (tankers, np.int64),
            "trip_of position_of slot_of": (model.deliveries, np.int64),
            "working": (model.tanker_types, np.int64),
            "nodes sites saved_nodes": (by_position, np.int64),
            "leg_km leg_minutes": (by_position, float),
            "trip_start trip_litres": (by_trip, np.int64),
            "trip_kg trip_km trip_overload": (by_trip, float),
        }
        super().__init__(
            loads=loads,
            cargo=loads.cargo,
            times=Times(model),
            breaks=Breaks(model),
            supply=Supply(model),
            tanker_of=np.full(model.deliveries, NOWHERE),
            room=np.full(tankers * model.most_trips, -np.inf),
            size=np.ones(tankers),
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
    place = model.first_tanker[tanker_type] + solution.working[tanker_type]
    return solution.roster[place] if place < model.first_tanker[tanker_type + 1] else NOWHERE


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


@inner_kernel
def undo(model: Model, solution: Solution) -> None:
    """Put the touched days back. The caller marks the orders that were waiting before."""
    cargo = solution.cargo
    for index in range(cargo.resized_count):
        delivery = cargo.resized[index]
        solution.tanker_of[delivery] = NOWHERE
        copy_lines(model, delivery, cargo.saved_line_litres, cargo.line_litres)
        add_up_lines(model, cargo, delivery)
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
    if model.minutes_matter:
        _measure_minutes(model, solution, tanker)
    if model.timed:
        violation += _measure_hours(model, solution, tanker)
    if model.has_supply:
        _measure_supply(model, solution, tanker, trips_before)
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
        + model.wait_cost[tanker_type] * solution.day_idle[tanker]
        + solution.day_surcharge[tanker]
    )


@inner_kernel
def _tidy(model: Model, solution: Solution, tanker: int) -> None:
    """Close the gaps left by removals and empty trips, and note where each delivery now is."""
    nodes, starts = solution.nodes[tanker], solution.trip_start[tanker]
    size, trip, deliveries = 1, 0, model.deliveries
    own = model.depot[model.tanker_type[tanker]]
    for position in range(1, solution.size[tanker]):
        node = nodes[position]
        if node >= deliveries:
            if nodes[size - 1] < deliveries:
                trip += 1
                starts[trip] = size
                size += 1
            nodes[size - 1] = node if model.has_terminals else own
        elif node != NOWHERE:
            solution.tanker_of[node] = tanker
            solution.trip_of[node] = trip
            solution.position_of[node] = size
            solution.slot_of[node] = tanker * model.most_trips + trip
            nodes[size] = node
            size += 1
    solution.size[tanker] = size
    solution.trips[tanker] = trip
    nodes[size - 1] = own
    if model.has_terminals:
        _mend_depots(model, solution, tanker)
    else:
        nodes[0] = own


@inner_kernel
def _mend_depots(model: Model, solution: Solution, tanker: int) -> None:
    nodes, tanker_type = solution.nodes[tanker], model.tanker_type[tanker]
    for trip in range(solution.trips[tanker]):
        start = solution.trip_start[tanker][trip]
        if nodes[start + 1] >= model.first_lock:
            nodes[start] = model.lock_depot[nodes[start + 1] - model.first_lock]
        else:
            nodes[start] = usable_depot(model, tanker_type, nodes[start])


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
def _measure_minutes(model: Model, solution: Solution, tanker: int) -> None:
    nodes, sites, legs = (
        solution.nodes[tanker],
        solution.sites[tanker],
        solution.leg_minutes[tanker],
    )
    last = solution.size[tanker] - 1
    driving, service = model.minutes[sites[last]][sites[0]], 0.0
    for position in range(last):
        leg = legs[position] = model.minutes[sites[position]][sites[position + 1]]
        driving += leg
        service += model.service[nodes[position]]
    solution.day_driving[tanker], solution.day_minutes[tanker] = driving, driving + service


@inner_kernel
def _measure_hours(model: Model, solution: Solution, tanker: int) -> float:
    """Return the part of the day's violation that is in minutes."""
    tanker_type, nodes, sites = (
        model.tanker_type[tanker],
        solution.nodes[tanker],
        solution.sites[tanker],
    )
    legs, last = solution.leg_minutes[tanker], solution.size[tanker] - 1
    approach = model.minutes[sites[last]][sites[0]]
    day = measure_times(model, solution.times, tanker, nodes, approach, legs, last)
    violation, length = violation_of(model, tanker_type, day), length_of(day)
    violation += tolerances.past(solution.day_driving[tanker], model.max_driving[tanker_type])
    if last and model.is_scheduled[tanker_type]:
        added = overhead(model, solution.breaks, tanker_type, nodes, last + 1)
        violation, length = violation + added[0], length + added[1]
    solution.day_idle[tanker] = length - solution.day_minutes[tanker]
    solution.day_time_violation[tanker] = violation
    return violation


@inner_kernel
def _measure_supply(model: Model, solution: Solution, tanker: int, trips_before: int) -> None:
    supply, nodes, starts = solution.supply, solution.nodes[tanker], solution.trip_start[tanker]
    first_slot, overdrawn, surcharge = tanker * model.most_trips, supply.overdrawn, 0.0
    for trip in range(trips_before):
        put_back(model, supply, first_slot + trip)
    for trip in range(solution.trips[tanker]):
        start, end = starts[trip], starts[trip + 1]
        surcharge += draw_trip(model, supply, solution.cargo, first_slot + trip, nodes, start, end)
    solution.day_surcharge[tanker] = surcharge
    solution.overload += supply.overdrawn - overdrawn
    solution.overloaded_days += int(supply.overdrawn > 0) - int(overdrawn > 0)


@inner_kernel
def _measure_trips(model: Model, solution: Solution, tanker: int) -> tuple[float, float]:
    """Total each trip; return the day's overload and its km past the limit."""
    tanker_type, cargo = model.tanker_type[tanker], solution.cargo
    nodes, starts = solution.nodes[tanker], solution.trip_start[tanker]
    sites, leg_km = solution.sites[tanker], solution.leg_km[tanker]
    day_overload = day_km = extra_km = 0.0
    here = sites[0] = model.site[nodes[0]]
    approach = model.km[model.site[model.depot[tanker_type]]][here] if model.has_terminals else 0.0
    for trip in range(solution.trips[tanker]):
        first, end = starts[trip] + 1, starts[trip + 1]
        litres, kg, km = 0, 0.0, 0.0 if trip else approach
        for position in range(first, end):
            delivery = nodes[position]
            there = sites[position] = model.site[delivery]
            leg = leg_km[position - 1] = model.km[here][there]
            litres += cargo.litres[delivery]
            kg += cargo.kg[delivery]
            km, here = km + leg, there
        there = sites[end] = model.site[nodes[end]]
        leg = leg_km[end - 1] = model.km[here][there]
        km, here = km + leg, there
        unloaded = shortfall(model, solution.loads, tanker_type, nodes, first, end, NOWHERE)
        overload = max(bulk_overload(model, tanker_type, litres, kg), float(unloaded))
        room = model.capacity[tanker_type] - litres + overload
        is_locked = nodes[first] >= model.first_lock
        solution.trip_litres[tanker][trip] = litres
        solution.trip_kg[tanker][trip] = kg
        solution.trip_km[tanker][trip] = km
        solution.trip_overload[tanker][trip] = overload
        solution.room[tanker * model.most_trips + trip] = -np.inf if is_locked else room
        day_overload += overload
        day_km += km
        extra_km += tolerances.past(km, model.max_km[tanker_type])
    solution.day_km[tanker] = day_km
    return day_overload, extra_km
