"""Puts the queued jobs back, one at a time, in an order drawn at random."""

from planning.solver.backends.jit import inner_kernel
from planning.solver.search.insertion import insert
from planning.solver.search.model import Model
from planning.solver.search.rng import below, fraction
from planning.solver.search.solution import NOWHERE, Days, refresh
from planning.solver.search.state import FORBIDDEN, Walk, objective, take_out

OPEN_LARGE_CHANCE = 0.6
FORCE_CHANCE = 0.05
SHUFFLE_PRIORITIES_CHANCE = 0.1


@inner_kernel
def recreate(model: Model, days: Days, walk: Walk, give_up_at: float) -> bool:
    """Return False, with the work half done, once the objective passes `give_up_at`."""
    _sort_queue(model, walk)
    dice = walk.dice
    walk.opening_share = fraction(dice) if fraction(dice) < OPEN_LARGE_CHANCE else 0.0
    # Where roads are missing or a detour is quicker, some stops are possible only together.
    forcing = walk.strict and fraction(dice) < FORCE_CHANCE
    for index in range(walk.queue_count):
        job = walk.queue[index]
        if forcing and walk.is_waiting[job]:
            forcing = False
            walk.lateness_price = walk.job_cost
            insert(model, days, walk, job, False)
            walk.lateness_price = FORBIDDEN
        else:
            insert(model, days, walk, job, False)
        if objective(days, walk) > give_up_at:
            return False
    drop_part_orders(model, days, walk)
    return True


@inner_kernel
def drop_part_orders(model: Model, days: Days, walk: Walk) -> None:
    """A split order is delivered in full or not at all."""
    for index in range(walk.queue_count):
        job = walk.queue[index]
        if days.tanker_of[job] == NOWHERE:
            for share in range(model.first_share[job], model.last_share[job] + 1):
                tanker = days.tanker_of[share]
                if tanker != NOWHERE:
                    take_out(days, walk, share)
                    refresh(model, days, tanker)


@inner_kernel
def _sort_queue(model: Model, walk: Walk) -> None:
    rule = below(walk.dice, 11 + 2 * model.timed)
    by_priority = walk.strict and fraction(walk.dice) > SHUFFLE_PRIORITIES_CHANCE
    queue, keys = walk.queue, walk.sort_key
    for index in range(walk.queue_count):
        job = queue[index]
        key = _sort_key(model, walk, job, rule) + 1e12 * model.priority[job] * by_priority
        place = index
        while place > 0 and keys[place - 1] > key:
            queue[place], keys[place] = queue[place - 1], keys[place - 1]
            place -= 1
        queue[place], keys[place] = job, key


@inner_kernel
def _sort_key(model: Model, walk: Walk, job: int, rule: int) -> float:
    if rule < 4:
        return fraction(walk.dice)
    if rule < 8:
        return -model.litres[job] - fraction(walk.dice)
    if rule < 10:
        return -model.depot_km[job]
    if rule < 11:
        return model.depot_km[job]
    return min(model.closes[job] - model.opens[job], 1e6) + fraction(walk.dice)
