"""Ranks the pool's days by how likely each is to be in the cheapest cover of the deliveries.

Subgradient steps on the Lagrangian of the set-partitioning model give each delivery and each tanker
type a multiplier. A day that costs little more than its multipliers is a promising one.
"""

import numpy as np

from planning.solver.backends.jit import inner_kernel, kernel
from planning.solver.backends.kernel_struct import Floats, Ints, KernelStruct
from planning.solver.search.model import Model
from planning.solver.search.pool import Pool

MEMORY = 0.9  # of the last direction, which damps the zigzag of plain subgradient steps
PATIENCE = 15  # steps with no better bound before the stride is cut


class Multipliers(KernelStruct):
    """A row is a delivery, or a tanker type; types follow the deliveries."""

    limit: Floats  # by row: how often it is to be covered
    ceiling: Floats  # of its multiplier: what leaving it uncovered costs
    multiplier: Floats
    best_multiplier: Floats
    slack: Floats
    direction: Floats
    bound: float  # for the pool alone
    stride: float
    stalled: int

    def __init__(self, limit: np.ndarray, ceiling: np.ndarray, multiplier: np.ndarray) -> None:
        super().__init__(
            limit=limit,
            ceiling=ceiling,
            multiplier=multiplier,
            best_multiplier=multiplier.copy(),
            slack=np.zeros(len(limit)),
            direction=np.zeros(len(limit)),
            bound=-np.inf,
            stride=0.1,
        )


class Candidates(KernelStruct):
    count: int
    day: Ints  # in the pool
    reduced_cost: Floats

    def __init__(self, days: np.ndarray) -> None:
        super().__init__(count=len(days), day=days, reduced_cost=np.zeros(len(days)))


@kernel
def adjust_multipliers(
    model: Model,
    pool: Pool,
    candidates: Candidates,
    multipliers: Multipliers,
    target: float,
    steps: int,
) -> None:
    """Raise the bound towards `target`, and leave the reduced costs at the best multipliers."""
    rows = model.deliveries + model.tanker_types
    for _ in range(steps):
        bound = _relax(model, pool, candidates, multipliers, multipliers.multiplier)
        multipliers.stalled += 1
        if bound > multipliers.bound:
            multipliers.bound, multipliers.stalled = bound, 0
            for row in range(rows):
                multipliers.best_multiplier[row] = multipliers.multiplier[row]
        elif multipliers.stalled % PATIENCE == 0:
            multipliers.stride *= 0.7
        length = 1e-9
        for row in range(rows):
            direction = MEMORY * multipliers.direction[row] + (1 - MEMORY) * multipliers.slack[row]
            if multipliers.multiplier[row] == multipliers.ceiling[row]:
                direction = min(direction, 0.0)
            multipliers.direction[row] = direction
            length += direction * direction
        stride = multipliers.stride * max(target - multipliers.bound, 0.0) / max(length, 1.0)
        for row in range(rows):
            multiplier = multipliers.multiplier[row] + stride * multipliers.direction[row]
            multipliers.multiplier[row] = min(multiplier, multipliers.ceiling[row])
    _relax(model, pool, candidates, multipliers, multipliers.best_multiplier)


@inner_kernel
def _relax(
    model: Model, pool: Pool, candidates: Candidates, multipliers: Multipliers, multiplier: Floats
) -> float:
    """Take every day of negative reduced cost; return the bound, and note each slack."""
    bound = 0.0
    for row in range(model.deliveries + model.tanker_types):
        multipliers.slack[row] = multipliers.limit[row]
        bound += multiplier[row] * multipliers.limit[row]
    for index in range(candidates.count):
        day = candidates.day[index]
        first, end = pool.start[day] + 1, pool.start[day] + pool.size[day] - 1
        reduced = pool.cost[day] - multiplier[model.deliveries + pool.tanker_type[day]]
        for position in range(first, end):
            if pool.nodes[position] < model.deliveries:
                reduced -= multiplier[pool.nodes[position]]
        candidates.reduced_cost[index] = reduced
        if reduced < 0:
            bound += reduced
            multipliers.slack[model.deliveries + pool.tanker_type[day]] -= 1
            for position in range(first, end):
                if pool.nodes[position] < model.deliveries:
                    multipliers.slack[pool.nodes[position]] -= 1
    return bound
