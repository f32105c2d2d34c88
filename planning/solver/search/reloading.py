"""Chooses again where a changed day's trips load, now that their ends and litres are known."""

from planning.solver.backends.jit import inner_kernel
from planning.solver.search.foresight import added_km_past, load_cost, site_before, time_cost
from planning.solver.search.measuring import refresh
from planning.solver.search.model import Model, approach_in_trip
from planning.solver.search.solution import NOWHERE, Solution
from planning.solver.search.state import SearchState, objective, overload_rate, violation_rate
from planning.solver.search.supply import price_of_trip
from planning.solver.search.times import call_at, day_with


@inner_kernel
def choose_depots(model: Model, solution: Solution, state: SearchState) -> None:
    for index in range(solution.touched_count):
        tanker = solution.touched[index]
        if model.loads_elsewhere[model.tanker_type[tanker]]:
            for trip in range(solution.trips[tanker]):
                _choose_depot(model, solution, state, tanker, trip)


@inner_kernel
def _choose_depot(
    model: Model, solution: Solution, state: SearchState, tanker: int, trip: int
) -> None:
    tanker_type, nodes = model.tanker_type[tanker], solution.nodes[tanker]
    position = solution.trip_start[tanker][trip]
    if nodes[position + 1] >= model.first_lock:
        return
    now = best = nodes[position]
    least = -model.least_gain
    for index in range(model.first_option[tanker_type], model.first_option[tanker_type + 1]):
        depot = model.option_depot[index]
        if depot != now:
            change = _change(model, solution, state, tanker, trip, depot, least)
            if change < least:
                best, least = depot, change
    if best != now:
        before, nodes[position] = objective(solution, state), best
        refresh(model, solution, tanker)
        if objective(solution, state) > before:  # the change takes no account of breaks
            nodes[position] = now
            refresh(model, solution, tanker)


@inner_kernel
def _change(
    model: Model,
    solution: Solution,
    state: SearchState,
    tanker: int,
    trip: int,
    depot: int,
    bar: float,
) -> float:
    """Return what loading a trip at this depot adds, or any figure from `bar` up if it is more."""
    tanker_type, position = model.tanker_type[tanker], solution.trip_start[tanker][trip]
    a, b = site_before(model, solution, tanker, position), solution.sites[tanker][position + 1]
    now = solution.nodes[tanker][position]
    here, there = model.site[now], model.site[depot]
    km_in, km_out = model.km[a][there] - model.km[a][here], model.km[there][b] - model.km[here][b]
    minutes_in, minutes_out = model.minutes[a][there], model.minutes[there][b]
    driving = minutes_in + minutes_out - model.minutes[a][here] - model.minutes[here][b]
    service = model.service[depot] - model.service[now]
    change = model.km_cost[tanker_type] * (km_in + km_out)
    change += model.minute_cost[tanker_type] * (driving + service)
    if model.has_supply:
        slot = tanker * model.most_trips + trip
        saved, freed = price_of_trip(model, solution.supply, slot, now, -1)
        surcharge, overdraft = price_of_trip(model, solution.supply, slot, depot, 1)
        change += saved + surcharge + state.overload_penalty * (freed + overdraft)
        if model.has_ranges:
            unloaded, forgone = load_cost(model, solution, state, tanker_type, depot, slot, NOWHERE)
            overload = solution.trip_overload[tanker][trip]
            change += forgone + overload_rate(solution, state, tanker) * max(
                unloaded - overload, 0.0
            )
    waiting = model.wait_cost[tanker_type] * solution.day_idle[tanker]
    if change - waiting >= bar and not solution.day_violation[tanker]:
        return bar
    if not trip:
        km_in = approach_in_trip(model, tanker_type, model.km[a][there])
        km_in -= approach_in_trip(model, tanker_type, model.km[a][here])
    too_far = added_km_past(model, solution, tanker, trip, km_out if trip else km_in + km_out)
    if trip:
        too_far += added_km_past(model, solution, tanker, trip - 1, km_in)
    change += violation_rate(solution, state, tanker) * too_far
    if model.timed:
        call = call_at(model, depot)
        day = day_with(
            solution.times, tanker, position, minutes_in, call, minutes_out, position + 1
        )
        change += time_cost(model, solution, state, tanker, day, driving, service)
    return change
