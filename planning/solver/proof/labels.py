"""Kernels that search one origin's real trips, depth first, for those under a threshold.

Labels are pruned by load and by the table of q-routes, never because a shorter trip was late:
without the triangle inequality a trip can be on time while a part of it is not.
"""

import math

from planning.solver.backends.compiled_rules import timing, tolerances
from planning.solver.backends.jit import inner_kernel, kernel
from planning.solver.proof.cuts import add_stop, remove_stop
from planning.solver.proof.dominance import (
    has_better_sequence,
    is_new_and_loads,
    stretch_of,
)
from planning.solver.proof.network import unloaded
from planning.solver.proof.next_stops import list_next_stops, share_room
from planning.solver.proof.periods import cheapest_start, least_to_pay
from planning.solver.proof.trip_gains import gain_of
from planning.solver.proof.trip_search import (
    END,
    FOR_TIME,
    FOUND_AT_ONCE,
    GAIN,
    KG,
    KM,
    LATEST,
    MINUTES,
    READY,
    REDUCED,
    TripSearch,
)
from planning.solver.rules.tolerances import EVALUATED

LABEL_STEPS, PERIOD_STEPS = 10, 4


@kernel
def search_on(search: TripSearch, most_steps: int) -> bool:
    """Go on for about so many steps, or until the trips found fill their arrays. True if done."""
    pause = search.steps + most_steps
    if search.depth < 0:
        search.depth, search.limit = 0, search.threshold
        list_next_stops(search, share_room(search))
    while search.steps < pause and search.found + search.end_count <= FOUND_AT_ONCE:
        depth = search.depth
        last = search.next_count[depth] - 1
        is_promising = last >= 0 and search.next_bounds[depth][last] <= search.limit
        if is_promising and (depth == 0 or search.steps < search.last_step):
            search.next_count[depth] = last
            _step_on(search, search.next_stops[depth][last], search.next_bounds[depth][last])
        elif depth == 0:
            return True
        else:
            if is_promising:
                _note_needed(search, search.next_bounds[depth][last])
            _step_back(search)
    return False


@inner_kernel
def _step_on(search: TripSearch, order: int, lower_bound: float) -> None:
    """Add a stop, unless that breaks a rule or can lead to nothing new."""
    depth = search.depth
    search.steps += LABEL_STEPS
    if depth == 0:
        search.last_step, search.extras = search.steps + search.effort, search.most_extras
    if not _extend(search, order):
        return
    owed = _pay_for_time(search, order)
    if lower_bound + owed > search.limit or has_better_sequence(search, order):
        return
    owed += add_stop(search.tally, order)
    search.steps += search.tally.count[order]
    search.labels[depth + 1][REDUCED] += owed
    search.stops[depth], search.visited[order], search.depth = order, 1, depth + 1
    if lower_bound + owed > search.limit or not is_new_and_loads(search):
        _step_back(search)
        return
    units = share_room(search)
    for end in range(search.end_count):
        _close(search, end, search.gains[units])
    list_next_stops(search, units)


@inner_kernel
def _step_back(search: TripSearch) -> None:
    search.depth -= 1
    order = search.stops[search.depth]
    search.visited[order] = 0
    remove_stop(search.tally, order)
    if search.depth == 0 and search.limit < search.threshold:
        _note_needed(search, search.limit)
        search.lowered[order] += search.limit
        search.prizes[order] += search.limit
        search.limit = search.threshold


@inner_kernel
def _note_needed(search: TripSearch, reduced: float) -> None:
    first = search.stops[0]
    search.needed[first] = min(search.needed[first], search.lowered[first] + reduced)


@inner_kernel
def _extend(search: TripSearch, order: int) -> bool:
    """Fill in the next label, and return whether it keeps the rules."""
    depth = search.depth
    label, child, here = search.labels[depth], search.labels[depth + 1], search.place[depth]
    km, minutes = search.km[here][order], search.minutes[here][order]
    trip = timing.join(
        stretch_of(label), minutes, unloaded(search.earliest_end, search.latest_end, order)
    )
    child[MINUTES], child[READY], child[LATEST] = trip.minutes, trip.ready, trip.latest
    child[KM], child[KG] = label[KM] + km, label[KG] + search.kg[order]
    leg = search.km_rate * km + search.minute_rate * minutes
    child[REDUCED] = label[REDUCED] + leg - search.prizes[order]
    search.place[depth + 1], search.room[depth + 1] = order, search.room[depth] - search.size[order]
    search.code[depth + 1] = search.code[depth] ^ search.codes[order]
    return not (
        trip.time_warp
        or tolerances.past(child[KM], search.most_km)
        or tolerances.past(child[KG], search.most_kg)
        or trip.ready + search.minutes_home[order] > search.shift_end + EVALUATED
    )


@inner_kernel
def _pay_for_time(search: TripSearch, order: int) -> float:
    """Return what more the next label is now sure to pay for the periods that it takes."""
    label, child = search.labels[search.depth], search.labels[search.depth + 1]
    child[FOR_TIME] = label[FOR_TIME]
    if search.pays_for_time:
        trip, more = stretch_of(child), search.minutes_home[order]
        waiting = search.time_rate * (timing.shortest(trip) - trip.minutes)
        least = waiting + least_to_pay(search.periods, search.tanker_type, trip, more)
        child[FOR_TIME] = max(child[FOR_TIME], least)
        search.steps += LABEL_STEPS
    return child[FOR_TIME] - label[FOR_TIME]


@inner_kernel
def _close(search: TripSearch, end: int, most_gain: float) -> None:
    """Drive to one of the ends, and keep the trip if it is lawful and within the limit."""
    depth, depot = search.depth, search.ends[end]
    label, here = search.labels[depth], search.place[depth]
    km, minutes = search.km[here][depot], search.minutes[here][depot]
    reduced = label[REDUCED] + search.km_rate * km + search.minute_rate * minutes
    reduced += search.end_duals[end]
    wanted = max(search.limit, search.margin) if search.extras else search.limit
    if not reduced - most_gain <= wanted or tolerances.past(label[KM] + km, search.most_km):
        return
    trip, gain = timing.join(stretch_of(label), minutes, timing.work(0.0)), 0.0
    if not _has_time(search, trip):
        return
    if search.pays_for_time:
        search.steps += PERIOD_STEPS * search.periods.count
    reduced += cheapest_start(search.periods, search.tanker_type, trip)[0]
    reduced -= label[FOR_TIME] + search.time_rate * trip.minutes
    if search.has_ranges:
        gain = gain_of(search.cargo, search.stops, depth, reduced - wanted)
        search.steps, search.cargo.steps = search.steps + search.cargo.steps, 0
    if reduced - gain < wanted:
        if reduced - gain >= search.limit:
            search.extras -= 1
        elif search.lowers_duals:
            search.limit = reduced - gain
        found = search.found_labels[search.found]
        found[KM], found[END], found[GAIN] = label[KM] + km, depot, gain
        found[MINUTES], found[READY], found[LATEST] = trip.minutes, trip.ready, trip.latest
        for position in range(depth):
            search.found_stops[search.found][position] = search.stops[position]
        search.found_length[search.found] = depth
        search.found += 1


@inner_kernel
def _has_time(search: TripSearch, trip: timing.Stretch) -> bool:
    for index in range(search.free_count):
        free = search.free_periods[index]
        if timing.back_at(trip, max(free[0], 0.0), free[1]) < math.inf:
            return True
    return False
