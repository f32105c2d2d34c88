"""Turns "these orders, in this sequence, on this tanker" into loads, times, costs and faults."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from planning.solver.model import wording
from planning.solver.model.plan import Drop, Fault, Route, Trip, Visit
from planning.solver.model.problem import Problem, Tanker
from planning.solver.rules.driving import Call, calls_of, drive
from planning.solver.rules.faults import (
    drop_faults,
    load_faults,
    payload_faults,
    quantity_faults,
    road_faults,
    time_faults,
    trip_count_faults,
)
from planning.solver.rules.loading import Litres, delivered, load, needs_of
from planning.solver.rules.timetable import timetable
from planning.solver.rules.tolerances import EVALUATED, ROUNDING


@dataclass(frozen=True)
class Evaluation:
    """A trip that cannot be loaded has stops with no drops; a missing road counts as 0 km."""

    trips: tuple[Trip, ...]  # one for each route, in the same order
    faults: tuple[Fault, ...]

    @property
    def cost(self) -> float:
        return sum(trip.costs.total for trip in self.trips)


def evaluate(problem: Problem, routes: Sequence[Route]) -> Evaluation:
    """Work out every route. An order on no route is no fault; an unknown id is a KeyError."""
    days: dict[str, list[int]] = defaultdict(list)
    for position, route in enumerate(routes):
        days[route.tanker].append(position)
    trips: dict[int, Trip] = {}
    faults: list[Fault] = []
    for positions in days.values():
        day = evaluate_day(problem, [routes[position] for position in positions])
        trips.update(zip(positions, day.trips, strict=True))
        faults += day.faults
    faults += quantity_faults(problem, (s for route in routes for s in _stop_loads(problem, route)))
    return Evaluation(tuple(trips[position] for position in range(len(routes))), tuple(faults))


def evaluate_day(problem: Problem, routes: Sequence[Route]) -> Evaluation:
    """Work out one tanker's routes, without asking whether split orders add up."""
    slack = ROUNDING if any(route.locked for route in routes) else EVALUATED
    trips: list[Trip] = []
    faults: list[Fault] = []
    for route in routes:
        tanker = problem.tankers[route.tanker]
        previous = trips[-1] if trips else None
        if route.locked:
            calls = calls_of(route.locked)
            trip = drive(problem, tanker, route.locked.start, calls, first_of_day=not trips)
            faults += load_faults(problem, trip)
        else:
            stops = [litres for _, litres in _stop_loads(problem, route)]
            drops = load(tanker, stops)
            trip = _schedule(problem, tanker, route.visits, drops, previous)
            if drops is None:
                faults.append(why_unloadable(problem, tanker, stops))
            else:
                faults += drop_faults(problem, trip)
            faults += payload_faults(problem, tanker, stops)
        faults += road_faults(problem, trip)
        faults += time_faults(problem, trip, previous, slack)
        trips.append(trip)
    if routes:
        faults += trip_count_faults(tanker, len(routes))
    return Evaluation(tuple(trips), tuple(faults))


def routes_of(problem: Problem, trips: Iterable[Trip]) -> list[Route]:
    """Return unlocked routes that evaluate to the same stops as these trips."""
    routes = []
    for trip in trips:
        shares = [(stop.order, dict(delivered(stop.drops))) for stop in trip.stops]
        visits = (
            Visit(order, None if litres == problem.orders[order].litres else litres)
            for order, litres in shares
        )
        routes.append(Route(trip.tanker, tuple(visits)))
    return routes


def _stop_loads(problem: Problem, route: Route) -> list[tuple[str, Litres]]:
    if route.locked:
        return [(stop.order, delivered(stop.drops)) for stop in route.locked.stops]
    return [
        (visit.order, problem.orders[visit.order].litres if visit.litres is None else visit.litres)
        for visit in route.visits
    ]


def _schedule(
    problem: Problem,
    tanker: Tanker,
    visits: Sequence[Visit],
    drops: Sequence[tuple[Drop, ...]] | None,
    previous: Trip | None,
) -> Trip:
    free_at = max(previous.end, tanker.shift[0]) if previous else tanker.shift[0]
    orders = [problem.orders[visit.order] for visit in visits]
    start, starts = timetable(problem, tanker, orders, free_at)
    calls = [Call(o.id, drops[i] if drops else (), starts[i]) for i, o in enumerate(orders)]
    return drive(problem, tanker, start, calls, first_of_day=previous is None)


def why_unloadable(problem: Problem, tanker: Tanker, stops: Sequence[Litres]) -> Fault:
    """Give the plainest true cause for a load that the compartments cannot take."""
    needs = needs_of(tanker, stops)
    total = sum(amount for amount, _ in needs)
    if total > tanker.capacity:
        held = wording.litres(tanker.capacity)
        message = f"The load is {wording.litres(total)}; {tanker.id} holds {held}."
        return Fault("capacity", message, tanker.id)
    products = list(dict.fromkeys(product for _, product in needs))
    for product in products:
        wanted = sum(litres.get(product, 0) for litres in stops)
        room = sum(c.litres for c in tanker.compartments if c.takes(product))
        if wanted > room:
            name = wording.product(problem, product)
            message = (
                f"The load has {wording.litres(wanted)} of {name}; "
                f"{tanker.id}'s compartments for it hold {wording.litres(room)}."
                if room
                else f"No compartment of {tanker.id} may carry {name}."
            )
            return Fault("dedicated", message, tanker.id)
    has = wording.count(len(tanker.compartments), "compartment")
    if len(products) > len(tanker.compartments):
        message = f"The load has {len(products)} products; {tanker.id} has {has}."
        return Fault("compartments", message, tanker.id)
    amounts = wording.listing(
        f"{wording.litres(amount)} of {wording.product(problem, product)}"
        for amount, product in needs
    )
    message = f"{tanker.id}'s {has} cannot keep {amounts} apart"
    if len(needs) > len(products):
        message += ": it has no meter, so stops cannot share a compartment."
        return Fault("no_meter", message, tanker.id)
    return Fault("compartments", message + ".", tanker.id)
