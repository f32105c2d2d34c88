"""Column generation: solves a branch's LP over all of its trips, and bounds it at every round.

The orders' duals are fenced in around the best so far, as in Marsten's box-step method. Few trips
then pay, so sweeps are quick, and the bounds that they give are good from the start.
"""

import math
from typing import NamedTuple

import numpy as np

from planning.solver.proof.branches import Branch
from planning.solver.proof.budget import Budget
from planning.solver.proof.duals import Duals
from planning.solver.proof.master import LpSolution, Master
from planning.solver.proof.network import Floats, Ints
from planning.solver.proof.pricing import Pricer
from planning.solver.proof.sweep import Found, Sweep
from planning.solver.proof.trips import Trips, joined, no_trips, spread
from planning.solver.rules.tolerances import FLOAT_NOISE

FIRST_EFFORT = 20_000  # steps of a sweep, for each first stop
# As fractions of a typical order's dual: at the start, at another branch, and after new rows.
FIRST_FENCE, BRANCH_FENCE, LATER_FENCE, LEAST_FENCE = 0.1, 0.2, 0.05, 0.02
NEARLY_PAYS = 0.25  # likewise
POOL_ROUNDS, POOL_AN_ORDER = 25, 300  # between sweeps; and trips
FEWEST_ADDED, FEWEST_COLUMNS, COLUMNS_AN_ORDER = 100, 500, 2
POOL_SHARE = 12  # times a sweep's steps, which leave out its tables
TAIL = 0.06  # of the gap: with no more than this to gain, the LP counts as solved
SETTLED = 5e-4  # of the LP's value: with no more than this to gain, the fence is moved


class Priced(NamedTuple):
    solution: LpSolution
    duals: Duals
    bound: float  # what those duals give
    is_solved: bool  # the LP has little more to give
    steps: int = 0  # of its sweep


