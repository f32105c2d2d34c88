"""What the depots have left after some trips, and in what words that falls short of an order."""

import math
from collections.abc import Iterable, Sequence

from planning.solver.model import wording
from planning.solver.model.plan import Trip
from planning.solver.model.problem import Order, Problem
from planning.solver.rules.supply import drawn


class Stocks:
    def __init__(self, problem: Problem, trips: Iterable[Trip]) -> None:
        self._problem = problem
        self._has_everything = all(depot.stock is None for depot in problem.depots.values())
        self._drawn = drawn(problem, () if self._has_everything else trips)

    def left(self, depot: str, product: str) -> float:
        return max(self._problem.depots[depot].stock_of(product) - self._drawn[depot, product], 0)

    def has_all(self, depot: str, order: Order) -> bool:
        lines = order.litres.items()
        return self._has_everything or all(self.left(depot, p) >= litres for p, litres in lines)

    def has_some(self, depot: str, order: Order) -> bool:
        return self._has_everything or any(self.left(depot, product) for product in order.litres)

    def lacking(self, depots: Iterable[str], order: Order) -> str | None:
        """Return a product of which the depots together have too little."""
        depots = list(depots)
        for product, litres in order.litres.items():
            if sum(self.left(depot, product) for depot in depots) < litres:
                return product
        return None

    def least_surcharge(self, order: Order) -> float:
        """Return what its litres pay at the least, each at the cheapest depot that has it."""
        problem, total = self._problem, 0.0
        for product, litres in order.litres.items():
            rates = (
                depot.surcharge.get(product, 0.0)
                for depot in problem.depots.values()
                if self.left(depot.id, product)
            )
            total += litres * min(rates, default=0.0)
        return total

    def why_not_stocked(self, depots: Sequence[str], order: Order, *, whole: bool) -> str | None:
        """Say so if the depots have none of a product, or for a `whole` order none has them all."""
        problem = self._problem
        having = {p: [d for d in depots if problem.depots[d].stock_of(p)] for p in order.litres}
        if missing := [wording.product(problem, p) for p, there in having.items() if not there]:
            has = "has no" if len(depots) == 1 else "have no"
            return (
                f"A tanker for this order can load only at {self._names(depots)}, "
                f"which {has} {' and no '.join(missing)}."
            )
        if whole and not set(depots).intersection(*having.values()):
            places = "; ".join(
                f"{wording.product(problem, product)} is at {self._names(there)}"
                for product, there in having.items()
            )
            return (
                f"No depot where a tanker for this order may load has all of its products: "
                f"{places}. A trip loads at one depot, and the order may not be split."
            )
        return None

    def why_too_little(
        self, depots: Sequence[str], order: Order, *, whole: bool, drawn_by: str
    ) -> str | None:
        """Say so if allocations are too small: each depot's for a `whole` order, else in sum."""
        problem = self._problem
        if not whole:
            product = self.lacking(depots, order)
            return product and self._shortfall(depots, order, product, drawn_by)
        if any(self.has_all(depot, order) for depot in depots):
            return None
        stocked = [d for d in depots if all(map(problem.depots[d].stock_of, order.litres))]
        _, depot, product = max(
            min((self.left(d, p) / litres, d, p) for p, litres in order.litres.items())
            for d in stocked
        )
        others = " No other depot that could supply it has enough either." * (len(stocked) > 1)
        return self._shortfall([depot], order, product, drawn_by) + others

    def _shortfall(self, depots: Sequence[str], order: Order, product: str, drawn_by: str) -> str:
        problem = self._problem
        depots = [depot for depot in depots if problem.depots[depot].stock_of(product)]
        stock = math.fsum(problem.depots[depot].stock_of(product) for depot in depots)
        left = sum(self.left(depot, product) for depot in depots)
        rest = f", and the {drawn_by} leave {wording.litres(left)} of it" if left < stock else ""
        return (
            f"The allocation of {wording.product(problem, product)} at {self._names(depots)} is "
            f"{wording.litres(stock)}{' in all' * (len(depots) > 1)}{rest}; "
            f"the order needs {wording.litres(order.litres[product])}."
        )

    def _names(self, depots: Sequence[str]) -> str:
        return wording.listing(wording.site(self._problem, depot) for depot in depots)
