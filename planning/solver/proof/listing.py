"""Lists the trips that a branch's cheaper plans could use, where that is affordable."""

import dataclasses
import math
from collections.abc import Iterable

from planning.solver.proof.branches import Branch, Listing, listing_of
from planning.solver.proof.budget import Budget
from planning.solver.proof.generation import Priced
from planning.solver.proof.pricing import Pricer
from planning.solver.proof.sweep import Sweep

MOST_LISTED, MOST_HELD = 300_000, 2_000_000  # trips: at one branch, and at all of them
LEAST_STEPS = 2e7  # that a listing may take
DEAR_SWEEP = 1e7  # steps: it is then better to list before the LP is solved
MORE_WORK = 4  # times the tree's, before a listing that took too long is tried again
NARROWER, MUCH_NARROWER, LEAST_PART = 0.75, 0.6, 0.02  # of a gap


class Lister:
    """`work` is the tree's so far, in steps."""

    def __init__(self, pricer: Pricer, precision: float) -> None:
        self._pricer, self._precision = pricer, precision
        self._too_wide = math.inf  # a gap that held too many trips
        self._too_slow = math.inf, 0.0  # one that took too many steps, and the work until then
        self._begun: tuple[Priced, float, Sweep] | None = None  # with its ceiling

    def is_worth_trying(
        self, priced: Priced, ceiling: float, work: float, branches: Iterable[Branch]
    ) -> bool:
        gap = ceiling - priced.bound
        is_near = priced.steps > DEAR_SWEEP and abs(priced.solution.value - priced.bound) < gap / 4
        too_slow, then = self._too_slow
        too_wide = min(self._too_wide, too_slow if work < MORE_WORK * then else math.inf)
        if not (priced.is_solved or is_near) or gap > NARROWER * too_wide:
            return False
        held = {
            id(each.listing.trips): each.listing.trips.size for each in branches if each.listing
        }
        return sum(held.values()) < MOST_HELD

    def under(self, ceiling: float, priced: Priced, work: float, budget: Budget) -> Listing | None:
        """Return None if the trips or the steps are too many."""
        gap = ceiling - priced.bound
        if not (self._begun and self._begun[0] is priced and self._begun[1] >= ceiling):
            self._begun = priced, ceiling, Sweep(self._pricer, priced.duals, gap + self._precision)
        sweep = self._begun[2]
        found = sweep.run(budget, MOST_LISTED, LEAST_STEPS + 3 * priced.steps + work / 8)
        self._begun = None
        if found.is_complete:
            return listing_of(self._pricer.undominated(found.trips), ceiling)
        self._too_slow = gap, work
        if found.trips.size > MOST_LISTED:
            self._too_wide = gap
        return None

    def part(
        self, branch: Branch, priced: Priced, upper_bound: float, work: float, budget: Budget
    ) -> list[Branch]:
        """Return a listed branch for its cheapest plans, and another for the rest; or none."""
        whole = upper_bound - priced.bound
        gap = min(whole, NARROWER * self._too_wide)
        if self._begun and self._begun[0] is priced:
            gap = min(gap, self._begun[1] - priced.bound)
        while (ceiling := priced.bound + gap) > branch.bound + LEAST_PART * whole:
            if listing := self.under(ceiling, priced, work, budget):
                cheapest = dataclasses.replace(branch, listing=listing)
                return [cheapest, dataclasses.replace(branch, bound=ceiling)]
            gap *= MUCH_NARROWER
        return []
