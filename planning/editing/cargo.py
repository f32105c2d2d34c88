"""The litres that a move picks up, and which depots could give them again."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

from planning.editing.draft import Draft, Trips
from planning.editing.stocks import Stocks
from planning.solver.model import wording
from planning.solver.model.problem import Order
from planning.solver.rules.driving import depot_of
from planning.solver.rules.loading import Litres


@dataclass(frozen=True)
class Cargo:
    draft: Draft
    order: Order
    source: int | None  # the trip that it is taken from

    @cached_property
    def litres(self) -> Counter[str]:
        if self.source:
            return self.draft.litres_on(self.source, self.order.id)
        return Counter(self.order.litres)

    @cached_property
    def stocks(self) -> Stocks:
        """The stocks once it is picked up."""
        if not self.source:
            return self.draft.stocks
        depot = depot_of(self.draft.problem, self.draft.trips[self.source])
        return self.draft.stocks.giving_back(depot, self.litres)

    @cached_property
    def trips_left(self) -> Trips:
        """The plan once it is picked up. Only what the trips draw is right, not their times."""
        if not self.source:
            return self.draft.trips
        trip = self.draft.trips[self.source]
        stops = tuple(stop for stop in trip.stops if stop.order != self.order.id)
        return self.draft.trips | {self.source: replace(trip, stops=stops)}

    def able_depots(self, tanker: str, stocks: Stocks, on_board: Litres) -> list[str]:
        """Return where the tanker could take on the load: its own depot first, to win a tie."""
        entry = self.draft.problem.tankers[tanker]
        able = (d for d in entry.loading_depots if not self.shortage(stocks, d, on_board))
        return sorted(able, key=lambda depot: depot != entry.depot)

    def shortage(self, stocks: Stocks, depot: str, on_board: Litres) -> str:
        """Say why the depot cannot give even the least of it, beside the litres on board."""
        loads = (self.draft.is_open(self.order.id) and self.order.least_loads) or [self.litres]
        causes = [stocks.shortage(depot, Counter(on_board) + Counter(load)) for load in loads]
        return causes[0] if all(causes) else ""

    def why_not_shared(self) -> str:
        problem = self.draft.problem
        tankers = filter(self.order.allows, problem.tankers)
        depots = {depot for tanker in tankers for depot in problem.tankers[tanker].loading_depots}
        for product, litres in self.litres.items():
            left = sum(self.stocks.left(depot, product) for depot in depots)
            if depots and left < litres:
                return (
                    f"It needs {wording.litres(litres)} of {wording.product(problem, product)}, "
                    f"and the depots have {wording.litres(left)} left."
                )
        return "The tankers have too few trips left to carry all of it."
