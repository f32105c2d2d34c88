"""Finds the cheapest new trip for one delivery: on which tanker, when, and from which depot."""

import numpy as np

from planning.solver.backends.compiled_rules import timing, tolerances
from planning.solver.backends.jit import inner_kernel
from planning.solver.search.foresight import (
    added_km_past,
    break_cost,
    fuel_cost,
    load_cost,
    site_before,
    time_cost,
)
from planning.solver.search.loads import bulk_overload, shortfall
from planning.solver.search.model import Model, approach_in_trip, has_locks, move_cost
from planning.solver.search.rng import randint
from planning.solver.search.shortage import NO_SLOT
from planning.solver.search.solution import NOWHERE, Solution, idle_tanker
from planning.solver.search.state import ANY_TYPE, SearchState, offer, violation_rate
from planning.solver.search.times import call_at, day_with


@inner_kernel
def lone_trip(model: Model, delivery: int, tanker_type: int) -> tuple[float, float]:
    """Return the cost and km of a trip with only this stop, fixed cost and fuel aside.

    For a type that may load elsewhere, only the part that is the same wherever it does.
    """
    cost = model.trip_cost[tanker_type] + model.minute_cost[tanker_type] * model.service[delivery]
    if model.loads_elsewhere[tanker_type]:
        return cost + model.minute_cost[tanker_type] * model.least_loading[tanker_type], 0.0
    site, depot = model.site[delivery], model.site[model.depot[tanker_type]]
    km = model.km_to[site][depot] + model.km[site][depot]
    minutes = model.minutes_to[site][depot] + model.minutes[site][depot]
    minutes += model.least_loading[tanker_type]
    return cost + model.km_cost[tanker_type] * km + model.minute_cost[tanker_type] * minutes, km


@inner_kernel
def try_new_trips(
    model: Model, solution: Solution, state: SearchState, delivery: int, tanker_type: int
) -> None:
    if state.opening_type != ANY_TYPE and state.opening_type != tanker_type:
        return
    litres, kg = solution.cargo.litres[delivery], solution.cargo.kg[delivery]
    cost, km = lone_trip(model, delivery, tanker_type)
    # Priced whole, a new trip always goes to the smallest tanker, and large ones never start.
    filled = max(litres, min(litres + model.span[delivery], model.capacity[tanker_type]))
    fraction = 1.0 - state.opening_fraction * (1.0 - filled / model.capacity[tanker_type])
    too_far = tolerances.past(km, model.max_km[tanker_type])
    cost = cost * fraction + state.violation_penalty * too_far
    cost += move_cost(model, delivery, tanker_type)
    if not model.loads_elsewhere[tanker_type]:
        cost += fuel_cost(model, solution, state, delivery, model.depot[tanker_type])
    if cost >= state.place_cost or bulk_overload(model, tanker_type, litres, kg):
        return
    if model.has_ranges and not model.loads_elsewhere[tanker_type]:
        cost += _lone_load_cost(
            model, solution, state, delivery, tanker_type, model.depot[tanker_type]
        )
        if cost >= state.place_cost:
            return
    elif shortfall(model, solution.loads, tanker_type, solution.nodes[0], 0, 0, delivery):
        return
    working = solution.working[tanker_type]
    if model.max_trips[tanker_type] > 1:
        first = randint(state.rng, working)
        for turn in range(first, first + working):
            listed = model.first_tanker[tanker_type] + (turn if turn < working else turn - working)
            _try_tanker(model, solution, state, delivery, solution.roster[listed], cost, fraction)
            if cost >= state.place_cost:
                return
    idle = idle_tanker(model, solution, tanker_type)
    if idle != NOWHERE:
        fixed = model.fixed_cost[tanker_type] + solution.toll[tanker_type]
        cost += fixed * fraction * state.fixed_fraction
        _try_tanker(model, solution, state, delivery, idle, cost, fraction)


@inner_kernel
def _lone_load_cost(
    model: Model,
    solution: Solution,
    state: SearchState,
    delivery: int,
    tanker_type: int,
    depot: int,
) -> float:
    unloaded, forgone = load_cost(model, solution, state, tanker_type, depot, NO_SLOT, delivery)
    return np.inf if unloaded else forgone


