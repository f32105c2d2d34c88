"""A tanker's day as routes that an edit can change, and what comes of driving them."""

from dataclasses import dataclass, replace

from planning.editing.draft import Draft, Trips
from planning.solver import Route, routes_of
from planning.solver.rules.evaluator import evaluate_day

Routes = list[tuple[int, Route]]  # one tanker's, with their numbers, in driving order

# No other sequence or depot mends these, so they are named before any other.
OF_THE_LOAD = ("capacity", "compartments", "dedicated", "no_meter", "payload")
INCURABLE = ("max_trips", *OF_THE_LOAD, "tanker_not_allowed")


@dataclass(frozen=True)
class Outcome:
    days: dict[str, Trips]  # all the trips of each tanker that is touched
    cost_change: float
    fault: str = ""  # the first rule broken
    is_hopeless: bool = False  # whatever the sequence and the depot

    def __add__(self, other: "Outcome") -> "Outcome":
        change = self.cost_change + other.cost_change
        return Outcome(self.days | other.days, change, self.fault or other.fault)

    def unless(self, fault: str) -> "Outcome":
        """Add a fault that no single day shows."""
        return replace(self, fault=fault) if fault and not self.is_hopeless else self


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
    days = {tanker: dict(zip(driven, day.trips, strict=True))}
    if not day.faults:
        return Outcome(days, day.cost - before)
    first = min(day.faults, key=lambda f: (f.rule != "max_trips", f.rule not in INCURABLE))
    return Outcome(days, day.cost - before, first.message, first.rule in INCURABLE)
