"""Optional orders: each waits outside the plan at its *stake*, unless a place costs less.

A trip, or a tanker's day, may pay only through several of them. So a step may price a new tanker
at a part of its fixed cost, or let one order in at any cost for its neighbours to follow. It then
takes out again the trips and days that have not come to pay.
"""

import math

from planning.solver.backends.jit import inner_kernel
from planning.solver.search.measuring import refresh
from planning.solver.search.model import Model
from planning.solver.search.rng import randint, uniform
from planning.solver.search.solution import NOWHERE, Solution
from planning.solver.search.state import SearchState, take_out

OFFERS = 3  # waiting orders near the ruin that a step tries
PIONEER_CHANCE, PIONEER_OFFERS = 0.12, 18  # more, at the most
SHARED_FIXED_COST_CHANCE = 0.7


@inner_kernel
def draw_hopes(model: Model, solution: Solution, state: SearchState, centre: int) -> None:
    rng, state.offers = state.rng, OFFERS
    is_waiting = solution.tanker_of[centre] == NOWHERE and model.is_optional[model.site[centre]]
    if is_waiting and uniform(rng) < PIONEER_CHANCE:
        state.pioneer = centre
        state.offers += randint(rng, PIONEER_OFFERS)
    if uniform(rng) < SHARED_FIXED_COST_CHANCE:
        state.fixed_fraction = 1.0 / (1 + randint(rng, 2 * model.most_trips))


@inner_kernel
def drop_losses(model: Model, solution: Solution, state: SearchState) -> None:
    """Take out the changed days' trips that cost more than their stakes, and such whole days."""
    for index in range(solution.touched_count):
        tanker = solution.touched[index]
        starts, kept_stake, saved = solution.trip_start[tanker], 0.0, 0.0
        for trip in range(solution.trips[tanker]):
            stake = _stake_of(model, solution, tanker, trip)
            cost = _trip_cost(model, solution, tanker, trip) if stake < math.inf else 0.0
            if cost > stake:
                _take_out_stops(model, solution, state, tanker, starts[trip], starts[trip + 1])
                saved += cost
            else:
                kept_stake += stake
        is_loss = solution.day_cost[tanker] - saved > kept_stake
        if is_loss:
            _take_out_stops(model, solution, state, tanker, 0, solution.size[tanker])
        if saved or is_loss:
            refresh(model, solution, tanker)


@inner_kernel
def _stake_of(model: Model, solution: Solution, tanker: int, trip: int) -> float:
    """It is infinite for a trip with any other stop."""
    nodes, starts, stake = solution.nodes[tanker], solution.trip_start[tanker], 0.0
    for position in range(starts[trip] + 1, starts[trip + 1]):
        if nodes[position] >= model.orders or not model.is_optional[nodes[position]]:
            return math.inf
        stake += model.stake[nodes[position]]
    return stake


@inner_kernel
def _trip_cost(model: Model, solution: Solution, tanker: int, trip: int) -> float:
    """Return what leaving it out saves, as far as that is sure."""
    tanker_type, starts = model.tanker_type[tanker], solution.trip_start[tanker]
    cost = model.trip_cost[tanker_type] + solution.trip_forgone[tanker][trip]
    if model.loads_elsewhere[tanker_type] or model.is_resumed[tanker_type]:
        return cost
    minutes = 0.0
    for position in range(starts[trip], starts[trip + 1]):
        minutes += solution.leg_minutes[tanker][position]
        minutes += model.service[solution.nodes[tanker][position]]
    cost += (model.minute_cost[tanker_type] - model.wait_cost[tanker_type]) * minutes
    return cost + model.km_cost[tanker_type] * solution.trip_km[tanker][trip]


@inner_kernel
def _take_out_stops(
    model: Model, solution: Solution, state: SearchState, tanker: int, first: int, end: int
) -> None:
    for position in range(first, end):
        if 0 <= solution.nodes[tanker][position] < model.orders:
            take_out(model, solution, state, solution.nodes[tanker][position])
