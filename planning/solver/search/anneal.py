"""The annealing loop: change the plan, then keep the change or undo it."""

import math

import numpy as np

from planning.solver.backends.jit import inner_kernel, kernel
from planning.solver.backends.kernel_struct import Ints
from planning.solver.search.insertion import insert
from planning.solver.search.model import Model
from planning.solver.search.pool import Pool, collect
from planning.solver.search.recreate import drop_part_orders, recreate
from planning.solver.search.rng import below, fraction
from planning.solver.search.ruin import retry, ruin
from planning.solver.search.solution import NOWHERE, Days, copy_nodes, keep, refresh, undo
from planning.solver.search.state import PRIORITY_LEVELS, Walk, objective
from planning.solver.search.swaps import refit, swap_ruined_day, swap_tails, swap_trips

FAULTY_CENTRE_CHANCE = 0.15
TAIL_SWAP_CHANCE = 0.2
DAY_SWAP_CHANCE = 0.3
REFIT_HOPE = 0.4  # job costs that a change of tanker might still save


@kernel
def anneal(model: Model, days: Days, walk: Walk, pool: Pool, steps: int) -> None:
    """Take some steps at one temperature, and count those that end with a fault."""
    walk.overloaded_steps = walk.late_steps = 0
    for _ in range(steps):
        for move in range(1 + (model.most_trips > 1)):
            _step(model, days, walk, pool, move == 0)
        walk.overloaded_steps += days.overloaded_days > 0
        walk.late_steps += days.late_days > 0
    _add_up(model, days)


@kernel
def serve(model: Model, days: Days, walk: Walk, job: int) -> bool:
    """Add a waiting job's order to the plan, if there is any place for it as the plan stands."""
    _begin(walk)
    walk.opening_share = 1.0
    retry(model, walk, job)
    for index in range(walk.queue_count):
        insert(model, days, walk, walk.queue[index], True)
    drop_part_orders(model, days, walk)
    if days.tanker_of[job] == NOWHERE or (walk.strict and not _is_sound(days)):
        _reject(model, days, walk)
        return False
    _count_litres(model, days, walk)
    _accept(model, days, walk)
    return True


@kernel
def take_stock(model: Model, days: Days, walk: Walk, pool: Pool) -> None:
    """Work out everything again after Python has written new rows of nodes."""
    for job in range(model.jobs):
        days.tanker_of[job] = NOWHERE
    for tanker in range(model.tankers):
        refresh(model, days, tanker)
        _mark_changed(walk, tanker)
    _add_up(model, days)
    for tanker in range(model.tankers):
        pool.number_of[tanker] = collect(model, days, pool, tanker, objective(days, walk))
    walk.waiting_count = 0
    for level in range(PRIORITY_LEVELS):
        walk.waiting_litres[level] = 0
    for job in range(model.jobs):
        walk.is_waiting[job] = 0
        if days.tanker_of[job] == NOWHERE:
            walk.waiting_litres[model.priority[job]] += model.litres[job]
            _set_waiting(walk, job, True)
    _note_if_best(model, days, walk)


@inner_kernel
def _step(model: Model, days: Days, walk: Walk, pool: Pool, rebuild: bool) -> None:
    dice = walk.dice
    _begin(walk)
    bar = objective(days, walk) - walk.temperature * math.log(fraction(dice))
    centre = _choose_centre(model, days, walk)
    if not rebuild:
        swap_trips(model, days, walk, centre)
    elif not _rebuild(model, days, walk, centre, bar):
        _reject(model, days, walk)
        return
    value = objective(days, walk)
    if value + _count_litres(model, days, walk) >= bar or (walk.strict and not _is_sound(days)):
        _reject(model, days, walk)
        return
    if value < walk.best_cost + pool.margin:
        for index in range(days.touched_count):
            collect(model, days, pool, days.touched[index], value)
    _accept(model, days, walk)


@inner_kernel
def _choose_centre(model: Model, days: Days, walk: Walk) -> int:
    """Draw a job, often from a faulty day, which on a large plan would seldom be met."""
    job = below(walk.dice, model.jobs)
    if not _is_sound(days) and fraction(walk.dice) < FAULTY_CENTRE_CHANCE:
        for _ in range(model.tankers):
            tanker = days.tanker_of[job]
            if tanker != NOWHERE and days.day_overload[tanker] + days.day_lateness[tanker] > 0:
                break
            job = below(walk.dice, model.jobs)
    return job


