"""What moving one order would do to a draft. Nothing here touches the database."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from planning.editing.cargo import Cargo
from planning.editing.draft import Draft, EditError, Trips
from planning.editing.outcomes import (
    Outcome,
    Routes,
    outcome_of,
    outright_fault,
    reopened,
    routes_in,
    with_litres,
    within_stock,
)
from planning.editing.splitting import share_out
from planning.solver import Route, Visit
from planning.solver.model import wording
from planning.solver.rules.driving import depot_of
from planning.solver.rules.loading import must_split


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
        self.asked = draft.problem.orders[order]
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
        self._cargo = Cargo(draft, self.asked, self.source)
        self._days: dict[str, Routes] = {}
        if self.source:
            draft.require_free(self.source)

    def to(self, destination: Destination) -> Outcome:
        outcome = within_stock(self.draft, self._placed(destination))
        if not self.asked.least_loads:
            return replace(outcome, fault="It has room for less than its least drop.")
        prize = (self.asked.prize or 0.0) * (bool(self.holders) - (destination != Destination()))
        return replace(outcome, forgone_change=outcome.forgone_change + prize)

    def _placed(self, destination: Destination) -> Outcome:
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
        return self._leaving(self.holders, Outcome({}, 0))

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
        if self.holders or not (self.asked.may_split and self.asked.litres):
            return False
        return self._fits_no_tanker or all(self.to(place).fault for place in self._places())

    @cached_property
    def _fits_no_tanker(self) -> bool:
        return bool(self.asked.litres) and must_split(self.draft.problem, self.asked)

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
        best = min(outcomes, key=lambda each: (bool(each.fault), round(each.change, 6)))
        if self.source and self.draft.trips[self.source].tanker != tanker:
            if self.draft.shares_top_up_stock and not best.fault:
                return self._leaving([self.source], best)
            return best + self._leaving_source
        return best

    @cached_property
    def _leaving_source(self) -> Outcome:
        assert self.source
        return self._leaving([self.source], Outcome({}, 0))

    def _leaving(self, trips: list[int], outcome: Outcome) -> Outcome:
        """Add to the outcome so far. The trips are topped up from the stock that it leaves."""
        draft = self.draft
        for tanker in dict.fromkeys(draft.trips[number].tanker for number in trips):
            plan = draft.with_days(outcome.days)
            day = with_litres(draft, tanker, self._without(tanker, trips), plan)
            outcome += outcome_of(draft, tanker, day)
        return outcome

    def _joining(self, number: int, position: int | None) -> Outcome:
        """The trip loads where it did, unless that depot cannot give its new load."""
        draft, trip = self.draft, self.draft.trips[number]
        lifted = [number, self.source or number]  # two shares on one trip become one stop
        keeps_load = number == self.source
        day = self._without(trip.tanker, lifted, reopen=not keeps_load)
        place = [each for each, _ in day].index(number)
        visits, visit = day[place][1].visits, self._visit(lifted, reopen=not keeps_load)
        if fault := self._outright_fault(day, Route(trip.tanker, (*visits, visit)), number):
            return Outcome({}, 0, fault)
        depots = [here := depot_of(draft.problem, trip)]
        if not keeps_load:
            stocks = self._cargo.stocks.giving_back(here, draft.litres_on(number))
            on_board = draft.least_on(number)
            if shortage := self._cargo.shortage(stocks, here, on_board):
                depots = self._cargo.able_depots(trip.tanker, stocks, on_board)
            if not depots:
                return Outcome({}, 0, shortage)
        indices = range(len(visits), -1, -1) if position is None else [max(position - 1, 0)]

        def sequences(depot: str) -> Iterator[Routes]:
            """The litres are chosen once, as they do not depend on the sequence."""
            route = Route(trip.tanker, (*visits, visit), loads_at=depot)
            loaded = self._loaded(trip.tanker, [*day[:place], (number, route), *day[place + 1 :]])
            *others, own = loaded[place][1].visits
            for index in indices:
                route = replace(route, visits=(*others[:index], own, *others[index:]))
                yield [*loaded[:place], (number, route), *loaded[place + 1 :]]

        return self._best(trip.tanker, (each for depot in depots for each in sequences(depot)))

    def _alone(self, tanker: str) -> Outcome:
        lifted = [self.source] if self.source else []
        day, visits = self._without(tanker, lifted), (self._visit(lifted),)
        if fault := self._outright_fault(day, Route(tanker, visits), self.new_number):
            return Outcome({}, 0, fault)
        cargo = self._cargo
        if not (depots := cargo.able_depots(tanker, cargo.stocks, {})):
            allowed = self.draft.problem.tankers[tanker].loading_depots
            return Outcome({}, 0, " ".join(cargo.shortage(cargo.stocks, d, {}) for d in allowed))
        routes = ((self.new_number, Route(tanker, visits, loads_at=depot)) for depot in depots)
        choices = (
            [*others[:place], new, *others[place:]]
            for new, *others in (self._loaded(tanker, [route, *day]) for route in routes)
            for place in range(len(day), -1, -1)  # later first, so that a tie delays no other trip
        )
        return self._best(tanker, choices)

    def _loaded(self, tanker: str, day: Routes) -> Routes:
        return with_litres(self.draft, tanker, day, self._cargo.trips_left)

    def _outright_fault(self, day: Routes, route: Route, number: int) -> str:
        others = sum(bool(each.visits) for its_number, each in day if its_number != number)
        return outright_fault(self.draft.problem, route, others + 1)

    def _shared_out(self) -> Outcome:
        if not self.needs_shares:
            raise EditError(f"The order for {self.station} is not waiting to be shared out.")
        problem, numbers = self.draft.problem, itertools.count(self.new_number)
        days = {tanker: routes_in(self.draft, tanker) for tanker in problem.tankers}
        schedule = {tanker: [route for _, route in day] for tanker, day in days.items()}
        shared = share_out(problem, self.asked, schedule, self._cargo.stocks)
        if shared is None:
            return Outcome({}, 0, self._cargo.why_not_shared())
        outcome = Outcome({}, 0)
        for tanker, routes in shared.items():
            if len(routes) > len(days[tanker]):
                known = {id(route): number for number, route in days[tanker]}
                numbered = [(known.get(id(route)) or next(numbers), route) for route in routes]
                outcome += outcome_of(self.draft, tanker, numbered)
        return outcome

    def _visit(self, lifted: list[int], reopen: bool = True) -> Visit:
        """Return the order, or as much of it as these trips carry."""
        litres = sum((self.draft.litres_on(n, self.order) for n in set(lifted)), Counter[str]())
        is_whole = set(self.holders) <= set(lifted)
        is_open = reopen if self.asked.has_range else litres == self.asked.litres
        return Visit(self.order, None if not litres or (is_whole and is_open) else dict(litres))

    def _without(self, tanker: str, lifted: list[int], reopen: bool = True) -> Routes:
        if tanker not in self._days:
            self._days[tanker] = routes_in(self.draft, tanker)

        def emptied(route: Route) -> Route:
            rest = replace(route, visits=tuple(v for v in route.visits if v.order != self.order))
            return reopened(self.draft, rest) if reopen else rest

        return [(n, emptied(route) if n in lifted else route) for n, route in self._days[tanker]]


def _ways(day: Trips) -> list[list[str | None]]:
    return [[trip.loads_at, *(stop.order for stop in trip.stops)] for trip in day.values()]
