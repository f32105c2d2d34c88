"""Works out a tanker's day again after its nodes have changed, or have been put back."""

import numpy as np

from planning.solver.backends.compiled_rules import tolerances
from planning.solver.backends.jit import inner_kernel
from planning.solver.search.breaks import overhead
from planning.solver.search.cargo import (
    add_up_lines,
    copy_lines,
)
from planning.solver.search.loads import bulk_overload, shortfall
from planning.solver.search.model import Model, approach_in_trip, move_cost, usable_depot
from planning.solver.search.shortage import draw_top_ups, note_top_ups
from planning.solver.search.solution import NOWHERE, Solution, copy_nodes, keep
from planning.solver.search.supply import draw_trip, put_back
from planning.solver.search.times import length_of, measure_times, violation_of
from planning.solver.search.values import FORGONE, UNLOADED, look_up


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
    stock_was = solution.supply.overdrawn, solution.supply.shortage
    if model.has_supply:
        _put_back_supply(model, solution, tanker, trips_before)
    overload, violation = _measure_trips(model, solution, tanker)
    if model.minutes_matter:
        _measure_minutes(model, solution, tanker)
    if model.timed:
        violation += _measure_hours(model, solution, tanker)
    if model.has_supply:
        _measure_supply(model, solution, tanker, stock_was)
    cost = cost_on_type(model, solution, tanker, model.tanker_type[tanker])
    cost += solution.day_forgone[tanker]
    solution.cost += cost - solution.day_cost[tanker]
    more_overload = overload - solution.day_overload[tanker]
    more_violation = violation - solution.day_violation[tanker]
    solution.overload += solution.overload_weight[tanker] * more_overload
    solution.violation += solution.violation_weight[tanker] * more_violation
    solution.overloaded_days += int(overload > 0) - int(solution.day_overload[tanker] > 0)
    solution.violated_days += int(violation > 0) - int(solution.day_violation[tanker] > 0)
    solution.day_cost[tanker] = cost
    solution.day_overload[tanker] = overload
    solution.day_violation[tanker] = violation


@inner_kernel
def cost_on_type(model: Model, solution: Solution, tanker: int, tanker_type: int) -> float:
    """Return what a tanker's day would cost at the rates of a type from the same depot.

    What its trips forgo is left out.
    """
    if solution.trips[tanker] == 0:
        return 0.0
    moves = 0.0
    for position in range(solution.size[tanker] if model.change_cost else 0):
        if solution.nodes[tanker][position] < model.first_lock:
            moves += move_cost(model, solution.nodes[tanker][position], tanker_type)
    return (
        model.fixed_cost[tanker_type]
        + model.trip_cost[tanker_type] * solution.trips[tanker]
        + model.km_cost[tanker_type] * solution.day_km[tanker]
        + model.minute_cost[tanker_type] * solution.day_minutes[tanker]
        + model.wait_cost[tanker_type] * solution.day_idle[tanker]
        + solution.day_surcharge[tanker]
        - model.homeward_cost[tanker_type]
        + moves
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
        solution.tolls += solution.toll[tanker_type]
    else:
        solution.working[tanker_type] -= 1
        solution.tolls -= solution.toll[tanker_type]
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
    driving, service = model.minutes[model.origin[model.tanker_type[tanker]]][sites[0]], 0.0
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
    approach = model.minutes[model.origin[tanker_type]][sites[0]]
    day = measure_times(model, solution.times, tanker, nodes, approach, legs, last)
    worked, driving = solution.day_minutes[tanker], solution.day_driving[tanker]
    violation, length = violation_of(model, tanker_type, day, worked, driving), length_of(day)
    if not last:
        violation, length = 0.0, worked  # it goes home or stays there, whatever the hour
    elif model.is_scheduled[tanker_type]:
        added = overhead(model, solution.breaks, tanker_type, nodes, last + 1)
        violation, length = violation + added[0], length + added[1]
    solution.day_idle[tanker] = length - worked
    solution.day_time_violation[tanker] = violation
    return violation


@inner_kernel
def _put_back_supply(model: Model, solution: Solution, tanker: int, trips: int) -> None:
    for slot in range(tanker * model.most_trips, tanker * model.most_trips + trips):
        put_back(model, solution.supply, slot)
        if model.has_shortage:
            draw_top_ups(model, solution.supply, slot, -1)


@inner_kernel
def _measure_supply(
    model: Model, solution: Solution, tanker: int, stock_was: tuple[float, float]
) -> None:
    supply, nodes, starts = solution.supply, solution.nodes[tanker], solution.trip_start[tanker]
    first_slot, (overdrawn, shortage), surcharge = tanker * model.most_trips, stock_was, 0.0
    for trip in range(solution.trips[tanker]):
        start, end = starts[trip], starts[trip + 1]
        surcharge += draw_trip(model, supply, solution.cargo, first_slot + trip, nodes, start, end)
        if model.has_shortage:
            draw_top_ups(model, supply, first_slot + trip, 1)
    solution.day_surcharge[tanker] = surcharge
    solution.cost += supply.shortage - shortage
    solution.overload += supply.overdrawn - overdrawn
    solution.overloaded_days += int(supply.overdrawn > 0) - int(overdrawn > 0)


@inner_kernel
def _measure_trips(model: Model, solution: Solution, tanker: int) -> tuple[float, float]:
    """Total each trip; return the day's overload and its km past the limit."""
    tanker_type, cargo = model.tanker_type[tanker], solution.cargo
    nodes, starts = solution.nodes[tanker], solution.trip_start[tanker]
    sites, leg_km = solution.sites[tanker], solution.leg_km[tanker]
    day_overload = day_km = extra_km = solution.day_forgone[tanker] = 0.0
    here = sites[0] = model.site[nodes[0]]
    approach = 0.0
    if (model.has_terminals or model.has_resumed) and solution.trips[tanker]:
        whole = model.km[model.origin[tanker_type]][here]
        approach = approach_in_trip(model, tanker_type, whole)
        day_km = whole - approach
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
        if model.has_ranges:
            unloaded = _measure_top_ups(model, solution, tanker, trip)
        else:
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


@inner_kernel
def _measure_top_ups(model: Model, solution: Solution, tanker: int, trip: int) -> int:
    """Note what a trip forgoes; return its litres that find no compartment."""
    nodes, values, tanker_type = solution.nodes[tanker], solution.values, model.tanker_type[tanker]
    first, end = solution.trip_start[tanker][trip] + 1, solution.trip_start[tanker][trip + 1]
    answer = look_up(model, values, tanker_type, nodes[first - 1], nodes, first, end, NOWHERE)
    solution.trip_forgone[tanker][trip] = values.answers[answer + FORGONE]
    solution.day_forgone[tanker] += values.answers[answer + FORGONE]
    if model.has_shortage:
        note_top_ups(model, solution.supply, values, answer, tanker * model.most_trips + trip)
    return int(values.answers[answer + UNLOADED])
