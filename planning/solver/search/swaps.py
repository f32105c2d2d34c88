"""Moves that hand whole stretches of a day to another tanker, which insertion alone cannot do."""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.search.loads import bulk_overload, shortfall
from planning.solver.search.model import Model
from planning.solver.search.rng import below, fraction
from planning.solver.search.solution import (
    NOWHERE,
    Days,
    copy_nodes,
    cost_on_kind,
    idle_tanker,
    refresh,
    touch,
)
from planning.solver.search.state import Walk, objective

KINDS_TRIED = 8
NEAR = 12  # neighbours


@inner_kernel
def _exchange(
    model: Model,
    days: Days,
    walk: Walk,
    one: int,
    one_part: tuple[int, int],
    other: int,
    other_part: tuple[int, int],
) -> bool:
    """Swap two tankers' nodes in these ranges of positions, if both may take what they get."""
    one_size = _splice(model, days, one, one_part, other, other_part, walk.spare_nodes[0])
    other_size = _splice(model, days, other, other_part, one, one_part, walk.spare_nodes[1])
    if not (one_size and other_size):
        return False
    for tanker, row, size in ((one, 0, one_size), (other, 1, other_size)):
        touch(days, tanker)
        copy_nodes(walk.spare_nodes[row], days.nodes[tanker], size)
        days.size[tanker] = size
        refresh(model, days, tanker)
    return True


@inner_kernel
def _splice(
    model: Model,
    days: Days,
    taker: int,
    lost: tuple[int, int],
    giver: int,
    given: tuple[int, int],
    row: np.ndarray,
) -> int:
    """Write the taker's new day in `row`; return its size, or 0 if the taker may not drive it."""
    kind, own = model.kind[taker], days.nodes[taker]
    given_end = lost[0] + given[1] - given[0]
    size = given_end + days.size[taker] - lost[1]
    if size > model.most_nodes:
        return 0
    row[0], trips = own[0], 0
    for position in range(1, size):
        if position < lost[0]:
            node = own[position]
        elif position < given_end:
            node = days.nodes[giver][given[0] + position - lost[0]]
        else:
            node = own[lost[1] + position - given_end]
        if node >= model.jobs:
            trips += row[position - 1] < model.jobs
        elif not model.allowed[node][kind]:
            return 0
        row[position] = node
    return size if trips <= model.max_trips[kind] else 0


@inner_kernel
def _swap_days(model: Model, days: Days, walk: Walk, one: int, other: int) -> bool:
    return _exchange(model, days, walk, one, (1, days.size[one]), other, (1, days.size[other]))


@inner_kernel
def _any_tanker(model: Model, days: Days, walk: Walk, kind: int) -> int:
    """Draw one of a kind's working tankers, or an idle one."""
    first = model.first_tanker[kind]
    choices = min(days.working[kind] + 1, model.first_tanker[kind + 1] - first)
    return days.roster[first + below(walk.dice, choices)]


@inner_kernel
def swap_ruined_day(model: Model, days: Days, walk: Walk) -> None:
    """Give a ruined day to another kind of tanker, so that it is rebuilt to another size."""
    dice = walk.dice
    one = days.touched[below(dice, days.touched_count)]
    other = idle_tanker(model, days, below(dice, model.kinds))
    if other == NOWHERE or fraction(dice) < 0.3:
        other = days.touched[below(dice, days.touched_count)]
    if model.kind[one] != model.kind[other]:
        _swap_days(model, days, walk, one, other)


@inner_kernel
def swap_tails(model: Model, days: Days, walk: Walk, job: int) -> None:
    """Join a job to a near one on another tanker, and swap the rests of their trips."""
    near = model.neighbours[job][below(walk.dice, min(NEAR, model.neighbour_count))]
    one, other = days.tanker_of[job], days.tanker_of[near]
    if one == other or min(one, other) == NOWHERE:
        return
    one_part = days.position_of[job] + 1, days.trip_start[one][days.trip_of[job] + 1]
    other_part = days.position_of[near], days.trip_start[other][days.trip_of[near] + 1]
    _exchange(model, days, walk, one, one_part, other, other_part)


@inner_kernel
def swap_trips(model: Model, days: Days, walk: Walk, job: int) -> None:
    """Swap a job's trip, or the rest of its day, for some or none of another tanker's trips."""
    dice, one = walk.dice, days.tanker_of[job]
    if one == NOWHERE:
        return
    other = days.tanker_of[model.neighbours[job][below(dice, model.neighbour_count)]]
    if other == NOWHERE or fraction(dice) < 0.5:
        other = _any_tanker(model, days, walk, model.kind[one])
    if one == other:
        return
    own, theirs = days.trip_start[one], days.trip_start[other]
    trip, first = days.trip_of[job], below(dice, days.trips[other] + 1)
    if fraction(dice) < 0.3:
        own_end, end = days.trips[one], days.trips[other]
    else:
        own_end, end = trip + 1, min(first + below(dice, 2), days.trips[other])
    one_part = own[trip] + 1, own[own_end] + 1
    _exchange(model, days, walk, one, one_part, other, (theirs[first] + 1, theirs[end] + 1))


@inner_kernel
def refit(model: Model, days: Days, walk: Walk) -> None:
    """Move each changed day to another kind of tanker at its depot, where that is cheaper."""
    tried = min(KINDS_TRIED, model.kinds)
    for index in range(days.touched_count):
        one = days.touched[index]
        if days.trips[one] == 0:
            continue
        best, best_gain = NOWHERE, 1e-9
        first = below(walk.dice, model.kinds)
        for turn in range(first, first + tried):
            kind = turn if turn < model.kinds else turn - model.kinds
            if kind == model.kind[one] or model.depot[kind] != days.nodes[one][0]:
                continue
            other = idle_tanker(model, days, kind)
            if other == NOWHERE:
                other = _any_tanker(model, days, walk, kind)
            gain = _swap_gain(model, days, walk, one, other, best_gain)
            if gain > best_gain:
                best, best_gain = other, gain
        before = objective(days, walk)
        if best == NOWHERE or not _swap_days(model, days, walk, one, best):
            continue
        if objective(days, walk) > before:  # the gain takes no account of shifts
            _swap_days(model, days, walk, one, best)


@inner_kernel
def _swap_gain(model: Model, days: Days, walk: Walk, one: int, other: int, bar: float) -> float:
    """Return what swapping two days saves, or any figure up to `bar` if it saves no more."""
    gain = walk.overload_price * (days.day_overload[one] + days.day_overload[other])
    pairs = ((one, model.kind[other]), (other, model.kind[one]))
    for tanker, kind in pairs:
        gain += days.day_cost[tanker] - cost_on_kind(model, days, tanker, kind)
    for tanker, kind in pairs:
        nodes, starts = days.nodes[tanker], days.trip_start[tanker]
        for trip in range(days.trips[tanker]):
            litres, kg = days.trip_litres[tanker][trip], days.trip_kg[tanker][trip]
            bulk = bulk_overload(model, kind, litres, kg)
            if gain - walk.overload_price * bulk <= bar:
                return bar
            first, end = starts[trip] + 1, starts[trip + 1]
            unloaded = shortfall(model, days.loader, kind, nodes, first, end, NOWHERE)
            gain -= walk.overload_price * max(bulk, unloaded)
    return gain
