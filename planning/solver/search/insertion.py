"""Finds the cheapest place for one delivery: inside a trip, or as a new trip."""

from planning.solver.backends.compiled_rules import timing, tolerances
from planning.solver.backends.jit import inner_kernel
from planning.solver.search.loads import bulk_overload, shortfall
from planning.solver.search.model import Model, has_locks
from planning.solver.search.rng import randint, uniform
from planning.solver.search.solution import NOWHERE, Solution, idle_tanker, refresh, touch
from planning.solver.search.state import ANY_TYPE, NO_PLACE, SearchState
from planning.solver.search.times import added_time_warp, call_at, up_to

BLINK_CHANCE = 0.01  # of overlooking a place, which keeps the search from repeating itself
MOST_SLOTS_SCANNED = 100
NEIGHBOURS_SCANNED = 25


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
    state.place_cost, state.place_tanker = NO_PLACE, NOWHERE
    state.visit += 1
    for index in range(solution.touched_count):
        tanker = solution.touched[index]
        for trip in range(solution.trips[tanker]):
            _try_trip(model, solution, state, delivery, tanker * model.most_trips + trip, careful)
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
    return state.place_tanker != NOWHERE


@inner_kernel
def place(model: Model, solution: Solution, state: SearchState, delivery: int) -> None:
    """Put a delivery in the place last found."""
    tanker, after = state.place_tanker, state.place_after
    nodes, added = solution.nodes[tanker], 1 + state.place_is_new_trip
    touch(solution, tanker)
    for position in range(solution.size[tanker] - 1, after, -1):
        nodes[position + added] = nodes[position]
    nodes[after + added] = nodes[0]
    nodes[after + 1] = delivery
    solution.size[tanker] += added
    refresh(model, solution, tanker)


@inner_kernel
def offer(state: SearchState, cost: float, tanker: int, after: int, is_new_trip: bool) -> None:
    if cost < state.place_cost:
        state.place_cost, state.place_tanker = cost, tanker
        state.place_after, state.place_is_new_trip = after, is_new_trip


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
    if careful or model.tankers * model.most_trips <= MOST_SLOTS_SCANNED:
        for slot in range(model.tankers * model.most_trips):
            slots[count] = slot
            count += room[slot] > least_room
    else:
        neighbours = model.neighbours[model.site[delivery]]
        for index in range(1, min(model.neighbour_count, NEIGHBOURS_SCANNED)):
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
    bar = state.place_cost - state.overload_penalty * max(0.0, bulk - overload)
    cost, after = cheapest_position(model, solution, state, delivery, tanker, trip, bar, careful)
    if after != NOWHERE:
        nodes, starts = solution.nodes[tanker], solution.trip_start[tanker]
        first, end = starts[trip] + 1, starts[trip + 1]
        unloaded = shortfall(model, solution.loads, tanker_type, nodes, first, end, delivery)
        cost += state.overload_penalty * (max(bulk, unloaded) - overload)
        offer(state, cost, tanker, after, False)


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
    for after in range(solution.trip_start[tanker][trip], solution.trip_start[tanker][trip + 1]):
        a, b = sites[after], sites[after + 1]
        detour = km_to[a] + km_from[b] - leg_km[after]
        cost = km_cost * detour
        if minute_cost:
            cost += minute_cost * (
                minutes_to[a] + call.minutes + minutes_from[b] - leg_minutes[after]
            )
        if cost >= cheapest and on_time:
            continue
        violation = tolerances.past(trip_km + detour, max_km) - tolerances.past(trip_km, max_km)
        if model.timed:
            day = timing.join(up_to(times, tanker, after), minutes_to[a], call)
            violation += added_time_warp(times, tanker, day, minutes_from[b], after + 1)
        cost += state.violation_penalty * violation
        if cost < cheapest and (careful or uniform(state.rng) > BLINK_CHANCE):
            cheapest, chosen = cost, after
    return cheapest, chosen


@inner_kernel
def lone_trip(model: Model, delivery: int, tanker_type: int) -> tuple[float, float]:
    """Return the cost and km of a trip with only this stop, the tanker's fixed cost aside."""
    site, depot = model.site[delivery], model.site[model.depot[tanker_type]]
    km = model.km_to[site][depot] + model.km[site][depot]
    minutes = model.minutes_to[site][depot] + model.service[delivery] + model.minutes[site][depot]
    cost = model.trip_cost[tanker_type] + model.km_cost[tanker_type] * km
    return cost + model.minute_cost[tanker_type] * minutes, km


@inner_kernel
def try_new_trips(
    model: Model, solution: Solution, state: SearchState, delivery: int, tanker_type: int
) -> None:
    if state.opening_type != ANY_TYPE and state.opening_type != tanker_type:
        return
    litres, kg = solution.cargo.litres[delivery], solution.cargo.kg[delivery]
    cost, km = lone_trip(model, delivery, tanker_type)
    # Priced whole, a new trip always goes to the smallest tanker, and large ones never start.
    fraction = 1.0 - state.opening_fraction * (1.0 - litres / model.capacity[tanker_type])
    too_far = tolerances.past(km, model.max_km[tanker_type])
    cost = cost * fraction + state.violation_penalty * too_far
    if cost >= state.place_cost or bulk_overload(model, tanker_type, litres, kg):
        return
    if shortfall(model, solution.loads, tanker_type, solution.nodes[0], 0, 0, delivery):
        return
    working = solution.working[tanker_type]
    if model.max_trips[tanker_type] > 1:
        first = randint(state.rng, working)
        for turn in range(first, first + working):
            listed = model.first_tanker[tanker_type] + (turn if turn < working else turn - working)
            _try_between_trips(model, solution, state, delivery, solution.roster[listed], cost)
            if cost >= state.place_cost:
                return
    idle = idle_tanker(model, solution, tanker_type)
    if idle != NOWHERE:
        cost += model.fixed_cost[tanker_type] * fraction
        _try_between_trips(model, solution, state, delivery, idle, cost)


@inner_kernel
def _try_between_trips(
    model: Model, solution: Solution, state: SearchState, delivery: int, tanker: int, cost: float
) -> None:
    trips = solution.trips[tanker]
    if trips == model.max_trips[model.tanker_type[tanker]]:
        return
    if solution.size[tanker] + 2 > model.most_nodes:
        return
    if not model.timed:
        offer(state, cost, tanker, 0, True)
        return
    times, site, depot = solution.times, model.site[delivery], solution.sites[tanker][0]
    out, back = model.minutes_to[site][depot], model.minutes[site][depot]
    call = call_at(model, delivery)
    # The first of equal places wins, and the side of a locked trip decides who can join later.
    first = randint(state.rng, trips + 1) if has_locks(model) else 0
    for turn in range(first, first + trips + 1):
        # The day leaves this depot position for the new trip, and goes on from it afterwards.
        after = solution.trip_start[tanker][turn if turn <= trips else turn - trips - 1]
        day = timing.join(up_to(times, tanker, after), out, call)
        time_warp = added_time_warp(times, tanker, day, back, after)
        offer(state, cost + state.violation_penalty * time_warp, tanker, after, True)
