"""What some stops cost, beside what is usual at the depots whose tankers made them."""

from collections.abc import Mapping
from decimal import Decimal

from reports.ledger.sums import as_money
from reports.serving.figures import PER_1000_LITRES, RATE, Figure, Sums, added


class Served:
    def __init__(self, by_depot: Mapping[int, Sums], depots: Mapping[int, Sums]) -> None:
        """`by_depot` has these stops' sums, and `depots` those of all each depot's stops."""
        self.by_depot, self.depots = by_depot, depots
        self.sums = added(by_depot.values())
        self.litres, self.visits = int(self.sums["litres"]), int(self.sums["visits"])
        self.rate, self.usual_rate = self.own(RATE), self.usual(RATE)

    def own(self, figure: Figure) -> float | None:
        return figure.of(self.sums)

    def usual(self, figure: Figure) -> float | None:
        """Where several depots' tankers came, each depot counts for as much as it did here."""
        whole = self.sums[figure.bottom]
        if not whole:
            return None
        return sum(
            (figure.of(self.depots[depot]) or 0) * (sums[figure.bottom] / whole)
            for depot, sums in self.by_depot.items()
        )

    @property
    def cost(self) -> Decimal:
        return as_money(self.sums["cost"])

    @property
    def excess(self) -> float:
        """The cost above that of the same litres at the usual rate, in ledger units."""
        return self.sums["cost"] - (self.usual_rate or 0) / PER_1000_LITRES * self.litres

    @property
    def above_usual(self) -> Decimal:
        return as_money(self.excess)

    @property
    def percent_above(self) -> int | None:
        """Whole, so that a threshold falls where the reader sees it."""
        if self.rate is None or not self.usual_rate:
            return None
        return round(100 * (self.rate / self.usual_rate - 1))
