"""Optional orders: each waits outside the plan at its *stake*, unless a place costs less.

A trip, or a tanker's day, may pay only through several of them. So a step prices places hopefully,
and then takes out again the trips and days that have not come to pay.
"""

from planning.solver.backends.jit import inner_kernel
from planning.solver.search.measuring import refresh
from planning.solver.search.model import Model
from planning.solver.search.rng import randint, uniform
from planning.solver.search.solution import Solution
from planning.solver.search.state import SearchState, take_out


@inner_kernel
def draw_hopes(model: Model, state: SearchState) -> None:
    rng = state.rng
    state.leeway = 0.0
    if uniform(rng) < state.tune[0]:
        state.leeway = uniform(rng) * state.tune[1] * state.typical_cost
    state.fixed_fraction = 1.0
    if uniform(rng) < state.tune[2]:
        state.fixed_fraction = 1.0 / (1 + randint(rng, 2 * model.most_trips))


@inner_kernel
def drop_losses(model: Model, solution: Solution, state: SearchState) -> None:
    """Take out the changed days' trips of optional orders that cost more than their stakes."""
    for index in range(solution.touched_count):
        tanker = solution.touched[index]
        starts, kept_stake, saved, is_changed = solution.trip_start[tanker], 0.0, 0.0, False
        for trip in range(solution.trips[tanker]):
            stake = _stake_of(model, solution, tanker, trip)
            cost = _trip_cost(model, solution, tanker, trip) if stake < NO_CHOICE else 0.0
            if cost > stake:
                _take_out_stops(model, solution, state, tanker, starts[trip], starts[trip + 1])
                saved, is_changed = saved + cost, True
            else:
                kept_stake += stake
        if kept_stake and solution.day_cost[tanker] - saved > kept_stake:
            _take_out_stops(model, solution, state, tanker, 0, solution.size[tanker])
            is_changed = True
        if is_changed:
            refresh(model, solution, tanker)


NO_CHOICE = 1e100


@inner_kernel
def _stake_of(model: Model, solution: Solution, tanker: int, trip: int) -> float:
    nodes, starts, stake = solution.nodes[tanker], solution.trip_start[tanker], 0.0
    for position in range(starts[trip] + 1, starts[trip + 1]):
        if nodes[position] >= model.orders or not model.is_optional[nodes[position]]:
            return NO_CHOICE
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
