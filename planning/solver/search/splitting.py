"""Cuts an order that fits no tanker into shares, each a load that some tanker has time to carry."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import chain

from planning.solver.model.plan import Route, Visit
from planning.solver.model.problem import TOLERANCE, Order, Problem, Tanker
from planning.solver.model.run import Run
from planning.solver.model.tanker_types import hold_of, twin_groups
from planning.solver.rules.evaluator import evaluate_day
from planning.solver.rules.loading import Litres, can_load
from planning.solver.rules.reach import Reach, times_of_trip

Kind = list[Tanker]
Schedule = Mapping[str, Sequence[Route]]  # by tanker


class Splitter:
    def __init__(self, problem: Problem, run: Run) -> None:
        self._problem = problem
        self._run = run
        self._reach = Reach(problem)

    @cached_property
    def _kinds_by_hold(self) -> list[list[Kind]]:
        holds = defaultdict(list)
        for kind in twin_groups(self._problem):
            holds[hold_of(kind[0])].append(kind)
        return list(holds.values())

    def add_trips(self, order: Order, schedule: Schedule) -> Schedule | None:
        """Return the schedule with new trips that deliver the order, or None if none are found."""
        return self._add_trips(order, schedule, True) or self._add_trips(order, schedule, False)

    def shares(self, order: Order, schedule: Schedule) -> list[Visit]:
        visits = (visit for day in schedule.values() for route in day for visit in route.visits)
        return [visit for visit in visits if visit.order == order.id]

    def full_loads(self, order: Order) -> list[Visit]:
        """Cut by size alone, for an order that can be reached only by way of other stations."""
        left, visits = Counter(order.litres), []
        trips = Counter[str]()
        while left and not self._run.should_stop():
            for (tanker, *twins), share in self._offers(order, left, False):
                if trips[tanker.id] < tanker.max_trips * (1 + len(twins)):
                    trips[tanker.id] += 1
                    visits.append(Visit(order.id, share))
                    left -= Counter(share)
                    break
            else:
                break
        return [] if left else visits

    def _add_trips(self, order: Order, schedule: Schedule, cheapest: bool) -> Schedule | None:
        left, days, full = Counter(order.litres), dict(schedule), self._out_of_reach(order)
        while left and not self._run.should_stop():
            for kind, share in self._offers(order, left, cheapest):
                if self._add_trip(Visit(order.id, share), kind, days, full):
                    left -= Counter(share)
                    break
            else:
                return None
        return None if left else days

    def _out_of_reach(self, order: Order) -> set[str]:
        """Return the tankers that could not make the direct trip even on an empty day."""
        found: set[str] = set()
        for kind in chain(*self._kinds_by_hold):
            tanker = kind[0]
            way = self._reach.direct(tanker.depot, order.station)
            km = way.km_out + way.km_back
            arrival, back = times_of_trip(self._problem, tanker, order, way, tanker.shift[0])
            if (
                math.isinf(km)
                or km > tanker.max_trip_km + TOLERANCE
                or arrival > order.window[1] + TOLERANCE
                or back > tanker.shift[1] + TOLERANCE
            ):
                found.update(twin.id for twin in kind)
        return found

    def _add_trip(
        self, visit: Visit, kind: Kind, days: dict[str, Sequence[Route]], full: set[str]
    ) -> bool:
        """Give the visit to the first tanker with time, and add those without to `full`."""
        for tanker in kind:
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

    def _offers(self, order: Order, left: Litres, cheapest: bool) -> list[tuple[Kind, Litres]]:
        """Return what each kind would take next: the cheapest by the litre first, or the most."""

        def rank(offer: tuple[Kind, Litres]) -> float:
            (tanker, *_), share = offer
            return (self._trip_cost(tanker, order) if cheapest else 1) / sum(share.values())

        offers = [
            (kind, share)
            for kinds in self._kinds_by_hold
            if (share := self._fill(kinds[0][0], left))
            for kind in kinds
            if order.allows(kind[0].id)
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
        left, share, kg_left = dict(wanted), Counter[str](), tanker.max_payload_kg
        choosy_first = sorted(
            tanker.compartments, key=lambda c: (sum(map(c.takes, wanted)), -c.litres)
        )
        for compartment in choosy_first:
            if products := [product for product in left if compartment.takes(product)]:
                product = max(products, key=left.__getitem__)
                density = self._problem.products[product].density
                litres = int(min(compartment.litres, left[product], max(0, kg_left / density)))
                share[product] += litres
                left[product] -= litres
                kg_left -= litres * density
        return dict(+share)
