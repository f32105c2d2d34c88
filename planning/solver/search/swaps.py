"""Moves that hand whole stretches of a day to another tanker, which insertion alone cannot do."""

import numpy as np

from planning.solver.backends.compiled_rules import timing
from planning.solver.backends.jit import inner_kernel
from planning.solver.search.foresight import load_cost, site_before
from planning.solver.search.loads import bulk_overload
from planning.solver.search.measuring import cost_on_type, refresh
from planning.solver.search.model import Model, usable_depot
from planning.solver.search.rng import randint, uniform
from planning.solver.search.solution import NOWHERE, Solution, copy_nodes, idle_tanker, touch
from planning.solver.search.state import SearchState, objective, overload_rate, violation_rate
from planning.solver.search.times import call_at, stretch_at
from planning.solver.search.values import least_forgone

TANKER_TYPES_TRIED = 8
TRIP_SWAPS_DRAWN = 6
TRIP_SWAP_HOPE = 0.3  # typical costs that a swap might save, to set against its lateness
TURN_CHANCE = 0.5  # with no windows, which way round a trip is driven is mostly chance
NEAR = 12  # neighbours


@inner_kernel
def _exchange(
    model: Model,
    solution: Solution,
    state: SearchState,
    one: int,
    one_part: tuple[int, int],
    other: int,
    other_part: tuple[int, int],
) -> bool:
    """Swap two tankers' nodes in these ranges of positions, if both may take what they get."""
    one_size = _splice(model, solution, one, one_part, other, other_part, state.spare_nodes[0])
    other_size = _splice(model, solution, other, other_part, one, one_part, state.spare_nodes[1])
    if not (one_size and other_size):
        return False
    for tanker, row, size in ((one, 0, one_size), (other, 1, other_size)):
        touch(solution, tanker)
        copy_nodes(state.spare_nodes[row], solution.nodes[tanker], size)
        solution.size[tanker] = size
        refresh(model, solution, tanker)
    return True


@inner_kernel
def _splice(
    model: Model,
    solution: Solution,
    taker: int,
    lost: tuple[int, int],
    giver: int,
    given: tuple[int, int],
    row: np.ndarray,
) -> int:
    """Write the taker's new day in `row`; return its size, or 0 if the taker may not drive it."""
    tanker_type, own = model.tanker_type[taker], solution.nodes[taker]
    given_end = lost[0] + given[1] - given[0]
    size = given_end + solution.size[taker] - lost[1]
    if size > model.most_nodes:
        return 0
    trips = 0
    for position in range(size):
        if position < lost[0]:
            node = own[position]
        elif position < given_end:
            node = solution.nodes[giver][given[0] + position - lost[0]]
        else:
            node = own[lost[1] + position - given_end]
        if node >= model.deliveries:
            trips += position > 0 and row[position - 1] < model.deliveries
        elif not model.allowed[node][tanker_type]:
            return 0
        row[position] = node
    return size if trips <= model.max_trips[tanker_type] else 0


@inner_kernel
def _swap_days(model: Model, solution: Solution, state: SearchState, one: int, other: int) -> bool:
    one_part, other_part = (0, solution.size[one] - 1), (0, solution.size[other] - 1)
    return _exchange(model, solution, state, one, one_part, other, other_part)


@inner_kernel
def _any_tanker(model: Model, solution: Solution, state: SearchState, tanker_type: int) -> int:
    """Draw one of a type's working tankers, or an idle one."""
    first = model.first_tanker[tanker_type]
    choices = min(solution.working[tanker_type] + 1, model.first_tanker[tanker_type + 1] - first)
    return solution.roster[first + randint(state.rng, choices)]


@inner_kernel
def swap_ruined_day(model: Model, solution: Solution, state: SearchState) -> None:
    """Give a ruined day to another tanker type, so that it is rebuilt to another size."""
    rng = state.rng
    one = solution.touched[randint(rng, solution.touched_count)]
    other = idle_tanker(model, solution, randint(rng, model.tanker_types))
    if other == NOWHERE or uniform(rng) < 0.3:
        other = solution.touched[randint(rng, solution.touched_count)]
    if model.tanker_type[one] != model.tanker_type[other]:
        _swap_days(model, solution, state, one, other)


