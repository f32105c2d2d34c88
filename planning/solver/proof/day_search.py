"""Finds what a listed day really costs, under the rules that listing leaves out.

A listed day names a tanker type, its orders and a number of trips. This tries every way to drive
them: each sequence, each depot, each place among the locked trips. Ways are taken cheapest first,
by a cost that leaves out waiting, and the evaluator judges each. So whenever the search is paused,
no way that it has not tried costs less than the next in its queue.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from planning.solver.model.plan import Route, Visit
from planning.solver.model.problem import Order, Period
from planning.solver.proof.budget import Budget
from planning.solver.proof.covers import Option
from planning.solver.proof.loadings import Loadings
from planning.solver.proof.locked_costs import opening_cost
from planning.solver.proof.network import Network
from planning.solver.rules import scheduler
from planning.solver.rules.driving import depot_of
from planning.solver.rules.evaluator import evaluate_day
from planning.solver.rules.itinerary import Itinerary
from planning.solver.rules.locks import locked_route
from planning.solver.rules.obstacles import next_open
from planning.solver.rules.tolerances import HOURS_ROUNDING, LOCK_SLACK, ROUNDING

FIRST_WORK, MOST_WORK = 400, 40_000  # in partial days taken from the queue
EVALUATION_WORK = 20
STEPS_A_WORK = 8_000  # of a kernel
SLACK = 2 * ROUNDING  # minutes, at each call: the evaluator alone decides what is just on time


class _Partial(NamedTuple):
    routes: tuple[Route, ...]
    left: tuple[Order, ...]
    trips_left: int  # new ones
    locks_passed: int
    here: str
    clock: float  # the earliest, with no break
    driven: float  # minutes, outside locked trips
    cost: float
    is_home: bool = False


class DaySearch:
    def __init__(self, network: Network, listed: Option, loadings: Loadings) -> None:
        self._network, self._problem, self._listed = network, network.problem, listed
        self._loadings = loadings
        self._tanker = tanker = network.tanker_types[listed.tanker_type].tankers[0]
        scope, orders = network.scope, tuple(network.orders[stop] for stop in listed.stops)
        self._locked, self._stocks = scope.carriers.locked[tanker.id], scope.carriers.stocks
        locked = scope.locked_costs.get(tanker.id)
        self._alone = locked.alone if locked else 0.0
        self._least = {order.id: self._least_cost(order, orders) for order in orders}
        self._found: list[Option] = []
        self._doubt = math.inf  # the least that a way may cost which the evaluator could not judge
        self._work, self._serial = 0, count()
        self._queue: list[tuple[float, int, _Partial]] = []
        held = (locked.held if locked else opening_cost(tanker)) - self._alone
        self._push(_Partial((), orders, listed.trips, 0, tanker.origin, tanker.shift[0], 0.0, held))

    def options(self, listed: Option) -> list[Option]:
        """The real days found, and one that stands for all the ways not yet judged."""
        rest = min(self._doubt, self._queue[0][0] if self._queue else math.inf)
        unjudged = listed._replace(cost=max(listed.cost, rest))
        is_beaten = rest == math.inf or any(_beats(each, unjudged) for each in self._found)
        return self._found + [unjudged] * (not is_beaten)

    def advance(self, budget: Budget) -> bool:
        """Work as much again as so far. Return whether there was anything left to try."""
        began, until = self._work, min(MOST_WORK, max(FIRST_WORK, 2 * self._work))
        while self._queue and self._work < until:
            least, _, partial = self._queue[0]
            if any(_beats(each, self._listed._replace(cost=least)) for each in self._found):
                self._queue.clear()
                break
            work = EVALUATION_WORK if partial.is_home else 1
            budget.spend(STEPS_A_WORK * work + self._loadings.take_steps())
            self._work += work
            if partial.is_home:
                self._judge(partial, budget)  # it stays queued if time runs out
                heapq.heappop(self._queue)
            else:
                heapq.heappop(self._queue)
                for longer in self._extensions(partial):
                    self._push(longer)
        return self._work > began

    def _push(self, partial: _Partial) -> None:
        least = partial.cost + sum(self._least[order.id] for order in partial.left)
        least += partial.trips_left * self._tanker.trip_cost
        if not partial.is_home:
            last = [order.station for order in partial.left] or [partial.here]
            if partial.locks_passed == len(self._locked):
                least += min(self._leg_cost(site, self._tanker.depot) for site in last)
        if least < math.inf:  # of equals, the newest goes first, which gets home soonest
            heapq.heappush(self._queue, (least, -next(self._serial), partial))

    def _least_cost(self, order: Order, orders: Sequence[Order]) -> float:
        tanker = self._tanker
        before = [
            *tanker.loading_depots,
            *(other.station for other in orders if other is not order),
        ]
        return (
            min(self._leg_cost(site, order.station) for site in before)
            + order.service_minutes / 60 * tanker.hour_cost
            + self._loadings.least_alone(tanker, order)
        )

    def _leg_cost(self, origin: str, destination: str) -> float:
        km, minutes = self._problem.travel.leg(origin, destination)
        tanker = self._tanker
        return km if km == math.inf else km * tanker.km_cost + minutes / 60 * tanker.hour_cost

    def _extensions(self, partial: _Partial) -> Iterator[_Partial]:
        last = partial.routes[-1] if partial.routes else None
        if last and not last.locked:
            for order in partial.left:
                yield from self._stop(partial, last, order)
            if not last.visits:
                return
        if partial.trips_left and len(partial.left) >= partial.trips_left:
            for depot in self._tanker.loading_depots:
                yield from self._load(partial, depot)
        if partial.left and not partial.trips_left:
            return
        if partial.locks_passed < len(self._locked):
            yield from self._pass_lock(partial)
        elif not partial.left and not partial.trips_left:
            for home in self._drive(partial, self._tanker.depot, [self._tanker.shift], 0.0):
                yield home._replace(is_home=True)

    def _stop(self, partial: _Partial, route: Route, order: Order) -> Iterator[_Partial]:
        if not self._stocks.has_all(route.loads_at or self._tanker.depot, order):
            return
        for there in self._drive(partial, order.station, order.windows, order.service_minutes):
            if (loss := self._loadings.added_loss(route, order)) < math.inf:
                longer = Route(route.tanker, (*route.visits, Visit(order.id)), None, route.loads_at)
                yield there._replace(
                    routes=(*partial.routes[:-1], longer),
                    left=tuple(other for other in partial.left if other is not order),
                    cost=there.cost + loss,
                )

    def _load(self, partial: _Partial, depot_id: str) -> Iterator[_Partial]:
        tanker, depot = self._tanker, self._problem.depots[depot_id]
        route = Route(tanker.id, (), loads_at=None if depot_id == tanker.depot else depot_id)
        windows = self._problem.loading_windows(depot_id)
        for there in self._drive(partial, depot_id, windows, depot.loading_minutes):
            yield there._replace(
                routes=(*partial.routes, route),
                trips_left=partial.trips_left - 1,
                cost=there.cost + tanker.trip_cost,
            )

    def _pass_lock(self, partial: _Partial) -> Iterator[_Partial]:
        trip = self._locked[partial.locks_passed]
        depot, last = depot_of(self._problem, trip), trip.stops[-1]
        for there in self._drive(partial, depot, [(trip.start, trip.start)], 0.0):
            yield there._replace(
                routes=(*partial.routes, locked_route(trip)),
                locks_passed=partial.locks_passed + 1,
                here=self._problem.orders[last.order].station,
                clock=last.end,
            )

    def _drive(
        self, partial: _Partial, site: str, windows: Sequence[Period], stay: float
    ) -> Iterator[_Partial]:
        """Yield the day after that call, unless it is surely late or past its driving."""
        tanker, minutes = self._tanker, self._problem.travel.leg(partial.here, site)[1]
        start = (
            next_open(windows, partial.clock + minutes - SLACK) if minutes < math.inf else minutes
        )
        driven = partial.driven + minutes
        if start < math.inf and driven <= tanker.driving_left + HOURS_ROUNDING:
            cost = partial.cost + self._leg_cost(partial.here, site) + stay / 60 * tanker.hour_cost
            yield partial._replace(here=site, clock=start + stay, driven=driven, cost=cost)

    def _judge(self, partial: _Partial, budget: Budget) -> None:
        loaded = [self._loadings.loaded(route, budget) for route in partial.routes]
        day = evaluate_day(self._problem, [each.stated for each in loaded])
        waits = any(trip.costs.waiting for trip in day.trips)
        is_unloaded = any(each.is_in_doubt for each in loaded)
        if is_unloaded or (
            (day.faults or waits) and self._may_have_missed_a_timetable(partial.routes)
        ):
            self._doubt = min(self._doubt, partial.cost)
        if day.faults:
            return
        draws = tuple(self._least_drawn(partial.routes, *stock) for stock in self._network.stocks)
        cost = day.cost - self._alone + sum(each.forgone for each in loaded)
        routes = tuple(each.to_plan for each in loaded)
        real = self._listed._replace(cost=cost, draws=draws, routes=routes)
        if not any(_beats(each, real) for each in self._found):
            self._found = [*(each for each in self._found if not _beats(real, each)), real]

    def _least_drawn(self, routes: Sequence[Route], depot: str, product: str) -> int:
        there = (route for route in routes if (route.loads_at or self._tanker.depot) == depot)
        orders = (self._problem.orders[visit.order] for route in there for visit in route.visits)
        return sum(order.litres.get(product, 0) for order in orders)

    def _may_have_missed_a_timetable(self, routes: Sequence[Route]) -> bool:
        """The scheduler is exact unless it has too many labels to keep."""
        for slack in (0.0, LOCK_SLACK) if self._locked else (0.0,):
            itinerary = Itinerary(self._problem, self._tanker, routes, slack)
            if self._tanker.breaks or itinerary.has_choice_of_windows:
                scheduler.search(itinerary)
                if itinerary.overflowed:
                    return True
        return False


def _beats(one: Option, other: Option) -> bool:
    return one.cost <= other.cost and all(map(int.__le__, one.draws, other.draws))
