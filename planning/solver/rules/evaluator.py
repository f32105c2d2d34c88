"""Turns "these orders, in this sequence, on this tanker" into loads, times, costs and faults."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from planning.solver.model import wording
from planning.solver.model.plan import Break, Fault, Route, Trip, Visit
from planning.solver.model.problem import Problem, Tanker
from planning.solver.rules.choosing import stop_loads, with_chosen_litres
from planning.solver.rules.driving import Call, Day, Stated, calls_of, drive_day
from planning.solver.rules.faults import day_faults, drop_faults, load_faults, payload_faults
from planning.solver.rules.hours import describe_breaks
from planning.solver.rules.loading import Litres, delivered, load, needs_of
from planning.solver.rules.locks import by_tanker, inner_breaks, locked_route
from planning.solver.rules.quantities import quantity_faults
from planning.solver.rules.rest_of_day import rest_of
from planning.solver.rules.supply import stock_faults
from planning.solver.rules.timetable import is_on_time, timetable
from planning.solver.rules.tolerances import EVALUATED, LOCK_SLACK, ROUNDING, past

LATENESS = {"window", "shift", "overlap", "depot_hours"}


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
    routes = with_chosen_litres(problem, routes)
    days: dict[str, list[int]] = defaultdict(list)
    for position, route in enumerate(routes):
        days[route.tanker].append(position)
    trips: dict[int, Trip] = {}
    faults: list[Fault] = []
    for positions in days.values():
        day = evaluate_day(problem, [routes[position] for position in positions])
        trips.update(zip(positions, day.trips, strict=True))
        faults += day.faults
    planned = (route for route in routes if not route.is_begun)
    faults += quantity_faults(problem, (s for each in planned for s in stop_loads(problem, each)))
    faults += stock_faults(problem, trips.values())
    return Evaluation(tuple(trips[position] for position in range(len(routes))), tuple(faults))


def evaluate_day(problem: Problem, routes: Sequence[Route]) -> Evaluation:
    """Work out one tanker's routes, without asking whether split orders and stocks add up."""
    if not routes:
        return Evaluation((), ())
    routes = with_chosen_litres(problem, routes)
    tanker, planned = problem.tankers[routes[0].tanker], [r for r in routes if not r.is_begun]
    has_locks = any(route.locked for route in planned)
    starts, breaks = timetable(problem, tanker, planned)
    stated = [_state(problem, route, [] if route.is_begun else starts.pop(0)) for route in routes]
    day = _drive(problem, stated, breaks)
    faults = list(day_faults(problem, day, ROUNDING if has_locks else EVALUATED))
    if tanker.breaks and any(fault.rule in LATENESS for fault in faults):
        faults = _blame_breaks(problem, tanker, planned, faults)
    elif has_locks and not faults:
        day = _with_stated_breaks(problem, routes, stated, breaks, day)
    if planned and not faults and tanker.id not in rest_of(problem).tankers:
        message = f"{tanker.id} cannot get home within its limits, so it makes no further trip."
        faults.append(Fault("out_of_service", message, tanker.id))
    loads = zip(planned, day.planned, strict=True)
    faults[:0] = (fault for route, trip in loads for fault in _load_faults(problem, route, trip))
    return Evaluation(day.trips, tuple(faults))


def locked_trip_faults(problem: Problem, trips: Sequence[Trip]) -> list[Fault]:
    """Check trips that are to be locked, as days of their own with any breaks that those need.

    Each day follows on from its tanker's begun trips.
    """
    faults: list[Fault] = []
    for tanker, day in by_tanker(trip for trip in trips if not trip.begun).items():
        routes = [locked_route(trip) for trip in (*problem.begun_days.get(tanker, ()), *day)]
        faults += (f for f in evaluate_day(problem, routes).faults if f.rule != "not_before")
    return [*faults, *stock_faults(problem, trips)]


def routes_of(problem: Problem, trips: Iterable[Trip]) -> list[Route]:
    """Return routes that evaluate to the same stops. Only those of begun trips are locked."""
    routes = []
    for trip in trips:
        shares = [(problem.orders[stop.order], dict(delivered(stop.drops))) for stop in trip.stops]
        visits = (
            Visit(order.id, None if litres == order.litres and not order.has_range else litres)
            for order, litres in shares
        )
        routes.append(
            Route(trip.tanker, tuple(visits), trip if trip.begun else None, trip.loads_at)
        )
    return routes


def _state(problem: Problem, route: Route, starts: Sequence[float]) -> Stated:
    if trip := route.locked:
        breaks = () if trip.begun else inner_breaks(trip)
        return Stated(trip.tanker, trip.start, calls_of(trip), trip.loads_at, breaks, trip.begun)
    stops = [litres for _, litres in stop_loads(problem, route)]
    drops = load(problem.tankers[route.tanker], stops) or [()] * len(stops)
    calls = map(Call, (visit.order for visit in route.visits), drops, starts[1:])
    return Stated(route.tanker, starts[0], list(calls), route.loads_at)


def _drive(problem: Problem, stated: Sequence[Stated], breaks: Sequence[Break]) -> Day:
    """Driving deals the day's breaks out to its trips, whichever of them lists one."""
    first = stated[0]._replace(breaks=[*stated[0].breaks, *breaks]) if breaks else stated[0]
    return drive_day(problem, [first, *stated[1:]])


def _load_faults(problem: Problem, route: Route, trip: Trip) -> Iterator[Fault]:
    if route.locked:
        yield from load_faults(problem, trip)
        return
    tanker, stops = problem.tankers[route.tanker], [n for _, n in stop_loads(problem, route)]
    if load(tanker, stops) is None:
        yield why_unloadable(problem, tanker, stops)
    else:
        yield from drop_faults(problem, trip)
    yield from payload_faults(problem, tanker, stops)


def _blame_breaks(
    problem: Problem, tanker: Tanker, routes: Sequence[Route], faults: list[Fault]
) -> list[Fault]:
    """Name the rule for breaks, if the day would be on time without it."""
    if not is_on_time(problem, dataclasses.replace(tanker, breaks=None), routes, LOCK_SLACK):
        return faults
    lead = f"With its driver's breaks ({describe_breaks(tanker)})"
    return [
        Fault("breaks", f"{lead}, {f.message}", f.tanker, f.order) if f.rule in LATENESS else f
        for f in faults
    ]


def _with_stated_breaks(
    problem: Problem, routes: Sequence[Route], stated: list[Stated], breaks: list[Break], day: Day
) -> Day:
    """Put back the breaks that a locked trip had on its way in and out, where they still serve."""
    for number, route in enumerate(routes):
        if not (trip := route.locked) or trip.begun or not trip.stops:
            continue
        next_start = stated[number + 1].start if number + 1 < len(stated) else math.inf
        gaps = [(trip.stops[-1].end, next_start), *[(-math.inf, trip.start)] * (number == 0)]
        for start, end in gaps:
            planned, kept = (
                [b for b in listed if start - ROUNDING <= b.start < end - ROUNDING]
                for listed in (breaks, trip.breaks)
            )
            if kept == planned:
                continue
            swapped = [*(pause for pause in breaks if pause not in planned), *kept]
            other = _drive(problem, stated, swapped)
            costs = [sum(each.costs.waiting for each in one.trips) for one in (other, day)]
            if not past(*costs) and not any(day_faults(problem, other, ROUNDING)):
                day, breaks = other, swapped
    return day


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
