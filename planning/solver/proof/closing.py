"""Joins a listed branch's trips into tankers' days, and has a MILP choose among them."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from planning.solver.model.plan import Route
from planning.solver.proof.branches import Branch
from planning.solver.proof.budget import Budget
from planning.solver.proof.covers import Choice, Covers
from planning.solver.proof.generation import Priced
from planning.solver.proof.pricing import Pricer
from planning.solver.proof.schedules import TankerSchedule, join_trips
from planning.solver.proof.settling import Settler
from planning.solver.proof.trips import columns_of

# The MILP has no cuts, so the tree is quicker on all but the fewest days. But only the MILP learns
# what a listed day really costs, under rules that listing leaves out.
FEWEST_DAYS, FEW_DAYS, MOST_DAYS = 100, 500, 6_000
MOST_SETTLINGS = 3

Offer = Callable[[list[Route]], float]


class Closer:
    """Each `settle` returns whether it got anywhere. Plans that it finds go to `offer`."""

    def __init__(self, pricer: Pricer, upper_bound: float, precision: float) -> None:
        self._pricer, self._network, self._precision = pricer, pricer.network, precision
        self._settler = Settler(self._network)
        self.upper_bound = upper_bound  # the cost of the best plan's new trips
        self.days_listed = 0
        self._tried: Priced | None = None

    def enough(self, branch: Branch) -> float:
        """Return the bound that closes a branch."""
        return min(self.upper_bound - self._precision, branch.ceiling)

    def settle_if_easy(self, branch: Branch, priced: Priced, budget: Budget, offer: Offer) -> bool:
        """One attempt is made, even if time cuts it short, since the tree has other ways on."""
        most = FEWEST_DAYS if self._settler.listed_are_real else FEW_DAYS
        return not branch.settlings and self._settle(branch, priced, most, budget, offer)

    def settle_whole(self, branch: Branch, priced: Priced, budget: Budget, offer: Offer) -> bool:
        """Try the LP's own trips, once it cannot be divided. They may not make days."""
        trips, before = priced.solution.trips, self.upper_bound
        if priced is not self._tried:  # one attempt is made, even if time cuts it short
            self._tried, columns = priced, columns_of(self._network, trips, np.zeros(trips.size))
            if days := join_trips(self._network, columns, 0.0, FEW_DAYS, budget):
                self._choose(branch, days, -math.inf, budget, offer)
        if self.upper_bound < before:
            return True
        is_stuck = branch.listing is not None and not self._settler.listed_are_real
        return is_stuck and self.settle_at_last(branch, priced, budget, offer)

    def settle_at_last(self, branch: Branch, priced: Priced, budget: Budget, offer: Offer) -> bool:
        if not self._settle(branch, priced, MOST_DAYS, budget, offer):
            return False
        if branch.bound < self.enough(branch):
            budget.spend()  # an attempt that time cut short may be made again
            branch.is_spent = branch.settlings >= MOST_SETTLINGS
        return True

    def _settle(
        self, branch: Branch, priced: Priced, most: int, budget: Budget, offer: Offer
    ) -> bool:
        """Drop the trips that are now past the gap. Choose, if the rest make few enough days."""
        assert branch.listing
        ceiling = min(branch.ceiling, self.upper_bound)
        trips, places = branch.listing.trips, branch.listing.places
        gap = ceiling - priced.bound + self._precision
        reduced, _ = self._pricer.reduced(trips, places, priced.duals, gap, budget)
        places, reduced = places[reduced <= gap], reduced[reduced <= gap]
        branch.listing = branch.listing.only(places)._replace(ceiling=ceiling)
        if len(places) > most:
            return False
        columns = columns_of(self._network, trips.take(places), reduced)
        if (days := join_trips(self._network, columns, gap, most, budget)) is None:
            return False
        branch.settlings += 1
        self._choose(branch, days, ceiling, budget, offer)
        return True

    def _choose(
        self,
        branch: Branch,
        days: Sequence[TankerSchedule],
        ceiling: float,
        budget: Budget,
        offer: Offer,
    ) -> None:
        """The days are all that the branch's plans under the ceiling could have."""
        self.days_listed += len(days)

        def choose(covers: Covers) -> Choice:
            """Every round's bound holds, even if time then runs out."""
            choice = covers.cheapest(budget, self.upper_bound)
            branch.raise_bound(min(choice.bound, ceiling))
            return choice

        _, routes = self._settler.settle(
            days, branch.limits, choose, budget, must_serve=True, upper_bound=self.upper_bound
        )
        if routes is not None:
            self.upper_bound = min(self.upper_bound, offer(routes))
