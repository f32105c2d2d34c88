"""Finds the cheapest place for one delivery: inside a trip, or as a new trip."""

from planning.solver.backends.jit import inner_kernel
from planning.solver.search.loads import bulk_overload, shortfall
from planning.solver.search.model import Model
from planning.solver.search.rng import randint, uniform
from planning.solver.search.solution import NOWHERE, Solution, idle_tanker, past, refresh, touch
from planning.solver.search.state import NO_PLACE, SearchState

BLINK_CHANCE = 0.01  # of overlooking a place, which keeps the search from repeating itself
MOST_SLOTS_SCANNED = 100
NEIGHBOURS_SCANNED = 25


@inner_kernel
def insert(
    model: Model, solution: Solution, state: SearchState, delivery: int, careful: bool
) -> bool:
    """Put a delivery in its cheapest place, if it has one. A careful insertion overlooks none."""
    state.place_cost, state.place_tanker = NO_PLACE, NOWHERE
    state.visit += 1
    for index in range(solution.touched_count):
        tanker = solution.touched[index]
        for trip in range(solution.trips[tanker]):
            _try_trip(model, solution, state, delivery, tanker * model.most_trips + trip, careful)
    for index in range(_list_roomy_trips(model, solution, state, delivery, careful)):
        _try_trip(model, solution, state, delivery, state.slots[index], careful)
    first = randint(state.rng, model.tanker_types)
    for turn in range(first, first + model.tanker_types):
        tanker_type = turn if turn < model.tanker_types else turn - model.tanker_types
        if model.allowed[delivery][tanker_type]:
            _try_new_trips(model, solution, state, delivery, tanker_type)
    if state.place_tanker == NOWHERE:
        return False
    _place(model, solution, state, delivery)
    return True


@inner_kernel
def _place(model: Model, solution: Solution, state: SearchState, delivery: int) -> None:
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
def _offer(state: SearchState, cost: float, tanker: int, after: int, is_new_trip: bool) -> None:
    if cost < state.place_cost:
        state.place_cost, state.place_tanker = cost, tanker
        state.place_after, state.place_is_new_trip = after, is_new_trip


@inner_kernel
def _list_roomy_trips(
    model: Model, solution: Solution, state: SearchState, delivery: int, careful: bool
) -> int:
    """List the trips that are not too full to beat the best place; on a large day, those near."""
    least_room = model.litres[delivery] - max(state.place_cost, 0.0) / state.overload_penalty - 1e-6
    slots, room, count = state.slots, solution.room, 0
    if careful or model.tankers * model.most_trips <= MOST_SLOTS_SCANNED:
        for slot in range(model.tankers * model.most_trips):
            slots[count] = slot
            count += room[slot] > least_room
    else:
        for index in range(1, min(model.neighbour_count, NEIGHBOURS_SCANNED)):
            slot = slots[count] = solution.slot_of[model.neighbours[delivery][index]]
            count += room[slot] > least_room
    return count


@inner_kernel
def _try_trip(
    model: Model, solution: Solution, state: SearchState, delivery: int, slot: int, careful: bool
) -> None:
    excess = model.litres[delivery] - solution.room[slot]
    if excess * state.overload_penalty < state.place_cost and state.slot_visit[slot] != state.visit:
        state.slot_visit[slot] = state.visit
        tanker = model.slot_tanker[slot]
        if model.allowed[delivery][model.tanker_type[tanker]]:
            _try_positions(
                model, solution, state, delivery, tanker, slot - tanker * model.most_trips, careful
            )


@inner_kernel
def _try_positions(
    model: Model,
    solution: Solution,
    state: SearchState,
    delivery: int,
    tanker: int,
    trip: int,
    careful: bool,
) -> None:
    tanker_type, nodes = model.tanker_type[tanker], solution.nodes[tanker]
    if solution.size[tanker] == model.most_nodes:
        return
    first, end = solution.trip_start[tanker][trip], solution.trip_start[tanker][trip + 1]
    litres = solution.trip_litres[tanker][trip] + model.litres[delivery]
    bulk = bulk_overload(
        model, tanker_type, litres, solution.trip_kg[tanker][trip] + model.kg[delivery]
    )
    overload = solution.trip_overload[tanker][trip]
    cheapest = state.place_cost - state.overload_penalty * max(0.0, bulk - overload)
    chosen = NOWHERE
    km_to, km_from, leg_km = model.km_to[delivery], model.km[delivery], solution.leg_km[tanker]
    minutes_to, minutes_from = model.minutes_to[delivery], model.minutes[delivery]
    leg_minutes = solution.leg_minutes[tanker]
    km_cost, minute_cost = model.km_cost[tanker_type], model.minute_cost[tanker_type]
    trip_km, max_km = solution.trip_km[tanker][trip], model.max_km[tanker_type]
    # A shortcut can cure a late day, so only a day that is on time can be ruled out by cost.
    on_time = solution.day_violation[tanker] == 0
    for after in range(first, end):
        a, b = nodes[after], nodes[after + 1]
        detour = km_to[a] + km_from[b] - leg_km[after]
        cost = km_cost * detour
        if minute_cost:
            cost += minute_cost * (
                minutes_to[a] + model.service[delivery] + minutes_from[b] - leg_minutes[after]
            )
        if cost >= cheapest and on_time:
            continue
        violation = past(trip_km + detour, max_km) - past(trip_km, max_km)
        if model.timed:
            clock, time_warp = _serve(model, solution, delivery, tanker, after)
            violation += _rejoin(solution, tanker, after + 1, clock + minutes_from[b], time_warp)
        cost += state.violation_penalty * violation
        if cost < cheapest and (careful or uniform(state.rng) > BLINK_CHANCE):
            cheapest, chosen = cost, after
    if chosen != NOWHERE:
        unloaded = max(
            bulk, shortfall(model, solution.loader, tanker_type, nodes, first + 1, end, delivery)
        )
        cheapest += state.overload_penalty * (unloaded - overload)
        _offer(state, cheapest, tanker, chosen, False)


