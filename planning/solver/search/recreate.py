"""Puts the queued deliveries back, one at a time, in an order drawn at random."""

from planning.solver.backends.jit import inner_kernel
from planning.solver.search.insertion import insert
from planning.solver.search.model import Model
from planning.solver.search.rng import randint, uniform
from planning.solver.search.solution import NOWHERE, Solution, refresh
from planning.solver.search.state import FORBIDDEN, SearchState, objective, take_out

OPEN_LARGE_CHANCE = 0.6
FORCE_CHANCE = 0.05
SHUFFLE_PRIORITIES_CHANCE = 0.1


@inner_kernel
def recreate(model: Model, solution: Solution, state: SearchState, give_up_at: float) -> bool:
    """Return False, with the work half done, once the objective passes `give_up_at`."""
    _sort_queue(model, state)
    rng = state.rng
    state.opening_fraction = uniform(rng) if uniform(rng) < OPEN_LARGE_CHANCE else 0.0
    # Where roads are missing or a detour is quicker, some stops are possible only together.
    forcing = state.strict and uniform(rng) < FORCE_CHANCE
    for index in range(state.queue_count):
        delivery = state.queue[index]
        if forcing and state.is_waiting[delivery]:
            forcing = False
            state.violation_penalty = state.typical_cost
            insert(model, solution, state, delivery, False)
            state.violation_penalty = FORBIDDEN
        else:
            insert(model, solution, state, delivery, False)
        if objective(solution, state) > give_up_at:
            return False
    drop_part_orders(model, solution, state)
    return True


@inner_kernel
def drop_part_orders(model: Model, solution: Solution, state: SearchState) -> None:
    """A split order is delivered in full or not at all."""
    for index in range(state.queue_count):
        delivery = state.queue[index]
        if solution.tanker_of[delivery] == NOWHERE:
            for split_load in range(
                model.first_split_load[delivery], model.last_split_load[delivery] + 1
            ):
                tanker = solution.tanker_of[split_load]
                if tanker != NOWHERE:
                    take_out(solution, state, split_load)
                    refresh(model, solution, tanker)


@inner_kernel
def _sort_queue(model: Model, state: SearchState) -> None:
    rule = randint(state.rng, 11 + 2 * model.timed)
    by_priority = state.strict and uniform(state.rng) > SHUFFLE_PRIORITIES_CHANCE
    queue, keys = state.queue, state.sort_key
    for index in range(state.queue_count):
        delivery = queue[index]
        key = (
            _sort_key(model, state, delivery, rule) + 1e12 * model.priority[delivery] * by_priority
        )
        place = index
        while place > 0 and keys[place - 1] > key:
            queue[place], keys[place] = queue[place - 1], keys[place - 1]
            place -= 1
        queue[place], keys[place] = delivery, key


@inner_kernel
def _sort_key(model: Model, state: SearchState, delivery: int, rule: int) -> float:
    if rule < 4:
        return uniform(state.rng)
    if rule < 8:
        return -model.litres[delivery] - uniform(state.rng)
    if rule < 10:
        return -model.depot_km[delivery]
    if rule < 11:
        return model.depot_km[delivery]
    return min(model.closes[delivery] - model.opens[delivery], 1e6) + uniform(state.rng)
