"""Puts a finished plan's trips back as they were before, wherever the change saves too little.

The search pays for each order that it moves, but may still leave a poor move beside a good one
elsewhere. And it is free to reshuffle a tanker's own stops, whose sheets are printed.
"""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from planning.solver.model.plan import Route, Visit
from planning.solver.model.problem import PreviousTrip, Problem
from planning.solver.rules.standing import cost_of
from planning.solver.rules.tolerances import cost_precision
from planning.solver.search.fitting import Fitter, ValidDay

MOST_STOPS_ADDED = 3  # to a tanker's previous trips; with more, its day is new anyway


def steadied(problem: Problem, routes: Sequence[Route]) -> list[Route]:
    plan = _Steadier(problem, routes)
    for tankers in plan.trading_groups():
        plan.put_back(tankers, problem.change_cost * sum(map(plan.moves_to, tankers)))
    for tanker in plan.previous:
        plan.put_back([tanker], problem.change_cost if plan.has_same_orders(tanker) else 0.0)
    return [route for tanker in problem.tankers for route in plan.days[tanker]]


class _Steadier:
    def __init__(self, problem: Problem, routes: Sequence[Route]) -> None:
        self._problem, self._fitter = problem, Fitter(problem)
        self._precision = cost_precision(problem) / 10
        self._fitter.draw(routes)
        self.days: dict[str, list[Route]] = defaultdict(list)
        for route in routes:
            self.days[route.tanker].append(route)
        self.previous: dict[str, list[PreviousTrip]] = {}
        self._was_on: dict[str, list[str]] = defaultdict(list)
        planned = {visit.order for route in routes for visit in route.visits}
        for trip in problem.previous_trips:
            if trip.tanker in problem.tankers:
                self.previous.setdefault(trip.tanker, []).append(trip)
                for order in planned.intersection(trip.orders):
                    self._was_on[order].append(trip.tanker)

    def moves_to(self, tanker: str) -> int:
        return sum(1 for _ in self._givers(tanker))

    def has_same_orders(self, tanker: str) -> bool:
        before = {order for trip in self.previous[tanker] for order in trip.orders}
        now = {visit.order for route in self.days[tanker] for visit in route.visits}
        return now == {order for order in before if self._was_on[order]}

    def trading_groups(self) -> list[list[str]]:
        """Return the sets of tankers that are linked by orders which have moved."""
        group_of: dict[str, frozenset[str]] = {}
        for tanker in self._problem.tankers:
            for givers in self._givers(tanker):
                group = frozenset[str]().union(*(group_of.get(t, {t}) for t in (tanker, *givers)))
                group_of |= dict.fromkeys(group, group)
        return sorted(map(sorted, set(group_of.values())))

    def put_back(self, tankers: Sequence[str], allowance: float) -> None:
        """Give these tankers' stops their previous places, if that costs no more than so much."""
        now = [route for tanker in tankers for route in self.days[tanker]]
        free = [route for route in now if not route.locked]
        stops: dict[str, list[tuple[Route, Visit]]] = defaultdict(list)
        for route in free:
            for visit in route.visits:
                stops[visit.order].append((route, visit))
        before = {tanker: list(self._previous_routes(tanker, stops)) for tanker in tankers}
        if [route for routes in before.values() for route in routes] == free:
            return
        days: dict[str, ValidDay] = {}
        for tanker, routes in before.items():
            new = [stop for left in stops.values() for stop in left if stop[0].tanker == tanker]
            if not (day := self._with_stops(tanker, routes, new)):
                return
            days[tanker] = day
        routes = [route for day in days.values() for route in day.routes]
        extra = sum(day.cost for day in days.values()) - cost_of(self._problem, now)
        if extra <= allowance + self._precision and self._fitter.has_fuel(routes, now):
            self._fitter.draw(routes, now)
            self.days.update((tanker, day.routes) for tanker, day in days.items())

    def _givers(self, tanker: str) -> Iterator[list[str]]:
        """Yield the previous tankers of each stop that has moved to this one."""
        orders = (visit.order for route in self.days[tanker] for visit in route.visits)
        return (was for order in orders if (was := self._was_on[order]) and tanker not in was)

    def _previous_routes(
        self, tanker: str, stops: dict[str, list[tuple[Route, Visit]]]
    ) -> Iterator[Route]:
        """Use up the stops. Of a split order's loads, a tanker takes its own first."""
        for trip in self.previous.get(tanker, ()):
            visits = []
            for loads in filter(None, map(stops.get, trip.orders)):
                loads.sort(key=lambda stop: stop[0].tanker != tanker)
                visits.append(loads.pop(0)[1])
            if visits:
                yield Route(tanker, tuple(visits), loads_at=trip.loads_at)

    def _with_stops(
        self, tanker: str, routes: list[Route], new: Sequence[tuple[Route, Visit]]
    ) -> ValidDay | None:
        """Add each stop that has no previous place where it is cheapest."""
        if not new:
            return self._fitter.day(tanker, routes)
        best = None
        for source, visit in new if len(new) <= MOST_STOPS_ADDED else ():
            days = (self._fitter.day(tanker, each) for each in _additions(routes, source, visit))
            if not (best := min(days, key=lambda day: day.cost if day else math.inf)):
                break
            routes = [route for route in best.routes if not route.locked]
        return best


def _additions(routes: list[Route], source: Route, visit: Visit) -> Iterator[list[Route]]:
    """Yield the day with the stop beside those that it now rides with, or else on a new trip."""
    mates = {each.order for each in source.visits}
    shared = [n for n, route in enumerate(routes) if mates & {v.order for v in route.visits}]
    for number in shared:
        visits = routes[number].visits
        for place in range(len(visits), -1, -1):
            longer = (*visits[:place], visit, *visits[place:])
            route = dataclasses.replace(routes[number], visits=longer)
            yield [*routes[:number], route, *routes[number + 1 :]]
    for place in () if shared else range(len(routes), -1, -1):
        yield [*routes[:place], dataclasses.replace(source, visits=(visit,)), *routes[place:]]
