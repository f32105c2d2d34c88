"""The annealing loop: change the plan, then keep the change or undo it."""

import math

import numpy as np

from planning.solver.backends.jit import inner_kernel, kernel
from planning.solver.backends.kernel_struct import Ints
from planning.solver.search.insertion import insert
from planning.solver.search.model import Model
from planning.solver.search.pool import Pool, collect
from planning.solver.search.recreate import drop_part_orders, recreate
from planning.solver.search.rng import randint, uniform
from planning.solver.search.ruin import retry, ruin
from planning.solver.search.solution import NOWHERE, Solution, copy_nodes, keep, refresh, undo
from planning.solver.search.state import PRIORITY_LEVELS, SearchState, objective
from planning.solver.search.swaps import refit, swap_ruined_day, swap_tails, swap_trips

FAULTY_CENTRE_CHANCE = 0.15
TAIL_SWAP_CHANCE = 0.2
DAY_SWAP_CHANCE = 0.3
REFIT_HOPE = 0.4  # typical costs that a change of tanker might still save


@kernel
def anneal(model: Model, solution: Solution, state: SearchState, pool: Pool, steps: int) -> None:
    """Take some steps at one temperature, and count those that end with a fault."""
    state.overloaded_steps = state.violated_steps = 0
    for _ in range(steps):
        for move in range(1 + (model.most_trips > 1)):
            _step(model, solution, state, pool, move == 0)
        state.overloaded_steps += solution.overloaded_days > 0
        state.violated_steps += solution.violated_days > 0
    _add_up(model, solution)


@kernel
def serve(model: Model, solution: Solution, state: SearchState, delivery: int) -> bool:
    """Add a waiting delivery's order to the plan, if there is any place for it as the plan
    stands."""
    _begin(state)
    state.opening_fraction = 1.0
    retry(model, state, delivery)
    for index in range(state.queue_count):
        insert(model, solution, state, state.queue[index], True)
    drop_part_orders(model, solution, state)
    if solution.tanker_of[delivery] == NOWHERE or (state.strict and not _is_sound(solution)):
        _reject(model, solution, state)
        return False
    _count_litres(model, solution, state)
    _accept(model, solution, state)
    return True


@kernel
def take_stock(model: Model, solution: Solution, state: SearchState, pool: Pool) -> None:
    """Work out everything again after Python has written new rows of nodes."""
    for delivery in range(model.deliveries):
        solution.tanker_of[delivery] = NOWHERE
    for tanker in range(model.tankers):
        refresh(model, solution, tanker)
        _mark_changed(state, tanker)
    _add_up(model, solution)
    for tanker in range(model.tankers):
        pool.number_of[tanker] = collect(model, solution, pool, tanker, objective(solution, state))
    state.waiting_count = 0
    for level in range(PRIORITY_LEVELS):
        state.waiting_litres[level] = 0
    for delivery in range(model.deliveries):
        state.is_waiting[delivery] = 0
        if solution.tanker_of[delivery] == NOWHERE:
            state.waiting_litres[model.priority[delivery]] += model.litres[delivery]
            _set_waiting(state, delivery, True)
    _note_if_best(model, solution, state)


@inner_kernel
def _step(model: Model, solution: Solution, state: SearchState, pool: Pool, rebuild: bool) -> None:
    rng = state.rng
    _begin(state)
    bar = objective(solution, state) - state.temperature * math.log(uniform(rng))
    centre = _choose_centre(model, solution, state)
    if not rebuild:
        swap_trips(model, solution, state, centre)
    elif not _rebuild(model, solution, state, centre, bar):
        _reject(model, solution, state)
        return
    value = objective(solution, state)
    if value + _count_litres(model, solution, state) >= bar or (
        state.strict and not _is_sound(solution)
    ):
        _reject(model, solution, state)
        return
    if value < state.best_cost + pool.margin:
        for index in range(solution.touched_count):
            collect(model, solution, pool, solution.touched[index], value)
    _accept(model, solution, state)


@inner_kernel
def _choose_centre(model: Model, solution: Solution, state: SearchState) -> int:
    """Draw a delivery, often from a faulty day, which on a large plan would seldom be met."""
    delivery = randint(state.rng, model.deliveries)
    if not _is_sound(solution) and uniform(state.rng) < FAULTY_CENTRE_CHANCE:
        for _ in range(model.tankers):
            tanker = solution.tanker_of[delivery]
            if (
                tanker != NOWHERE
                and solution.day_overload[tanker] + solution.day_violation[tanker] > 0
            ):
                break
            delivery = randint(state.rng, model.deliveries)
    return delivery


