"""Places an order in several loads, each cut to what its trip has room for."""

import math

from planning.solver.backends.jit import inner_kernel
from planning.solver.search.cargo import load_count, nth_load, resize
from planning.solver.search.filling import fill, round_down
from planning.solver.search.foresight import fuel_cost
from planning.solver.search.insertion import cheapest_position, find_place, list_roomy_trips, place
from planning.solver.search.measuring import refresh
from planning.solver.search.model import Model, move_cost
from planning.solver.search.new_trips import lone_trip, try_new_trips
from planning.solver.search.rng import randint, uniform
from planning.solver.search.solution import NOWHERE, Solution, count_stops
from planning.solver.search.state import NO_PLACE, SearchState, any_stop, take_out

LAST_LOAD_CHANCE = 0.5  # of placing all the rest at once, if it has any place
SMALL_LOAD_CHANCE = 0.03  # of a load well under the room: a stop may be needed as a way through
LEAST_PART = 0.02  # of the rest or of the tanker: less room in a trip is not worth a stop
LEAST_REST, ANY_REST_CHANCE = 0.05, 0.2  # a part usually leaves enough for a sensible last load
MOST_FILLS = 12  # of trips for one load, or half as many once it has a place: filling is dear
NOISES = (0.0, 0.0, 1.0, 5.0)


@inner_kernel
def insert_in_loads(
    model: Model, solution: Solution, state: SearchState, order: int, careful: bool
) -> bool:
    """Place what is missing of an order. On failure, some of its loads may be left in place."""
    state.load_bias = uniform(state.rng) * state.typical_cost
    state.load_noise = NOISES[randint(state.rng, len(NOISES))]
    for loads in range(2 * load_count(model, order)):
        litres = _note_rest(model, solution, state, order)
        if litres == 0:
            return True
        if loads == 0 and state.strict and litres > _room_in_fleet(model, solution):
            return False
        if not _place_next_load(model, solution, state, order, litres, careful):
            return False
    return _note_rest(model, solution, state, order) == 0


@inner_kernel
def _place_next_load(
    model: Model, solution: Solution, state: SearchState, order: int, litres: int, careful: bool
) -> bool:
    """Place all the rest, or else the part that costs least by the litre."""
    rng, stops = state.rng, count_stops(model, solution, order)
    delivery = _free_delivery(model, solution, order)
    resize(model, solution.cargo, delivery, state.rest, 0)
    state.load_score, state.load_tanker = NO_PLACE, NOWHERE
    most = litres
    if uniform(rng) < SMALL_LOAD_CHANCE:
        most = round_down(1 + randint(rng, 1 + randint(rng, litres)))
    if most == litres and find_place(model, solution, state, delivery, careful):
        _consider(model, solution, state, delivery, _draw_weight(state) / litres)
    is_last = stops > 0 and state.load_tanker != NOWHERE and uniform(rng) < LAST_LOAD_CHANCE
    if stops + 1 < load_count(model, order) and not is_last:
        if uniform(rng) > ANY_REST_CHANCE:
            most = min(most, round_down(litres - int(LEAST_REST * litres)))
        _try_parts(model, solution, state, delivery, most, careful)

    if state.load_tanker != NOWHERE:
        resize(model, solution.cargo, delivery, state.best_part, 0)
        _place_load(model, solution, state, delivery)
    elif stops and not state.strict:
        resize(model, solution.cargo, delivery, state.rest, 0)
        _merge(model, solution, state, delivery, any_stop(model, solution, state, order))
    else:
        return False
    return True


@inner_kernel
def _note_rest(model: Model, solution: Solution, state: SearchState, order: int) -> int:
    """Put the lines that are on no trip in `state.rest`, and return their litres."""
    first, total = model.first_line[order], model.ordered_litres[order]
    lines = model.first_line[order + 1] - first
    for line in range(lines):
        state.rest[line] = model.line_ordered[first + line]
    for index in range(load_count(model, order)):
        delivery = nth_load(model, order, index)
        if solution.tanker_of[delivery] != NOWHERE:
            total -= solution.cargo.litres[delivery]
            for line in range(lines):
                state.rest[line] -= solution.cargo.line_litres[model.first_line[delivery] + line]
    return total


@inner_kernel
def _room_in_fleet(model: Model, solution: Solution) -> float:
    room = 0.0
    for tanker in range(model.tankers):
        tanker_type, trips = model.tanker_type[tanker], solution.trips[tanker]
        room += (model.max_trips[tanker_type] - trips) * model.capacity[tanker_type]
        for trip in range(trips):
            room += max(solution.room[tanker * model.most_trips + trip], 0.0)
    return room


@inner_kernel
def _free_delivery(model: Model, solution: Solution, order: int) -> int:
    """The order's own comes first, so that it is on a trip whenever the order is served."""
    index = 0
    while solution.tanker_of[nth_load(model, order, index)] != NOWHERE:
        index += 1
    return nth_load(model, order, index)


@inner_kernel
def _try_parts(
    model: Model, solution: Solution, state: SearchState, delivery: int, most: int, careful: bool
) -> None:
    """Consider as much as fits, up to `most` litres, in each trip and on each type's new trip."""
    state.visit += 1
    state.fills_left, state.is_careful, state.is_exact = MOST_FILLS, careful, True
    for index in range(solution.touched_count):
        tanker = solution.touched[index]
        for slot in range(tanker * model.most_trips, (tanker + 1) * model.most_trips):
            _try_part_in_trip(model, solution, state, delivery, most, slot)
    count = list_roomy_trips(model, solution, state, delivery, 0.0, careful)
    first = randint(state.rng, count)
    for turn in range(first, first + count):
        _try_part_in_trip(model, solution, state, delivery, most, state.slots[turn % count])
    for tanker_type in range(model.tanker_types):
        if model.allowed[delivery][tanker_type]:
            _try_part_on_new_trip(model, solution, state, delivery, most, tanker_type)


