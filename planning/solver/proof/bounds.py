"""Works out the radial bound, the ascent's and the tree's in turn, each from where it left off."""

import contextlib
import math
from collections.abc import Callable, Collection
from functools import cached_property

from planning.solver.model.plan import Route
from planning.solver.model.run import Run
from planning.solver.proof import awareness
from planning.solver.proof.ascent import Ascent, ascend
from planning.solver.proof.budget import Budget, OutOfTimeError
from planning.solver.proof.listing import Lister
from planning.solver.proof.network import Floats, Network
from planning.solver.proof.q_routes import QRoutes
from planning.solver.proof.radial import radial_costs_of
from planning.solver.proof.scope import Scope
from planning.solver.proof.tree import Tree

FIRST_BOUND_FRACTION = 0.5  # of the run's time left, however little was asked for
MOST_CELLS = 4_000_000  # in all the tables of q-routes
MOST_ORDERS_PRICED, MOST_ORDERS_PRICED_QUICKLY = 320, 160


class Bounds:
    """On the new trips of plans that serve all of the scope and split only the `split` orders."""

    def __init__(self, scope: Scope, split: Collection[str]) -> None:
        self._scope, self._split, self._problem = scope, split, scope.problem
        self._network: Network | None = None
        self._radial_costs: Floats | None = None
        self._q_routes: QRoutes | None = None
        self._ascent: Ascent | None = None
        self.tree: Tree | None = None

    def by_source(self) -> dict[str, float]:
        return self._before_tree() | ({"the tree": self.tree.bound} if self.tree else {})

    @property
    def is_under_way(self) -> bool:
        """Whether the LP, which is far tighter on a day of this size, is yet to give its bound."""
        tree = self.tree
        if not tree or tree.stuck or tree.network.size > MOST_ORDERS_PRICED_QUICKLY:
            return False
        return tree.bound <= max(self._before_tree().values())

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
            if self._ascent is None:
                self._ascend(budget, upper_bound)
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
            self._q_routes = QRoutes(network)
        affordable = sum(family.cells for family in self._q_routes.families) <= MOST_CELLS
        return self._q_routes if affordable else None

    def _ascend(self, budget: Budget, upper_bound: float) -> None:
        """Then plant the tree, if the day is not too large."""
        if self._radial_costs is None or not awareness.Q_ROUTES.covers(self._problem):
            return
        if not (q_routes := self.q_routes(budget)):
            return
        n = q_routes.network.size
        priced = n <= MOST_ORDERS_PRICED and awareness.LP.covers(self._problem)
        steps = min(40 + 2 * n, 120) if priced else 200
        seconds = budget.left * (0.5 if n <= MOST_ORDERS_PRICED_QUICKLY else 1.0)
        if n <= MOST_ORDERS_PRICED_QUICKLY and q_routes.network.has_chains:
            seconds /= 2  # only the LP knows chains, so it gains far more from the time
        self._ascent = ascend(q_routes, self._radial_costs, budget, seconds, steps)
        if priced:
            bound = max(self._before_tree().values())
            self.tree = Tree(Lister(q_routes), bound, upper_bound, self._ascent.duals)

    def _before_tree(self) -> dict[str, float]:
        bounds = {}
        if self._radial_costs is not None and awareness.RADIAL.covers(self._problem):
            bounds["the radial bound"] = float(self._radial_costs.sum())
        if self._ascent:
            bounds["the q-routes"] = self._ascent.bound
        return bounds