@inner_kernel
def _rebuild(model: Model, solution: Solution, state: SearchState, centre: int, bar: float) -> bool:
    rng, mixed = state.rng, model.tanker_types > 1
    if uniform(rng) < TAIL_SWAP_CHANCE:
        swap_tails(model, solution, state, centre)
    ruin(model, solution, state, centre)
    if mixed and solution.touched_count and uniform(rng) < DAY_SWAP_CHANCE:
        swap_ruined_day(model, solution, state)
    # Insertions seldom make a plan cheaper, so most steps can be given up half way.
    give_up_at = np.inf if state.strict else bar + mixed * REFIT_HOPE * state.typical_cost
    if not recreate(model, solution, state, give_up_at):
        return False
    if mixed:
        refit(model, solution, state)
    return True


@inner_kernel
def _begin(state: SearchState) -> None:
    state.steps += 1
    state.queue_count = 0


@inner_kernel
def _is_sound(solution: Solution) -> bool:
    return solution.overloaded_days + solution.violated_days == 0


@inner_kernel
def _count_litres(model: Model, solution: Solution, state: SearchState) -> float:
    """Price the litres that this step lost or won, in the highest priority that it changed."""
    for level in range(PRIORITY_LEVELS):
        state.litres_lost[level] = 0
    for index in range(state.queue_count):
        delivery = state.queue[index]
        change = int(solution.tanker_of[delivery] == NOWHERE) - state.is_waiting[delivery]
        state.litres_lost[model.priority[delivery]] += change * model.litres[delivery]
    for level in range(PRIORITY_LEVELS):
        if state.litres_lost[level]:
            return state.waiting_penalty * state.litres_lost[level]
    return 0.0


@inner_kernel
def _reject(model: Model, solution: Solution, state: SearchState) -> None:
    for index in range(state.queue_count):
        solution.tanker_of[state.queue[index]] = NOWHERE
    undo(model, solution)


@inner_kernel
def _accept(model: Model, solution: Solution, state: SearchState) -> None:
    for index in range(state.queue_count):
        delivery = state.queue[index]
        _set_waiting(state, delivery, solution.tanker_of[delivery] == NOWHERE)
    for level in range(PRIORITY_LEVELS):
        state.waiting_litres[level] += state.litres_lost[level]
    for index in range(solution.touched_count):
        _mark_changed(state, solution.touched[index])
    keep(solution)
    _note_if_best(model, solution, state)


@inner_kernel
def _set_waiting(state: SearchState, delivery: int, waits: bool) -> None:
    if waits and not state.is_waiting[delivery]:
        state.waiting[state.waiting_count] = delivery
        state.waiting_place[delivery] = state.waiting_count
        state.waiting_count += 1
    elif state.is_waiting[delivery] and not waits:
        state.waiting_count -= 1
        last, place = state.waiting[state.waiting_count], state.waiting_place[delivery]
        state.waiting[place], state.waiting_place[last] = last, place
    state.is_waiting[delivery] = waits


@inner_kernel
def _mark_changed(state: SearchState, tanker: int) -> None:
    if not state.is_changed[tanker]:
        state.is_changed[tanker] = 1
        state.changed[state.changed_count] = tanker
        state.changed_count += 1


@inner_kernel
def _note_if_best(model: Model, solution: Solution, state: SearchState) -> None:
    if not (_is_sound(solution) and _improves_on_best(solution, state)):
        return
    state.best_cost = solution.cost
    for level in range(PRIORITY_LEVELS):
        state.best_waiting_litres[level] = state.waiting_litres[level]
    for index in range(state.changed_count):
        tanker = state.changed[index]
        _note_served(model, solution, state, state.best_nodes[tanker], state.best_size[tanker])
        _note_served(model, solution, state, solution.nodes[tanker], solution.size[tanker])
        state.is_changed[tanker] = 0
        state.best_size[tanker] = solution.size[tanker]
        copy_nodes(solution.nodes[tanker], state.best_nodes[tanker], solution.size[tanker])
    state.changed_count = 0


@inner_kernel
def _note_served(
    model: Model, solution: Solution, state: SearchState, nodes: Ints, size: int
) -> None:
    for position in range(size):
        delivery = nodes[position]
        if delivery < model.deliveries:
            state.best_serves[delivery] = solution.tanker_of[delivery] != NOWHERE


@inner_kernel
def _improves_on_best(solution: Solution, state: SearchState) -> bool:
    for level in range(PRIORITY_LEVELS):
        if state.waiting_litres[level] != state.best_waiting_litres[level]:
            return state.waiting_litres[level] < state.best_waiting_litres[level]
    return solution.cost < state.best_cost * (1 - 1e-9)


@inner_kernel
def _add_up(model: Model, solution: Solution) -> None:
    """Clear the rounding errors that running totals gather."""
    solution.cost = solution.overload = solution.violation = 0.0
    for tanker in range(model.tankers):
        solution.cost += solution.day_cost[tanker]
        solution.overload += solution.day_overload[tanker]
        solution.violation += solution.day_violation[tanker]
