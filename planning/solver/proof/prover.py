"""Bounds a problem's cost from below, and proves a plan optimal where the day is small enough."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass

from planning.solver.model.plan import Route
from planning.solver.model.problem import PRIORITIES, Problem
from planning.solver.model.run import Run
from planning.solver.proof.ascent import Ascent, ascend
from planning.solver.proof.budget import Budget, OutOfTimeError
from planning.solver.proof.duals import no_duals
from planning.solver.proof.listing import ANY_COST, Lister
from planning.solver.proof.master import widest_limits
from planning.solver.proof.network import Floats, Network
from planning.solver.proof.q_routes import QRoutes
from planning.solver.proof.radial import radial_costs_of
from planning.solver.proof.schedules import fullest_cover, join_trips
from planning.solver.proof.tree import DAYS_LISTED, Tree
from planning.solver.rules.check import meets
from planning.solver.rules.evaluator import evaluate
from planning.solver.rules.reasons import impossible_orders

FIRST_BOUND_FRACTION = (
    0.5  # of the run's time left, for the first bound, however little was asked for
)
MOST_CELLS = 4_000_000  # in all the tables of q-routes
MOST_ORDERS_PRICED, MOST_ORDERS_PRICED_QUICKLY = 320, 160
MOST_ORDERS_EXHAUSTED = 24


@dataclass(frozen=True)
class Proof:
    """`bound` holds for every plan that serves at least as much as the best of these plans."""

    bound: float | None
    routes: tuple[Route, ...] | None = None  # better than those given
    proven: bool = False  # the better of the two is optimal, and `bound` is its cost
    days_listed: int = 0


class Prover:
    """Keeps what it has worked out, so that each call carries on from the last."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        impossible = impossible_orders(problem)
        self._orders = [order for order in problem.orders.values() if order.id not in impossible]
        self._network: Network | None = None
        self._radial_costs: Floats | None = None
        self._q_routes: QRoutes | None = None
        self._ascent: Ascent | None = None
        self._tree: Tree | None = None
        self._exhausted = False

    def lower_bound(self, run: Run, seconds: float) -> float | None:
        """Return a bound on every plan that serves all but the `impossible_orders`.

        None means that the run ended before even a first bound. The bound says nothing of a plan
        that leaves more out.
        """
        if not self._orders:
            return 0.0
        with contextlib.suppress(OutOfTimeError):
            budget = Budget(run, seconds)
            if tree := self._prepare(budget, run):
                tree.explore(budget, None)
        return self._bound()

    def prove(self, routes: Sequence[Route], run: Run, seconds: float) -> Proof:
        """Close the gap to these valid routes, or to better ones. Returns early if it cannot."""
        if not self._orders:
            return Proof(0.0, proven=True)
        best = _Best(self._problem, routes)
        budget = Budget(run, seconds)
        if len({visit.order for route in routes for visit in route.visits}) < len(self._orders):
            with contextlib.suppress(OutOfTimeError):
                if (fullest := self._exhaust(budget)) is not None and best.offer(fullest):
                    return Proof(best.cost, best.better, proven=True)
            return Proof(None)
        with contextlib.suppress(OutOfTimeError):
            if tree := self._prepare(budget, run):
                tree.upper_bound = best.cost

                def offer(found: list[Route]) -> None:
                    best.offer(found)
                    tree.upper_bound = best.cost
                    run.report(best.cost, len(self._problem.orders) - len(self._orders))

                # Listed trips are real only if no order is split.
                tree.explore(budget, None if tree.network.split.any() else offer)
        bound, listed = self._bound(), self._tree.days_listed if self._tree else 0
        if bound is not None and not meets(best.cost, bound):
            bound = None  # a plan in hand refutes it: the routes split an order that needs no split
        if bound is not None and meets(bound, best.cost):
            return Proof(best.cost, best.better, True, listed)
        return Proof(bound, best.better, False, listed)

    @property
    def is_under_way(self) -> bool:
        """Whether the LP, which is far tighter on a day of this size, is yet to give its bound."""
        tree = self._tree
        if not tree or tree.stuck or tree.network.size > MOST_ORDERS_PRICED_QUICKLY:
            return False
        return tree.bound <= self._bound_before_tree()

    def _bound_before_tree(self) -> float:
        assert self._ascent is not None
        assert self._radial_costs is not None
        return max(self._ascent.bound, float(self._radial_costs.sum()))

    def _bound(self) -> float | None:
        if self._radial_costs is None:
            return None
        bounds = [part.bound for part in (self._ascent, self._tree) if part]
        return max(
            bound for bound in (float(self._radial_costs.sum()), *bounds) if math.isfinite(bound)
        )

    def _prepare(self, budget: Budget, run: Run) -> Tree | None:
        """Find the first bound and the ascent's. Return the tree if the day is not too large."""
        if self._radial_costs is None:
            first = Budget(run, max(budget.left, FIRST_BOUND_FRACTION * run.remaining))
            first.spend()
            self._radial_costs = radial_costs_of(self._arrays(first), first)
        if self._ascent is None and (q_routes := self._tables(budget)):
            n = q_routes.network.size
            priced = n <= MOST_ORDERS_PRICED
            steps = min(40 + 2 * n, 120) if priced else 200
            seconds = budget.left * (0.5 if n <= MOST_ORDERS_PRICED_QUICKLY else 1.0)
            self._ascent = ascend(q_routes, self._radial_costs, budget, seconds, steps)
            if priced:
                self._tree = Tree(Lister(q_routes), self._bound_before_tree(), self._ascent.duals)
        return self._tree

    def _arrays(self, budget: Budget) -> Network:
        self._network = self._network or Network(self._problem, self._orders, budget)
        return self._network

    def _tables(self, budget: Budget) -> QRoutes | None:
        if self._q_routes is None:
            budget.spend()
            self._arrays(budget).simplify_roads(budget)
            self._q_routes = QRoutes(self._arrays(budget))
        affordable = sum(family.cells for family in self._q_routes.families) <= MOST_CELLS
        return self._q_routes if affordable else None

    def _exhaust(self, budget: Budget) -> list[Route] | None:
        """Where not everything fits, duals say nothing: try every day that a tanker could have."""
        if self._exhausted or len(self._orders) > MOST_ORDERS_EXHAUSTED:
            return None
        network, most = self._arrays(budget), DAYS_LISTED[-1]
        if network.split.any() or not (q_routes := self._tables(budget)):
            return None
        lister, days = Lister(q_routes), None
        if lister.keep_every_trip(4 * most, budget):
            listing = lister.list_trips(no_duals(network), ANY_COST, 0, most, budget)
            if listing.complete_to >= ANY_COST:
                days = join_trips(network, listing.columns, ANY_COST, most, budget)
        if days is None:
            self._exhausted = True
            return None
        return fullest_cover(network, days, widest_limits(network), budget)


class _Best:
    """The best plan so far, as the evaluator sees it."""

    def __init__(self, problem: Problem, routes: Sequence[Route]) -> None:
        self._problem = problem
        self._served, self.cost = self._litres(routes), evaluate(problem, routes).cost
        self.better: tuple[Route, ...] | None = None

    def offer(self, routes: Sequence[Route]) -> bool:
        """Keep the routes if they are better. Return whether they are valid and no worse."""
        evaluation, served = evaluate(self._problem, routes), self._litres(routes)
        if evaluation.faults or served < self._served:
            return False
        if served > self._served or evaluation.cost < self.cost - 1e-9:
            self._served, self.cost, self.better = served, evaluation.cost, tuple(routes)
        return meets(self.cost, evaluation.cost)

    def _litres(self, routes: Sequence[Route]) -> list[int]:
        served = {visit.order for route in routes for visit in route.visits}
        orders = [self._problem.orders[order] for order in served]
        return [sum(o.total_litres for o in orders if o.priority == p) for p in PRIORITIES]
