"""Takes strings of stops out of the trips around one job (Christiaens and Vanden Berghe, 2020)."""

from planning.solver.backends.jit import inner_kernel
from planning.solver.search.model import Model
from planning.solver.search.rng import below, fraction
from planning.solver.search.solution import NOWHERE, Days, refresh
from planning.solver.search.state import Walk, enqueue, take_out

MOST_TAKEN = 9  # stops, though the last string may pass it
LONGEST_STRING = 10
SPLIT_STRING_CHANCE = 0.5
SPARE_MORE_CHANCE = 0.7
WHOLE_DAY_CHANCE = 0.01
TWO_CENTRES_CHANCE = 0.15
RETRIED_ORDERS = 6


@inner_kernel
def ruin(model: Model, days: Days, walk: Walk, centre: int) -> None:
    dice = walk.dice
    wanted = 2 + below(dice, MOST_TAKEN - 1)
    if days.tanker_of[centre] != NOWHERE and fraction(dice) < WHOLE_DAY_CHANCE:
        _empty_day(model, days, walk, days.tanker_of[centre])
    walk.visit += 1
    if fraction(dice) < TWO_CENTRES_CHANCE:
        # On a tight fleet, the only swap that fits may be with a trip far away.
        _ruin_around(model, days, walk, centre, wanted // 2)
        centre = below(dice, model.jobs)
        wanted = max(wanted, walk.queue_count + 1)
    _ruin_around(model, days, walk, centre, wanted)
    for _ in range(min(walk.waiting_count, RETRIED_ORDERS // 2) * walk.strict):
        retry(model, walk, walk.waiting[below(dice, walk.waiting_count)])
    for index in range(days.touched_count):
        refresh(model, days, days.touched[index])


@inner_kernel
def _ruin_around(model: Model, days: Days, walk: Walk, centre: int, wanted: int) -> None:
    retried = 0
    for index in range(model.neighbour_count):
        if walk.queue_count - retried >= wanted:
            break
        job = model.neighbours[centre][index]
        tanker = days.tanker_of[job]
        if tanker == NOWHERE:
            if walk.strict and walk.is_waiting[job] and retried < RETRIED_ORDERS:
                retry(model, walk, job)
                retried += 1
        elif walk.slot_visit[days.slot_of[job]] != walk.visit:
            walk.slot_visit[days.slot_of[job]] = walk.visit
            _take_string(model, days, walk, job)


@inner_kernel
def retry(model: Model, walk: Walk, job: int) -> None:
    """Queue every share of a waiting order."""
    for share in range(model.first_share[job], model.last_share[job] + 1):
        enqueue(walk, share)


@inner_kernel
def _empty_day(model: Model, days: Days, walk: Walk, tanker: int) -> None:
    if days.size[tanker] > 3 * LONGEST_STRING:
        return
    for position in range(1, days.size[tanker]):
        if days.nodes[tanker][position] < model.jobs:
            take_out(days, walk, days.nodes[tanker][position])


@inner_kernel
def _take_string(model: Model, days: Days, walk: Walk, job: int) -> None:
    """Take out consecutive stops around a job, sometimes sparing a run in their middle."""
    dice, tanker, trip = walk.dice, days.tanker_of[job], days.trip_of[job]
    first, end = days.trip_start[tanker][trip] + 1, days.trip_start[tanker][trip + 1]
    taken = 1 + below(dice, min(end - first, LONGEST_STRING))
    spared = 0
    if 1 < taken < end - first and fraction(dice) < SPLIT_STRING_CHANCE:
        spared = 1
        while taken + spared < end - first and fraction(dice) < SPARE_MORE_CHANCE:
            spared += 1
    span = taken + spared
    lowest = max(first, days.position_of[job] - span + 1)
    start = lowest + below(dice, min(days.position_of[job], end - span) - lowest + 1)
    spared_from = start + 1 + below(dice, taken - 1)
    for position in range(start, start + span):
        if not spared_from <= position < spared_from + spared:
            take_out(days, walk, days.nodes[tanker][position])
