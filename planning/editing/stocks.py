"""What the depots have left for one trip, once the rest of a plan has loaded."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from planning.solver import Problem
from planning.solver.model import wording
from planning.solver.rules.loading import Litres

Drawn = Counter[tuple[str, str]]  # litres by depot and product


def drawing(depot: str, litres: Litres) -> Drawn:
    return Counter({(depot, product): amount for product, amount in litres.items()})


@dataclass(frozen=True)
class Stocks:
    problem: Problem
    drawn: Mapping[tuple[str, str], int]

    def taking(self, depot: str, litres: Litres) -> "Stocks":
        return Stocks(self.problem, Counter(self.drawn) + drawing(depot, litres))

    def giving_back(self, depot: str, litres: Litres) -> "Stocks":
        return Stocks(self.problem, Counter(self.drawn) - drawing(depot, litres))

    def left(self, depot: str, product: str) -> float:
        return self.problem.depots[depot].stock_of(product) - self.drawn.get((depot, product), 0)

    def shortage(self, depot: str, litres: Litres) -> str:
        """Say why the depot cannot give this load; nothing if it can."""
        for product, amount in litres.items():
            if amount <= (left := self.left(depot, product)):
                continue
            where, what = wording.site(self.problem, depot), wording.product(self.problem, product)
            if not (stock := self.problem.depots[depot].stock_of(product)):
                return f"{where} has no {what}."
            return (
                f"The trip would load {wording.litres(amount)} of {what} at {where}, which has "
                f"{wording.litres(left)} left of this plan's {wording.litres(stock)}."
            )
        return ""
