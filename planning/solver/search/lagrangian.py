"""Ranks the pool's days by how likely each is to be in the cheapest cover of the jobs.

Subgradient steps on the Lagrangian of the set-partitioning model give each job a price, and each
kind of tanker a rent. A day that costs little more than its jobs' prices is a promising one.
"""

import numpy as np

from planning.solver.backends.jit import inner_kernel, kernel
from planning.solver.backends.kernel_struct import Bundle, Floats, Ints
from planning.solver.search.model import Model
from planning.solver.search.pool import Pool

MEMORY = 0.9  # of the last direction, which damps the zigzag of plain subgradient steps
PATIENCE = 15  # steps with no better bound before the stride is cut


class Prices(Bundle):
    """A row is a job, or a kind of tanker; kinds follow the jobs."""

    limit: Floats  # by row: how often it is to be covered
    price: Floats
    best_price: Floats
    slack: Floats
    direction: Floats
    bound: float  # for the pool alone
    stride: float
    stalled: int

    def __init__(self, limit: np.ndarray, price: np.ndarray) -> None:
        super().__init__(
            limit=limit,
            price=price,
            best_price=price.copy(),
            slack=np.zeros(len(limit)),
            direction=np.zeros(len(limit)),
            bound=-np.inf,
            stride=0.1,
        )


class Candidates(Bundle):
    count: int
    day: Ints  # in the pool
    reduced_cost: Floats

    def __init__(self, days: np.ndarray) -> None:
        super().__init__(count=len(days), day=days, reduced_cost=np.zeros(len(days)))


@kernel
def adjust_prices(
    model: Model, pool: Pool, candidates: Candidates, prices: Prices, target: float, steps: int
) -> None:
    """Raise the bound towards `target`, and leave the reduced costs at the best prices."""
    rows = model.jobs + model.kinds
    for _ in range(steps):
        bound = _relax(model, pool, candidates, prices, prices.price)
        prices.stalled += 1
        if bound > prices.bound:
            prices.bound, prices.stalled = bound, 0
            for row in range(rows):
                prices.best_price[row] = prices.price[row]
        elif prices.stalled % PATIENCE == 0:
            prices.stride *= 0.7
        length = 1e-9
        for row in range(rows):
            direction = MEMORY * prices.direction[row] + (1 - MEMORY) * prices.slack[row]
            if row >= model.jobs and prices.price[row] == 0:
                direction = min(direction, 0.0)
            prices.direction[row] = direction
            length += direction * direction
        stride = prices.stride * max(target - prices.bound, 0.0) / max(length, 1.0)
        for row in range(rows):
            price = prices.price[row] + stride * prices.direction[row]
            prices.price[row] = price if row < model.jobs else min(price, 0.0)
    _relax(model, pool, candidates, prices, prices.best_price)


@inner_kernel
def _relax(
    model: Model, pool: Pool, candidates: Candidates, prices: Prices, price: Floats
) -> float:
    """Take every day that costs less than its price; return the bound, and note each slack."""
    bound = 0.0
    for row in range(model.jobs + model.kinds):
        prices.slack[row] = prices.limit[row]
        bound += price[row] * prices.limit[row]
    for index in range(candidates.count):
        day = candidates.day[index]
        first, end = pool.start[day] + 1, pool.start[day] + pool.size[day] - 1
        reduced = pool.cost[day] - price[model.jobs + pool.kind[day]]
        for position in range(first, end):
            if pool.nodes[position] < model.jobs:
                reduced -= price[pool.nodes[position]]
        candidates.reduced_cost[index] = reduced
        if reduced < 0:
            bound += reduced
            prices.slack[model.jobs + pool.kind[day]] -= 1
            for position in range(first, end):
                if pool.nodes[position] < model.jobs:
                    prices.slack[pool.nodes[position]] -= 1
    return bound
