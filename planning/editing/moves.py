"""What moving one order would do to a draft. Nothing here touches the database."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from planning.editing.draft import Draft, EditError, Trips
from planning.editing.splitting import share_out
from planning.solver import Route, Visit, routes_of
from planning.solver.model import wording
from planning.solver.rules.evaluator import evaluate_day
from planning.solver.rules.loading import must_split

Routes = list[tuple[int, Route]]  # one tanker's, with their numbers, in driving order


@dataclass(frozen=True)
class Destination:
    """A trip, a new trip on a tanker, or new trips in shares. With none, out of the plan."""

    trip: int | None = None
    position: int | None = None  # from 1; None is the cheapest that keeps the rules
    tanker: str | None = None
    in_shares: bool = False


@dataclass(frozen=True)
class Outcome:
    days: dict[str, Trips]  # all the trips of each tanker that is touched
    cost_change: float
    fault: str = ""  # the first rule broken

    def __add__(self, other: "Outcome") -> "Outcome":
        change = self.cost_change + other.cost_change
        return Outcome(self.days | other.days, change, self.fault or other.fault)


class Move:
    """An order picked up from trip `source`, which only a split order needs to name."""

    def __init__(self, draft: Draft, order: str, source: int | None = None) -> None:
        if order not in draft.problem.orders:
            raise EditError("That order is not part of this plan.")
        self.draft, self.order = draft, order
        self.station = wording.station_of(draft.problem, order)
        self.holders = [
            number
            for number, trip in draft.trips.items()
            if any(stop.order == order for stop in trip.stops)
        ]
        if source is not None and source not in self.holders:
            raise EditError(f"Trip {source} does not stop at {self.station}.")
        self.source = source or next(iter(self.holders), None)
        self.new_number = max(draft.trips, default=0) + 1
        if self.source:
            draft.require_free(self.source)

    def to(self, destination: Destination) -> Outcome:
        if destination.in_shares:
            return self._shared_out()
        if destination.trip is not None:
            if destination.trip not in self.draft.trips:
                raise EditError(f"This plan has no trip {destination.trip}.")
            self.draft.require_free(destination.trip)
            tanker = self.draft.trips[destination.trip].tanker
            return self._best(tanker, self._joining(tanker, destination.trip, destination.position))
        if destination.tanker is not None:
            if destination.tanker not in self.draft.problem.tankers:
                raise EditError(f"This plan has no tanker {destination.tanker}.")
            return self._best(destination.tanker, self._alone(destination.tanker))
        for number in self.holders:  # an order is never left partly delivered
            self.draft.require_free(number)
        return self._leaving({self.draft.trips[n].tanker for n in self.holders}, self.holders)

    def changes_nothing(self, outcome: Outcome) -> bool:
        days = outcome.days.items()
        return not outcome.fault and all(
            _orders(day) == _orders(self.draft.trips_of(tanker)) for tanker, day in days
        )

    def destinations(self) -> Iterator[Destination]:
        """Yield every place that is worth offering."""
        if self.holders or not self._fits_no_tanker:
            yield from self._places()
        if self.needs_shares:
            yield Destination(in_shares=True)

    @cached_property
    def needs_shares(self) -> bool:
        """Whether the order is out of the plan, may be split, and has no place whole."""
        if self.holders or not self.draft.problem.orders[self.order].may_split:
            return False
        return self._fits_no_tanker or all(self.to(place).fault for place in self._places())

    @cached_property
    def _fits_no_tanker(self) -> bool:
        return must_split(self.draft.problem, self.draft.problem.orders[self.order])

    def _places(self) -> Iterator[Destination]:
        draft = self.draft
        for number, trip in draft.trips.items():
            if number == self.source:
                for position, stop in enumerate(trip.stops, start=1):
                    if stop.order != self.order:
                        yield Destination(number, position)
            elif not draft.is_fixed(number):
                yield Destination(number)
        yield from (Destination(tanker=tanker) for tanker in draft.problem.tankers)
        if self.holders and not any(map(draft.is_fixed, self.holders)):
            yield Destination()

    def _best(self, tanker: str, choices: Iterable[Routes]) -> Outcome:
        outcomes = (self._outcome(tanker, routes) for routes in choices)
        best = min(outcomes, key=lambda each: (bool(each.fault), round(each.cost_change, 6)))
        if self.source and self.draft.trips[self.source].tanker != tanker:
            return best + self._leaving_source
        return best

    @cached_property
    def _leaving_source(self) -> Outcome:
        assert self.source
        return self._leaving([self.draft.trips[self.source].tanker], [self.source])

    def _leaving(self, tankers: Iterable[str], trips: list[int]) -> Outcome:
        outcomes = (self._outcome(tanker, self._without(tanker, trips)) for tanker in tankers)
        return sum(outcomes, Outcome({}, 0))

    def _joining(self, tanker: str, number: int, position: int | None) -> Iterator[Routes]:
        lifted = [number, self.source or number]  # two shares on one trip become one stop
        day = self._without(tanker, lifted)
        place = [each for each, _ in day].index(number)
        visits, visit = day[place][1].visits, self._visit(lifted)
        every = range(len(visits), -1, -1)
        for index in every if position is None else [max(position - 1, 0)]:
            route = Route(tanker, (*visits[:index], visit, *visits[index:]))
            yield [*day[:place], (number, route), *day[place + 1 :]]

    def _alone(self, tanker: str) -> Iterator[Routes]:
        lifted = [self.source] if self.source else []
        day = self._without(tanker, lifted)
        new = self.new_number, Route(tanker, (self._visit(lifted),))
        for place in range(len(day), -1, -1):  # later first, so that a tie delays no other trip
            yield [*day[:place], new, *day[place:]]

    def _shared_out(self) -> Outcome:
        if not self.needs_shares:
            raise EditError(f"The order for {self.station} is not waiting to be shared out.")
        problem, numbers = self.draft.problem, itertools.count(self.new_number)
        days = {tanker: self._without(tanker, []) for tanker in problem.tankers}
        schedule = {tanker: [route for _, route in day] for tanker, day in days.items()}
        shared = share_out(problem, problem.orders[self.order], schedule)
        if shared is None:
            return Outcome({}, 0, "The tankers have too few trips left to carry all of it.")
        outcome = Outcome({}, 0)
        for tanker, routes in shared.items():
            if len(routes) > len(days[tanker]):
                known = {id(route): number for number, route in days[tanker]}
                numbered = [(known.get(id(route)) or next(numbers), route) for route in routes]
                outcome += self._outcome(tanker, numbered)
        return outcome

    def _visit(self, lifted: list[int]) -> Visit:
        """Return the order, or as much of it as these trips carry."""
        litres: Counter[str] = Counter()
        for number in set(lifted):
            for stop in self.draft.trips[number].stops:
                for drop in stop.drops if stop.order == self.order else ():
                    litres[drop.product] += drop.litres
        ordered = self.draft.problem.orders[self.order].litres
        return Visit(self.order, None if not litres or litres == ordered else dict(litres))

    def _without(self, tanker: str, lifted: list[int]) -> Routes:
        trips = self.draft.trips_of(tanker)
        day = []
        for number, route in zip(trips, routes_of(self.draft.problem, trips.values()), strict=True):
            if self.draft.is_fixed(number):
                route = replace(route, locked=trips[number])
            elif number in lifted:
                route = Route(tanker, tuple(v for v in route.visits if v.order != self.order))
            day.append((number, route))
        return day

    def _outcome(self, tanker: str, routes: Routes) -> Outcome:
        driven = {number: route for number, route in routes if route.visits}
        day = evaluate_day(self.draft.problem, list(driven.values()))
        before = sum(trip.costs.total for trip in self.draft.trips_of(tanker).values())
        # Any other fault of a day with too many trips is beside the point.
        faults = sorted(day.faults, key=lambda fault: fault.rule != "max_trips")
        trips = dict(zip(driven, day.trips, strict=True))
        return Outcome({tanker: trips}, day.cost - before, faults[0].message if faults else "")


def _orders(day: Trips) -> list[list[str]]:
    return [[stop.order for stop in trip.stops] for trip in day.values()]
