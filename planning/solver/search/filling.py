"""Chooses how much of each product a split order's load takes, in the room that a trip has."""

from planning.solver.backends.compiled_rules import compartments, tolerances
from planning.solver.backends.jit import inner_kernel
from planning.solver.search.cargo import resize
from planning.solver.search.loads import add_stops
from planning.solver.search.model import Model
from planning.solver.search.rng import randint, uniform
from planning.solver.search.solution import NOWHERE, Solution
from planning.solver.search.state import SearchState
from planning.solver.search.supply import stock_left

# What each product is first held to, so that the later ones find compartments too.
NO_CAP, IN_PROPORTION, AT_RANDOM = 0, 1, 2
ROUND_LITRES = 100

# Of the loading test. The usual number settles four compartments; twelve can take millions.
USUAL_STEPS, MANY_STEPS, MANY_STEPS_CHANCE = 120, 5_000, 0.03


@inner_kernel
def fill(
    model: Model,
    solution: Solution,
    state: SearchState,
    delivery: int,
    most: int,
    tanker_type: int,
    slot: int,
) -> int:
    """Resize a delivery to fill a trip, or a new one if `slot` is NOWHERE; return its litres.

    The products of `state.rest` take turns in a random order, and then each is topped up. Which
    mix suits the order's other loads cannot be seen from here, so the search tries many.
    """
    rng, lines = state.rng, model.first_line[delivery + 1] - model.first_line[delivery]
    room, kg_room = _room(model, solution, tanker_type, slot)
    room = min(room, most)
    rest, depot = 0, _depot(model, solution, state, tanker_type, slot)
    for line in range(lines):
        rest += state.rest[line]
        state.part[line] = 0
    first, stride = randint(rng, lines), 1 + randint(rng, 2) * (lines - 2)
    capping, fraction, total = randint(rng, 3) if lines > 1 else NO_CAP, room / rest, 0
    for turn in range(lines if capping == NO_CAP else 2 * lines - 1):
        line = (first + turn * stride) % lines
        density = model.line_density[model.first_line[delivery] + line]
        total -= state.part[line]
        kg_room += state.part[line] * density
        wanted = min(state.rest[line], room - total)
        wanted = int(min(wanted, (kg_room + tolerances.TOLERANCE / 2) / density))
        if model.has_supply:
            product = model.line_product[model.first_line[delivery] + line]
            wanted = int(max(min(stock_left(model, solution.supply, depot, product), wanted), 0))
        if turn < lines - 1 and capping == IN_PROPORTION:
            wanted = min(wanted, round_down(int(state.rest[line] * fraction)))
        elif turn < lines - 1 and capping == AT_RANDOM:
            wanted = round_down(int((wanted + 1) * uniform(rng)))
        state.part[line] = 0
        if wanted > 0:
            taken = _room_for_line(
                model, solution, state, delivery, line, wanted, tanker_type, slot
            )
            state.part[line] = taken
            total += taken
            kg_room -= taken * density
    if total:
        resize(model, solution.cargo, delivery, state.part, 0)
    return total


@inner_kernel
def round_down(litres: int) -> int:
    """Where a figure is free to choose, a round one is easier on the people who load it."""
    return litres - litres % ROUND_LITRES if litres >= 2 * ROUND_LITRES else litres


@inner_kernel
def _depot(
    model: Model, solution: Solution, state: SearchState, tanker_type: int, slot: int
) -> int:
    """Return whose stock limits the load. A new trip draws one of those that it may use."""
    if not model.has_supply:
        return NOWHERE
    if slot != NOWHERE:
        return solution.supply.depot[slot]
    first, end = model.first_option[tanker_type], model.first_option[tanker_type + 1]
    return model.option_depot[first + randint(state.rng, end - first)]


@inner_kernel
def _room(model: Model, solution: Solution, tanker_type: int, slot: int) -> tuple[int, float]:
    """Return the litres and kg that the trip has left."""
    litres, kg = model.capacity[tanker_type], model.max_kg[tanker_type]
    if slot == NOWHERE:
        return litres, kg
    tanker = model.slot_tanker[slot]
    trip = slot - tanker * model.most_trips
    return litres - solution.trip_litres[tanker][trip], kg - solution.trip_kg[tanker][trip]


@inner_kernel
def _room_for_line(
    model: Model,
    solution: Solution,
    state: SearchState,
    delivery: int,
    line: int,
    wanted: int,
    tanker_type: int,
    slot: int,
) -> int:
    """Ask the loading test, with the trip's stops and the other lines of `state.part` on board."""
    if model.one_tank[tanker_type]:
        return wanted
    tanker = first = end = 0
    if slot != NOWHERE:
        tanker = model.slot_tanker[slot]
        starts, trip = solution.trip_start[tanker], slot - tanker * model.most_trips
        first, end = starts[trip] + 1, starts[trip + 1]
    add_stops(model, solution.loads, tanker_type, solution.nodes[tanker], first, end)
    loader, own = solution.loads.loader, model.first_line[delivery]
    for other in range(model.first_line[delivery + 1] - own):
        compartments.add_line(loader, model.line_product[own + other], state.part[other])
    steps = MANY_STEPS if uniform(state.rng) < MANY_STEPS_CHANCE else USUAL_STEPS
    return compartments.room_for(loader, model.line_product[own + line], wanted, steps)