class Generator:
    """Whatever time cuts short, the next call carries on."""

    def __init__(self, pricer: Pricer, start: Duals, penalty: float, precision: float) -> None:
        self._pricer, self._network = pricer, pricer.network
        self.master = Master(self._network, pricer.periods, penalty)
        self._tolerance = max(precision / (4 * self._network.size), FLOAT_NOISE * penalty)
        self._pool = no_trips()  # that sweeps have found
        self._effort, self._fence = FIRST_EFFORT, FIRST_FENCE
        self._merit = -math.inf  # of the fence's centre: its bound, if its sweep missed nothing
        self._sweep_steps = self._pool_steps = 0.0  # in the last round
        self._branch: Branch | None = None
        self._sweep: tuple[Sweep, LpSolution, int] | None = None  # and the trips added since
        # The LP's first trips are the best at duals that are a little too high.
        typical = self._typical(start.orders)
        raised = start._replace(orders=start.orders + FIRST_FENCE * typical)
        self._seeding: Sweep | None = Sweep(pricer, raised, None, FIRST_EFFORT, typical)

    def price(self, branch: Branch, enough: float, budget: Budget) -> Priced:
        """Make one round, towards a bound that is `enough`."""
        if branch is not self._branch:
            self._turn_to(branch)
        if self._seeding:
            self._take(self._seeding.run(budget).trips, self._seeding.duals, budget)
            self._seeding = None
        priced = (self._price_listed if branch.listing else self._price_all)(branch, budget)
        branch.raise_bound(priced.bound)
        gap = enough - priced.bound if math.isfinite(enough) else 0.0
        is_near = priced.solution.value - priced.bound <= TAIL * gap
        if is_solved := (priced.is_solved or is_near) and not priced.solution.is_fenced:
            branch.centre, self._fence, self._merit = priced.duals.orders, LATER_FENCE, priced.bound
        return priced._replace(is_solved=is_solved)

    def _turn_to(self, branch: Branch) -> None:
        self._fence = BRANCH_FENCE if self._branch else FIRST_FENCE
        self._branch, self._merit, self._sweep = branch, branch.bound, None
        self.master.restrict(branch.limits, branch.allows(self.master.trips))
        self.master.add_cuts(branch.cuts)

    def _price_listed(self, branch: Branch, budget: Budget) -> Priced:
        assert branch.listing
        trips, places = branch.listing.trips, branch.listing.places
        self.master.fence(branch.centre, math.inf)
        solution, duals = self._solve_master(budget)
        reduced, starts = self._pricer.reduced(trips, places, duals, 0.0, budget)
        least, pays = np.zeros(self._network.size), reduced < 0
        np.minimum.at(least, trips.stops[places[pays], 0], reduced[pays])
        added = self._offer(trips, places, reduced, starts)
        return Priced(solution, duals, duals.bound(self._network, least), not added)

    def _price_all(self, branch: Branch, budget: Budget) -> Priced:
        if not self._sweep:
            typical = self._typical(branch.centre)
            self.master.fence(branch.centre, self._fence * typical)
            solution, duals, added = self._price_pool(budget)
            sweep = Sweep(self._pricer, duals, None, self._effort, NEARLY_PAYS * typical)
            self._sweep = sweep, solution, added
        sweep, solution, added = self._sweep
        found, duals = sweep.run(budget), sweep.duals
        self._sweep_steps = found.steps
        bound, merit = (duals.bound(self._network, by) for by in (found.needed, found.lowered))
        branch.raise_bound(bound)
        added, self._sweep = added + self._take(found.trips, duals, budget), None
        if merit - bound > (max(solution.value - merit, 0.0) / 2 if added else 0.0):
            self._effort *= 4 if found.steps < self._pool_steps else 2
        priced = Priced(solution, duals, bound, not added and merit == bound, found.steps)
        self._move_fence(branch, priced, found, merit if added else solution.value)
        return priced

    def _move_fence(self, branch: Branch, priced: Priced, found: Found, reached: float) -> None:
        """Widen it when a round gains what the LP promised, and narrow it when one loses."""
        solution, merit = priced.solution, priced.duals.bound(self._network, found.lowered)
        gained, promised = merit - self._merit, solution.value - self._merit
        if gained > 0:
            self._merit, branch.centre = merit, priced.duals.orders + found.lowered / 2
        if solution.is_fenced and solution.value - reached <= SETTLED * abs(merit):
            branch.centre, self._fence = priced.duals.orders, 3 * self._fence
        elif gained < 0:
            self._fence = max(0.7 * self._fence, LEAST_FENCE)
        elif solution.is_fenced and gained > 0.6 * promised:
            self._fence *= 1.5

    def _typical(self, duals: Floats) -> float:
        return max(float(np.abs(duals).mean()), self._network.money_unit)

    def _price_pool(self, budget: Budget) -> tuple[LpSolution, Duals, int]:
        """Make rounds over the pool, for a time in proportion to the last sweep's."""
        first_step = budget.steps
        for _ in range(POOL_ROUNDS):
            solution, duals = self._solve_master(budget)
            pool, places = self._pool, np.arange(self._pool.size)
            reduced, starts = self._pricer.reduced(pool, places, duals, 0.0, budget)
            if pool.size > (most := POOL_AN_ORDER * self._network.size):
                self._pool = pool.take(np.argsort(reduced, kind="stable")[: most // 2])
            added, self._pool_steps = (
                self._offer(pool, places, reduced, starts),
                budget.steps - first_step,
            )
            if not added or self._pool_steps > POOL_SHARE * self._sweep_steps:
                break
        return solution, duals, added

    def _solve_master(self, budget: Budget) -> tuple[LpSolution, Duals]:
        master, most = self.master, FEWEST_COLUMNS + COLUMNS_AN_ORDER * self._network.size
        solution = master.solve(budget)
        if master.trips.size > 1.5 * most:
            master.keep_best_trips(most)
        return solution, master.rows.duals(solution.prices, master.cuts)

    def _take(self, trips: Trips, duals: Duals, budget: Budget) -> int:
        """Pool a sweep's trips, and offer them."""
        places = np.arange(trips.size)
        added = self._offer(trips, places, *self._pricer.reduced(trips, places, duals, 0.0, budget))
        self._pool = joined([self._pool, trips])
        return added

    def _offer(self, trips: Trips, places: Ints, reduced: Floats, starts: Floats) -> int:
        """Give the LP the best of these trips. Return how many it took."""
        paying = np.flatnonzero(reduced < -self._tolerance)
        most = max(self._network.size, FEWEST_ADDED)
        best = paying[spread(trips.stops[places[paying], 0], reduced[paying], most)]
        return self.master.add(trips.take(places[best]), starts[best])
