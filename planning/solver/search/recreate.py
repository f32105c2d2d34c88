"""Puts the queued orders back, one at a time, in a sequence drawn at random."""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.search.cargo import is_cut, load_count, make_whole, nth_load
from planning.solver.search.insertion import insert
from planning.solver.search.measuring import refresh
from planning.solver.search.model import FORCED_SPLIT, NEVER_SPLIT, Model
from planning.solver.search.rng import randint, uniform
from planning.solver.search.solution import NOWHERE, Solution, count_stops
from planning.solver.search.splitting import insert_in_loads
from planning.solver.search.state import (
    ANY_TYPE,
    FORBIDDEN,
    NO_PLACE,
    SearchState,
    objective,
    take_out,
)

OPEN_LARGE_CHANCE = 0.75
FORCE_CHANCE, FORCE_CHANCE_WITH_MISSING_ROADS = 0.05, 0.2
SHUFFLE_PRIORITIES_CHANCE = 0.1
SHORT_CUT_CHANCE = 0.1
WAITING_SPLITS = 2

# Chances of splitting an order without first trying it whole.
STRICT_SPLIT_CHANCE, LENIENT_SPLIT_CHANCE, SPLIT_AGAIN_CHANCE = 0.05, 0.25, 0.6


@inner_kernel
def recreate(model: Model, solution: Solution, state: SearchState, give_up_at: float) -> bool:
    """Return False, with the work half done, once the objective must pass `give_up_at`."""
    _sort_queue(model, state)
    rng = state.rng
    state.opening_fraction = uniform(rng) if uniform(rng) < OPEN_LARGE_CHANCE else 0.0
    if model.has_ranges:
        state.seeks_short_cuts = uniform(rng) < SHORT_CUT_CHANCE
    chance = FORCE_CHANCE_WITH_MISSING_ROADS if model.has_missing_roads else FORCE_CHANCE
    if state.strict and uniform(rng) < chance:
        _force_queue(model, solution, state)
        return True
    for index in range(state.queue_count):
        order = state.queue[index]
        give_up_at -= model.least_stop_cost[order]
        give_up_at += model.stake[order] * (state.service.stops[order] == 0)
    for index in range(state.queue_count):
        order = state.queue[index]
        give_up_at += model.least_stop_cost[order]
        must_go_whole = give_up_at < np.inf and model.splitting[order] == NEVER_SPLIT
        if must_go_whole:
            state.most_cost = give_up_at - objective(solution, state)
        delivered = deliver(model, solution, state, order, False)
        state.most_cost = NO_PLACE
        if not delivered:
            if must_go_whole and not model.is_optional[order]:
                return False
            give_up_at -= model.stake[order]
        if objective(solution, state) > give_up_at:
            return False
    return True


@inner_kernel
def deliver(
    model: Model, solution: Solution, state: SearchState, order: int, careful: bool
) -> bool:
    """Place all that is missing of an order, or else take all of it out."""
    if model.splitting[order] == NEVER_SPLIT:
        most_cost = state.most_cost
        if model.is_optional[order] and order != state.pioneer:
            state.most_cost = min(most_cost, model.stake[order])
        delivered = insert(model, solution, state, order, careful)
        state.most_cost = most_cost
        return delivered
    if model.splitting[order] == FORCED_SPLIT:
        is_tried = careful or _is_worth_splitting(state, order)
        return is_tried and _deliver_split(model, solution, state, order, careful)
    return _deliver_whole_or_split(model, solution, state, order, careful)


@inner_kernel
def _deliver_whole_or_split(
    model: Model, solution: Solution, state: SearchState, order: int, careful: bool
) -> bool:
    state.splits_by_choice -= int(state.service.stops[order] > 1)
    if count_stops(model, solution, order) == 0:
        make_whole(model, solution.cargo, order)
        if state.splits_by_choice >= state.split_allowance:
            return insert(model, solution, state, order, careful)
        if careful or uniform(state.rng) > _chance_of_splitting_first(state, order):
            if insert(model, solution, state, order, careful):
                return True
            if not (careful or _is_worth_splitting(state, order)):
                return False
    delivered = _deliver_split(model, solution, state, order, careful)
    state.splits_by_choice += int(count_stops(model, solution, order) > 1)
    return delivered


@inner_kernel
def _is_worth_splitting(state: SearchState, order: int) -> bool:
    """Most tries to split a waiting order fail, slowly, so only a few are made in a step."""
    service = state.service
    return service.stops[order] > 0 or randint(state.rng, service.waiting_count) < WAITING_SPLITS


@inner_kernel
def _chance_of_splitting_first(state: SearchState, order: int) -> float:
    if state.strict:
        return STRICT_SPLIT_CHANCE
    return SPLIT_AGAIN_CHANCE if state.service.stops[order] > 1 else LENIENT_SPLIT_CHANCE


@inner_kernel
def _deliver_split(
    model: Model, solution: Solution, state: SearchState, order: int, careful: bool
) -> bool:
    if insert_in_loads(model, solution, state, order, careful):
        return True
    _withdraw(model, solution, state, order)
    return False


@inner_kernel
def _withdraw(model: Model, solution: Solution, state: SearchState, order: int) -> None:
    for index in range(load_count(model, order) if is_cut(model, solution.cargo, order) else 1):
        delivery = nth_load(model, order, index)
        tanker = solution.tanker_of[delivery]
        if tanker != NOWHERE:
            take_out(model, solution, state, delivery)
            refresh(model, solution, tanker)
    make_whole(model, solution.cargo, order)


@inner_kernel
def _force_queue(model: Model, solution: Solution, state: SearchState) -> None:
    """Where roads are missing or a detour is quicker, some stops are possible only together.

    So let the first few orders in even if that breaks a day, in the hope that the next ones mend
    it; then take out, the last first, those that are still on a broken day.
    """
    rng = state.rng
    forced = 1 + randint(rng, state.queue_count)
    if uniform(rng) < 0.5:
        state.opening_type = randint(rng, model.tanker_types)
    for index in range(state.queue_count):
        state.violation_penalty = state.typical_cost if index < forced else FORBIDDEN
        deliver(model, solution, state, state.queue[index], False)
    state.violation_penalty, state.opening_type = FORBIDDEN, ANY_TYPE
    for index in range(state.queue_count - 1, -1, -1):
        tanker = solution.tanker_of[state.queue[index]]
        if tanker != NOWHERE and solution.day_violation[tanker]:
            _withdraw(model, solution, state, state.queue[index])


@inner_kernel
def _sort_queue(model: Model, state: SearchState) -> None:
    rule = randint(state.rng, 11 + 2 * model.timed)
    by_priority = state.strict and uniform(state.rng) > SHUFFLE_PRIORITIES_CHANCE
    queue, keys = state.queue, state.sort_key
    for index in range(state.queue_count):
        order = queue[index]
        key = _sort_key(model, state, order, rule) + 1e12 * model.priority[order] * by_priority
        key -= 1e13 * (order == state.pioneer)
        place = index
        while place > 0 and keys[place - 1] > key:
            queue[place], keys[place] = queue[place - 1], keys[place - 1]
            place -= 1
        queue[place], keys[place] = order, key


@inner_kernel
def _sort_key(model: Model, state: SearchState, order: int, rule: int) -> float:
    if rule < 4:
        return uniform(state.rng)
    if rule < 8:
        return -model.usual_litres[order] - uniform(state.rng)
    if rule < 10:
        return -model.depot_km[order]
    if rule < 11:
        return model.depot_km[order]
    return min(model.closes[order] - model.opens[order], 1e6) + uniform(state.rng)
