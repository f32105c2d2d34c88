"""Finds the cheapest place for one delivery: inside a trip, or as a new trip."""

from planning.solver.backends.compiled_rules import tolerances
from planning.solver.backends.jit import inner_kernel
from planning.solver.search.foresight import (
    break_cost,
    fuel_cost,
    load_cost,
    time_cost,
)
from planning.solver.search.loads import bulk_overload
from planning.solver.search.measuring import refresh
from planning.solver.search.model import Model, move_cost
from planning.solver.search.new_trips import try_new_trips
from planning.solver.search.rng import randint, uniform
from planning.solver.search.solution import NOWHERE, Solution, insert_nodes, touch
from planning.solver.search.state import SearchState, offer, overload_rate, violation_rate
from planning.solver.search.times import call_at, day_with
from planning.solver.search.values import least_forgone

BLINK_CHANCE = 0.01  # of overlooking a place, which keeps the search from repeating itself


@inner_kernel
def insert(
    model: Model, solution: Solution, state: SearchState, delivery: int, careful: bool
) -> bool:
    """Put a delivery in its cheapest place, if it has one. A careful insertion overlooks none."""
    if not find_place(model, solution, state, delivery, careful):
        return False
    place(model, solution, state, delivery)
    return True


@inner_kernel
def find_place(
    model: Model, solution: Solution, state: SearchState, delivery: int, careful: bool
) -> bool:
    """Breaks can only make a place dearer, and mostly do not. So they are priced for the place
    that is cheapest without them, and for the others only if they add to its cost."""
    state.place_cost, state.place_tanker, state.is_careful = state.most_cost, NOWHERE, careful
    for is_exact in range(2):
        state.is_exact = is_exact > 0
        _scan(model, solution, state, delivery, careful)
        tanker, after, depot = state.place_tanker, state.place_after, state.place_depot
        if is_exact or tanker == NOWHERE:
            break
        added = break_cost(model, solution, state, delivery, tanker, after, depot)
        if not added:
            break
        cost, state.place_cost, state.place_tanker = (
            state.place_cost + added,
            state.most_cost,
            NOWHERE,
        )
        offer(state, cost, tanker, after, depot)
    return state.place_tanker != NOWHERE


@inner_kernel
def _scan(
    model: Model, solution: Solution, state: SearchState, delivery: int, careful: bool
) -> None:
    state.visit += 1
    for index in range(solution.touched_count):
        tanker = solution.touched[index]
        for trip in range(solution.trips[tanker]):
            _try_trip(model, solution, state, delivery, tanker * model.most_trips + trip, careful)
    previous = model.was_on[model.site[delivery]] if model.change_cost else NOWHERE
    for trip in range(0 if previous == NOWHERE else solution.trips[previous]):
        _try_trip(model, solution, state, delivery, previous * model.most_trips + trip, careful)
    # A trip with less room would cost more in overload than the best place does in all.
    overload = max(state.place_cost, 0.0) / state.overload_penalty + tolerances.TOLERANCE
    least_room = solution.cargo.litres[delivery] - overload
    for index in range(list_roomy_trips(model, solution, state, delivery, least_room, careful)):
        _try_trip(model, solution, state, delivery, state.slots[index], careful)
    first = randint(state.rng, model.tanker_types)
    for turn in range(first, first + model.tanker_types):
        tanker_type = turn if turn < model.tanker_types else turn - model.tanker_types
        if model.allowed[delivery][tanker_type]:
            try_new_trips(model, solution, state, delivery, tanker_type)


@inner_kernel
def place(model: Model, solution: Solution, state: SearchState, delivery: int) -> None:
    """Put a delivery in the place last found."""
    tanker, after, depot = state.place_tanker, state.place_after, state.place_depot
    touch(solution, tanker)
    nodes, size = solution.nodes[tanker], solution.size[tanker]
    solution.size[tanker] = insert_nodes(nodes, size, after, delivery, depot)
    refresh(model, solution, tanker)


@inner_kernel
def list_roomy_trips(
    model: Model,
    solution: Solution,
    state: SearchState,
    delivery: int,
    least_room: float,
    careful: bool,
) -> int:
    """List in `state.slots` the trips with more than this room; on a large day, those near."""
    slots, room, count = state.slots, solution.room, 0
    if careful or state.scans_all:
        for slot in range(model.tankers * model.most_trips):
            slots[count] = slot
            count += room[slot] > least_room
    else:
        neighbours = model.neighbours[model.site[delivery]]
        for index in range(1, state.neighbours_scanned):
            slot = slots[count] = solution.slot_of[neighbours[index]]
            count += room[slot] > least_room
    return count


