"""Kernels that grow trips one stop at a time. A *label* is a trip so far."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.solver.backends.compiled_rules import timing, tolerances
from planning.solver.backends.jit import inner_kernel, kernel
from planning.solver.proof.loads import LoadMemo, fits
from planning.solver.proof.network import Flags, Floats, Ints, Roads, unloaded
from planning.solver.proof.q_tables import SLICE_STEPS, Table
from planning.solver.rules import locks

first_back = inner_kernel(locks.first_back)

Labels = NDArray[Any]
_FIELDS = np.dtype(
    [
        ("parent", np.int32),  # the row of `paths` that holds the stops before the last
        ("last", np.int32),
        ("room", np.int64),  # left, in the table's units
        ("code", np.int64),  # a hash of the set of stops
        ("reduced", np.float64),  # cost so far
        ("lower_bound", np.float64),  # under the reduced cost of any trip that this can become
        ("gain", np.float64),  # of its top-ups; zero until the trip is whole
        ("km", np.float64),
        ("kg", np.float64),
        ("minutes", np.float64),  # here and below: its `timing.Stretch`, which has no time warp
        ("ready", np.float64),
        ("latest", np.float64),
    ]
)
LABEL = np.dtype((np.record, _FIELDS))  # so that plain Python can read fields as attributes too


class Terms(NamedTuple):
    """One tanker type's rules, and its rates at the current duals."""

    depot: int
    tanker_type: int
    km_rate: float
    minute_rate: float
    minute_cost: float  # the rate without its dual
    most_km: float
    most_kg: float
    shift_end: float
    km_matters: bool  # here and below: a cheaper label may still be worse in this
    ready_matters: bool
    timing_matters: bool  # for fitting with the tanker's other trips, new or locked
    dual: Floats  # by order; minus infinity where the type cannot serve it
    codes: Ints


@kernel
def grow(
    roads: Roads,
    loads: LoadMemo,
    table: Table,
    terms: Terms,
    labels: Labels,
    paths: Ints,
    start: int,
    threshold: float,
    cutoffs: Floats,
    lower_bounds: Floats,
    out: Labels,
    slots: Ints,
    count: int,
) -> tuple[int, int, int]:
    """Extend labels from `start` into out[count:], until `out` or the slice is nearly full.

    An extension under the threshold but past its last stop's cutoff is dropped into `lower_bounds`.
    `slots`, whose length is a power of two, remembers places in `out` by hash.
    Return where to resume, the new count and the steps taken.
    """
    orders, length = len(cutoffs), paths.shape[1]
    visited = np.zeros(orders + 1, np.bool_)  # the last entry stands for HOME
    stops = np.empty(length + 1, np.int64)
    gains, taken = np.empty(len(table.best)), np.empty(length + 1, np.int64)
    loader = loads.loader
    loader.steps = 0
    for index in range(start, len(labels)):
        if count + orders > len(out) or loader.steps > SLICE_STEPS:
            return index, count, loader.steps
        loader.steps += orders
        label = labels[index]
        for position in range(length):
            stops[position] = paths[index, position]
            visited[stops[position]] = True
        units = _share_room(table, stops, length, label.room, gains, taken)
        loader.steps += units * length
        for order in range(orders):
            leg = terms.km_rate * roads.km[label.last, order]
            leg += terms.minute_rate * roads.minutes[label.last, order]
            so_far = label.reduced + leg
            if (
                not so_far + table.best[label.room, order] - gains[units] <= threshold
                or visited[order]
            ):
                continue
            lower_bound = so_far + _way_on(table, visited, gains, units, label.room, order)
            loader.steps += units
            if not lower_bound <= threshold or not _extend(roads, terms, label, order, out[count]):
                continue
            stops[length] = order
            if lower_bound > cutoffs[order]:
                lower_bounds[stops[0]] = min(lower_bounds[stops[0]], lower_bound)
                continue
            loader.steps += 20
            child = out[count]
            child.parent, child.room, child.gain = index, label.room - table.size[order], 0.0
            child.reduced, child.lower_bound = label.reduced + leg - terms.dual[order], lower_bound
            # Most children meet a rival here, which spares a loading test and most of the sorting.
            slot = (child.code ^ terms.codes[order] >> 7) & len(slots) - 1
            rival = out[slots[slot]]
            same = slots[slot] < count and rival.last == order and rival.code == child.code
            for position in range(length if same else 0):
                same &= visited[paths[rival.parent, position]]
            if same and _dominates(terms, rival, child):
                continue
            if same and _dominates(terms, child, rival):
                out[slots[slot]] = child
            elif same or fits(loads, terms.tanker_type, stops):
                slots[slot] = count
                count += 1
        for position in range(length):
            visited[stops[position]] = False
    return len(labels), count, loader.steps


