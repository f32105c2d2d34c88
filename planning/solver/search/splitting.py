"""Cuts an order that fits no tanker into shares, each a load that some tanker has time to carry."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import chain

from planning.solver.model.plan import Route, Visit
from planning.solver.model.problem import Order, Problem, Tanker
from planning.solver.model.run import Run
from planning.solver.model.tanker_types import loading_key, tanker_types_of
from planning.solver.rules.evaluator import evaluate_day
from planning.solver.rules.loading import Litres, can_load
from planning.solver.rules.reach import Reach, times_of_trip
from planning.solver.rules.tolerances import TOLERANCE

TankerType = list[Tanker]
Schedule = Mapping[str, Sequence[Route]]  # by tanker


class Splitter:
    def __init__(self, problem: Problem, run: Run) -> None:
        self._problem = problem
        self._run = run
        self._reach = Reach(problem)

    @cached_property
    def _types_by_layout(self) -> list[list[TankerType]]:
        holds = defaultdict(list)
        for tanker_type in tanker_types_of(self._problem):
            holds[loading_key(tanker_type[0])].append(tanker_type)
        return list(holds.values())

    def add_trips(self, order: Order, schedule: Schedule) -> Schedule | None:
        """Return the schedule with new trips that deliver the order, or None if none are found."""
        return self._add_trips(order, schedule, True) or self._add_trips(order, schedule, False)

    def split_loads(self, order: Order, schedule: Schedule) -> list[Visit]:
        visits = (visit for day in schedule.values() for route in day for visit in route.visits)
        return [visit for visit in visits if visit.order == order.id]

    def full_loads(self, order: Order) -> list[Visit]:
        """Cut by size alone, for an order that can be reached only by way of other stations."""
        left, visits = Counter(order.litres), []
        trips = Counter[str]()
        while left and not self._run.should_stop():
            for (tanker, *twins), split_load in self._offers(order, left, False):
                if trips[tanker.id] < tanker.max_trips * (1 + len(twins)):
                    trips[tanker.id] += 1
                    visits.append(Visit(order.id, split_load))
                    left -= Counter(split_load)
                    break
            else:
                break
        return [] if left else visits

    def _add_trips(self, order: Order, schedule: Schedule, cheapest: bool) -> Schedule | None:
        left, days, full = Counter(order.litres), dict(schedule), self._out_of_reach(order)
        while left and not self._run.should_stop():
            for tanker_type, split_load in self._offers(order, left, cheapest):
                if self._add_trip(Visit(order.id, split_load), tanker_type, days, full):
                    left -= Counter(split_load)
                    break
            else:
                return None
        return None if left else days

    def _out_of_reach(self, order: Order) -> set[str]:
        """Return the tankers that could not make the direct trip even on an empty day."""
        found: set[str] = set()
        for tanker_type in chain(*self._types_by_layout):
            tanker = tanker_type[0]
            way = self._reach.direct(tanker.depot, order.station)
            km = way.km_out + way.km_back
            arrival, back = times_of_trip(self._problem, tanker, order, way, tanker.shift[0])
            if (
                math.isinf(km)
                or km > tanker.max_trip_km + TOLERANCE
                or arrival > order.window[1] + TOLERANCE
                or back > tanker.shift[1] + TOLERANCE
            ):
                found.update(twin.id for twin in tanker_type)
        return found

    def _add_trip(
        self,
        visit: Visit,
        tanker_type: TankerType,
        days: dict[str, Sequence[Route]],
        full: set[str],
    ) -> bool:
        """Give the visit to the first tanker with time, and add those without to `full`."""
        for tanker in tanker_type:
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

    def _offers(
        self, order: Order, left: Litres, cheapest: bool
    ) -> list[tuple[TankerType, Litres]]:
        """Return what each type would take next: the cheapest by the litre first, or the most."""

        def rank(offer: tuple[TankerType, Litres]) -> float:
            (tanker, *_), split_load = offer
            return (self._trip_cost(tanker, order) if cheapest else 1) / sum(split_load.values())

        offers = [
            (tanker_type, split_load)
            for tanker_types in self._types_by_layout
            if (split_load := self._fill(tanker_types[0][0], left))
            for tanker_type in tanker_types
            if order.allows(tanker_type[0].id)
        ]
        return sorted(offers, key=rank)

    def _trip_cost(self, tanker: Tanker, order: Order) -> float:
        way = self._reach.direct(tanker.depot, order.station)
        if math.isinf(km := way.km_out + way.km_back):
            return math.inf
        return (
            tanker.fixed_cost / tanker.max_trips
            + tanker.trip_cost
            + tanker.km_cost * km
            + tanker.hour_cost * (way.minutes_out + order.service_minutes + way.minutes_back) / 60
        )

    def _fill(self, tanker: Tanker, wanted: Litres) -> Litres:
        """Return as much as the tanker takes, giving each compartment the product most left."""
        if can_load(self._problem, tanker, [wanted]):
            return dict(wanted)
        left, split_load, kg_left = dict(wanted), Counter[str](), tanker.max_payload_kg
        choosy_first = sorted(
            tanker.compartments, key=lambda c: (sum(map(c.takes, wanted)), -c.litres)
        )
        for compartment in choosy_first:
            if products := [product for product in left if compartment.takes(product)]:
                product = max(products, key=left.__getitem__)
                density = self._problem.products[product].density
                litres = int(min(compartment.litres, left[product], max(0, kg_left / density)))
                split_load[product] += litres
                left[product] -= litres
                kg_left -= litres * density
        return dict(+split_load)