@inner_kernel
def _rebuild(model: Model, days: Days, walk: Walk, centre: int, bar: float) -> bool:
    dice, mixed = walk.dice, model.kinds > 1
    if fraction(dice) < TAIL_SWAP_CHANCE:
        swap_tails(model, days, walk, centre)
    ruin(model, days, walk, centre)
    if mixed and days.touched_count and fraction(dice) < DAY_SWAP_CHANCE:
        swap_ruined_day(model, days, walk)
    # Insertions seldom make a plan cheaper, so most steps can be given up half way.
    give_up_at = np.inf if walk.strict else bar + mixed * REFIT_HOPE * walk.job_cost
    if not recreate(model, days, walk, give_up_at):
        return False
    if mixed:
        refit(model, days, walk)
    return True


@inner_kernel
def _begin(walk: Walk) -> None:
    walk.steps += 1
    walk.queue_count = 0


@inner_kernel
def _is_sound(days: Days) -> bool:
    return days.overloaded_days + days.late_days == 0


@inner_kernel
def _count_litres(model: Model, days: Days, walk: Walk) -> float:
    """Price the litres that this step lost or won, in the highest priority that it changed."""
    for level in range(PRIORITY_LEVELS):
        walk.litres_lost[level] = 0
    for index in range(walk.queue_count):
        job = walk.queue[index]
        change = int(days.tanker_of[job] == NOWHERE) - walk.is_waiting[job]
        walk.litres_lost[model.priority[job]] += change * model.litres[job]
    for level in range(PRIORITY_LEVELS):
        if walk.litres_lost[level]:
            return walk.waiting_price * walk.litres_lost[level]
    return 0.0


@inner_kernel
def _reject(model: Model, days: Days, walk: Walk) -> None:
    for index in range(walk.queue_count):
        days.tanker_of[walk.queue[index]] = NOWHERE
    undo(model, days)


@inner_kernel
def _accept(model: Model, days: Days, walk: Walk) -> None:
    for index in range(walk.queue_count):
        job = walk.queue[index]
        _set_waiting(walk, job, days.tanker_of[job] == NOWHERE)
    for level in range(PRIORITY_LEVELS):
        walk.waiting_litres[level] += walk.litres_lost[level]
    for index in range(days.touched_count):
        _mark_changed(walk, days.touched[index])
    keep(days)
    _note_if_best(model, days, walk)


@inner_kernel
def _set_waiting(walk: Walk, job: int, waits: bool) -> None:
    if waits and not walk.is_waiting[job]:
        walk.waiting[walk.waiting_count] = job
        walk.waiting_place[job] = walk.waiting_count
        walk.waiting_count += 1
    elif walk.is_waiting[job] and not waits:
        walk.waiting_count -= 1
        last, place = walk.waiting[walk.waiting_count], walk.waiting_place[job]
        walk.waiting[place], walk.waiting_place[last] = last, place
    walk.is_waiting[job] = waits


@inner_kernel
def _mark_changed(walk: Walk, tanker: int) -> None:
    if not walk.is_changed[tanker]:
        walk.is_changed[tanker] = 1
        walk.changed[walk.changed_count] = tanker
        walk.changed_count += 1


@inner_kernel
def _note_if_best(model: Model, days: Days, walk: Walk) -> None:
    if not (_is_sound(days) and _beats_best(days, walk)):
        return
    walk.best_cost = days.cost
    for level in range(PRIORITY_LEVELS):
        walk.best_waiting_litres[level] = walk.waiting_litres[level]
    for index in range(walk.changed_count):
        tanker = walk.changed[index]
        _note_served(model, days, walk, walk.best_nodes[tanker], walk.best_size[tanker])
        _note_served(model, days, walk, days.nodes[tanker], days.size[tanker])
        walk.is_changed[tanker] = 0
        walk.best_size[tanker] = days.size[tanker]
        copy_nodes(days.nodes[tanker], walk.best_nodes[tanker], days.size[tanker])
    walk.changed_count = 0


@inner_kernel
def _note_served(model: Model, days: Days, walk: Walk, nodes: Ints, size: int) -> None:
    for position in range(size):
        job = nodes[position]
        if job < model.jobs:
            walk.best_serves[job] = days.tanker_of[job] != NOWHERE


@inner_kernel
def _beats_best(days: Days, walk: Walk) -> bool:
    for level in range(PRIORITY_LEVELS):
        if walk.waiting_litres[level] != walk.best_waiting_litres[level]:
            return walk.waiting_litres[level] < walk.best_waiting_litres[level]
    return days.cost < walk.best_cost * (1 - 1e-9)


@inner_kernel
def _add_up(model: Model, days: Days) -> None:
    """Clear the rounding errors that running totals gather."""
    days.cost = days.overload = days.lateness = 0.0
    for tanker in range(model.tankers):
        days.cost += days.day_cost[tanker]
        days.overload += days.day_overload[tanker]
        days.lateness += days.day_lateness[tanker]
