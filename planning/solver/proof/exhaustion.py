"""Where not everything fits, duals say nothing, so every day that a tanker could have is tried."""

import contextlib
import math
from typing import NamedTuple

from planning.solver.model.plan import Route
from planning.solver.proof.bounds import Bounds
from planning.solver.proof.budget import Budget, OutOfTimeError
from planning.solver.proof.closing import MOST_DAYS
from planning.solver.proof.counts import widest_limits
from planning.solver.proof.covers import Choice, Covers, option_of
from planning.solver.proof.duals import no_duals
from planning.solver.proof.schedules import TankerSchedule, join_trips
from planning.solver.proof.scope import Scope
from planning.solver.proof.settling import Settler
from planning.solver.proof.sweep import ANY_COST, Sweep
from planning.solver.proof.trips import columns_of
from planning.solver.rules.standing import Standing

MOST_ORDERS_EXHAUSTED = 24
MOST_FOUND, MOST_TRIPS = 200_000, 30_000  # before and after dominance


class BestWhole(NamedTuple):
    standing: Standing  # no plan of whole orders stands better
    bound: float  # on those that stand as well
    routes: list[Route] | None


class Exhaustion:
    """Finds the best plan of whole orders, and a limit on what splitting could serve."""

    def __init__(self, scope: Scope, whole: Bounds, split: Bounds) -> None:
        self._scope, self._whole, self._split = scope, whole, split
        self._too_large = len(scope.orders) > MOST_ORDERS_EXHAUSTED
        self.best_whole: BestWhole | None = None
        self._settler: Settler | None = None
        self.limit: Standing | None = None  # no plan stands better, however it splits

    def work(self, budget: Budget, in_hand: Standing | None) -> None:
        if self._too_large or self.limit or not self._whole.may_list:
            return
        with contextlib.suppress(OutOfTimeError):
            self.best_whole = self.best_whole or self._best_whole(budget)
            if not self.best_whole:
                return
            standing = self.best_whole.standing
            if standing == self._scope.ideal or not self._scope.splittable:
                self.limit = standing
            elif in_hand is None or standing <= in_hand:
                self.limit = self._limit_with_splits(budget)

    def _best_whole(self, budget: Budget) -> BestWhole | None:
        if (days := self._every_day(self._whole, budget)) is None:
            return None
        network, standings = self._whole.network(budget), []

        def choose(covers: Covers) -> Choice:
            standings.append(self._fullest(covers, budget))
            return covers.cheapest(budget) if standings[-1] else Choice(-math.inf, None, False)

        self._settler = self._settler or Settler(network)
        limits = widest_limits(network)
        choice, routes = self._settler.settle(days, limits, choose, budget, must_serve=False)
        standing = standings[-1]
        return BestWhole(standing, choice.bound, routes) if standing and choice.is_settled else None

    def _limit_with_splits(self, budget: Budget) -> Standing | None:
        """An order that may split needs only one call, and room somewhere in the fleet."""
        if (days := self._every_day(self._split, budget)) is None:
            return None
        network = self._split.network(budget)
        options = [option_of(network, day) for day in days]
        covers = Covers(network, options, widest_limits(network), must_serve=False)
        covers.pool_the_fleet()
        return self._fullest(covers, budget)

    def _fullest(self, covers: Covers, budget: Budget) -> Standing | None:
        if (litres := covers.fullest(budget)) is None:
            return None
        nothing = self._scope.standing_with([])
        unserved = (wanted - most for wanted, most in zip(nothing.unserved, litres, strict=True))
        return nothing._replace(unserved=tuple(unserved))

    def _every_day(self, bounds: Bounds, budget: Budget) -> list[TankerSchedule] | None:
        network, pricer, days = bounds.network(budget), bounds.pricer(budget), None
        if not network.tanker_types:
            return []
        if pricer:
            found = Sweep(pricer, no_duals(network), ANY_COST).run(budget, MOST_FOUND)
            if found.is_complete and (trips := pricer.undominated(found.trips)).size <= MOST_TRIPS:
                columns = columns_of(network, trips, trips.cost)
                days = join_trips(network, columns, ANY_COST, MOST_DAYS, budget)
        self._too_large |= days is None
        return days
