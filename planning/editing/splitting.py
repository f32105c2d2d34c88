"""Shares out an order that has no place whole over new trips, leaving every other trip as it is."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from planning.editing.stocks import Stocks
from planning.solver import Problem, Route, Visit
from planning.solver.model.problem import Order, Tanker
from planning.solver.model.tanker_types import loading_key, tanker_types_of
from planning.solver.rules.evaluator import evaluate_day
from planning.solver.rules.loading import Litres, most_of

Schedule = Mapping[str, Sequence[Route]]  # by tanker


class Offer(NamedTuple):
    tankers: list[Tanker]  # of one type
    depot: str
    load: Litres


def share_out(
    problem: Problem, order: Order, schedule: Schedule, stocks: Stocks
) -> Schedule | None:
    """Return the schedule with new trips that deliver the order, or None if none are found."""
    splitter = _Splitter(problem, order)
    tries = (
        splitter.add_trips(schedule, stocks, cheapest, in_proportion)
        for cheapest in (True, False)
        for in_proportion in (True, False)
    )
    return next(filter(None, tries), None)


class _Splitter:
    def __init__(self, problem: Problem, order: Order) -> None:
        self._problem, self._order = problem, order
        alike = defaultdict(list)
        for tankers in tanker_types_of(problem):
            for depot in tankers[0].loading_depots if order.allows(tankers[0].id) else ():
                alike[depot, loading_key(tankers[0])].append(tankers)
        # The types that would take the same load from one depot.
        self._alike = [(depot, types) for (depot, _), types in alike.items()]

    def add_trips(
        self, schedule: Schedule, stocks: Stocks, cheapest: bool, in_proportion: bool
    ) -> Schedule | None:
        """Add the cheapest load by the litre each time, or else the largest."""

        def rank(offer: Offer) -> float:
            return (self._trip_cost(offer) if cheapest else 1) / sum(offer.load.values())

        left, days, full = Counter(self._order.litres), dict(schedule), set[tuple[str, str]]()
        while left:
            for offer in sorted(self._offers(left, stocks, in_proportion), key=rank):
                if self._add_trip(offer, days, full):
                    left -= Counter(offer.load)
                    stocks = stocks.taking(offer.depot, offer.load)
                    break
            else:
                return None
        return days

    def _offers(self, left: Litres, stocks: Stocks, in_proportion: bool) -> Iterator[Offer]:
        for depot, types in self._alike:
            there = +Counter({p: int(min(n, stocks.left(depot, p))) for p, n in left.items()})
            if there and (load := self._fill(types[0][0], there, in_proportion)):
                yield from (Offer(tankers, depot, load) for tankers in types)

    def _fill(self, tanker: Tanker, left: Litres, in_proportion: bool) -> Litres:
        """Holding each product to its proportion at first leaves compartments for the others."""
        fraction = min(1.0, tanker.capacity / sum(left.values()))
        products = sorted(left, key=left.__getitem__, reverse=True)
        load: dict[str, int] = {}
        for cap in (fraction, 1.0) if in_proportion else (1.0,):
            for product in products:
                others = {other: litres for other, litres in load.items() if other != product}
                wanted = int(cap * left[product])
                load[product] = most_of(self._problem, tanker, [others], product, wanted)
        return {product: litres for product, litres in load.items() if litres}

    def _add_trip(
        self, offer: Offer, days: dict[str, Sequence[Route]], full: set[tuple[str, str]]
    ) -> bool:
        """Give the load to the first tanker with time. Note in `full` each without, and where."""
        visits = (Visit(self._order.id, offer.load),)
        for tanker in offer.tankers:
            day, route = days.get(tanker.id, ()), Route(tanker.id, visits, loads_at=offer.depot)
            if (tanker.id, offer.depot) in full or len(day) == tanker.max_trips:
                continue
            for place in range(len(day), -1, -1):
                longer = [*day[:place], route, *day[place:]]
                if not evaluate_day(self._problem, longer).faults:
                    days[tanker.id] = longer
                    return True
            full.add((tanker.id, offer.depot))
        return False

    def _trip_cost(self, offer: Offer) -> float:
        tanker, depot = offer.tankers[0], self._problem.depots[offer.depot]
        way = pairwise([tanker.depot, depot.id, self._order.station, tanker.depot])
        legs = [self._problem.travel.leg(*leg) for leg in way]
        if math.isinf(km := sum(km for km, _ in legs)):
            return math.inf
        hours = (sum(minutes for _, minutes in legs) + self._order.service_minutes) / 60
        fuel = sum(litres * depot.surcharge.get(p, 0.0) for p, litres in offer.load.items())
        by_day = tanker.fixed_cost / tanker.max_trips
        return by_day + tanker.trip_cost + tanker.km_cost * km + tanker.hour_cost * hours + fuel
