"""Numbers orders so that neighbours lie together, and gives the travel between them."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from planning.solver.model.problem import Order, Problem

ROWS_AT_A_TIME = 64  # of a matrix, since a temporary copy of a whole one may take 130 MB


def between(matrix: NDArray[np.float64], sites: Sequence[int]) -> NDArray[np.float64]:
    """Return the matrix's rows and columns for these sites."""
    chosen, part = np.array(sites, np.int64), np.empty((len(sites), len(sites)))
    for first in range(0, len(sites), ROWS_AT_A_TIME):
        rows = slice(first, first + ROWS_AT_A_TIME)
        matrix[chosen[rows]].take(chosen, axis=1, out=part[rows], mode="clip")
    return part


def neighbours_together(problem: Problem, orders: Sequence[Order], block: int) -> list[Order]:
    """Halve the orders again and again, across the line between two that lie far apart.

    Each cut falls between whole blocks, and the orders of a block keep their sequence.
    """
    sites = np.array([problem.travel.index[order.station] for order in orders])

    def km_from(order: int, among: NDArray[np.int64]) -> NDArray[np.float64]:
        return np.minimum(problem.travel.km[sites[order], sites[among]], 1e12)

    def arrange(among: NDArray[np.int64]) -> list[int]:
        if len(among) <= block:
            return among.tolist()
        one_end = km_from(among[km_from(among[0], among).argmax()], among)
        other_end = km_from(among[one_end.argmax()], among)
        along = among[np.argsort(one_end**2 - other_end**2, kind="stable")]
        half = block * math.ceil(len(among) / (2 * block))
        return arrange(along[:half]) + arrange(along[half:])

    return [orders[i] for i in arrange(np.arange(len(orders)))]
