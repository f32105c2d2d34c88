"""Cuts an order that fits no tanker into shares, each a load that some tanker has time to carry."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from planning.solver.evaluator import evaluate_day
from planning.solver.loading import Litres, can_load
from planning.solver.plan import Route, Visit
from planning.solver.problem import Order, Problem, Tanker
from planning.solver.run import Run
from planning.solver.twins import twin_groups

Schedule = Mapping[str, Sequence[Route]]  # by tanker


class Splitter:
    def __init__(self, problem: Problem, run: Run) -> None:
        self._problem = problem
        self._run = run
        self._kinds = twin_groups(problem)

    def add_trips(self, order: Order, schedule: Schedule) -> Schedule | None:
        """Return the schedule with new trips that deliver the order, or None if none are found."""
        return self._add_trips(order, schedule, True) or self._add_trips(order, schedule, False)

    def shares(self, order: Order, schedule: Schedule) -> list[Visit]:
        visits = (visit for day in schedule.values() for route in day for visit in route.visits)
        return [visit for visit in visits if visit.order == order.id]

    def full_loads(self, order: Order) -> list[Visit]:
        """Cut by size alone, for an order that can be reached only by way of other stations."""
        left, visits = Counter(order.litres), []
        trips_left = {kind[0].id: kind[0].max_trips * len(kind) for kind in self._kinds}
        while left:
            offers = [o for o in self._offers(order, left, False) if trips_left[o[0][0].id]]
            if not offers or self._run.should_stop():
                return []
            kind, share = offers[0]
            trips_left[kind[0].id] -= 1
            visits.append(Visit(order.id, share))
            left -= Counter(share)
        return visits

    def _add_trips(self, order: Order, schedule: Schedule, cheapest: bool) -> Schedule | None:
        left, days, full = Counter(order.litres), dict(schedule), set()
        while left and not self._run.should_stop():
            offers = self._offers(order, left, cheapest)
            for tanker, share in ((t, share) for kind, share in offers for t in kind):
                if tanker.id in full:
                    continue
                route = Route(tanker.id, (Visit(order.id, share),))
                if day := self._with_trip(tanker, days.get(tanker.id, ()), route):
                    days[tanker.id] = day
                    left -= Counter(share)
                    break
                full.add(tanker.id)
            else:
                return None
        return None if left else days

    def _offers(
        self, order: Order, left: Litres, cheapest: bool
    ) -> list[tuple[list[Tanker], Litres]]:
        """Return what each kind would take next: the cheapest by the litre first, or the most."""

        def rank(offer: tuple[list[Tanker], Litres]) -> float:
            (tanker, *_), share = offer
            return (self._trip_cost(tanker, order) if cheapest else 1) / sum(share.values())

        allowed = (kind for kind in self._kinds if order.allows(kind[0].id))
        offers = ((kind, self._fill(kind[0], left)) for kind in allowed)
        return sorted((offer for offer in offers if offer[1]), key=rank)

    def _trip_cost(self, tanker: Tanker, order: Order) -> float:
        out = self._problem.travel.leg(tanker.depot, order.station)
        back = self._problem.travel.leg(order.station, tanker.depot)
        if math.isinf(out[0] + back[0]):
            return math.inf
        return (
            tanker.fixed_cost / tanker.max_trips
            + tanker.trip_cost
            + tanker.km_cost * (out[0] + back[0])
            + tanker.hour_cost * (out[1] + order.service_minutes + back[1]) / 60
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

    def _with_trip(self, tanker: Tanker, day: Sequence[Route], route: Route) -> list[Route] | None:
        if len(day) < tanker.max_trips:
            for place in range(len(day), -1, -1):
                longer = [*day[:place], route, *day[place:]]
                if not evaluate_day(self._problem, longer).faults:
                    return longer
        return None
