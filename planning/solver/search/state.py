"""The state of the annealing search, beside the plan itself."""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import Floats, IntRows, Ints, KernelStruct
from planning.solver.search.model import Model
from planning.solver.search.rng import Rng
from planning.solver.search.solution import NOWHERE, Solution, touch

PRIORITY_LEVELS = 3
FORBIDDEN = 1e60  # the price of a fault in a strict search
NO_PLACE = 1e40  # an insertion that costs this much is not made


class SearchState(KernelStruct):
    """A *strict* search keeps every rule and lets deliveries wait outside the plan. A lenient one
    serves the deliveries it is given, and pays for overloads and violation at prices that it
    adapts."""

    rng: Rng
    strict: bool
    steps: int
    temperature: float
    overload_penalty: float  # a litre
    violation_penalty: float  # a minute
    waiting_penalty: float  # a litre
    overloaded_steps: int
    violated_steps: int
    typical_cost: (
        float  # a typical delivery's part of the cost: the unit of temperatures and prices
    )

    # The deliveries that wait outside the plan.
    waiting: Ints
    waiting_count: int
    is_waiting: Ints  # by delivery
    waiting_place: Ints
    waiting_litres: Ints  # by priority

    # The deliveries to insert in this step.
    queue: Ints
    queue_count: int
    queued_at: Ints  # by delivery: the step
    sort_key: Floats
    litres_lost: Ints  # by priority, in this step

    # The cheapest place found for the delivery being inserted.
    place_cost: float
    place_tanker: int
    place_after: int
    place_is_new_trip: bool
    opening_fraction: (
        float  # how far a new trip is priced by the share of it that the delivery fills
    )
    visit: int  # marks the trips already looked at
    slot_visit: Ints
    slots: Ints  # the trips worth a look

    spare_nodes: IntRows  # two rows to build days in

    # The best plan that keeps every rule.
    best_cost: float
    best_waiting_litres: Ints
    best_serves: Ints  # by delivery
    best_size: Ints
    best_nodes: IntRows
    changed: Ints  # the tankers whose day may differ from the best plan's
    changed_count: int
    is_changed: Ints

    def __init__(self, model: Model, seed: int) -> None:
        all_litres = np.bincount(model.priority, model.litres, PRIORITY_LEVELS)
        super().__init__(
            rng=Rng(seed),
            waiting=np.zeros(model.deliveries),
            is_waiting=np.zeros(model.deliveries),
            waiting_place=np.zeros(model.deliveries),
            waiting_litres=all_litres,
            queue=np.zeros(model.deliveries),
            queued_at=np.full(model.deliveries, -1),
            sort_key=np.zeros(model.deliveries),
            litres_lost=np.zeros(PRIORITY_LEVELS),
            slot_visit=np.zeros(model.tankers * model.most_trips),
            slots=np.zeros(model.deliveries + 1),
            spare_nodes=np.zeros((2, model.most_nodes)),
            best_waiting_litres=all_litres,
            best_serves=np.zeros(model.deliveries),
            best_size=np.ones(model.tankers),
            best_nodes=np.zeros((model.tankers, model.most_nodes), np.int64),
            changed=np.zeros(model.tankers),
            is_changed=np.zeros(model.tankers),
        )
        self.best_nodes[:, 0] = model.depot[model.tanker_type]


@inner_kernel
def objective(solution: Solution, state: SearchState) -> float:
    value = solution.cost
    if solution.overloaded_days:
        value += state.overload_penalty * solution.overload
    if solution.violated_days:
        value += state.violation_penalty * solution.violation
    return value


@inner_kernel
def enqueue(state: SearchState, delivery: int) -> None:
    if state.queued_at[delivery] != state.steps:
        state.queued_at[delivery] = state.steps
        state.queue[state.queue_count] = delivery
        state.queue_count += 1


@inner_kernel
def take_out(solution: Solution, state: SearchState, delivery: int) -> None:
    """Queue a delivery and leave a gap in its day, which the next refresh closes."""
    tanker = solution.tanker_of[delivery]
    touch(solution, tanker)
    solution.nodes[tanker][solution.position_of[delivery]] = NOWHERE
    solution.tanker_of[delivery] = NOWHERE
    enqueue(state, delivery)
