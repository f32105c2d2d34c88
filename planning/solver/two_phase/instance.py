"""What every stage needs to know about the day, and the loads that they hand on."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planning.solver.model import wording
from planning.solver.model.problem import Problem, Tanker
from planning.solver.model.tanker_types import tanker_types_of
from planning.solver.rules.loading import can_load
from planning.solver.two_phase.sequencing import Sequencer

Load = tuple[str, ...]  # order ids
Loads = dict[str, Load]  # by tanker id; each tanker makes one trip

NO_ROAD_KM = 100_000.0  # stands for a missing road where km only measure nearness


class Instance:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.groups = tanker_types_of(problem)
        self.same_type = {tanker.id: group for group in self.groups for tanker in group}
        self.sequencer = Sequencer(problem)
        self._site = {o.id: problem.travel.index[o.station] for o in problem.orders.values()}

    def tanker_type(self, tanker: str) -> Tanker:
        """The first tanker of this one's type, which stands for them all."""
        return self.same_type[tanker][0]

    def litres(self, orders: Iterable[str]) -> int:
        return sum(self.problem.orders[order].total_litres for order in orders)

    def sites(self, orders: Iterable[str]) -> list[int]:
        return [self._site[order] for order in orders]

    def km(self, origins: Sequence[int], destinations: Sequence[int]) -> NDArray[np.float64]:
        cells = self.problem.travel.km[np.ix_(origins, destinations)]
        return np.where(np.isinf(cells), NO_ROAD_KM, cells)

    def depot_site(self, tanker: str) -> list[int]:
        return [self.problem.travel.index[self.problem.tankers[tanker].depot]]

    def round_trips(self, tanker: str, orders: Iterable[str]) -> NDArray[np.float64]:
        depot, sites = self.depot_site(tanker), self.sites(orders)
        return self.km(depot, sites)[0] + self.km(sites, depot)[:, 0]

    def holds(self, tanker: str, load: Sequence[str]) -> bool:
        """Whether the tanker is allowed to take these orders, and can load them."""
        orders = [self.problem.orders[order] for order in load]
        return all(order.allows(tanker) for order in orders) and can_load(
            self.problem, self.problem.tankers[tanker], [order.litres for order in orders]
        )

    def sequence(self, tanker: str, load: Sequence[str]) -> Load | None:
        """Return the orders in a sequence that keeps every rule of the road, if one is found."""
        return self.sequencer.find(self.tanker_type(tanker), load)

    def in_file_order(self, loads: Loads) -> Loads:
        return {tanker: loads[tanker] for tanker in self.problem.tankers if tanker in loads}

    def names(self, orders: Iterable[str], joint: str = ", ") -> str:
        return joint.join(wording.station_of(self.problem, order) for order in orders)


def hire_cost(tanker: Tanker) -> float:
    return tanker.fixed_cost + tanker.trip_cost


def table(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Mapping[str, Any]:
    """A stage's table, as the plan page shows it."""
    return {"columns": list(columns), "rows": [list(row) for row in rows]}
