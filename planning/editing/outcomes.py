"""A tanker's day as routes that an edit can change, and what comes of driving them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from planning.editing.draft import Draft, Trips
from planning.solver import Fault, Problem, Route, routes_of
from planning.solver.rules.evaluator import evaluate_day, why_unloadable
from planning.solver.rules.faults import payload_faults, trip_count_faults
from planning.solver.rules.loading import load

Routes = list[tuple[int, Route]]  # one tanker's, with their numbers, in driving order


@dataclass(frozen=True)
class Outcome:
    days: dict[str, Trips]  # all the trips of each tanker that is touched; maybe none, with a fault
    cost_change: float
    fault: str = ""  # the first rule broken

    def __add__(self, other: "Outcome") -> "Outcome":
        change = self.cost_change + other.cost_change
        return Outcome(self.days | other.days, change, self.fault or other.fault)


def routes_in(draft: Draft, tanker: str) -> Routes:
    trips = draft.trips_of(tanker)
    routes = zip(trips, routes_of(draft.problem, trips.values()), strict=True)
    return [
        (number, replace(route, locked=trips[number]) if draft.is_fixed(number) else route)
        for number, route in routes
    ]


def outcome_of(draft: Draft, tanker: str, routes: Routes) -> Outcome:
    """Load and time the day afresh. A route with no visits left is dropped."""
    driven = {number: route for number, route in routes if route.visits}
    day = evaluate_day(draft.problem, list(driven.values()))
    before = sum(trip.costs.total for trip in draft.trips_of(tanker).values())
    trips = dict(zip(driven, day.trips, strict=True))
    return Outcome({tanker: trips}, day.cost - before, day.faults[0].message if day.faults else "")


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
