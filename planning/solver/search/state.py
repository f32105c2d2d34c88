"""The state of the annealing walk, beside the plan itself."""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import Bundle, Floats, IntRows, Ints
from planning.solver.search.model import Model
from planning.solver.search.rng import Dice
from planning.solver.search.solution import NOWHERE, Days, touch

PRIORITY_LEVELS = 3
FORBIDDEN = 1e60  # the price of a fault in a strict walk
NO_PLACE = 1e40  # an insertion that costs this much is not made


class Walk(Bundle):
    """A *strict* walk keeps every rule and lets jobs wait outside the plan. A lenient one serves
    the jobs it is given, and pays for overloads and lateness at prices that it adapts."""

    dice: Dice
    strict: bool
    steps: int
    temperature: float
    overload_price: float  # a litre
    lateness_price: float  # a minute
    waiting_price: float  # a litre
    overloaded_steps: int
    late_steps: int
    job_cost: float  # a typical job's part of the cost: the unit of temperatures and prices

    # The jobs that wait outside the plan.
    waiting: Ints
    waiting_count: int
    is_waiting: Ints  # by job
    waiting_place: Ints
    waiting_litres: Ints  # by priority

    # The jobs to insert in this step.
    queue: Ints
    queue_count: int
    queued_at: Ints  # by job: the step
    sort_key: Floats
    litres_lost: Ints  # by priority, in this step

    # The cheapest place found for the job being inserted.
    place_cost: float
    place_tanker: int
    place_after: int
    place_is_new_trip: bool
    opening_share: float  # how far a new trip is priced by the share of it that the job fills
    visit: int  # marks the trips already looked at
    slot_visit: Ints
    slots: Ints  # the trips worth a look

    spare_nodes: IntRows  # two rows to build days in

    # The best plan that keeps every rule.
    best_cost: float
    best_waiting_litres: Ints
    best_serves: Ints  # by job
    best_size: Ints
    best_nodes: IntRows
    changed: Ints  # the tankers whose day may differ from the best plan's
    changed_count: int
    is_changed: Ints

    def __init__(self, model: Model, seed: int) -> None:
        all_litres = np.bincount(model.priority, model.litres, PRIORITY_LEVELS)
        super().__init__(
            dice=Dice(seed),
            waiting=np.zeros(model.jobs),
            is_waiting=np.zeros(model.jobs),
            waiting_place=np.zeros(model.jobs),
            waiting_litres=all_litres,
            queue=np.zeros(model.jobs),
            queued_at=np.full(model.jobs, -1),
            sort_key=np.zeros(model.jobs),
            litres_lost=np.zeros(PRIORITY_LEVELS),
            slot_visit=np.zeros(model.tankers * model.most_trips),
            slots=np.zeros(model.jobs + 1),
            spare_nodes=np.zeros((2, model.most_nodes)),
            best_waiting_litres=all_litres,
            best_serves=np.zeros(model.jobs),
            best_size=np.ones(model.tankers),
            best_nodes=np.zeros((model.tankers, model.most_nodes), np.int64),
            changed=np.zeros(model.tankers),
            is_changed=np.zeros(model.tankers),
        )
        self.best_nodes[:, 0] = model.depot[model.kind]


@inner_kernel
def objective(days: Days, walk: Walk) -> float:
    value = days.cost
    if days.overloaded_days:
        value += walk.overload_price * days.overload
    if days.late_days:
        value += walk.lateness_price * days.lateness
    return value


@inner_kernel
def enqueue(walk: Walk, job: int) -> None:
    if walk.queued_at[job] != walk.steps:
        walk.queued_at[job] = walk.steps
        walk.queue[walk.queue_count] = job
        walk.queue_count += 1


@inner_kernel
def take_out(days: Days, walk: Walk, job: int) -> None:
    """Queue a job and leave a gap in its day, which the next refresh closes."""
    tanker = days.tanker_of[job]
    touch(days, tanker)
    days.nodes[tanker][days.position_of[job]] = NOWHERE
    days.tanker_of[job] = NOWHERE
    enqueue(walk, job)