@inner_kernel
def _share_room(
    table: Table, stops: Ints, length: int, room: int, gains: Floats, taken: Ints
) -> int:
    """Fill in what these stops' top-ups gain from each amount of room. Return the most of use."""
    gains[0] = 0.0
    for position in range(length):
        gains[0] += table.gains[stops[position], 0]
        taken[position] = 0
    for units in range(room):
        best, most = -1, 0.0
        for position in range(length):
            order, had = stops[position], taken[position]
            if had < table.most_top_up[order]:
                more = table.gains[order, had + 1] - table.gains[order, had]
                if more > most:
                    best, most = position, more
        if best < 0:
            return units
        taken[best] += 1
        gains[units + 1] = gains[units] + most
    return room


@inner_kernel
def _way_on(
    table: Table, visited: Flags, gains: Floats, units: int, room: int, order: int
) -> float:
    """Return the least reduced cost from an order on, less what the stops before it gain."""
    least = np.inf
    for used in range(units + 1):
        left = room - used
        goes_back = visited[table.best_next[left, order]]
        onward = table.second[left, order] if goes_back else table.best[left, order]
        least = min(least, onward - gains[used])
    return least


@inner_kernel
def _extend(roads: Roads, terms: Terms, label: Any, order: int, child: Any) -> bool:
    """Fill in the child's way to this order, and return whether it keeps the rules."""
    trip = timing.join(_stretch(label), roads.minutes[label.last, order], unloaded(roads, order))
    child.minutes, child.ready, child.latest = trip.minutes, trip.ready, trip.latest
    child.last, child.code = order, label.code ^ terms.codes[order]
    child.km, child.kg = label.km + roads.km[label.last, order], label.kg + roads.kg[order]
    return terms.dual[order] > -np.inf and not (
        trip.time_warp
        or tolerances.past(child.km, terms.most_km)
        or tolerances.past(child.kg, terms.most_kg)
        or tolerances.past(child.ready, terms.shift_end)
    )


@inner_kernel
def _stretch(label: Any) -> timing.Stretch:
    return timing.Stretch(label.minutes, label.ready, label.latest, 0.0)


@kernel
def drive_home(
    roads: Roads, terms: Terms, periods: Floats, labels: Labels, threshold: float
) -> Labels:
    """Return the lawful trips under the threshold. Their `lower_bound` is their reduced cost."""
    trips, count = np.empty_like(labels), 0
    for index in range(len(labels)):
        trips[count] = labels[index]
        trip = trips[count]
        km, minutes = roads.km[trip.last, terms.depot], roads.minutes[trip.last, terms.depot]
        trip.lower_bound = trip.reduced + (terms.km_rate * km + terms.minute_rate * minutes)
        trip.km += km
        if trip.lower_bound <= threshold and not tolerances.past(trip.km, terms.most_km):
            whole = timing.join(_stretch(trip), minutes, timing.work(0.0))
            trip.minutes, trip.ready, trip.latest = whole.minutes, whole.ready, whole.latest
            count += first_back(whole, periods, 0.0) < np.inf
    return trips[:count]


@kernel
def undominated(terms: Terms, labels: Labels, paths: Ints, keys: Ints, by_key: Ints) -> Flags:
    """Of labels with the same key and the same stops, keep those that no other dominates."""
    kept = np.ones(len(labels), np.bool_)
    first = 0
    for place in range(len(by_key)):
        one = by_key[place]
        if keys[one] != keys[by_key[first]]:
            first = place
        for earlier in range(first, place):
            other = by_key[earlier]
            if kept[other] and _same_stops(paths, labels[one], labels[other]):
                if _dominates(terms, labels[other], labels[one]):
                    kept[one] = False
                    break
                kept[other] = not _dominates(terms, labels[one], labels[other])
    return kept


@inner_kernel
def _same_stops(paths: Ints, one: Any, other: Any) -> bool:
    """Equal hashes prove nothing, so compare the sets themselves."""
    for position in range(paths.shape[1] + 1):
        stop = paths[one.parent, position] if position < paths.shape[1] else one.last
        found = stop == other.last
        for place in range(paths.shape[1]):
            found |= paths[other.parent, place] == stop
        if not found:
            return False
    return True


@inner_kernel
def _dominates(terms: Terms, one: Any, other: Any) -> bool:
    dearer = terms.km_rate * (one.km - other.km) + terms.minute_cost * (one.minutes - other.minutes)
    return not (
        dearer > 0
        or (terms.km_matters and one.km > other.km)
        or (terms.ready_matters and one.ready > other.ready)
        or (terms.timing_matters and (one.minutes > other.minutes or one.latest < other.latest))
    )
