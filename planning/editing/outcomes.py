"""A tanker's day as routes that an edit can change, and what comes of driving them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from planning.editing.draft import Draft, Trips
from planning.solver import Fault, Problem, Route, Trip, Visit, routes_of
from planning.solver.rules.choosing import with_chosen_litres
from planning.solver.rules.evaluator import evaluate_day, why_unloadable
from planning.solver.rules.faults import payload_faults, trip_count_faults
from planning.solver.rules.loading import load
from planning.solver.rules.supply import stock_faults

Routes = list[tuple[int, Route]]  # one tanker's, with their numbers, in driving order


@dataclass(frozen=True)
class Outcome:
    days: dict[str, Trips]  # all the trips of each tanker that is touched; maybe none, with a fault
    cost_change: float
    fault: str = ""  # the first rule broken
    forgone_change: float = 0.0
    litres_change: int = 0

    @property
    def change(self) -> float:
        """In cost and forgone together, by which plans are ranked."""
        return self.cost_change + self.forgone_change

    def __add__(self, other: "Outcome") -> "Outcome":
        return Outcome(
            self.days | other.days,
            self.cost_change + other.cost_change,
            self.fault or other.fault,
            self.forgone_change + other.forgone_change,
            self.litres_change + other.litres_change,
        )


def routes_in(draft: Draft, tanker: str) -> Routes:
    trips = draft.trips_of(tanker)
    routes = zip(trips, routes_of(draft.problem, trips.values()), strict=True)
    return [
        (number, replace(route, locked=trips[number]) if draft.is_fixed(number) else route)
        for number, route in routes
    ]


def reopened(draft: Draft, route: Route) -> Route:
    """Return a route that an edit changes, with its litres to be chosen again."""
    visits = (Visit(v.order) if draft.is_open(v.order) else v for v in route.visits)
    return replace(route, visits=tuple(visits))


def with_litres(draft: Draft, tanker: str, routes: Routes, plan: Trips) -> Routes:
    """Choose the open litres, within the stock that the other tankers' trips in `plan` leave."""
    trips = plan.values() if draft.shares_top_up_stock else ()
    beside = (trip for trip in trips if trip.tanker != tanker)
    chosen = with_chosen_litres(draft.problem, [route for _, route in routes], beside)
    return [(number, route) for (number, _), route in zip(routes, chosen, strict=True)]


def within_stock(draft: Draft, outcome: Outcome) -> Outcome:
    """Catch a stop that has no least litres, and for which the depot has none left."""
    if outcome.fault or not draft.shares_top_up_stock:
        return outcome
    faults = stock_faults(draft.problem, draft.with_days(outcome.days).values())
    return replace(outcome, fault=next((fault.message for fault in faults), ""))


def outcome_of(draft: Draft, tanker: str, routes: Routes) -> Outcome:
    """Load and time the day afresh. A route with no visits left is dropped."""
    driven = {number: route for number, route in routes if route.visits}
    day = evaluate_day(draft.problem, list(driven.values()))
    before = draft.trips_of(tanker).values()
    return Outcome(
        {tanker: dict(zip(driven, day.trips, strict=True))},
        day.cost - sum(trip.costs.total for trip in before),
        day.faults[0].message if day.faults else "",
        _value_of(draft.problem, before) - _value_of(draft.problem, day.trips),
        sum(trip.litres for trip in day.trips) - sum(trip.litres for trip in before),
    )


def _value_of(problem: Problem, trips: Iterable[Trip]) -> float:
    """Of their litres. A prize is the whole order's, so the move counts that."""
    return sum(
        values.get(drop.product, 0.0) * drop.litres
        for trip in trips
        for stop in trip.stops
        if (values := problem.orders[stop.order].litre_value)
        for drop in stop.drops
    )


def outright_fault(problem: Problem, route: Route, trip_count: int) -> str:
    """Name a rule that the route breaks in any sequence and from any depot, without timing it.

    `trip_count` is the tanker's, with this one.
    """
    return next((fault.message for fault in _outright_faults(problem, route, trip_count)), "")


def _outright_faults(problem: Problem, route: Route, trip_count: int) -> Iterator[Fault]:
    tanker = problem.tankers[route.tanker]
    stops = [visit.litres or problem.orders[visit.order].litres for visit in route.visits]
    yield from trip_count_faults(tanker, trip_count)
    if load(tanker, stops) is None:
        yield why_unloadable(problem, tanker, stops)
    yield from payload_faults(problem, tanker, stops)