@inner_kernel
def swap_tails(model: Model, solution: Solution, state: SearchState, delivery: int) -> None:
    """Join a stop to a near one on another tanker, and swap the rests of their trips."""
    neighbours = model.neighbours[model.site[delivery]]
    near = neighbours[randint(state.rng, min(NEAR, model.neighbour_count))]
    one, other = solution.tanker_of[delivery], solution.tanker_of[near]
    if one == other or min(one, other) == NOWHERE or solution.is_frozen[other]:
        return
    if not model.timed and uniform(state.rng) < TURN_CHANCE:
        _turn_round(model, solution, other, solution.trip_of[near])
    own_end = solution.trip_start[one][solution.trip_of[delivery] + 1]
    other_end = solution.trip_start[other][solution.trip_of[near] + 1]
    own_part = solution.position_of[delivery] + 1, own_end
    _exchange(model, solution, state, one, own_part, other, (solution.position_of[near], other_end))


@inner_kernel
def _turn_round(model: Model, solution: Solution, tanker: int, trip: int) -> None:
    nodes, starts = solution.nodes[tanker], solution.trip_start[tanker]
    first, last = starts[trip] + 1, starts[trip + 1] - 1
    touch(solution, tanker)
    while first < last:
        nodes[first], nodes[last] = nodes[last], nodes[first]
        first, last = first + 1, last - 1
    refresh(model, solution, tanker)


@inner_kernel
def swap_trips(
    model: Model, solution: Solution, state: SearchState, delivery: int, bar: float
) -> None:
    """Swap a stop's trip, or the rest of its day, for some or none of another tanker's trips.

    Most swaps make a day far too late, so several are drawn, and the first hopeful one is made.
    """
    rng, one = state.rng, solution.tanker_of[delivery]
    if one == NOWHERE:
        return
    neighbours, most = model.neighbours[model.site[delivery]], bar - objective(solution, state)
    own, trip = solution.trip_start[one], solution.trip_of[delivery]
    for _ in range(TRIP_SWAPS_DRAWN):
        other = solution.tanker_of[neighbours[randint(rng, model.neighbour_count)]]
        if other == NOWHERE or uniform(rng) < 0.5:
            other = _any_tanker(model, solution, state, model.tanker_type[one])
        if one == other:
            if model.timed or model.has_terminals:
                _move_trip(model, solution, state, one, trip)
            return
        if solution.is_frozen[other]:
            continue
        theirs, first = solution.trip_start[other], randint(rng, solution.trips[other] + 1)
        if uniform(rng) < 0.3:
            own_end, end = solution.trips[one], solution.trips[other]
        else:
            own_end, end = trip + 1, min(first + randint(rng, 2), solution.trips[other])
        one_part, other_part = (own[trip], own[own_end]), (theirs[first], theirs[end])
        if model.timed:
            penalty = _lateness_penalty(model, solution, state, other, other_part, one, one_part)
            penalty += _lateness_penalty(model, solution, state, one, one_part, other, other_part)
            if penalty > most + TRIP_SWAP_HOPE * state.typical_cost:
                continue
        if _exchange(model, solution, state, one, one_part, other, other_part):
            return


@inner_kernel
def _lateness_penalty(
    model: Model,
    solution: Solution,
    state: SearchState,
    taker: int,
    lost: tuple[int, int],
    giver: int,
    given: tuple[int, int],
) -> float:
    """Foresee the least that the taker's day pays for getting later, with these whole trips."""
    tanker_type, times = model.tanker_type[taker], solution.times
    day, here = (
        stretch_at(times.before[taker], lost[0]),
        site_before(model, solution, taker, lost[0]),
    )
    for position in range(given[0], given[1]):
        node = solution.nodes[giver][position]
        if node >= model.deliveries:
            node = usable_depot(model, tanker_type, node)
        day = timing.join(day, model.minutes[here][model.site[node]], call_at(model, node))
        here = model.site[node]
    back = model.minutes[here][solution.sites[taker][lost[1]]]
    day = timing.join(day, back, stretch_at(times.after[taker], lost[1]))
    later = day.time_warp - solution.day_time_violation[taker]
    return violation_rate(solution, state, taker) * later


