"""The best plan so far that keeps every rule."""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import IntRows, Ints, KernelStruct
from planning.solver.rules.tolerances import FLOAT_STEP
from planning.solver.search.cargo import copy_lines
from planning.solver.search.model import Model
from planning.solver.search.service import DROPPED, FURTHER_STOPS, TALLY_SIZE, Service
from planning.solver.search.solution import NOWHERE, Solution, copy_nodes, is_sound


class Best(KernelStruct):
    cost: float  # with what it forgoes, but for the model's `settled_forgone`
    forgone: float
    tally: Ints  # see service.py
    found: int  # how many plans have been the best
    serves: Ints  # by delivery
    line_litres: Ints
    size: Ints
    nodes: IntRows

    # The tankers whose day may differ from this plan's.
    changed: Ints
    changed_count: int
    is_changed: Ints

    def __init__(self, model: Model) -> None:
        super().__init__(
            tally=np.zeros(TALLY_SIZE),
            serves=np.zeros(model.deliveries),
            line_litres=model.line_ordered.copy(),
            size=np.zeros(model.tankers),
            nodes=np.zeros((model.tankers, model.most_nodes), np.int64),
            changed=np.zeros(model.tankers),
            is_changed=np.zeros(model.tankers),
        )


@inner_kernel
def mark_changed(best: Best, tanker: int) -> None:
    if not best.is_changed[tanker]:
        best.is_changed[tanker] = 1
        best.changed[best.changed_count] = tanker
        best.changed_count += 1


@inner_kernel
def note_if_best(model: Model, solution: Solution, service: Service, best: Best) -> None:
    tally, cost = service.tally, solution.cost + service.stakes
    if not is_sound(solution) or (best.found and not _ranks_ahead(model, cost, tally, best)):
        return
    best.cost, best.forgone = cost, service.stakes + solution.supply.shortage
    for tanker in range(model.tankers if model.has_ranges else 0):
        best.forgone += solution.day_forgone[tanker]
    best.found += 1
    for entry in range(TALLY_SIZE):
        best.tally[entry] = tally[entry]
    for index in range(best.changed_count):
        tanker = best.changed[index]
        _note_deliveries(model, solution, best, best.nodes[tanker], best.size[tanker])
        _note_deliveries(model, solution, best, solution.nodes[tanker], solution.size[tanker])
        best.is_changed[tanker] = 0
        best.size[tanker] = solution.size[tanker]
        copy_nodes(solution.nodes[tanker], best.nodes[tanker], solution.size[tanker])
    best.changed_count = 0


@inner_kernel
def _note_deliveries(model: Model, solution: Solution, best: Best, nodes: Ints, size: int) -> None:
    for position in range(size):
        delivery = nodes[position]
        if delivery < model.deliveries:
            best.serves[delivery] = solution.tanker_of[delivery] != NOWHERE
            copy_lines(model, delivery, solution.cargo.line_litres, best.line_litres)


@inner_kernel
def _ranks_ahead(model: Model, cost: float, tally: Ints, best: Best) -> bool:
    """By litres, split orders, dropped ones, then cost. Of equals, fewer stops suit a driver."""
    for entry in range(DROPPED + 1):
        if tally[entry] != best.tally[entry]:
            return tally[entry] < best.tally[entry]
    margin = model.least_gain + 16 * FLOAT_STEP * best.cost  # a running total drifts
    if tally[FURTHER_STOPS] < best.tally[FURTHER_STOPS]:
        return cost <= best.cost + margin / 2
    return cost < best.cost - margin
