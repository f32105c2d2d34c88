"""Shares out an order that has no place whole over new trips, leaving every other trip as it is."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from planning.solver import Problem, Route, Visit
from planning.solver.model.problem import Order, Tanker
from planning.solver.model.tanker_types import loading_key
from planning.solver.rules.carriers import Carriers, TankerType
from planning.solver.rules.evaluator import evaluate_day
from planning.solver.rules.loading import Litres, most_of

Schedule = Mapping[str, Sequence[Route]]  # by tanker


def share_out(problem: Problem, order: Order, schedule: Schedule) -> Schedule | None:
    """Return the schedule with new trips that deliver the order, or None if none are found."""
    splitter = _Splitter(problem, order)
    tries = (
        splitter.add_trips(schedule, cheapest, in_proportion)
        for cheapest in (True, False)
        for in_proportion in (True, False)
    )
    return next(filter(None, tries), None)


class _Splitter:
    def __init__(self, problem: Problem, order: Order) -> None:
        carriers = Carriers(problem)
        self._problem, self._order, self._reach = problem, order, carriers.reach
        by_layout = defaultdict(list)
        for tankers in carriers.allowed(order):
            by_layout[loading_key(tankers[0])].append(tankers)
        self._types_by_layout: list[list[TankerType]] = list(by_layout.values())

    def add_trips(self, schedule: Schedule, cheapest: bool, in_proportion: bool) -> Schedule | None:
        """Add the cheapest load by the litre each time, or else the largest."""

        def rank(offer: tuple[TankerType, Litres]) -> float:
            (tanker, *_), load = offer
            return (self._trip_cost(tanker) if cheapest else 1) / sum(load.values())

        left, days, full = Counter(self._order.litres), dict(schedule), set[str]()
        while left:
            for tankers, load in sorted(self._offers(left, in_proportion), key=rank):
                if self._add_trip(Visit(self._order.id, load), tankers, days, full):
                    left -= Counter(load)
                    break
            else:
                return None
        return days

    def _offers(self, left: Litres, in_proportion: bool) -> Iterator[tuple[TankerType, Litres]]:
        for types in self._types_by_layout:
            if load := self._fill(types[0][0], left, in_proportion):
                yield from ((tankers, load) for tankers in types)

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
        self, visit: Visit, tankers: TankerType, days: dict[str, Sequence[Route]], full: set[str]
    ) -> bool:
        """Give the visit to the first tanker with time, and add those without to `full`."""
        for tanker in tankers:
            day, route = days.get(tanker.id, ()), Route(tanker.id, (visit,))
            if tanker.id in full or len(day) == tanker.max_trips:
                continue
            for place in range(len(day), -1, -1):
                longer = [*day[:place], route, *day[place:]]
                if not evaluate_day(self._problem, longer).faults:
                    days[tanker.id] = longer
                    return True
            full.add(tanker.id)
        return False

    def _trip_cost(self, tanker: Tanker) -> float:
        way = self._reach.direct(tanker.depot, self._order.station)
        if math.isinf(km := way.km_out + way.km_back):
            return math.inf
        minutes = way.minutes_out + self._order.service_minutes + way.minutes_back
        by_day = tanker.fixed_cost / tanker.max_trips
        return by_day + tanker.trip_cost + tanker.km_cost * km + tanker.hour_cost * minutes / 60
