"""Makes a replan's first plan: as much of the previous trips as still keeps the rules."""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Sequence

from planning.solver.model.plan import Route, Visit
from planning.solver.model.problem import Order, Problem, Tanker
from planning.solver.rules.loading import Litres, most_of
from planning.solver.search.deliveries import Deliveries
from planning.solver.search.evening import LOADING_STEPS
from planning.solver.search.fitting import Fitter

Loads = dict[str, Litres]  # a trip's, by order, in the sequence of its stops


def previous_start(problem: Problem, deliveries: Deliveries) -> list[Route]:
    """Return routes that serve whole orders only, with the locked trips of their tankers."""
    fitter, days = Fitter(problem), defaultdict(list)
    previous = _previous_routes(problem, deliveries)
    for route in previous:
        days[route.tanker].append(route)
    kept: list[Route] = []
    for tanker, routes in days.items():
        day = _what_fits(fitter, tanker, routes)
        fitter.draw(day)
        kept += day
    lost = _stops_of(previous) - _stops_of(kept)
    routes = [_with(route, [v for v in route.visits if v.order not in lost]) for route in kept]
    return [route for route in routes if route.visits or route.locked]


def _stops_of(routes: Sequence[Route]) -> Counter[str]:
    return Counter(visit.order for route in routes for visit in route.visits)


def _with(route: Route, visits: Sequence[Visit]) -> Route:
    return dataclasses.replace(route, visits=tuple(visits))


def _what_fits(fitter: Fitter, tanker: str, routes: Sequence[Route]) -> list[Route]:
    """Keep the whole day, else each trip in turn, else each of that trip's stops in turn."""
    day, kept = fitter.locked_routes(tanker), list[Route]()

    def fits(*more: Route) -> bool:
        nonlocal day
        found = fitter.has_fuel([*kept, *more]) and fitter.day(tanker, [*kept, *more])
        day = found.routes if found else day
        return bool(found)

    for route in () if fits(*routes) else routes:
        visits = list(route.visits) if fits(route) else []
        for visit in () if visits else route.visits:
            visits += [visit] * fits(_with(route, [*visits, visit]))
        kept += [_with(route, visits)] * bool(visits)
    return day


def _previous_routes(problem: Problem, deliveries: Deliveries) -> list[Route]:
    trips = [trip for trip in problem.previous_trips if trip.tanker in problem.tankers]
    loads: list[Loads] = [{order: {} for order in trip.orders} for trip in trips]
    places: dict[str, list[tuple[Tanker, Loads]]] = defaultdict(list)
    for trip, load in zip(trips, loads, strict=True):
        for name in load:
            places[name].append((problem.tankers[trip.tanker], load))
    # Whole orders go first, and the split ones share the room that is left.
    for number, order in sorted(enumerate(deliveries.orders), key=lambda o: len(places[o[1].id])):
        stops = places[order.id][: len(deliveries.of_order(number))]
        for (_, load), litres in zip(stops, _shares(problem, order, stops), strict=False):
            load[order.id] = litres
    bare = {order.id for order in deliveries.orders if not order.litres}  # any product will do
    routes = []
    for trip, load in zip(trips, loads, strict=True):
        kept = (o for o in load if load[o] or (o in bare and places[o][0][1] is load))
        if visits := tuple(Visit(order, load[order] or None) for order in kept):
            routes.append(Route(trip.tanker, visits, loads_at=trip.loads_at))
    return routes


def _shares(problem: Problem, order: Order, stops: Sequence[tuple[Tanker, Loads]]) -> list[Litres]:
    """The previous trips give no litres, so each takes what it can. Return none if that fails."""
    if len(stops) < 2:
        return [order.litres]
    for in_proportion in (True, False):
        left, shares = Counter(order.litres), list[Litres]()
        for tanker, load in stops:
            others = [litres for litres in load.values() if litres]
            shares.append(share := _share(problem, tanker, others, left, in_proportion))
            left -= Counter(share)
        if not left:
            return shares
    return []


def _share(
    problem: Problem, tanker: Tanker, others: list[Litres], left: Litres, in_proportion: bool
) -> Litres:
    """Holding each product to its proportion at first leaves compartments for the others."""
    room = max(tanker.capacity - sum(sum(litres.values()) for litres in others), 0)
    fraction = min(room / max(sum(left.values()), 1), 1.0)
    share: dict[str, int] = {}
    for cap in (fraction, 1.0) if in_proportion else (1.0,):
        for product in sorted(left, key=left.__getitem__, reverse=True):
            beside = [*others, {p: n for p, n in share.items() if n and p != product}]
            most = int(cap * left[product])
            share[product] = most_of(problem, tanker, beside, product, most, LOADING_STEPS)
    return {product: litres for product, litres in share.items() if litres}
