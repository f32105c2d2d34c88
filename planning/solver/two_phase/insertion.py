"""Stage 4, insertion costs (eq. 29): what a station adds to the way home from a seed.

    cost[j, k] = km(seed of k, j) + km(j, depot) − km(depot, seed of k)

It can be negative where the matrix breaks the triangle inequality.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planning.solver.model import wording
from planning.solver.two_phase.instance import Instance, table

MOST_COLUMNS = 8  # a wider table would be unreadable


class InsertionCosts:
    def __init__(self, instance: Instance, seeds: dict[str, str]) -> None:
        self.seeds = seeds
        self.tankers = list(seeds)
        self._row = {order: i for i, order in enumerate(instance.problem.orders)}
        self._column = {tanker: i for i, tanker in enumerate(seeds)}
        sites, seed_sites = instance.sites(instance.problem.orders), instance.sites(seeds.values())
        depots = [site for tanker in seeds for site in instance.depot_site(tanker)]
        out = np.diagonal(instance.km(depots, seed_sites))
        self._km = instance.km(seed_sites, sites).T + instance.km(sites, depots) - out

    def of(self, orders: Sequence[str], tanker: str) -> float:
        return float(sum(self._km[self._row[order], self._column[tanker]] for order in orders))

    def rows(self, orders: Sequence[str]) -> NDArray[np.float64]:
        """Return a row for each order, with a column for each of `tankers`."""
        return self._km[[self._row[order] for order in orders]]


def describe_insertion(instance: Instance, costs: InsertionCosts) -> tuple[str, dict[str, Any]]:
    orders = list(instance.problem.orders)
    summary = (
        f"Worked out the extra km for each of {wording.count(len(orders), 'order')} "
        f"on the way home from each of {wording.count(len(costs.seeds), 'seed')}."
    )
    if len(costs.seeds) > MOST_COLUMNS:
        return summary, {}
    columns = ["Station", *(f"{k} ({instance.names([seed])})" for k, seed in costs.seeds.items())]
    cells = costs.rows(orders).round(1).tolist()
    rows = ((instance.names([order]), *row) for order, row in zip(orders, cells, strict=True))
    return summary, {"table": table(columns, rows)}
