"""Holds what has been proven against every plan that is found, and withdraws what one refutes."""

import logging
import math
from typing import NamedTuple

from planning.solver.model.problem import Problem
from planning.solver.rules.standing import Standing
from planning.solver.rules.tolerances import FLOAT_NOISE, cost_precision, meets, refutes

logger = logging.getLogger(__name__)


class Claim(NamedTuple):
    """What may be said of one plan."""

    bound: float | None = None
    optimal: bool = False


class Claims:
    """A refuted claim is a fault in Tankroute. It is logged, and its source is not heard again."""

    def __init__(self, problem: Problem) -> None:
        self._precision = cost_precision(problem)
        self._bounds: dict[tuple[str, Standing], float] = {}
        self._limits: dict[str, Standing] = {}
        self._plans: dict[Standing, float] = {}  # the least cost seen
        self.withdrawn: set[str] = set()

    def add_bound(self, source: str, cost: float, standing: Standing) -> None:
        """No plan that is as good as this standing costs less. Infinity says that none is."""
        self._bounds[source, standing] = max(cost, self._bounds.get((source, standing), cost))
        self._review()

    def add_limit(self, source: str, standing: Standing) -> None:
        """No plan has a better standing than this."""
        self._limits[source] = standing
        self._review()

    def add_plan(self, standing: Standing, cost: float) -> None:
        self._plans[standing] = min(cost, self._plans.get(standing, cost))
        self._review()

    def bound(self, standing: Standing) -> float | None:
        """Return the best finite bound on the plans that are as good as this standing."""
        bounds = (
            bound
            for (source, scope), bound in self._bounds.items()
            if standing.is_as_good_as(scope) and self._stands(source) and math.isfinite(bound)
        )
        return max(bounds, default=None)

    def about(self, standing: Standing, cost: float) -> Claim:
        """Add a valid plan, and return what is proven of it. If optimal, its cost is its bound."""
        self.add_plan(standing, cost)
        if (bound := self.bound(standing)) is None:
            return Claim()
        if standing in self._limits.values() and meets(bound, cost, self._precision):
            return Claim(cost, optimal=True)
        return Claim(bound - FLOAT_NOISE * abs(bound))

    def _stands(self, source: str) -> bool:
        """A false limit voids every bound, since they rest on knowing which orders can go."""
        return source not in self.withdrawn and self.withdrawn.isdisjoint(self._limits)

    def _review(self) -> None:
        for standing, cost in self._plans.items():
            for source, limit in self._limits.items():
                if standing < limit:
                    self._withdraw(source, f"no plan beats {limit}", f"has {standing}")
            for (source, scope), bound in self._bounds.items():
                if standing.is_as_good_as(scope) and refutes(cost, bound, self._precision):
                    self._withdraw(source, f"no plan costs under {bound}", f"costs {cost}")

    def _withdraw(self, source: str, claim: str, plan: str) -> None:
        if source not in self.withdrawn:
            self.withdrawn.add(source)
            logger.error("Withdrew the claim of %s that %s: one %s.", source, claim, plan)
