"""Searches every real trip, for those that pay or for all under a threshold."""

import math
from typing import NamedTuple

import numpy as np

from planning.solver.proof.budget import Budget
from planning.solver.proof.duals import Duals
from planning.solver.proof.labels import search_on
from planning.solver.proof.network import Floats
from planning.solver.proof.pricing import Pricer
from planning.solver.proof.q_routes import Family
from planning.solver.proof.trips import Trips, joined

ANY_COST = float(np.finfo(np.float64).max)  # as a threshold, it still rules out missing roads
ANY_EFFORT = 2**60
EXTRAS = 30  # trips under the margin, for each first stop
SLICE_STEPS, ORIGIN_STEPS = 10_000_000, 60_000


class Found(NamedTuple):
    trips: Trips
    lowered: Floats  # by order: how its dual changed, so that no trip found is negative
    needed: Floats  # and so that no trip at all is
    steps: int
    is_complete: bool


class Sweep:
    """One search of every origin's trips. One that time cuts short can be carried on.

    With no threshold it looks for trips of negative reduced cost, and lowers the dual of each one's
    first stop until it is not negative. So it ends with duals at which no trip is, and they give a
    bound. `effort` limits the steps for each first stop, whose dual then allows for the rest. It
    also brings back a few of the trips that it meets under the `margin`.
    """

    def __init__(
        self,
        pricer: Pricer,
        duals: Duals,
        threshold: float | None,
        effort: int = ANY_EFFORT,
        margin: float = 0.0,
    ) -> None:
        self._pricer, self.duals = pricer, duals
        self._threshold, self._effort, self._margin = threshold, effort, margin
        self._is_searching, self._count = False, 0

    def run(
        self, budget: Budget, most_trips: float = math.inf, most_steps: float = math.inf
    ) -> Found:
        search = self._pricer.search
        if self._pricer.sweep is not self:
            self._begin()
        while self._waiting and self._count <= most_trips and search.steps <= most_steps:
            if not self._is_searching:
                self._set_out(budget)
            before = search.steps
            self._is_searching = not search_on(search, SLICE_STEPS)
            if not self._is_searching:
                self._waiting.pop()
            if search.found:
                self._count += search.found
                self._found.append(search.take_found())
            budget.spend(search.steps - before + ORIGIN_STEPS)
        by_order = search.lowered.copy(), search.needed.copy()
        return Found(joined(self._found), *by_order, search.steps, not self._waiting)

    def _begin(self) -> None:
        pricer, search, duals = self._pricer, self._pricer.search, self.duals
        sums, rates = self._least_line = pricer.charge(duals)
        self._linear = duals._replace(trips=duals.trips + sums, minutes=duals.minutes + rates)
        search.lowers_duals, search.threshold = self._threshold is None, self._threshold or 0.0
        search.effort, search.margin, search.steps = self._effort, self._margin, 0
        search.most_extras = EXTRAS
        search.lowered[:], search.needed[:] = 0.0, 0.0
        families = pricer.q_routes.families
        self._waiting = [(family, index) for family in families for index in family.members][::-1]
        self._family: Family | None = None
        self._found: list[Trips] = []
        self._is_searching, self._count, pricer.sweep = False, 0, self

    def _set_out(self, budget: Budget) -> None:
        q_routes, search = self._pricer.q_routes, self._pricer.search
        duals = self._linear._replace(orders=self._linear.orders + search.lowered)
        family, index = self._waiting[-1]
        if family is not self._family:
            search.steer_by(q_routes.table(family, duals, budget))
            self._family = family
        tanker_type = q_routes.network.origins[index].tanker_type
        search.set_out(index, duals, *(each[tanker_type] for each in self._least_line))
