"""Takes strings of stops out of the trips around one stop (Christiaens and Vanden Berghe, 2020)."""

from planning.solver.backends.jit import inner_kernel
from planning.solver.search.cargo import is_cut, load_count, nth_load
from planning.solver.search.measuring import refresh
from planning.solver.search.model import OPTIONAL_SPLIT, Model
from planning.solver.search.rng import randint, uniform
from planning.solver.search.solution import NOWHERE, Solution
from planning.solver.search.state import SearchState, any_order, any_stop, enqueue, take_out

SPLIT_STRING_CHANCE = 0.5
SPARE_MORE_CHANCE = 0.97
WHOLE_DAY_CHANCE = 0.01
LONGEST_DAY_EMPTIED = 30  # nodes
TWO_CENTRES_CHANCE = 0.05
RETRIED_ORDERS = 6
OTHER_LOADS_TAKEN = 4  # of a split order, at most and on average


@inner_kernel
def ruin(model: Model, solution: Solution, state: SearchState, centre: int) -> None:
    rng, service = state.rng, state.service
    wanted = 2 + randint(rng, state.most_taken - 1)
    if solution.tanker_of[centre] != NOWHERE and uniform(rng) < WHOLE_DAY_CHANCE:
        _empty_day(model, solution, state, solution.tanker_of[centre])
    state.visit += 1
    if uniform(rng) < TWO_CENTRES_CHANCE:
        # On a tight fleet, the only swap that fits may be with a trip far away.
        _ruin_around(model, solution, state, centre, wanted // 2)
        centre = any_order(state)
        wanted = max(wanted, state.queue_count + 1)
    _ruin_around(model, solution, state, centre, wanted)
    for index in range(state.queue_count):
        if is_cut(model, solution.cargo, state.queue[index]):
            _take_other_loads(model, solution, state, state.queue[index])
    for _ in range(min(service.waiting_count, RETRIED_ORDERS // 2) * state.strict):
        order = service.waiting[randint(rng, service.waiting_count)]
        if not state.is_frozen[order]:
            enqueue(state, order)
    for index in range(solution.touched_count):
        refresh(model, solution, solution.touched[index])


@inner_kernel
def _ruin_around(
    model: Model, solution: Solution, state: SearchState, centre: int, wanted: int
) -> None:
    retried, offered, neighbours = 0, 0, model.neighbours[model.site[centre]]
    for index in range(model.neighbour_count):
        if state.queue_count - retried - offered >= wanted:
            break
        order = neighbours[index]
        if state.is_frozen[order]:
            continue
        if state.service.stops[order] == 0:
            if model.is_optional[order]:
                if offered < state.offers:
                    enqueue(state, order)
                    offered += 1
            elif state.strict and retried < RETRIED_ORDERS:
                enqueue(state, order)
                retried += 1
            continue
        for draw in range(min(state.service.stops[order], 2)):
            stop = any_stop(model, solution, state, order) if index or draw else centre
            is_placed, slot = solution.tanker_of[stop] != NOWHERE, solution.slot_of[stop]
            if is_placed and state.slot_visit[slot] != state.visit:
                state.slot_visit[slot] = state.visit
                _take_string(model, solution, state, stop)


@inner_kernel
def _take_other_loads(model: Model, solution: Solution, state: SearchState, order: int) -> None:
    """Take out more of a split order, since only the loads that are out can trade litres."""
    chance = randint(state.rng, OTHER_LOADS_TAKEN + 1) / state.service.stops[order]
    if model.splitting[order] == OPTIONAL_SPLIT and state.splits_by_choice > state.split_allowance:
        chance = 1.0
    for index in range(load_count(model, order)):
        delivery = nth_load(model, order, index)
        if solution.tanker_of[delivery] != NOWHERE and uniform(state.rng) < chance:
            take_out(model, solution, state, delivery)


@inner_kernel
def _empty_day(model: Model, solution: Solution, state: SearchState, tanker: int) -> None:
    if solution.size[tanker] > LONGEST_DAY_EMPTIED:
        return
    for position in range(1, solution.size[tanker]):
        if solution.nodes[tanker][position] < model.first_lock:
            take_out(model, solution, state, solution.nodes[tanker][position])


@inner_kernel
def _take_string(model: Model, solution: Solution, state: SearchState, delivery: int) -> None:
    """Take out consecutive stops around a delivery, sometimes sparing a run in their middle."""
    rng, tanker, trip = state.rng, solution.tanker_of[delivery], solution.trip_of[delivery]
    nodes, starts = solution.nodes[tanker], solution.trip_start[tanker]
    first, end = starts[trip] + 1, starts[trip + 1]
    taken = 1 + randint(rng, min(end - first, state.longest_string))
    spared = 0
    if 1 < taken < end - first and uniform(rng) < SPLIT_STRING_CHANCE:
        spared = 1
        while taken + spared < end - first and uniform(rng) < SPARE_MORE_CHANCE:
            spared += 1
    span, here = taken + spared, solution.position_of[delivery]
    lowest = max(first, here - span + 1)
    start = lowest + randint(rng, min(here, end - span) - lowest + 1)
    spared_from = start + 1 + randint(rng, taken - 1)
    for position in range(start, start + span):
        if not spared_from <= position < spared_from + spared:
            take_out(model, solution, state, nodes[position])
