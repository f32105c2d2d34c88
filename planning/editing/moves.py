"""What moving one order would do to a draft. Nothing here touches the database."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from planning.editing.draft import Draft, EditError, Trips
from planning.editing.outcomes import Outcome, Routes, outcome_of, outright_fault, routes_in
from planning.editing.splitting import share_out
from planning.editing.stocks import Stocks
from planning.solver import Route, Visit
from planning.solver.model import wording
from planning.solver.rules.driving import depot_of
from planning.solver.rules.loading import Litres, must_split


@dataclass(frozen=True)
class Destination:
    """A trip, a new trip on a tanker, or new trips in shares. With none, out of the plan."""

    trip: int | None = None
    position: int | None = None  # from 1; None is the cheapest that keeps the rules
    tanker: str | None = None
    in_shares: bool = False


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
        self.new_number = max([draft.last_number, *draft.trips]) + 1
        self._days: dict[str, Routes] = {}
        if self.source:
            draft.require_free(self.source)

    def to(self, destination: Destination) -> Outcome:
        if destination.in_shares:
            return self._shared_out()
        if destination.trip is not None:
            if destination.trip not in self.draft.trips:
                raise EditError(f"This plan has no trip {destination.trip}.")
            self.draft.require_free(destination.trip)
            return self._joining(destination.trip, destination.position)
        if destination.tanker is not None:
            if destination.tanker not in self.draft.problem.tankers:
                raise EditError(f"This plan has no tanker {destination.tanker}.")
            return self._alone(destination.tanker)
        for number in self.holders:  # an order is never left partly delivered
            self.draft.require_free(number)
        return self._leaving({self.draft.trips[n].tanker for n in self.holders}, self.holders)

    def changes_nothing(self, outcome: Outcome) -> bool:
        days = outcome.days.items()
        return not outcome.fault and all(
            _ways(day) == _ways(self.draft.trips_of(tanker)) for tanker, day in days
        )

    def depot_chosen(self, destination: Destination, outcome: Outcome) -> str:
        """Name where the order's trip would load, if the move is what decides that."""
        problem = self.draft.problem
        if outcome.fault:
            return ""
        if destination.trip is not None:
            was = self.draft.trips[destination.trip]
            trip = outcome.days[was.tanker][destination.trip]
            is_news = trip.loads_at != was.loads_at
        elif destination.tanker is not None:
            trip = outcome.days[destination.tanker][self.new_number]
            is_news = problem.tankers[destination.tanker].loads_at is not None
        else:
            return ""
        return wording.site(problem, depot_of(problem, trip)) if is_news else ""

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
        outcomes = (outcome_of(self.draft, tanker, routes) for routes in choices)
        best = min(outcomes, key=lambda each: (bool(each.fault), round(each.cost_change, 6)))
        if self.source and self.draft.trips[self.source].tanker != tanker:
            return best + self._leaving_source
        return best

    @cached_property
    def _leaving_source(self) -> Outcome:
        assert self.source
        return self._leaving([self.draft.trips[self.source].tanker], [self.source])

    def _leaving(self, tankers: Iterable[str], trips: list[int]) -> Outcome:
        outcomes = (outcome_of(self.draft, each, self._without(each, trips)) for each in tankers)
        return sum(outcomes, Outcome({}, 0))

    def _joining(self, number: int, position: int | None) -> Outcome:
        """The trip loads where it did, unless that depot cannot give its new load."""
        draft, trip = self.draft, self.draft.trips[number]
        lifted = [number, self.source or number]  # two shares on one trip become one stop
        day = self._without(trip.tanker, lifted)
        place = [each for each, _ in day].index(number)
        visits, visit = day[place][1].visits, self._visit(lifted)
        if fault := self._outright_fault(day, Route(trip.tanker, (*visits, visit)), number):
            return Outcome({}, 0, fault)
        depots = [here := depot_of(draft.problem, trip)]
        if number != self.source:
            on_board = draft.litres_on(number)
            stocks, load = self._stocks.giving_back(here, on_board), on_board + self._litres
            if shortage := stocks.shortage(here, load):
                depots = self._able_depots(trip.tanker, stocks, load)
            if not depots:
                return Outcome({}, 0, shortage)
        indices = range(len(visits), -1, -1) if position is None else [max(position - 1, 0)]
        routes = (
            Route(trip.tanker, (*visits[:index], visit, *visits[index:]), loads_at=depot)
            for depot in depots
            for index in indices
        )
        choices = ([*day[:place], (number, route), *day[place + 1 :]] for route in routes)
        return self._best(trip.tanker, choices)

    def _alone(self, tanker: str) -> Outcome:
        lifted = [self.source] if self.source else []
        day, visits = self._without(tanker, lifted), (self._visit(lifted),)
        if fault := self._outright_fault(day, Route(tanker, visits), self.new_number):
            return Outcome({}, 0, fault)
        if not (depots := self._able_depots(tanker, self._stocks, self._litres)):
            allowed = self.draft.problem.tankers[tanker].loading_depots
            return Outcome({}, 0, " ".join(self._stocks.shortage(d, self._litres) for d in allowed))
        choices = (
            [*day[:place], (self.new_number, Route(tanker, visits, loads_at=depot)), *day[place:]]
            for depot in depots
            for place in range(len(day), -1, -1)  # later first, so that a tie delays no other trip
        )
        return self._best(tanker, choices)

    def _outright_fault(self, day: Routes, route: Route, number: int) -> str:
        others = sum(bool(each.visits) for its_number, each in day if its_number != number)
        return outright_fault(self.draft.problem, route, others + 1)

    def _able_depots(self, tanker: str, stocks: Stocks, load: Litres) -> list[str]:
        """Return where the tanker could take on the load: its own depot first, to win a tie."""
        entry = self.draft.problem.tankers[tanker]
        able = (depot for depot in entry.loading_depots if not stocks.shortage(depot, load))
        return sorted(able, key=lambda depot: depot != entry.depot)

    @cached_property
    def _litres(self) -> Counter[str]:
        """What is picked up."""
        if self.source:
            return self.draft.litres_on(self.source, self.order)
        return Counter(self.draft.problem.orders[self.order].litres)

    @cached_property
    def _stocks(self) -> Stocks:
        """The stocks once it is picked up."""
        if not self.source:
            return self.draft.stocks
        depot = depot_of(self.draft.problem, self.draft.trips[self.source])
        return self.draft.stocks.giving_back(depot, self._litres)

    def _shared_out(self) -> Outcome:
        if not self.needs_shares:
            raise EditError(f"The order for {self.station} is not waiting to be shared out.")
        problem, numbers = self.draft.problem, itertools.count(self.new_number)
        days = {tanker: routes_in(self.draft, tanker) for tanker in problem.tankers}
        schedule = {tanker: [route for _, route in day] for tanker, day in days.items()}
        shared = share_out(problem, problem.orders[self.order], schedule, self._stocks)
        if shared is None:
            return Outcome({}, 0, self._why_not_shared())
        outcome = Outcome({}, 0)
        for tanker, routes in shared.items():
            if len(routes) > len(days[tanker]):
                known = {id(route): number for number, route in days[tanker]}
                numbered = [(known.get(id(route)) or next(numbers), route) for route in routes]
                outcome += outcome_of(self.draft, tanker, numbered)
        return outcome

    def _why_not_shared(self) -> str:
        problem = self.draft.problem
        tankers = filter(problem.orders[self.order].allows, problem.tankers)
        depots = {depot for tanker in tankers for depot in problem.tankers[tanker].loading_depots}
        for product, litres in self._litres.items():
            left = sum(self._stocks.left(depot, product) for depot in depots)
            if depots and left < litres:
                return (
                    f"It needs {wording.litres(litres)} of {wording.product(problem, product)}, "
                    f"and the depots have {wording.litres(left)} left."
                )
        return "The tankers have too few trips left to carry all of it."

    def _visit(self, lifted: list[int]) -> Visit:
        """Return the order, or as much of it as these trips carry."""
        litres = sum((self.draft.litres_on(n, self.order) for n in set(lifted)), Counter[str]())
        ordered = self.draft.problem.orders[self.order].litres
        return Visit(self.order, None if not litres or litres == ordered else dict(litres))

    def _without(self, tanker: str, lifted: list[int]) -> Routes:
        if tanker not in self._days:
            self._days[tanker] = routes_in(self.draft, tanker)

        def emptied(route: Route) -> Route:
            return replace(route, visits=tuple(v for v in route.visits if v.order != self.order))

        return [(n, emptied(route) if n in lifted else route) for n, route in self._days[tanker]]


def _ways(day: Trips) -> list[list[str | None]]:
    return [[trip.loads_at, *(stop.order for stop in trip.stops)] for trip in day.values()]
