"""Takes strings of stops out of the trips around one delivery (Christiaens and Vanden Berghe,
2020)."""

from planning.solver.backends.jit import inner_kernel
from planning.solver.search.model import Model
from planning.solver.search.rng import randint, uniform
from planning.solver.search.solution import NOWHERE, Solution, refresh
from planning.solver.search.state import SearchState, enqueue, take_out

MOST_TAKEN = 9  # stops, though the last string may pass it
LONGEST_STRING = 10
SPLIT_STRING_CHANCE = 0.5
SPARE_MORE_CHANCE = 0.7
WHOLE_DAY_CHANCE = 0.01
TWO_CENTRES_CHANCE = 0.15
RETRIED_ORDERS = 6


@inner_kernel
def ruin(model: Model, solution: Solution, state: SearchState, centre: int) -> None:
    rng = state.rng
    wanted = 2 + randint(rng, MOST_TAKEN - 1)
    if solution.tanker_of[centre] != NOWHERE and uniform(rng) < WHOLE_DAY_CHANCE:
        _empty_day(model, solution, state, solution.tanker_of[centre])
    state.visit += 1
    if uniform(rng) < TWO_CENTRES_CHANCE:
        # On a tight fleet, the only swap that fits may be with a trip far away.
        _ruin_around(model, solution, state, centre, wanted // 2)
        centre = randint(rng, model.deliveries)
        wanted = max(wanted, state.queue_count + 1)
    _ruin_around(model, solution, state, centre, wanted)
    for _ in range(min(state.waiting_count, RETRIED_ORDERS // 2) * state.strict):
        retry(model, state, state.waiting[randint(rng, state.waiting_count)])
    for index in range(solution.touched_count):
        refresh(model, solution, solution.touched[index])


@inner_kernel
def _ruin_around(
    model: Model, solution: Solution, state: SearchState, centre: int, wanted: int
) -> None:
    retried = 0
    for index in range(model.neighbour_count):
        if state.queue_count - retried >= wanted:
            break
        delivery = model.neighbours[centre][index]
        tanker = solution.tanker_of[delivery]
        if tanker == NOWHERE:
            if state.strict and state.is_waiting[delivery] and retried < RETRIED_ORDERS:
                retry(model, state, delivery)
                retried += 1
        elif state.slot_visit[solution.slot_of[delivery]] != state.visit:
            state.slot_visit[solution.slot_of[delivery]] = state.visit
            _take_string(model, solution, state, delivery)


@inner_kernel
def retry(model: Model, state: SearchState, delivery: int) -> None:
    """Queue every share of a waiting order."""
    for split_load in range(model.first_split_load[delivery], model.last_split_load[delivery] + 1):
        enqueue(state, split_load)


@inner_kernel
def _empty_day(model: Model, solution: Solution, state: SearchState, tanker: int) -> None:
    if solution.size[tanker] > 3 * LONGEST_STRING:
        return
    for position in range(1, solution.size[tanker]):
        if solution.nodes[tanker][position] < model.deliveries:
            take_out(solution, state, solution.nodes[tanker][position])


@inner_kernel
def _take_string(model: Model, solution: Solution, state: SearchState, delivery: int) -> None:
    """Take out consecutive stops around a delivery, sometimes sparing a run in their middle."""
    rng, tanker, trip = state.rng, solution.tanker_of[delivery], solution.trip_of[delivery]
    first, end = solution.trip_start[tanker][trip] + 1, solution.trip_start[tanker][trip + 1]
    taken = 1 + randint(rng, min(end - first, LONGEST_STRING))
    spared = 0
    if 1 < taken < end - first and uniform(rng) < SPLIT_STRING_CHANCE:
        spared = 1
        while taken + spared < end - first and uniform(rng) < SPARE_MORE_CHANCE:
            spared += 1
    span = taken + spared
    lowest = max(first, solution.position_of[delivery] - span + 1)
    start = lowest + randint(rng, min(solution.position_of[delivery], end - span) - lowest + 1)
    spared_from = start + 1 + randint(rng, taken - 1)
    for position in range(start, start + span):
        if not spared_from <= position < spared_from + spared:
            take_out(solution, state, solution.nodes[tanker][position])
