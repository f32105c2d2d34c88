"""The Model's fields that follow from its matrices. A large day's take a few rows at a time."""

import numpy as np
from numpy.typing import NDArray

from planning.solver.model.nearness import ROWS_AT_A_TIME
from planning.solver.search.build_hours import Fields

MOST_NEIGHBOURS = 100


def road_fields(fields: Fields) -> Fields:
    km, km_to, orders = fields["km"], _transposed(fields["km"]), fields["orders"]
    depots, count = np.unique(fields["site"][fields["option_depot"]]), min(orders, MOST_NEIGHBOURS)
    return {
        "km_to": km_to,
        "minutes_to": _transposed(fields["minutes"]),
        "neighbour_count": count,
        "neighbours": _neighbours(km[:orders, :orders], km_to[:orders, :orders], count),
        "depot_km": km[depots, :orders].min(axis=0),
    }


def _transposed(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    blocks = (slice(n, n + ROWS_AT_A_TIME) for n in range(0, len(matrix), ROWS_AT_A_TIME))
    is_symmetric = all(
        np.array_equal(matrix[rows, : rows.stop].T, matrix[: rows.stop, rows]) for rows in blocks
    )
    return matrix if is_symmetric else np.ascontiguousarray(matrix.T)


def _neighbours(km: NDArray, km_to: NDArray, count: int) -> NDArray[np.int64]:
    neighbours = []
    for first in range(0, len(km), ROWS_AT_A_TIME):
        rows = slice(first, first + ROWS_AT_A_TIME)
        apart = np.minimum(km[rows], km_to[rows])
        np.fill_diagonal(apart[:, first:], -1)
        nearest = np.argpartition(apart, count - 1, axis=1)[:, :count]
        ranking = np.lexsort((nearest, np.take_along_axis(apart, nearest, axis=1)))
        neighbours.append(np.take_along_axis(nearest, ranking, axis=1))
    return np.concatenate(neighbours)
