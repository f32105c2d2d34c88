"""Kernels that drop a label when the same stops have a sequence that is no worse."""

import math

from planning.solver.backends.compiled_rules import timing
from planning.solver.backends.jit import inner_kernel
from planning.solver.proof.loads import fits
from planning.solver.proof.network import Floats, unloaded
from planning.solver.proof.trip_search import (
    KM,
    LATEST,
    LONGEST_REMEMBERED,
    MINUTES,
    READY,
    TripSearch,
)
from planning.solver.rules.tolerances import TOLERANCE

LOADING_STEPS = 20


@inner_kernel
def stretch_of(label: Floats) -> timing.Stretch:
    return timing.Stretch(label[MINUTES], label[READY], label[LATEST], 0.0)


@inner_kernel
def has_better_sequence(search: TripSearch, order: int) -> bool:
    """Whether the next label is better with the stop before its last made earlier.

    The stops that this passes may be reversed too. Only changes that look shorter are worked out.
    """
    depth, km, place = search.depth, search.km, search.place
    moved, before = place[depth], place[depth - 1] if depth else 0
    last_leg = km[moved][order]
    saved = km[before][moved] + last_leg - km[before][order]
    search.steps += depth
    for first in range(depth - 1):
        here, there = place[first], place[first + 1]
        longer = km[here][moved] - km[here][there]
        if longer + km[moved][there] < saved and _is_better(search, order, first, False):
            return True
        if longer + km[there][order] < last_leg and _is_better(search, order, first, True):
            return True
    return False


@inner_kernel
def _is_better(search: TripSearch, order: int, first: int, is_reversed: bool) -> bool:
    depth, place, rival = search.depth, search.place, search.rival
    here, km, trip = place[first], search.labels[first][KM], stretch_of(search.labels[first])
    search.steps += 2 * (depth - first)
    for position in range(first, depth + 1):
        there = place[depth + first - position if is_reversed or position == first else position]
        there = order if position == depth else there
        km += search.km[here][there]
        if km == math.inf:
            return False
        stop = unloaded(search.earliest_end, search.latest_end, there)
        trip, here = timing.join(trip, search.minutes[here][there], stop), there
    rival[KM], rival[MINUTES], rival[READY], rival[LATEST] = (
        km,
        trip.minutes,
        trip.ready,
        trip.latest,
    )
    label = search.labels[depth + 1]
    return not trip.time_warp and km < label[KM] - TOLERANCE and _dominates(search, rival, label)


@inner_kernel
def is_new_and_loads(search: TripSearch) -> bool:
    """A label is not new if one with the same stops and last stop was searched, and no worse."""
    depth = search.depth
    if depth == 1:
        return True
    is_remembered = 2 < depth <= LONGEST_REMEMBERED
    code = search.code[depth] ^ search.codes[search.place[depth]] >> 7
    slot, label = code & search.slots - 1, search.labels[depth]
    if is_remembered and search.seen_code[slot] == code and _has_same_stops(search, slot):
        if _dominates(search, search.seen_labels[slot], label):
            return False
    else:
        search.steps += LOADING_STEPS
        if not fits(search.loads, search.tanker_type, search.stops, depth):
            return False
    if is_remembered:
        search.seen_code[slot], search.seen_stamp[slot] = code, search.stamp
        search.seen_stops[slot][0] = depth
        for position in range(depth):
            search.seen_stops[slot][position + 1] = search.stops[position]
        for figure in range(LATEST + 1):
            search.seen_labels[slot][figure] = label[figure]
    return True


@inner_kernel
def _has_same_stops(search: TripSearch, slot: int) -> bool:
    """Equal hashes prove nothing, so compare the sets themselves."""
    depth, seen = search.depth, search.seen_stops[slot]
    if search.seen_stamp[slot] != search.stamp or seen[0] != depth:
        return False
    shared = 0
    for position in range(depth):
        shared += search.visited[seen[position + 1]]
    return shared == depth and seen[depth] == search.place[depth]


@inner_kernel
def _dominates(search: TripSearch, one: Floats, other: Floats) -> bool:
    """Km count even where they are free, or two labels could each be dropped for the other."""
    is_longer = one[MINUTES] > other[MINUTES]
    dearer = search.km_rate * (one[KM] - other[KM])
    return not (
        dearer + search.minute_cost * (one[MINUTES] - other[MINUTES]) > 0
        or one[KM] > other[KM]
        or (search.ready_matters and one[READY] > other[READY])
        or (search.timing_matters and (is_longer or one[LATEST] < other[LATEST]))
    )
