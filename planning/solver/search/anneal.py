"""The annealing loop: change the plan, then keep the change or undo it."""

import math

import numpy as np

from planning.solver.backends.jit import inner_kernel, kernel
from planning.solver.search.best import Best, mark_changed, note_if_best
from planning.solver.search.cargo import add_up_lines, make_whole
from planning.solver.search.measuring import refresh, undo
from planning.solver.search.model import PRIORITY_LEVELS, Model
from planning.solver.search.optional import draw_hopes, drop_losses
from planning.solver.search.pool import Pool, collect
from planning.solver.search.recreate import deliver, recreate
from planning.solver.search.reloading import choose_depots
from planning.solver.search.resequencing import draws_resequencing, resequence
from planning.solver.search.rng import randint, uniform
from planning.solver.search.ruin import ruin
from planning.solver.search.service import (
    DROPPED,
    SPLIT_BY_CHOICE,
    SPLIT_ORDERS,
    TALLY_SIZE,
    Service,
    add_to_tally,
    clear_tally,
    set_stops,
)
from planning.solver.search.solution import NOWHERE, Solution, count_stops, is_sound, keep
from planning.solver.search.state import SearchState, any_order, any_stop, enqueue, objective
from planning.solver.search.swaps import refit, swap_ruined_day, swap_tails, swap_trips
from planning.solver.search.weights import reweigh

FAULTY_CENTRE_CHANCE = 0.15
SWEEP_STEPS = 16  # for each order that the sweep moves on
SWEEP_WIDTH = 32  # orders
TAIL_SWAP_CHANCE = 0.15
DAY_SWAP_CHANCE = 0.4
REFIT_HOPE = 0.4  # typical costs that a change of tanker or depot might still save
DROP_WEIGHT = 0.25  # of a split's penalty, for leaving out an order that was served before


ANNEAL, SERVE, TAKE_STOCK = 0, 1, 2


@kernel
def perform(
    task: int,
    model: Model,
    solution: Solution,
    state: SearchState,
    best: Best,
    pool: Pool,
    figure: int,
) -> bool:
    """The three tasks share most of their code, which one way in for them all compiles once.

    The figure is the steps to anneal for, or the order to serve. Only serving can fail.
    """
    if task == SERVE:
        return _serve(model, solution, state, best, figure)
    if task == ANNEAL:
        _anneal(model, solution, state, best, pool, figure)
    else:
        _take_stock(model, solution, state, best, pool)
    return True


@inner_kernel
def _anneal(
    model: Model, solution: Solution, state: SearchState, best: Best, pool: Pool, steps: int
) -> None:
    """Take some steps at one temperature, and count those that end with a fault."""
    state.steps_taken = state.overloaded_steps = state.violated_steps = 0
    _add_up(model, solution, state.service)
    while state.steps_taken < steps and not (state.is_halted and state.steps_taken):
        for move in range(1 + (model.most_trips > 1)):
            _step(model, solution, state, best, pool, move == 0)
        state.steps_taken += 1
        state.overloaded_steps += min(solution.overloaded_days / state.overloaded_days_a_fault, 1.0)
        state.violated_steps += min(solution.violated_days / state.violated_days_a_fault, 1.0)
    if state.has_weights:
        reweigh(model, solution, state.steps_taken)


@inner_kernel
def _serve(model: Model, solution: Solution, state: SearchState, best: Best, order: int) -> bool:
    """Add a waiting order to the plan, if there is any place for it as the plan stands."""
    _begin(state)
    state.opening_fraction = 0.0 if model.is_optional[order] else 1.0
    enqueue(state, order)
    if not deliver(model, solution, state, order, True) or (
        state.strict and not is_sound(solution)
    ):
        _reject(model, solution, state)
        return False
    _count_change(model, solution, state)
    _accept(model, solution, state, best)
    return True


@inner_kernel
def _take_stock(
    model: Model, solution: Solution, state: SearchState, best: Best, pool: Pool
) -> None:
    """Work out everything again after Python has written new rows of nodes and litres."""
    service = state.service
    for delivery in range(model.deliveries):
        solution.tanker_of[delivery] = NOWHERE
        add_up_lines(model, solution.cargo, delivery)
    for tanker in range(model.tankers):
        refresh(model, solution, tanker)
        mark_changed(best, tanker)
    _add_up(model, solution, service)
    value = objective(solution, state) - solution.tolls + service.stakes
    for tanker in range(model.tankers):
        pool.number_of[tanker] = collect(model, solution, pool, tanker, value)
    service.waiting_count = 0
    clear_tally(service.tally)
    for order in range(model.orders):
        if solution.tanker_of[order] == NOWHERE:
            make_whole(model, solution.cargo, order)
        service.stops[order] = 1
        set_stops(model, service, order, count_stops(model, solution, order))
        add_to_tally(model, service.tally, order, service.stops[order], 1)
    keep(solution)
    note_if_best(model, solution, service, best)


@inner_kernel
def _step(
    model: Model, solution: Solution, state: SearchState, best: Best, pool: Pool, rebuild: bool
) -> None:
    _begin(state)
    bar = objective(solution, state) - state.temperature * math.log(uniform(state.rng))
    centre = _choose_centre(model, solution, state)
    if not rebuild:
        swap_trips(model, solution, state, centre, bar)
    elif draws_resequencing(model, solution, state, centre):
        resequence(model, solution, state, centre)
    elif not _rebuild(model, solution, state, centre, bar):
        _reject(model, solution, state)
        return
    if model.has_terminals:
        choose_depots(model, solution, state)
    if model.has_optional and rebuild:
        drop_losses(model, solution, state)
    _count_change(model, solution, state)
    value = objective(solution, state) + state.service.stakes_change
    if value + _penalty_of_change(state) >= bar or (state.strict and not is_sound(solution)):
        _reject(model, solution, state)
        return
    value += state.service.stakes - solution.tolls
    if value < best.cost + pool.margin:
        for index in range(solution.touched_count):
            collect(model, solution, pool, solution.touched[index], value)
    _accept(model, solution, state, best)


