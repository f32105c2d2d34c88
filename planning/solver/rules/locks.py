"""What the locked trips leave to be planned: the rest of the orders, and the tankers' time."""

import dataclasses
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence

from planning.solver.model import wording
from planning.solver.model.errors import CannotPlanError
from planning.solver.model.plan import Break, Route, Trip
from planning.solver.model.problem import Order, Period, Problem, Tanker
from planning.solver.rules import timing
from planning.solver.rules.loading import delivered
from planning.solver.rules.tolerances import HOURS_ROUNDING


def by_tanker(trips: Iterable[Trip]) -> dict[str, list[Trip]]:
    """Return each tanker's trips in driving order. One with none has an empty list."""
    days: dict[str, list[Trip]] = defaultdict(list)
    for trip in sorted(trips, key=lambda trip: (not trip.begun, trip.start, trip.end)):
        days[trip.tanker].append(trip)
    return days


def locked_route(trip: Trip) -> Route:
    return Route(trip.tanker, (), locked=trip)


def inner_breaks(trip: Trip) -> list[Break]:
    """Return the breaks between a trip's loading and its last stop, which a lock holds.

    Its others depend on the trips before and after it.
    """
    last = trip.stops[-1].start if trip.stops else trip.start
    return [b for b in trip.breaks if trip.start <= b.start + HOURS_ROUNDING < last]


def open_orders(problem: Problem) -> list[Order]:
    """Return the orders that locked trips do not complete, each with the litres still to go.

    One that has a part on a locked trip must be finished, so it is no longer optional.
    """
    given, orders = given_by_locks(problem), []
    for order in problem.orders.values():
        if order.id not in given:
            orders.append(order)
        elif (rest := _to_finish(order, given[order.id])).litres:
            orders.append(rest)
    return orders


def given_by_locks(problem: Problem) -> dict[str, Counter[str]]:
    given: dict[str, Counter[str]] = defaultdict(Counter)
    for trip in problem.locked_trips:
        for stop in trip.stops:
            given[stop.order] += delivered(stop.drops)
    return dict(given)


def _to_finish(order: Order, given: Counter[str]) -> Order:
    """A product that has passed its least litres must be brought up to the least drop."""
    drop = order.min_drop_litres
    raised = {p: drop for p, litres in given.items() if order.litres.get(p, 0) < litres < drop}
    room = {p: most for p, most in order.max_litres.items() if most > raised.get(p, 0)}
    litres = {**order.litres, **raised}
    return dataclasses.replace(order, litres=litres, max_litres=room, prize=None).less(given)


def locked_orders(problem: Problem) -> set[str]:
    """Return the orders with a stop on a locked trip. If one is open too, it has been *begun*:
    it is split already, and every plan must deliver the rest."""
    return {stop.order for trip in problem.locked_trips for stop in trip.stops}


def served_orders(problem: Problem, trips: Iterable[Trip]) -> set[str]:
    """An order that begun trips leave short is served only if another trip brings the rest."""
    finished = {order for order, litres in problem.left_by_begun.items() if not litres}
    return finished.union(stop.order for trip in trips if not trip.begun for stop in trip.stops)


def legs_onward(problem: Problem, trip: Trip) -> list[tuple[float, float]]:
    """Return the km and minutes from a trip's last stop to each depot at which it could end."""
    tanker = problem.tankers[trip.tanker]
    station = problem.orders[trip.stops[-1].order].station
    legs = (problem.travel.leg(station, end) for end in {tanker.depot, *tanker.loading_depots})
    return [leg for leg in legs if leg[0] < math.inf] or [(0.0, 0.0)]


def earliest_end(problem: Problem, trip: Trip) -> float:
    """A locked trip may end before it says: at a nearer depot, or with its break put off."""
    return trip.stops[-1].end + min(minutes for _, minutes in legs_onward(problem, trip))


def free_periods(problem: Problem, tanker: Tanker, trips: Sequence[Trip]) -> list[Period]:
    """Return the parts of the shift within which one more trip would have to lie."""
    if len(trips) >= tanker.max_trips:
        return []
    busy = sorted((trip.start, earliest_end(problem, trip)) for trip in trips)
    starts = [tanker.shift[0], *(end for _, end in busy)]
    ends = [*(start for start, _ in busy), tanker.shift[1]]
    return [(start, end) for start, end in zip(starts, ends, strict=True) if start <= end]


def first_back(trip: timing.Stretch, periods: Iterable[Period], free_at: float = 0.0) -> float:
    """Return when a trip ends in the first period that has room for it; infinity if none has."""
    for start, end in periods:
        back = timing.back_at(trip, max(start, free_at), end)  # kernels cannot compile `:=`
        if back < math.inf:
            return back
    return math.inf


def require_begun_orders(problem: Problem, planned: Collection[str]) -> None:
    """Refuse a plan whose new trips, which serve the `planned` orders, leave one unfinished."""
    begun = locked_orders(problem)
    for order in open_orders(problem):
        if order.id in begun and order.id not in planned:
            raise CannotPlanError(
                f"A locked trip carries a part of {wording.order(problem, order.id)}, and no trips "
                "were found for the rest. Unlock that trip, or free a tanker."
            )
