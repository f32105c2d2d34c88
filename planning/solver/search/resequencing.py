"""Reshapes one long trip: a random kick, then 2-opt and Or-opt moves until none saves anything.

Taking out a few stops cannot turn a long stretch round or move it elsewhere. These moves look only
at the cost of driving; the step that makes them then judges the day as it does any other.
"""

from planning.solver.backends.jit import inner_kernel
from planning.solver.search.measuring import refresh
from planning.solver.search.model import Model
from planning.solver.search.rng import randint, uniform
from planning.solver.search.solution import NOWHERE, Solution, touch
from planning.solver.search.state import SearchState
from planning.solver.search.tour import Tour, activate, leg, reversal_cost, reverse, swap_stretches

LONG_TRIP = 25  # stops
LONGEST_KICK = 50  # stops in each stretch that it swaps
NEIGHBOURS_TRIED = 12
LONGEST_MOVED = 3  # stops
MOST_LOOKS = 10  # at each stop on average, so that rounding errors cannot keep it going
FULL_CHANCE_STOPS, MOST_CHANCE = 250, 0.5


@inner_kernel
def draws_resequencing(model: Model, solution: Solution, state: SearchState, stop: int) -> bool:
    """Choose it more often the longer the trip is, unless a window pins this stop in the day."""
    tanker, trip = solution.tanker_of[stop], solution.trip_of[stop]
    if tanker == NOWHERE:
        return False
    stops = solution.trip_start[tanker][trip + 1] - solution.trip_start[tanker][trip] - 1
    if (
        stops < LONG_TRIP
        or model.closes[stop] - model.opens[stop] < solution.day_minutes[tanker] / 2
    ):
        return False
    return uniform(state.rng) < min(stops / FULL_CHANCE_STOPS, MOST_CHANCE)


@inner_kernel
def resequence(model: Model, solution: Solution, state: SearchState, delivery: int) -> None:
    tour, tanker = state.tour, solution.tanker_of[delivery]
    _read_trip(model, solution, tour, delivery)
    _kick(state, tour)
    looks = MOST_LOOKS * tour.end
    while tour.active_count:
        tour.active_count -= 1
        stop = tour.active[tour.active_count]
        tour.is_active[stop] = 0
        looks -= 1
        if looks > 0:
            _improve_at(model, solution, tour, stop)
    touch(solution, tanker)
    first = solution.trip_start[tanker][solution.trip_of[delivery]]
    for place in range(1, tour.end):
        solution.nodes[tanker][first + place] = tour.nodes[place]
    refresh(model, solution, tanker)


@inner_kernel
def _read_trip(model: Model, solution: Solution, tour: Tour, delivery: int) -> None:
    tanker, trip = solution.tanker_of[delivery], solution.trip_of[delivery]
    first, tanker_type = solution.trip_start[tanker][trip], model.tanker_type[tanker]
    tour.end, tour.slot = solution.trip_start[tanker][trip + 1] - first, solution.slot_of[delivery]
    tour.km_cost, tour.minute_cost = model.km_cost[tanker_type], model.minute_cost[tanker_type]
    for place in range(tour.end + 1):
        node = solution.nodes[tanker][first + place]
        tour.nodes[place], tour.place_of[node] = node, place


@inner_kernel
def _kick(state: SearchState, tour: Tour) -> None:
    """Swap two stretches that follow one another: a double bridge, which 2-opt cannot undo."""
    longest = min(LONGEST_KICK, (tour.end - 1) // 2)
    one, other = 1 + randint(state.rng, longest), 1 + randint(state.rng, longest)
    first = 1 + randint(state.rng, tour.end - one - other)
    swap_stretches(tour, first, first + one, first + one + other)


@inner_kernel
def _improve_at(model: Model, solution: Solution, tour: Tour, stop: int) -> None:
    """Make the first saving move that puts a stop next to the depot or to a near stop."""
    here = tour.place_of[stop]
    longer = max(leg(model, tour, here - 1, here), leg(model, tour, here, here + 1))
    if _join(model, tour, here, 0, longer) or _join(model, tour, here, tour.end, longer):
        return
    for index in range(1, min(NEIGHBOURS_TRIED, model.neighbour_count)):
        near = model.neighbours[model.site[stop]][index]
        on_trip = solution.tanker_of[near] != NOWHERE and solution.slot_of[near] == tour.slot
        if on_trip and _join(model, tour, here, tour.place_of[near], longer):
            return


@inner_kernel
def _join(model: Model, tour: Tour, here: int, there: int, longer: float) -> bool:
    """Only a leg that is shorter than one which the stop has now is worth trying."""
    if min(leg(model, tour, here, there), leg(model, tour, there, here)) >= longer:
        return False
    low, high, stop = min(here, there), max(here, there), tour.nodes[here]
    moved = _try_reversing(model, tour, low + 1, high) or _try_reversing(model, tour, low, high - 1)
    for length in range(LONGEST_MOVED):
        for after in range(there - 1, there + 1):
            ahead = after == there  # then the stop must come first of those that move
            moved = moved or _try_moving(model, tour, here, here + length, after, not ahead)
            if length:
                moved = moved or _try_moving(model, tour, here - length, here, after, ahead)
    if moved:
        activate(tour, tour.place_of[stop])
    return moved


@inner_kernel
def _try_reversing(model: Model, tour: Tour, first: int, last: int) -> bool:
    if not 0 < first < last < tour.end:
        return False
    gain = leg(model, tour, first - 1, first) + leg(model, tour, last, last + 1)
    gain -= leg(model, tour, first - 1, last) + leg(model, tour, first, last + 1)
    if (
        gain <= model.least_gain
        or gain - reversal_cost(model, tour, first, last) <= model.least_gain
    ):
        return False
    reverse(tour, first, last)
    return True


@inner_kernel
def _try_moving(model: Model, tour: Tour, first: int, last: int, after: int, turn: bool) -> bool:
    """Move the stops from `first` to `last` behind another place, turned round or not."""
    if first < 1 or last >= tour.end or not 0 <= after < tour.end or first - 1 <= after <= last:
        return False
    head, tail = (last, first) if turn else (first, last)
    gain = leg(model, tour, first - 1, first) + leg(model, tour, last, last + 1)
    gain += leg(model, tour, after, after + 1) - leg(model, tour, first - 1, last + 1)
    gain -= leg(model, tour, after, head) + leg(model, tour, tail, after + 1)
    if gain - (reversal_cost(model, tour, first, last) if turn else 0.0) <= model.least_gain:
        return False
    if turn:
        reverse(tour, first, last)
    if after < first:
        swap_stretches(tour, after + 1, first, last + 1)
    else:
        swap_stretches(tour, first, last + 1, after + 1)
    return True
