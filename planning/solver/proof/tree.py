"""Branch and price on the numbers of trips and tankers, closing each branch by listing.

With those counts fixed the LP is tight, so few trips have a reduced cost within the gap to the best
plan. They are listed, and a small MILP over them settles the branch.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planning.solver.model.plan import Route
from planning.solver.proof.budget import Budget
from planning.solver.proof.covers import Choice, Covers
from planning.solver.proof.duals import Duals
from planning.solver.proof.listing import Lister
from planning.solver.proof.master import (
    FIRST_TYPE,
    TRIPS,
    Limits,
    LpSolution,
    Master,
    widest_limits,
)
from planning.solver.proof.network import Floats
from planning.solver.proof.schedules import join_trips
from planning.solver.proof.settling import Settler
from planning.solver.rules.tolerances import FLOAT_NOISE, cost_precision

NARROWEST, WIDEST, WIDENING = 256, 262_144, 8  # labels a level
WIDTH_AN_ORDER = 4
DAYS_LISTED = (500, 2_000, 6_000)  # at a branch's first, second and last attempt
NEARLY = 0.01  # of a trip's cost
STALLED = 2e-4  # of the LP's value, gained in one round
MOST_ORDERS_KEPT = 26  # beyond this there are nearly always too many trips to keep
FEW_TRIPS = 8  # with so few, dividing on their number gains more than exact duals would

Offer = Callable[[list[Route]], float]


@dataclass
class Branch:
    limits: Limits
    bound: float
    duals: Duals | None = None  # the LP's last, once no trip improves it
    priced_bound: float = 0.0  # what those duals give
    counts: Floats | None = None
    attempts: int = 0


class Tree:
    def __init__(self, lister: Lister, bound: float, upper_bound: float, duals: Duals) -> None:
        self.lister, self.network = lister, lister.network
        self.branches = [Branch(widest_limits(self.network), bound)]
        self.upper_bound = upper_bound  # the cost of the best plan's new trips
        self.stuck = False
        self.days_listed = 0
        # Leaving an order out must cost more than a plan does, even where the bound is weak.
        scale = upper_bound if 3 * bound < upper_bound < math.inf else bound
        self._penalty = 3 * scale + self.network.money_unit
        self._master = Master(self.network, self._penalty)
        if self.network.has_chains:
            self._master.fence(duals)
        self._settler = Settler(self.network)
        self._centre = duals
        self._seeded = False
        n = self.network.size
        self._narrow = self._exact_width = max(NARROWEST, WIDTH_AN_ORDER * n)
        # The trips of an origin that one listing returns.
        types, origins = len(self.network.tanker_types), len(self.network.origins)
        self._quick = max(1, self._narrow * types // origins)
        self._most = max(12, max(30, 2 * n // types) * types // origins)
        self._may_keep_all = n <= MOST_ORDERS_KEPT
        self._precision = cost_precision(self.network.problem) / 2  # leaves room for rounding
        self._tolerance = max(self._precision / (4 * n), FLOAT_NOISE * self._penalty)

    @property
    def bound(self) -> float:
        return min((branch.bound for branch in self.branches), default=math.inf)

    def explore(self, budget: Budget, upper_bound: float, offer: Offer | None) -> None:
        """Work on the lowest branch until it meets the upper bound, or nothing more can be done.

        Plans found go to `offer`, which returns the upper bound; with None, no branch is listed.
        """
        self.upper_bound = upper_bound
        while self.branches and not self.stuck and not self._closed(self.bound):
            branch = min(self.branches, key=lambda branch: branch.bound)
            if branch.counts is None:
                self._price(branch, budget)
                continue
            may_list = offer is not None and branch.attempts < len(DAYS_LISTED)
            count = _count_to_branch_on(branch.counts)
            if count is not None and (branch.attempts or count < FIRST_TYPE or not may_list):
                self._divide(branch, count, float(branch.counts[count]))
            elif offer and may_list:
                self._list(branch, budget, offer)
            else:
                return

    def _closed(self, bound: float) -> bool:
        return bound >= self.upper_bound - self._precision

    def _price(self, branch: Branch, budget: Budget) -> None:
        """Add trips of negative reduced cost to the LP until there are none."""
        width = self._narrow
        while not self._closed(branch.bound):
            solution = self._settle(branch, budget)
            # A wide listing is dear, so it also brings home the trips that nearly pay.
            wide = width > self._narrow
            near = NEARLY * branch.bound / solution.counts[TRIPS].clip(1) if wide else 0.0
            most = self._most * (20 if wide else 1)
            listing = self.lister.list_trips(solution.duals, near, width, most, budget)
            bound = solution.duals.bound(
                self.network, listing.lower_bounds, branch.limits.most[TRIPS]
            )
            branch.bound = max(branch.bound, bound)
            improving = self._master.add(c for c in listing.columns if c.reduced < -self._tolerance)
            self._master.add(listing.columns)
            is_exact = listing.complete_to >= -self._tolerance or not listing.narrow
            # Chains take many small steps to settle, and only an exact listing gives a bound.
            hurried = self.network.has_chains and not is_exact and width < WIDEST
            if (improving and not hurried) or (is_exact and self._master.unfence()):
                continue
            count = _count_to_branch_on(solution.counts)
            if is_exact:
                branch.duals, branch.priced_bound = solution.duals, bound
                branch.counts, self._exact_width = solution.counts, width
                return
            if count == TRIPS and solution.counts[TRIPS] < FEW_TRIPS:
                self._divide(branch, count, float(solution.counts[count]))
                return
            if width >= WIDEST:
                self.stuck = not self._closed(branch.bound)
                return
            width = min(WIDEST, max(width * WIDENING, self._exact_width))
            if width > WIDENING * self._narrow and self._may_keep_all:
                # The q-routes rule out too little here, so each listing would be nearly all trips.
                self.lister.keep_every_trip(WIDEST, budget)
                self._may_keep_all = False

    def _settle(self, branch: Branch, budget: Budget) -> LpSolution:
        """Solve the LP over all that narrow listings can find."""
        lister, master = self.lister, self._master
        if not self._seeded:
            reach = 0.2 * branch.bound / self.network.size
            master.add(
                lister.list_trips(self._centre, reach, self._narrow, 4 * self._most, budget).columns
            )
            self._seeded = True
        centre, before = self._centre, math.inf
        while True:
            solution = master.solve(branch.limits, budget)
            if self.network.has_chains and before - solution.value < STALLED * before:
                break
            before = solution.value
            # Duals that jump about find poor trips, so they are tried halfway from the last.
            centre = centre.blend(solution.duals, 0.5)
            listing = lister.list_trips(centre, -self._tolerance, self._quick, self._most, budget)
            if not master.add(listing.columns):
                break
        self._centre = solution.duals if solution.value < self._penalty else self._centre
        return solution

    def _divide(self, branch: Branch, count: int, value: float) -> None:
        least, most = branch.limits
        above, below = least.copy(), most.copy()
        above[count], below[count] = math.ceil(value), math.floor(value)
        self.branches = [other for other in self.branches if other is not branch]
        for limits in (Limits(least, below), Limits(above, most)):
            if (limits.least <= limits.most).all():
                self.branches.append(Branch(limits, branch.bound))

    def _list(self, branch: Branch, budget: Budget, offer: Offer) -> None:
        """List the days within the gap, or within as much of it as is affordable, and choose."""
        assert branch.duals
        last_resort = branch.attempts or _count_to_branch_on(branch.counts) is None
        most = DAYS_LISTED[branch.attempts]
        width = min(WIDEST, 2 * self._exact_width + (30 if last_resort else 4) * most)
        gap = self.upper_bound - branch.priced_bound + self._precision
        days, lowest = None, branch.bound - branch.priced_bound
        for _ in range(8):
            listing = self.lister.list_trips(branch.duals, gap, width, most + 1, budget)
            if listing.complete_to >= gap:
                days = join_trips(self.network, listing.columns, gap, most, budget)
            if days is not None or not last_resort:
                break
            fitting = listing.columns[most].reduced if len(listing.columns) > most else gap
            gap = fitting * 0.999 if fitting < gap else gap * 0.6
            if gap <= lowest:
                break
        if days is not None:
            self.days_listed += len(days)

            def choose(covers: Covers) -> Choice:
                """Every round's bound holds, even if time then runs out."""
                choice = covers.cheapest(budget, self.upper_bound)
                branch.bound = max(branch.bound, min(choice.bound, branch.priced_bound + gap))
                return choice

            _, routes = self._settler.settle(
                days, branch.limits, choose, budget, must_serve=True, upper_bound=self.upper_bound
            )
            if routes is not None:
                self.upper_bound = offer(routes)
        if not self._closed(branch.bound):
            budget.spend()  # an attempt that time cut short may be made again
        branch.attempts += 1


def _count_to_branch_on(counts: Floats | None) -> int | None:
    """The totals come first, then the type whose count is furthest from whole."""
    assert counts is not None
    distance = np.abs(counts - counts.round())
    if distance.max() < 1e-5:
        return None
    totals = np.flatnonzero(distance[:FIRST_TYPE] >= 1e-5)
    return int(totals[0] if len(totals) else distance.argmax())