@inner_kernel
def _try_part_on_new_trip(
    model: Model, solution: Solution, state: SearchState, delivery: int, most: int, tanker_type: int
) -> None:
    noise = _draw_weight(state)
    if lone_trip(model, delivery, tanker_type)[0] >= _bar(
        state, noise / model.capacity[tanker_type]
    ):
        return
    if not _has_trip_left(model, solution, tanker_type):
        return
    litres = fill(model, solution, state, delivery, most, tanker_type, NOWHERE)
    if litres:
        state.place_cost, state.place_tanker = _bar(state, noise / litres), NOWHERE
        try_new_trips(model, solution, state, delivery, tanker_type)
        if state.place_tanker != NOWHERE:
            _consider(model, solution, state, delivery, noise / litres)


@inner_kernel
def _try_part_in_trip(
    model: Model, solution: Solution, state: SearchState, delivery: int, most: int, slot: int
) -> None:
    tanker = model.slot_tanker[slot]
    tanker_type, trip = model.tanker_type[tanker], slot - tanker * model.most_trips
    if solution.room[slot] < 1 or state.slot_visit[slot] == state.visit or state.fills_left <= 0:
        return
    state.slot_visit[slot] = state.visit
    if solution.trip_overload[tanker][trip] or not model.allowed[delivery][tanker_type]:
        return
    noise = _draw_weight(state)
    bar = _bar(state, noise / min(most, solution.room[slot]))
    cost, after = cheapest_position(model, solution, state, delivery, tanker, trip, bar, True)
    first = solution.trip_start[tanker][trip]
    if (after == NOWHERE or cost > 0) and _own_stop(model, solution, delivery, tanker, first) >= 0:
        cost, after = 0.0, first
    if after != NOWHERE:
        state.fills_left -= 1 + int(state.load_tanker != NOWHERE)
        litres = fill(model, solution, state, delivery, most, tanker_type, slot)
        if litres and (cost < 0 or litres >= LEAST_PART * min(most, model.capacity[tanker_type])):
            cost += fuel_cost(model, solution, state, delivery, solution.nodes[tanker][first])
            cost += move_cost(model, delivery, tanker_type)
            state.place_cost, state.place_tanker = cost, tanker
            state.place_after, state.place_depot = after, NOWHERE
            _consider(model, solution, state, delivery, noise / litres)


@inner_kernel
def _has_trip_left(model: Model, solution: Solution, tanker_type: int) -> bool:
    first, end = model.first_tanker[tanker_type], model.first_tanker[tanker_type + 1]
    for listed in range(end - 1, first - 1, -1):  # the idle ones are listed last
        if solution.trips[solution.roster[listed]] < model.max_trips[tanker_type]:
            return True
    return False


@inner_kernel
def _draw_weight(state: SearchState) -> float:
    return math.exp(state.load_noise * (uniform(state.rng) - 0.5))


@inner_kernel
def _bar(state: SearchState, weight: float) -> float:
    """Return the cost at which a place of this weight would only equal the best load."""
    if state.load_score < 0:
        return state.load_score
    return min(NO_PLACE, max(state.load_score / weight - state.load_bias, 0.0))


@inner_kernel
def _consider(
    model: Model, solution: Solution, state: SearchState, delivery: int, weight: float
) -> None:
    """Keep the place just found, with the delivery's litres, if it scores best so far.

    The bias makes a small load worth less than its cost by the litre says. A stop that saves
    something comes before all others.
    """
    cost = state.place_cost
    score = cost if cost < 0 else (cost + state.load_bias) * weight
    if score < state.load_score:
        state.load_score, state.load_tanker = score, state.place_tanker
        state.load_after, state.load_depot = state.place_after, state.place_depot
        first = model.first_line[delivery]
        for line in range(first, model.first_line[delivery + 1]):
            state.best_part[line - first] = solution.cargo.line_litres[line]


@inner_kernel
def _place_load(model: Model, solution: Solution, state: SearchState, delivery: int) -> None:
    """A trip stops twice for one order only if that is a shortcut."""
    if state.load_depot == NOWHERE and state.load_score >= 0:
        other = _own_stop(model, solution, delivery, state.load_tanker, state.load_after)
        if other != NOWHERE:
            _merge(model, solution, state, delivery, other)
            return
    state.place_tanker, state.place_after = state.load_tanker, state.load_after
    state.place_depot = state.load_depot
    place(model, solution, state, delivery)


@inner_kernel
def _own_stop(model: Model, solution: Solution, delivery: int, tanker: int, after: int) -> int:
    """Return another of the order's deliveries on the trip that goes on from this position."""
    nodes, first = solution.nodes[tanker], after
    while nodes[first] < model.deliveries:
        first -= 1
    for position in range(first + 1, solution.size[tanker]):
        if nodes[position] >= model.deliveries:
            break
        if model.site[nodes[position]] == model.site[delivery]:
            return nodes[position]
    return NOWHERE


@inner_kernel
def _merge(model: Model, solution: Solution, state: SearchState, delivery: int, other: int) -> None:
    """Add a delivery's litres to another's stop, which goes to the lower number of the two."""
    cargo, tanker, position = solution.cargo, solution.tanker_of[other], solution.position_of[other]
    own, theirs = model.first_line[delivery], model.first_line[other]
    for line in range(model.first_line[delivery + 1] - own):
        state.part[line] = cargo.line_litres[own + line] + cargo.line_litres[theirs + line]
    take_out(model, solution, state, other)
    resize(model, cargo, min(delivery, other), state.part, 0)
    solution.nodes[tanker][position] = min(delivery, other)
    refresh(model, solution, tanker)