@inner_kernel
def _try_tanker(
    model: Model,
    solution: Solution,
    state: SearchState,
    delivery: int,
    tanker: int,
    cost: float,
    fraction: float,
) -> None:
    """Try the new trip before each of the tanker's trips, and after the last."""
    trips, tanker_type = solution.trips[tanker], model.tanker_type[tanker]
    if trips == model.max_trips[tanker_type] or solution.size[tanker] + 2 > model.most_nodes:
        return
    if solution.is_frozen[tanker]:
        return
    if not (model.timed or model.loads_elsewhere[tanker_type]):
        offer(state, cost, tanker, 0, model.depot[tanker_type])
        return
    # The first of equal places wins, and the side of a locked trip decides who can join later.
    first = randint(state.rng, trips + 1) if has_locks(model) else 0
    for turn in range(first, first + trips + 1):
        trip = turn if turn <= trips else turn - trips - 1
        if model.loads_elsewhere[tanker_type]:
            _try_depots(model, solution, state, delivery, tanker, trip, cost, fraction)
        else:
            _try_times(
                model, solution, state, delivery, tanker, trip, cost, model.depot[tanker_type]
            )


@inner_kernel
def _try_depots(
    model: Model,
    solution: Solution,
    state: SearchState,
    delivery: int,
    tanker: int,
    trip: int,
    cost: float,
    fraction: float,
) -> None:
    """The new trip takes the place of the leg to where the tanker went next."""
    tanker_type, site = model.tanker_type[tanker], model.site[delivery]
    position = solution.trip_start[tanker][trip]
    a, b = site_before(model, solution, tanker, position), solution.sites[tanker][position]
    km_to, minutes_to = model.km_to[site], model.minutes_to[site]
    km_cost, minute_cost = model.km_cost[tanker_type], model.minute_cost[tanker_type]
    km_on, minutes_on = (
        model.km[site][b] - model.km[a][b],
        model.minutes[site][b] - model.minutes[a][b],
    )
    cost += fraction * (km_cost * km_on + minute_cost * minutes_on)
    direct = cost + fraction * (km_cost * km_to[a] + minute_cost * minutes_to[a])
    if direct >= state.place_cost and not (state.is_careful or model.has_missing_roads):
        return  # a way through a depot is seldom the shorter
    for index in range(model.first_option[tanker_type], model.first_option[tanker_type + 1]):
        depot = model.option_depot[index]
        there = model.site[depot]
        minutes = model.minutes[a][there] + minutes_to[there]
        minutes += model.service[depot] - model.least_loading[tanker_type]
        total = cost + fraction * (
            km_cost * (model.km[a][there] + km_to[there]) + minute_cost * minutes
        )
        if total < state.place_cost:
            total += fuel_cost(model, solution, state, delivery, depot)
            too_far = _added_km_past(model, solution, site, tanker, trip, there)
            total += violation_rate(solution, state, tanker) * too_far
        if total < state.place_cost and model.has_ranges:
            total += _lone_load_cost(model, solution, state, delivery, tanker_type, depot)
        if total < state.place_cost:
            _try_times(model, solution, state, delivery, tanker, trip, total, depot)


@inner_kernel
def _added_km_past(
    model: Model, solution: Solution, site: int, tanker: int, trip: int, there: int
) -> float:
    """The way to the depot is a part of the trip before, or of the day's first."""
    tanker_type = model.tanker_type[tanker]
    position, limit = solution.trip_start[tanker][trip], model.max_km[tanker_type]
    a, b = site_before(model, solution, tanker, position), solution.sites[tanker][position]
    km = model.km[there][site] + model.km[site][b]
    if trip:
        added = added_km_past(
            model, solution, tanker, trip - 1, model.km[a][there] - model.km[a][b]
        )
        return added + tolerances.past(km, limit)
    old_first = 0 if solution.trips[tanker] else NOWHERE
    saved = approach_in_trip(model, tanker_type, model.km[a][b])
    km += approach_in_trip(model, tanker_type, model.km[a][there])
    return added_km_past(model, solution, tanker, old_first, -saved) + tolerances.past(km, limit)


@inner_kernel
def _try_times(
    model: Model,
    solution: Solution,
    state: SearchState,
    delivery: int,
    tanker: int,
    trip: int,
    cost: float,
    depot: int,
) -> None:
    position = solution.trip_start[tanker][trip]
    if model.timed:
        a, b = site_before(model, solution, tanker, position), solution.sites[tanker][position]
        site, there = model.site[delivery], model.site[depot]
        to_depot, out, back = (
            model.minutes[a][there],
            model.minutes_to[site][there],
            model.minutes[site][b],
        )
        part = timing.join(call_at(model, depot), out, call_at(model, delivery))
        day = day_with(solution.times, tanker, position, to_depot, part, back, position)
        driving = to_depot + out + back - model.minutes[a][b]
        service = model.service[depot] + model.service[delivery]
        cost += time_cost(model, solution, state, tanker, day, driving, service)
        if state.is_exact and cost < state.place_cost:
            cost += break_cost(model, solution, state, delivery, tanker, position, depot)
    offer(state, cost, tanker, position, depot)