@inner_kernel
def _move_trip(
    model: Model, solution: Solution, state: SearchState, tanker: int, trip: int
) -> None:
    """Drive a trip at another point of its day, which may be across a locked one."""
    nodes, starts, before = (
        solution.nodes[tanker],
        solution.trip_start[tanker],
        state.spare_nodes[0],
    )
    gap = starts[randint(state.rng, solution.trips[tanker] + 1)]
    if gap < starts[trip]:
        first, middle, last = gap, starts[trip], starts[trip + 1]
    else:
        first, middle, last = starts[trip], starts[trip + 1], max(gap, starts[trip + 1])
    touch(solution, tanker)
    copy_nodes(nodes, before, last)
    for position in range(first, last):
        nodes[position] = before[first + (position - 2 * first + middle) % (last - first)]
    refresh(model, solution, tanker)


@inner_kernel
def refit(model: Model, solution: Solution, state: SearchState) -> None:
    """Move each changed day to another tanker type at its depot, where that is cheaper."""
    tried = min(TANKER_TYPES_TRIED, model.tanker_types)
    for index in range(solution.touched_count):
        one = solution.touched[index]
        if solution.trips[one] == 0:
            continue
        best, best_gain = NOWHERE, model.least_gain / 1000
        first = randint(state.rng, model.tanker_types)
        for turn in range(first, first + tried):
            tanker_type = turn if turn < model.tanker_types else turn - model.tanker_types
            if (
                tanker_type == model.tanker_type[one]
                or model.depot[tanker_type] != model.depot[model.tanker_type[one]]
            ):
                continue
            other = idle_tanker(model, solution, tanker_type)
            if other == NOWHERE:
                other = _any_tanker(model, solution, state, tanker_type)
            if solution.is_frozen[other]:
                continue
            gain = _swap_gain(model, solution, state, one, other, best_gain)
            if gain > best_gain:
                best, best_gain = other, gain
        before = objective(solution, state)
        if best == NOWHERE or not _swap_days(model, solution, state, one, best):
            continue
        if objective(solution, state) > before:  # the gain takes no account of shifts
            _swap_days(model, solution, state, one, best)


@inner_kernel
def _swap_gain(
    model: Model, solution: Solution, state: SearchState, one: int, other: int, bar: float
) -> float:
    """Return what swapping two days saves, or any figure up to `bar` if it saves no more."""
    gain, pairs = 0.0, ((one, other), (other, one))
    for tanker, taker in pairs:
        tanker_type = model.tanker_type[taker]
        if solution.trips[tanker]:
            gain += solution.toll[model.tanker_type[tanker]] - solution.toll[tanker_type]
        gain += overload_rate(solution, state, tanker) * solution.day_overload[tanker]
        gain += solution.day_cost[tanker] - cost_on_type(model, solution, tanker, tanker_type)
        for trip in range(solution.trips[tanker] if model.has_ranges else 0):
            gain -= _least_forgone_on(model, solution, tanker, trip, tanker_type)
    for tanker, taker in pairs:
        tanker_type, a_litre = model.tanker_type[taker], overload_rate(solution, state, taker)
        nodes, starts = solution.nodes[tanker], solution.trip_start[tanker]
        for trip in range(solution.trips[tanker]):
            litres, kg = solution.trip_litres[tanker][trip], solution.trip_kg[tanker][trip]
            bulk = bulk_overload(model, tanker_type, litres, kg)
            if gain - a_litre * bulk <= bar:
                return bar
            if not model.may_load[tanker_type][nodes[starts[trip]] - model.deliveries]:
                return bar
            depot, slot = nodes[starts[trip]], tanker * model.most_trips + trip
            unloaded, forgone = load_cost(model, solution, state, tanker_type, depot, slot, NOWHERE)
            gain -= a_litre * max(bulk, unloaded)
            if model.has_ranges:
                gain += _least_forgone_on(model, solution, tanker, trip, tanker_type)
                gain -= forgone + solution.trip_forgone[tanker][trip]
    return gain


@inner_kernel
def _least_forgone_on(
    model: Model, solution: Solution, tanker: int, trip: int, tanker_type: int
) -> float:
    first, end = solution.trip_start[tanker][trip] + 1, solution.trip_start[tanker][trip + 1]
    room = model.capacity[tanker_type] - solution.trip_litres[tanker][trip]
    return least_forgone(model, solution.nodes[tanker], first, end, NOWHERE, room)
