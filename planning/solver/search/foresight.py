"""Prices what a change would do to a day's times, length and supply, without making it."""

from planning.solver.backends.compiled_rules import tolerances
from planning.solver.backends.jit import inner_kernel
from planning.solver.rules.timing import Stretch
from planning.solver.search.breaks import overhead
from planning.solver.search.loads import shortfall
from planning.solver.search.model import Model
from planning.solver.search.shortage import NO_SLOT, price_of_top_ups
from planning.solver.search.solution import NOWHERE, Solution, copy_nodes, insert_nodes
from planning.solver.search.state import SearchState, violation_rate
from planning.solver.search.supply import price_of_delivery
from planning.solver.search.times import length_of, violation_of
from planning.solver.search.values import FORGONE, UNLOADED, look_up


@inner_kernel
def time_cost(
    model: Model,
    solution: Solution,
    state: SearchState,
    tanker: int,
    day: Stretch,
    added_driving: float,
    added_service: float,
) -> float:
    """Return what the tanker's penalties and waiting would rise by at the least, with this day."""
    before = solution.day_time_violation[tanker]
    if not model.has_hours:
        return violation_rate(solution, state, tanker) * (day.time_warp - before)
    tanker_type, driving = model.tanker_type[tanker], solution.day_driving[tanker] + added_driving
    worked = solution.day_minutes[tanker] + added_driving + added_service
    violation = violation_of(model, tanker_type, day, worked, driving)
    waiting = model.wait_cost[tanker_type] * (length_of(day) - worked - solution.day_idle[tanker])
    return violation_rate(solution, state, tanker) * (violation - before) + waiting


@inner_kernel
def break_cost(
    model: Model,
    solution: Solution,
    state: SearchState,
    delivery: int,
    tanker: int,
    after: int,
    depot: int,
) -> float:
    """Return what `time_cost` leaves out, for a stop, or for a new trip if it has a `depot`."""
    tanker_type = model.tanker_type[tanker]
    if not model.is_scheduled[tanker_type]:
        return 0.0
    trial = solution.breaks.trial
    copy_nodes(solution.nodes[tanker], trial, solution.size[tanker])
    size = insert_nodes(trial, solution.size[tanker], after, delivery, depot)
    violation, minutes = overhead(model, solution.breaks, tanker_type, trial, size)
    return (
        violation_rate(solution, state, tanker) * violation + model.wait_cost[tanker_type] * minutes
    )


@inner_kernel
def fuel_cost(
    model: Model, solution: Solution, state: SearchState, delivery: int, depot: int
) -> float:
    if not model.has_supply:
        return 0.0
    surcharge, overdraft = price_of_delivery(
        model, solution.supply, solution.cargo, delivery, depot
    )
    return surcharge + state.overload_penalty * overdraft


@inner_kernel
def load_cost(
    model: Model,
    solution: Solution,
    state: SearchState,
    tanker_type: int,
    depot: int,
    slot: int,
    extra: int,
) -> tuple[int, float]:
    """Load a slot's trip, an `extra` delivery or both, on this type at this depot.

    Return the litres that find no compartment, and how much more is then forgone.
    """
    tanker = first = end = 0
    forgone = 0.0
    if slot != NO_SLOT:
        tanker = model.slot_tanker[slot]
        starts, trip = solution.trip_start[tanker], slot - tanker * model.most_trips
        first, end = starts[trip] + 1, starts[trip + 1]
        forgone = solution.trip_forgone[tanker][trip]
    nodes, values = solution.nodes[tanker], solution.values
    if not model.has_ranges:
        return shortfall(model, solution.loads, tanker_type, nodes, first, end, extra), 0.0
    answer = look_up(model, values, tanker_type, depot, nodes, first, end, extra)
    cost = values.answers[answer + FORGONE] - forgone
    if model.has_shortage:
        shortage, overdraft = price_of_top_ups(model, solution.supply, values, answer, depot, slot)
        cost += shortage + state.overload_penalty * overdraft
    return int(values.answers[answer + UNLOADED]), cost


@inner_kernel
def site_before(model: Model, solution: Solution, tanker: int, position: int) -> int:
    if position == 0:
        return model.origin[model.tanker_type[tanker]]
    return solution.sites[tanker][position - 1]


@inner_kernel
def added_km_past(model: Model, solution: Solution, tanker: int, trip: int, km: float) -> float:
    """Return how much further past its limit a trip goes with these km more."""
    if trip == NOWHERE:
        return 0.0
    now, limit = solution.trip_km[tanker][trip], model.max_km[model.tanker_type[tanker]]
    return tolerances.past(now + km, limit) - tolerances.past(now, limit)
