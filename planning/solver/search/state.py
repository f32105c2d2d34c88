"""The state of the annealing, beside the plan itself."""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import Floats, IntRows, Ints, KernelStruct
from planning.solver.model.limits import MAX_PRODUCTS
from planning.solver.search.cargo import is_cut, load_count, nth_load
from planning.solver.search.model import Model
from planning.solver.search.rng import Rng, randint
from planning.solver.search.service import Service
from planning.solver.search.solution import NOWHERE, Solution, count_stops, touch
from planning.solver.search.tour import Tour

FORBIDDEN = 1e60  # the penalty for a fault in a strict search
NO_PLACE = 1e40  # an insertion that costs this much is not made
ANY_TYPE = -1

SETTINGS = (
    *("strict", "temperature", "typical_cost", "split_allowance", "has_weights"),
    *("overload_penalty", "violation_penalty", "waiting_penalty", "split_penalty"),
    *("overloaded_days_a_fault", "violated_days_a_fault"),
    *("most_taken", "longest_string", "neighbours_scanned", "scans_all"),
)


class SearchState(KernelStruct):
    """A *strict* search keeps every rule and lets orders wait outside the plan. A lenient one
    serves the orders it is given, and pays for overloads and violations at penalties it adapts."""

    rng: Rng
    service: Service
    tour: Tour
    steps: int
    is_halted: bool  # by another core

    # The `SETTINGS`, which Python makes.
    strict: bool
    temperature: float
    typical_cost: float  # an order's part of the cost: the unit of temperatures and penalties
    overload_penalty: float  # a litre
    violation_penalty: float  # a minute or a km
    waiting_penalty: float  # a litre
    split_penalty: float  # an order
    split_allowance: int  # how many orders may be split by choice
    overloaded_days_a_fault: float  # a step with fewer counts only in part
    violated_days_a_fault: float
    has_weights: bool
    most_taken: int  # these four as in step_size.py
    longest_string: int
    neighbours_scanned: int
    scans_all: bool

    # The last slice of annealing, and how many of its steps ended with each fault.
    steps_taken: int
    overloaded_steps: float
    violated_steps: float

    # The orders of the region being searched, and by order whether it lies outside.
    centres: Ints
    centre_count: int
    is_frozen: Ints

    # The orders to insert in this step.
    queue: Ints
    queue_count: int
    queued_at: Ints  # by order: the step
    sort_key: Floats
    splits_by_choice: int  # as the step stands
    offers: int  # how many waiting optional orders may join them
    pioneer: int  # an optional order that goes in first, at any cost; or NOWHERE

    # The cheapest place found for the delivery being inserted.
    most_cost: float  # a place that costs this much is not looked for
    place_cost: float
    place_tanker: int
    place_after: int
    place_depot: int  # of a new trip; NOWHERE for a stop on one that there is
    is_careful: bool  # overlook no place
    seeks_short_cuts: bool  # try even places that could pay only by saving time or km
    is_exact: bool  # price a place's breaks before taking it for the cheapest
    opening_fraction: float  # how far a new trip is priced by the part that the delivery fills
    fixed_fraction: float  # of its fixed cost, that a new tanker's first trip is charged
    opening_type: int  # the only one that may start a trip, or ANY_TYPE
    visit: int  # marks the trips already looked at
    slot_visit: Ints
    slots: Ints  # the trips worth a look

    # The best place found for a split order's next load, and how places are scored.
    load_score: float
    load_tanker: int
    load_after: int
    load_depot: int
    load_bias: float
    load_noise: float
    fills_left: int

    # By line of the order being split.
    rest: Ints  # still to be placed
    part: Ints  # as much as the trip in question takes
    best_part: Ints

    spare_nodes: IntRows  # two rows to build days in

    def __init__(self, model: Model, seed: int) -> None:
        slots = model.tankers * model.most_trips
        super().__init__(
            rng=Rng(seed),
            service=Service(model),
            tour=Tour(model),
            centres=np.arange(model.orders),
            centre_count=model.orders,
            is_frozen=np.zeros(model.orders),
            queue=np.zeros(model.orders),
            queued_at=np.full(model.orders, -1),
            sort_key=np.zeros(model.orders),
            opening_type=ANY_TYPE,
            fixed_fraction=1,
            pioneer=NOWHERE,
            most_cost=NO_PLACE,
            overloaded_days_a_fault=1,
            violated_days_a_fault=1,
            slot_visit=np.zeros(slots),
            slots=np.zeros(model.deliveries + 1),
            rest=np.zeros(MAX_PRODUCTS),
            part=np.zeros(MAX_PRODUCTS),
            best_part=np.zeros(MAX_PRODUCTS),
            spare_nodes=np.zeros((2, model.most_nodes)),
        )


@inner_kernel
def objective(solution: Solution, state: SearchState) -> float:
    value = solution.cost + solution.tolls
    if solution.overloaded_days:
        value += state.overload_penalty * solution.overload
    if solution.violated_days:
        value += state.violation_penalty * solution.violation
    return value


@inner_kernel
def overload_rate(solution: Solution, state: SearchState, tanker: int) -> float:
    return state.overload_penalty * solution.overload_weight[tanker]


@inner_kernel
def violation_rate(solution: Solution, state: SearchState, tanker: int) -> float:
    return state.violation_penalty * solution.violation_weight[tanker]


@inner_kernel
def offer(state: SearchState, cost: float, tanker: int, after: int, depot: int) -> None:
    if cost < state.place_cost:
        state.place_cost, state.place_tanker = cost, tanker
        state.place_after, state.place_depot = after, depot


@inner_kernel
def enqueue(state: SearchState, order: int) -> None:
    if state.queued_at[order] != state.steps:
        state.queued_at[order] = state.steps
        state.queue[state.queue_count] = order
        state.queue_count += 1


@inner_kernel
def take_out(model: Model, solution: Solution, state: SearchState, delivery: int) -> None:
    """Queue a delivery's order and leave a gap in its day, which the next refresh closes."""
    tanker = solution.tanker_of[delivery]
    touch(solution, tanker)
    solution.nodes[tanker][solution.position_of[delivery]] = NOWHERE
    solution.tanker_of[delivery] = NOWHERE
    enqueue(state, model.site[delivery])


@inner_kernel
def any_order(state: SearchState) -> int:
    return state.centres[randint(state.rng, state.centre_count)]


@inner_kernel
def any_stop(model: Model, solution: Solution, state: SearchState, order: int) -> int:
    """Draw one of an order's deliveries that is on a trip; with none, return its own."""
    return (
        _draw_stop(model, solution, state, order) if is_cut(model, solution.cargo, order) else order
    )


@inner_kernel
def _draw_stop(model: Model, solution: Solution, state: SearchState, order: int) -> int:
    skipped = randint(state.rng, count_stops(model, solution, order))
    for index in range(load_count(model, order)):
        delivery = nth_load(model, order, index)
        if solution.tanker_of[delivery] != NOWHERE:
            if skipped == 0:
                return delivery
            skipped -= 1
    return order