@inner_kernel
def _try_trip(
    model: Model, solution: Solution, state: SearchState, delivery: int, slot: int, careful: bool
) -> None:
    excess = solution.cargo.litres[delivery] - solution.room[slot]
    if excess * state.overload_penalty < state.place_cost and state.slot_visit[slot] != state.visit:
        state.slot_visit[slot] = state.visit
        tanker = model.slot_tanker[slot]
        if model.allowed[delivery][model.tanker_type[tanker]]:
            trip = slot - tanker * model.most_trips
            _try_loading(model, solution, state, delivery, tanker, trip, careful)


@inner_kernel
def _try_loading(
    model: Model,
    solution: Solution,
    state: SearchState,
    delivery: int,
    tanker: int,
    trip: int,
    careful: bool,
) -> None:
    """The loading test is dear, so it is asked only about a position that could be the best."""
    tanker_type, overload = model.tanker_type[tanker], solution.trip_overload[tanker][trip]
    litres = solution.trip_litres[tanker][trip] + solution.cargo.litres[delivery]
    kg = solution.trip_kg[tanker][trip] + solution.cargo.kg[delivery]
    bulk = bulk_overload(model, tanker_type, litres, kg)
    nodes, starts = solution.nodes[tanker], solution.trip_start[tanker]
    depot = nodes[starts[trip]]
    anywhere = fuel_cost(model, solution, state, delivery, depot)
    anywhere += move_cost(model, delivery, tanker_type)
    a_litre = overload_rate(solution, state, tanker)
    bar = state.place_cost - anywhere - a_litre * max(0.0, bulk - overload)
    if model.has_ranges:
        room = model.capacity[tanker_type] - litres
        least = least_forgone(model, nodes, starts[trip] + 1, starts[trip + 1], delivery, room)
        bar -= max(least - solution.trip_forgone[tanker][trip], 0.0)
        is_hopeless = bar < model.least_stop_cost[model.site[delivery]]
        if is_hopeless and not (careful or state.seeks_short_cuts):
            return
    cost, after = cheapest_position(model, solution, state, delivery, tanker, trip, bar, careful)
    if after != NOWHERE:
        slot = tanker * model.most_trips + trip
        unloaded, forgone = load_cost(model, solution, state, tanker_type, depot, slot, delivery)
        cost += anywhere + a_litre * (max(bulk, unloaded) - overload)
        offer(state, cost + forgone, tanker, after, NOWHERE)


@inner_kernel
def cheapest_position(
    model: Model,
    solution: Solution,
    state: SearchState,
    delivery: int,
    tanker: int,
    trip: int,
    bar: float,
    careful: bool,
) -> tuple[float, int]:
    """Return the cost and position of the best stop under `bar`, or NOWHERE; loads aside."""
    cheapest, chosen = bar, NOWHERE
    if solution.size[tanker] == model.most_nodes:
        return cheapest, chosen
    tanker_type, site, sites = (
        model.tanker_type[tanker],
        model.site[delivery],
        solution.sites[tanker],
    )
    km_to, km_from, leg_km = model.km_to[site], model.km[site], solution.leg_km[tanker]
    minutes_to, minutes_from = model.minutes_to[site], model.minutes[site]
    leg_minutes, times = solution.leg_minutes[tanker], solution.times
    km_cost, minute_cost = model.km_cost[tanker_type], model.minute_cost[tanker_type]
    trip_km, max_km = solution.trip_km[tanker][trip], model.max_km[tanker_type]
    call = call_at(model, delivery)
    # A shortcut can cure a late day, so only a day that is on time can be ruled out by cost.
    on_time = solution.day_violation[tanker] == 0
    waiting = model.wait_cost[tanker_type] * solution.day_idle[tanker]  # a stop may use it up
    for after in range(solution.trip_start[tanker][trip], solution.trip_start[tanker][trip + 1]):
        a, b = sites[after], sites[after + 1]
        detour, driving = km_to[a] + km_from[b] - leg_km[after], 0.0
        cost = km_cost * detour
        if model.minutes_matter:
            driving = minutes_to[a] + minutes_from[b] - leg_minutes[after]
            cost += minute_cost * (driving + call.minutes)
        if cost - waiting >= cheapest and on_time:
            continue
        too_far = tolerances.past(trip_km + detour, max_km) - tolerances.past(trip_km, max_km)
        cost += violation_rate(solution, state, tanker) * too_far
        if model.timed:
            day = day_with(
                times, tanker, after + 1, minutes_to[a], call, minutes_from[b], after + 1
            )
            cost += time_cost(model, solution, state, tanker, day, driving, call.minutes)
            if state.is_exact and cost < cheapest:
                cost += break_cost(model, solution, state, delivery, tanker, after, NOWHERE)
        if cost < cheapest and (careful or uniform(state.rng) > BLINK_CHANCE):
            cheapest, chosen = cost, after
    return cheapest, chosen
