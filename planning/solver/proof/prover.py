"""Decides what can be claimed of a plan, and works to claim more."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from planning.solver.model.plan import Route
from planning.solver.model.problem import Problem
from planning.solver.model.run import Run
from planning.solver.proof import awareness
from planning.solver.proof.bounds import Bounds
from planning.solver.proof.budget import Budget
from planning.solver.proof.exhaustion import Exhaustion
from planning.solver.proof.scope import Scope
from planning.solver.proof.trivial import trivial_bound
from planning.solver.rules.claims import Claim, Claims
from planning.solver.rules.evaluator import evaluate
from planning.solver.rules.forgone import forgone
from planning.solver.rules.reasons import impossible_orders
from planning.solver.rules.standing import Standing, objective_of, orders_on
from planning.solver.rules.tolerances import FLOAT_STEP


@dataclass(frozen=True)
class Proof:
    """What is claimed of the better of two plans: the one given, and any that was found."""

    bound: float | None  # on every plan that serves as much and splits no more
    routes: tuple[Route, ...] | None = None  # better than those given
    proven: bool = False  # optimal, and `bound` is its cost
    days_listed: int = 0


class Prover:
    """Keeps what it has worked out, so that each call carries on from the last.

    Routes must be valid, and hold the locked trips. Bounds include those trips' cost.
    Throughout the proof, a plan's *cost* includes what it forgoes.
    """

    def __init__(self, problem: Problem, impossible: Collection[str] | None = None) -> None:
        """A caller that has the `impossible_orders` may pass them, to save time."""
        impossible = impossible_orders(problem) if impossible is None else impossible
        self._problem = problem
        self._scope = scope = Scope(problem, impossible)
        self._claims = Claims(problem)
        if awareness.TRIVIAL.covers(problem):  # else even the ranking of plans may have changed
            self._claims.add_limit("the orders ruled out", scope.ideal)
        self._forced_splits = Bounds(scope, scope.forced)
        self._any_splits = Bounds(scope, scope.splittable | scope.forced)
        self._exhaustion = Exhaustion(scope, self._forced_splits, self._any_splits)
        self._has_proof = False

    @property
    def is_under_way(self) -> bool:
        """Whether more time is likely to raise the bound noticeably, or to finish a proof."""
        return self._forced_splits.is_under_way and not self._has_proof

    def serves_all(self, routes: Sequence[Route]) -> bool:
        """Whether no plan could serve more. Other routes get a claim only on a tiny day."""
        return self._serves_all(self._scope.standing(routes))

    def claim(self, routes: Sequence[Route]) -> Claim:
        """Return what is proven of these routes so far. Whatever they refute is withdrawn."""
        standing = self._scope.standing(routes)
        if standing is None:
            return Claim()
        return self._claims.about(standing, objective_of(self._problem, routes))

    def final_claim(self, routes: Sequence[Route]) -> Claim:
        """As `claim`, but fall back on the trivial bound."""
        scope, claim = self._scope, self.claim(routes)
        if claim.bound is None and self.serves_all(routes):
            if (bound := trivial_bound(self._problem, scope.orders)) is not None:
                for standing in (scope.ideal, scope.complete):
                    self._record({"the trivial bound": bound}, standing)
            return self.claim(routes)
        return claim

    def lower_bound(self, run: Run, seconds: float) -> float | None:
        """Bound the plans that serve all but the `impossible_orders`, and split only what must be.

        None means that the run ended before even a first bound, or that every bound stood aside.
        """
        if self._scope.orders:
            budget = Budget(run, seconds)
            self._forced_splits.find_first(run, budget)
            self._forced_splits.tighten(budget)
            self._record(self._forced_splits.by_source(), self._scope.ideal)
        elif awareness.TRIVIAL.covers(self._problem) and self._scope.speaks_for(self._scope.ideal):
            return self._scope.settled
        return self._claims.bound(self._scope.ideal)

    def prove(self, routes: Sequence[Route], run: Run, seconds: float) -> Proof:
        """Close the gap to these routes, or to better ones. Returns early if it cannot."""
        if not self._scope.orders:
            bound, optimal = self.final_claim(routes)
            return Proof(bound, proven=optimal)
        best, budget = _Best(self._scope, routes), Budget(run, seconds)
        self.claim(routes)
        if best.standing == self._scope.ideal:
            self._close_the_gap(best, run, budget)
        else:
            if self._serves_all(best.standing):
                self._any_splits.find_first(run, budget)
                self._record(self._any_splits.by_source(), self._scope.complete)
            self._exhaust(best, budget)
        bound, optimal = self.claim(routes if best.better is None else best.better)
        tree, self._has_proof = self._forced_splits.tree, optimal
        return Proof(bound, best.better, optimal, tree.closer.days_listed if tree else 0)

    def _close_the_gap(self, best: "_Best", run: Run, budget: Budget) -> None:
        scope, bounds = self._scope, self._forced_splits

        def offer(routes: list[Route]) -> float:
            best.offer(routes)
            served = {order for route in routes for order in orders_on(route)}
            run.report(best.cost, len(self._problem.orders) - len(served))
            return best.cost - scope.settled

        bounds.find_first(run, budget)
        bounds.tighten(budget, best.cost - scope.settled, offer)
        self._record(bounds.by_source(), scope.ideal)

    def _exhaust(self, best: "_Best", budget: Budget) -> None:
        exhaustion = self._exhaustion
        exhaustion.work(budget, best.standing)
        if exhaustion.best_whole:
            standing, bound, routes = exhaustion.best_whole
            if routes is not None:
                best.offer(routes)
            if exhaustion.limit:
                self._claims.add_limit("the exhaustion", exhaustion.limit)
            if exhaustion.limit == standing:
                self._record({"the exhaustion": bound}, standing)

    def _serves_all(self, standing: Standing | None) -> bool:
        return standing is not None and standing.is_as_good_as(self._scope.complete)

    def _record(self, bounds: dict[str, float], standing: Standing) -> None:
        for source, bound in bounds.items() if self._scope.speaks_for(standing) else ():
            self._claims.add_bound(source, bound + self._scope.settled, standing)


class _Best:
    """The best plan so far. One that is offered must satisfy the evaluator."""

    def __init__(self, scope: Scope, routes: Sequence[Route]) -> None:
        self._scope = scope
        self.standing, self.cost = scope.standing(routes), objective_of(scope.problem, routes)
        self.better: tuple[Route, ...] | None = None

    def offer(self, routes: Sequence[Route]) -> None:
        problem, standing = self._scope.problem, self._scope.standing(routes)
        evaluation = evaluate(problem, routes)
        if evaluation.faults or standing is None:
            return
        cost = evaluation.cost + forgone(problem, evaluation.trips)
        if self.standing is None or (standing, cost) < (
            self.standing,
            self.cost * (1 - FLOAT_STEP),
        ):
            self.standing, self.cost, self.better = standing, cost, tuple(routes)
