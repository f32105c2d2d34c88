"""Branch, cut and price. The lowest branch is always worked on, so the bound climbs steadily.

Once a branch's gap to the best plan is small, few trips have a reduced cost within it. They are
listed, and the list shrinks as the bound rises, until a small MILP over it settles the branch.
"""

import math
from bisect import bisect_right

from planning.solver.proof.branches import Branch
from planning.solver.proof.branching import Divider
from planning.solver.proof.budget import Budget
from planning.solver.proof.closing import Closer, Offer
from planning.solver.proof.counts import widest_limits
from planning.solver.proof.duals import Duals
from planning.solver.proof.generation import Generator, Priced
from planning.solver.proof.listing import Lister
from planning.solver.proof.master import UnsolvedError
from planning.solver.proof.pricing import Pricer
from planning.solver.proof.separation import broken_cuts
from planning.solver.rules.tolerances import cost_precision

WIDEST_GAP = 0.05  # of the bound; a wider one counts as this where gains are judged
CUTS_PAY = 0.08  # of the gap, gained by a round of cuts
LEAD = 0.15  # of the gap: a branch that is this far above the lowest waits
NOTICEABLE, PROMISING = 0.001, 0.02  # gains, as parts of the bound and of the gap


class Tree:
    def __init__(self, pricer: Pricer, bound: float, upper_bound: float, duals: Duals) -> None:
        self.network = network = pricer.network
        self._branches = [Branch(widest_limits(network), bound, duals.orders)]
        self._current: Branch | None = None
        self._priced: Priced | None = None  # its last round, until the step after that is made
        self._least_closed = math.inf
        self._precision = cost_precision(network.problem) / 2  # leaves room for rounding
        # Leaving an order out must cost more than a plan does, even where the bound is weak.
        scale = upper_bound if 3 * bound < upper_bound < math.inf else bound
        self._generator = Generator(pricer, duals, 3 * scale + network.money_unit, self._precision)
        self._master = self._generator.master
        self._divider, self._lister = (
            Divider(network, self._master),
            Lister(pricer, self._precision),
        )
        self.closer = Closer(pricer, upper_bound, self._precision)
        self._steps, self._history, self._has_first_lp = 0.0, [(0.0, bound)], False

    @property
    def bound(self) -> float:
        return min([self._least_closed, *(branch.bound for branch in self._branches)])

    @property
    def is_done(self) -> bool:
        return not self._branches or self._lowest.is_spent

    def is_climbing(self, patience: float) -> bool:
        """Judge by the last two thirds of the work. The first LP may take `patience` steps."""
        if self.is_done or (not self._has_first_lp and self._steps < patience):
            return not self.is_done
        _, before = self._history[bisect_right(self._history, (self._steps / 3, math.inf)) - 1]
        gap = self.closer.upper_bound - self.bound
        return self.bound - before > min(NOTICEABLE * abs(self.bound), PROMISING * gap)

    def explore(self, budget: Budget, upper_bound: float, offer: Offer | None) -> None:
        """Work until the bound meets the upper bound, or nothing more can be done.

        Plans found go to `offer`, which returns the upper bound; with None, no branch is listed.
        """
        if upper_bound < self.closer.upper_bound:
            self.closer.upper_bound = upper_bound
            for branch in self._branches:
                branch.is_spent = False
        while not self.is_done:
            branch = self._current = self._current or self._lowest
            before = budget.steps
            try:
                successors = self._work_on(branch, budget, offer)
            except UnsolvedError:
                branch.is_spent, successors = True, [branch]
            finally:
                self._steps += budget.steps - before
            self._priced = None
            if successors is not None:
                self._branches.remove(branch)
                self._branches += successors
                self._current = None
            if (bound := self.bound) > self._history[-1][1]:
                self._history.append((self._steps, bound))

    @property
    def _lowest(self) -> Branch:
        return min(self._branches, key=lambda branch: branch.bound)

    def _gap_above(self, bound: float) -> float:
        return min(self.closer.upper_bound - bound, WIDEST_GAP * abs(bound) + self._precision)

    def _work_on(self, branch: Branch, budget: Budget, offer: Offer | None) -> list[Branch] | None:
        """Make one step. Return the branches that take this one's place, or None to stay on it."""
        enough = self.closer.enough(branch)
        if branch.bound < enough:
            self._priced = self._priced or self._generator.price(branch, enough, budget)
        if branch.bound >= enough or not (priced := self._priced):
            if branch.bound >= self.closer.upper_bound - self._precision:
                self._least_closed = min(self._least_closed, branch.bound)
            return []
        if branch.bound - self.bound > LEAD * self._gap_above(self.bound):
            return [branch]
        if offer and not branch.listing and self._list(branch, priced, budget):
            return None
        if not priced.is_solved:
            return None
        if offer and branch.listing and self.closer.settle_if_easy(branch, priced, budget, offer):
            return None
        if self._master.count_periods(priced.solution) or self._cut(branch, priced, budget):
            return None
        return self._divide(branch, priced, budget, offer)

    def _list(self, branch: Branch, priced: Priced, budget: Budget) -> bool:
        upper_bound = self.closer.upper_bound
        if self._lister.is_worth_trying(priced, upper_bound, self._steps, self._branches):
            branch.listing = self._lister.under(upper_bound, priced, self._steps, budget)
        return branch.listing is not None

    def _cut(self, branch: Branch, priced: Priced, budget: Budget) -> bool:
        """Return whether any cuts were added. They are, for as long as each round pays."""
        master, solution = self._master, priced.solution
        master.drop_slack_cuts(solution)
        branch.cuts, self._has_first_lp = master.cuts, True
        gain = solution.value - branch.before_cuts
        if gain <= max(CUTS_PAY * self._gap_above(solution.value), self._precision):
            return False
        cuts = broken_cuts(self.network, solution.trips, solution.amounts, budget)
        branch.before_cuts = solution.value
        return bool(master.add_cuts(cuts))

    def _divide(
        self, branch: Branch, priced: Priced, budget: Budget, offer: Offer | None
    ) -> list[Branch]:
        upper_bound = self.closer.upper_bound
        gap = min(self.closer.enough(branch) - priced.bound, abs(priced.bound) + self._precision)
        children = self._divider.divide(branch, priced.solution, gap, budget)
        if offer and not children:
            if self.closer.settle_whole(branch, priced, budget, offer):
                return [branch]
            if not branch.listing:
                children = self._lister.part(branch, priced, upper_bound, self._steps, budget)
            elif not (children := self._divider.narrow(branch, priced.solution)):
                children = [branch] * self.closer.settle_at_last(branch, priced, budget, offer)
        branch.is_spent = branch.is_spent or not children
        return children or [branch]