@inner_kernel
def _serve(
    model: Model, solution: Solution, delivery: int, tanker: int, after: int
) -> tuple[float, float]:
    """Return when the tanker would leave the delivery, and its time warp by then."""
    arrival = (
        solution.leaves[tanker][after] + model.minutes_to[delivery][solution.nodes[tanker][after]]
    )
    start = min(max(arrival, model.opens[delivery]), model.closes[delivery])
    time_warp = solution.time_warp_before[tanker][after] + past(arrival, model.closes[delivery])
    return start + model.service[delivery], time_warp


@inner_kernel
def _rejoin(
    solution: Solution, tanker: int, position: int, arrival: float, time_warp: float
) -> float:
    """Return the time warp added to a day that reaches this position at this time."""
    time_warp += (
        past(arrival, solution.latest[tanker][position])
        + solution.time_warp_after[tanker][position]
    )
    return time_warp - solution.day_time_warp[tanker]


@inner_kernel
def _try_new_trips(
    model: Model, solution: Solution, state: SearchState, delivery: int, tanker_type: int
) -> None:
    depot = model.depot[tanker_type]
    km = model.km_to[delivery][depot] + model.km[delivery][depot]
    minutes = (
        model.minutes_to[delivery][depot] + model.service[delivery] + model.minutes[delivery][depot]
    )
    cost = (
        model.trip_cost[tanker_type]
        + model.km_cost[tanker_type] * km
        + model.minute_cost[tanker_type] * minutes
    )
    # Priced whole, a new trip always goes to the smallest tanker, and large ones never start.
    fraction = 1.0 - state.opening_fraction * (
        1.0 - model.litres[delivery] / model.capacity[tanker_type]
    )
    cost = cost * fraction + state.violation_penalty * past(km, model.max_km[tanker_type])
    if cost >= state.place_cost:
        return
    if shortfall(model, solution.loader, tanker_type, solution.nodes[0], 0, 0, delivery):
        return
    working = solution.working[tanker_type]
    if model.max_trips[tanker_type] > 1:
        first = randint(state.rng, working)
        for turn in range(first, first + working):
            place = model.first_tanker[tanker_type] + (turn if turn < working else turn - working)
            _try_between_trips(model, solution, state, delivery, solution.roster[place], cost)
            if cost >= state.place_cost:
                return
    idle = idle_tanker(model, solution, tanker_type)
    if idle != NOWHERE:
        _try_between_trips(
            model, solution, state, delivery, idle, cost + model.fixed_cost[tanker_type] * fraction
        )


@inner_kernel
def _try_between_trips(
    model: Model, solution: Solution, state: SearchState, delivery: int, tanker: int, cost: float
) -> None:
    tanker_type, trips = model.tanker_type[tanker], solution.trips[tanker]
    if trips == model.max_trips[tanker_type] or solution.size[tanker] + 2 > model.most_nodes:
        return
    depot = model.depot[tanker_type]
    for trip in range(trips + 1):
        after, violation = solution.trip_start[tanker][trip], 0.0
        if model.timed:
            clock, time_warp = _serve(model, solution, delivery, tanker, after)
            clock += model.minutes[delivery][depot]
            if trip == trips:
                violation = _rejoin(solution, tanker, after, clock, time_warp)
            else:
                clock += (
                    model.service[depot] + model.minutes[depot][solution.nodes[tanker][after + 1]]
                )
                violation = _rejoin(solution, tanker, after + 1, clock, time_warp)
        _offer(state, cost + state.violation_penalty * violation, tanker, after, True)
