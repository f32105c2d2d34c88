"""Works out the radial bound, the ascent's and the tree's in turn, each from where it left off."""

import contextlib
import math
from collections.abc import Callable, Collection
from functools import cached_property

from planning.solver.model.plan import Route
from planning.solver.model.run import Run
from planning.solver.proof import awareness
from planning.solver.proof.ascent import Ascent
from planning.solver.proof.budget import Budget, OutOfTimeError
from planning.solver.proof.network import Floats, Network
from planning.solver.proof.pricing import Pricer
from planning.solver.proof.q_routes import QRoutes
from planning.solver.proof.radial import radial_costs_of
from planning.solver.proof.scope import Scope
from planning.solver.proof.tree import Tree

FIRST_BOUND_FRACTION = 0.5  # of the run's time left, however little was asked for
MOST_CELLS = 4_000_000  # in all the tables of q-routes
ASCENT_CELLS, PRICING_CELLS = 120_000, 2_000_000  # where coarser tables can achieve it
MOST_ORDERS_PRICED, MOST_ORDERS_PRICED_QUICKLY = 2000, 160
MOST_FIRST_STOPS = 300_000  # orders × origins
FEW_STOPS, FEW_STEPS = 6, 24  # of orders that fill the largest tanker, and then of the ascent
LP_SECONDS_A_PAIR = 6e-6  # of orders, before the LP passes a full ascent
PATIENCE = 1e7  # steps for each order, in which the LP may be yet to give its bound


class Bounds:
    """On the new trips of plans that serve all of the scope and split only the `split` orders."""

    def __init__(self, scope: Scope, split: Collection[str]) -> None:
        self._scope, self._split, self._problem = scope, split, scope.problem
        self._network: Network | None = None
        self._radial_costs: Floats | None = None
        self._q_routes: QRoutes | None = None
        self._pricer: Pricer | None = None
        self._ascent: Ascent | None = None
        self.tree: Tree | None = None

    def by_source(self) -> dict[str, float]:
        return self._before_tree() | ({"the tree": self.tree.bound} if self.tree else {})

    @property
    def is_under_way(self) -> bool:
        """Whether more time is likely to raise the bound noticeably, or to finish a proof."""
        if not self._ascent:
            return False
        if not self.tree:
            return self._suits_lp or self._ascent.is_promising
        if self._ascent.is_promising and not self._has_short_trips:
            return not self.tree.is_done
        patience = PATIENCE * self.tree.network.size * self._suits_lp
        return self.tree.is_climbing(patience * (1 if not self._has_short_trips else 5))

    @cached_property
    def may_list(self) -> bool:
        """Whether listed days can be made real. They cannot where an order is split."""
        parts = awareness.Q_ROUTES, awareness.LP, awareness.PROOF
        return not self._split and all(part.covers(self._problem) for part in parts)

    def find_first(self, run: Run, budget: Budget) -> None:
        """Find the radial costs, which the ascent starts from even if they are no bound."""
        parts = awareness.RADIAL, awareness.Q_ROUTES
        if self._radial_costs is None and any(part.covers(self._problem) for part in parts):
            with contextlib.suppress(OutOfTimeError):
                first = Budget(run, max(budget.left, FIRST_BOUND_FRACTION * run.remaining))
                first.spend()
                self._radial_costs = radial_costs_of(self.network(first), first)

    def tighten(
        self,
        budget: Budget,
        upper_bound: float = math.inf,
        offer: Callable[[list[Route]], float] | None = None,
    ) -> None:
        """`offer` is given any plan that is found, and returns the new upper bound."""
        with contextlib.suppress(OutOfTimeError):
            self._ascend(budget)
            if self._ascent and self._is_priced and not self.tree:
                pricer = self.pricer(budget)
                assert pricer
                bound = max(self._before_tree().values())
                self.tree = Tree(pricer, bound, upper_bound, self._ascent.duals)
            if self.tree:
                self.tree.explore(budget, upper_bound, offer if self.may_list else None)

    def network(self, budget: Budget) -> Network:
        self._network = self._network or Network(self._scope, self._split, budget)
        return self._network

    def q_routes(self, budget: Budget) -> QRoutes | None:
        """Return None where their tables would be too large, or no tanker can carry anything."""
        network = self.network(budget)
        if not network.tanker_types:
            return None
        if self._q_routes is None:
            budget.spend()
            network.simplify_roads(budget)
            self._q_routes = QRoutes(network, ASCENT_CELLS)
        affordable = sum(family.cells for family in self._q_routes.families) <= MOST_CELLS
        return self._q_routes if affordable else None

    def pricer(self, budget: Budget) -> Pricer | None:
        if self._pricer is None and (coarse := self.q_routes(budget)):
            self._pricer = Pricer(QRoutes(coarse.network, PRICING_CELLS), budget)
        return self._pricer

    def _ascend(self, budget: Budget) -> None:
        """Where trips are short and time allows, a few steps are only the LP's start."""
        if self._ascent is None:
            if self._radial_costs is None or not awareness.Q_ROUTES.covers(self._problem):
                return
            if not (q_routes := self.q_routes(budget)):
                return
            steps = min(40 + 2 * q_routes.network.size, 120 if self._suits_lp else 200)
            has_time = budget.left >= LP_SECONDS_A_PAIR * q_routes.network.size**2
            steps = FEW_STEPS if self._is_priced and self._has_short_trips and has_time else steps
            self._ascent = Ascent(q_routes, self._radial_costs, steps)
        if not (self.tree and self._has_short_trips):
            is_small = self.network(budget).size <= MOST_ORDERS_PRICED_QUICKLY
            self._ascent.climb(budget, budget.left * (0.5 if is_small else 1.0))

    @property
    def _is_priced(self) -> bool:
        network = self._network
        assert network
        is_small = network.size <= MOST_ORDERS_PRICED
        is_small &= network.size * len(network.origins) <= MOST_FIRST_STOPS
        return is_small and awareness.LP.covers(self._problem)

    @property
    def _has_short_trips(self) -> bool:
        network = self._network
        assert network
        largest = max(each.most_litres for each in network.tanker_types)
        litres = network.least_room + network.gains.spans.sum(axis=2).max(axis=0)
        return bool(largest <= FEW_STOPS * litres.mean())

    @property
    def _suits_lp(self) -> bool:
        """Whether the LP is likely to pass the q-routes. On other days it may, given long."""
        network = self._network
        assert network
        is_small = network.size <= MOST_ORDERS_PRICED_QUICKLY
        return self._is_priced and (is_small or self._has_short_trips)

    def _before_tree(self) -> dict[str, float]:
        bounds = {}
        if self._radial_costs is not None and awareness.RADIAL.covers(self._problem):
            bounds["the radial bound"] = float(self._radial_costs.sum())
        if self._ascent:
            bounds["the q-routes"] = self._ascent.bound
        return bounds