@inner_kernel
def _choose_centre(model: Model, solution: Solution, state: SearchState) -> int:
    """Draw a delivery, often from a faulty day, which on a large plan would seldom be met.

    Otherwise it comes from a few neighbouring orders that sweep slowly over the region, so that
    their distances stay in the processor's cache.
    """
    place = state.steps // SWEEP_STEPS + randint(state.rng, min(SWEEP_WIDTH, state.centre_count))
    delivery = any_stop(model, solution, state, state.centres[place % state.centre_count])
    if not is_sound(solution) and uniform(state.rng) < FAULTY_CENTRE_CHANCE:
        for _ in range(model.tankers):
            day = solution.tanker_of[delivery]
            if day != NOWHERE and solution.day_overload[day] + solution.day_violation[day] > 0:
                break
            delivery = any_stop(model, solution, state, any_order(state))
    return delivery


@inner_kernel
def _rebuild(model: Model, solution: Solution, state: SearchState, centre: int, bar: float) -> bool:
    rng, mixed = state.rng, model.tanker_types > 1
    if uniform(rng) < TAIL_SWAP_CHANCE:
        swap_tails(model, solution, state, centre)
    if model.has_optional:
        draw_hopes(model, solution, state, centre)
    ruin(model, solution, state, centre)
    if mixed and solution.touched_count and uniform(rng) < DAY_SWAP_CHANCE:
        swap_ruined_day(model, solution, state)
    # Insertions seldom make a plan cheaper, so most steps can be given up half way.
    give_up_at = bar + (mixed or model.has_terminals) * REFIT_HOPE * state.typical_cost
    if state.strict or state.splits_by_choice > state.split_allowance:
        give_up_at = np.inf
    if not recreate(model, solution, state, give_up_at):
        return False
    if mixed:
        refit(model, solution, state)
    return True


@inner_kernel
def _begin(state: SearchState) -> None:
    state.steps += 1
    state.queue_count = 0
    state.pioneer, state.fixed_fraction = NOWHERE, 1.0
    state.splits_by_choice = state.service.tally[SPLIT_BY_CHOICE]


@inner_kernel
def _count_change(model: Model, solution: Solution, state: SearchState) -> None:
    service = state.service
    clear_tally(service.change)
    service.stakes_change = 0.0
    for index in range(state.queue_count):
        order = state.queue[index]
        stops = count_stops(model, solution, order)
        if stops != service.stops[order]:
            add_to_tally(model, service.change, order, service.stops[order], -1)
            add_to_tally(model, service.change, order, stops, 1)
            service.stakes_change += model.stake[order] * (
                int(stops == 0) - int(service.stops[order] == 0)
            )


@inner_kernel
def _penalty_of_change(state: SearchState) -> float:
    """Price the litres lost or won in the highest priority that changed, and the orders split.

    A lenient search may use its allowance of splits for nothing.
    """
    change = state.service.change
    splits = change[SPLIT_ORDERS]
    if not state.strict:
        excess = state.service.tally[SPLIT_BY_CHOICE] - state.split_allowance
        splits = max(excess + change[SPLIT_BY_CHOICE], 0) - max(excess, 0)
    for level in range(PRIORITY_LEVELS):
        if change[level]:
            return state.waiting_penalty * change[level] + state.split_penalty * splits
    return state.split_penalty * (splits + DROP_WEIGHT * change[DROPPED])


@inner_kernel
def _reject(model: Model, solution: Solution, state: SearchState) -> None:
    for index in range(state.queue_count):
        order = state.queue[index]
        if state.service.stops[order] == 0:
            solution.tanker_of[order] = NOWHERE
    undo(model, solution)


@inner_kernel
def _accept(model: Model, solution: Solution, state: SearchState, best: Best) -> None:
    service = state.service
    for index in range(state.queue_count):
        order = state.queue[index]
        set_stops(model, service, order, count_stops(model, solution, order))
    service.stakes += service.stakes_change
    for entry in range(TALLY_SIZE):
        service.tally[entry] += service.change[entry]
    for index in range(solution.touched_count):
        mark_changed(best, solution.touched[index])
    keep(solution)
    note_if_best(model, solution, service, best)


@inner_kernel
def _add_up(model: Model, solution: Solution, service: Service) -> None:
    """Clear the rounding errors that running totals gather, and apply new weights and tolls."""
    service.stakes = solution.violation = 0.0
    for order in range(model.orders):
        service.stakes += model.stake[order] * (solution.tanker_of[order] == NOWHERE)
    solution.cost = solution.supply.shortage
    solution.overload, solution.tolls = solution.supply.overdrawn, 0.0
    for tanker_type in range(model.tanker_types):
        solution.tolls += solution.toll[tanker_type] * solution.working[tanker_type]
    for tanker in range(model.tankers):
        solution.cost += solution.day_cost[tanker]
        solution.overload += solution.overload_weight[tanker] * solution.day_overload[tanker]
        solution.violation += solution.violation_weight[tanker] * solution.day_violation[tanker]
