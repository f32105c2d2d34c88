"""The rules of a day, each named in a dispatcher's words when a trip breaks it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

from planning.solver.model import wording
from planning.solver.model.plan import Break, Drop, Fault, Trip
from planning.solver.model.problem import Period, Problem, Tanker
from planning.solver.rules.driving import Day, as_stated, drive_day, sites_of
from planning.solver.rules.hours import hours_faults
from planning.solver.rules.loading import Litres, delivered, weight_kg
from planning.solver.rules.locks import by_tanker
from planning.solver.rules.supply import source_faults, stock_faults
from planning.solver.rules.tolerances import HOURS_ROUNDING, LIMIT_ROUNDING, ROUNDING


def stated_trip_faults(problem: Problem, trips: Sequence[Trip]) -> list[Fault]:
    """Check the whole days of trips whose times and drops were stated."""
    faults: list[Fault] = []
    for own in by_tanker(trips).values():
        day = drive_day(problem, [as_stated(trip) for trip in own])
        faults += (fault for trip in day.planned for fault in load_faults(problem, trip))
        faults += day_faults(problem, day, ROUNDING)
    return [*faults, *stock_faults(problem, trips)]


def day_faults(problem: Problem, day: Day, slack: float) -> Iterator[Fault]:
    """All of one tanker's rules, but for what is in its compartments. Begun trips have none."""
    if not (planned := day.planned):
        return
    yield from _resuming_faults(problem, day, slack)
    for previous, trip in zip([None, *planned], planned, strict=False):
        yield from source_faults(problem, trip)
        yield from road_faults(problem, trip)
        yield from time_faults(problem, trip, previous, slack)
    yield from hours_faults(problem, day)
    yield from trip_count_faults(problem.tankers[day.trips[0].tanker], len(day.trips))


def _resuming_faults(problem: Problem, day: Day, slack: float) -> Iterator[Fault]:
    first, way = day.planned[0], day.way_on
    tanker = problem.tankers[first.tanker]
    if not way:
        if tanker.id in problem.begun_days:
            message = f"{tanker.id} is out of service for the rest of the day."
            yield Fault("out_of_service", message, tanker.id)
    elif math.isinf(problem.travel.leg(tanker.origin, way.depot)[0]):
        yield Fault("no_road", _no_road(problem, tanker.origin, way.depot), tanker.id)
    elif first.start < way.arrival - _arrival_slack(way.breaks, slack):
        yield _overlap(problem, first, way.arrival)


def _no_road(problem: Problem, *leg: str) -> str:
    return "No road leads from {} to {}.".format(*(wording.site(problem, site) for site in leg))


def _overlap(problem: Problem, trip: Trip, arrival: float) -> Fault:
    there = f"reach {wording.site(problem, trip.loads_at)}" if trip.loads_at else "be back"
    message = (
        f"{trip.tanker} would not {there} until {wording.time(problem, arrival)}, "
        f"and its next trip starts at {wording.time(problem, trip.start)}."
    )
    return Fault("overlap", message, trip.tanker)


def trip_count_faults(tanker: Tanker, trips: int) -> Iterator[Fault]:
    if trips > tanker.max_trips:
        message = f"{tanker.id} would make {trips} trips, and may make {tanker.max_trips}."
        yield Fault("max_trips", message, tanker.id)


def road_faults(problem: Problem, trip: Trip) -> Iterator[Fault]:
    """Site access, missing roads and route length."""
    tanker = problem.tankers[trip.tanker]
    orders = [problem.orders[stop.order] for stop in trip.stops]
    if not orders:
        yield Fault("empty_trip", f"{tanker.id} has a trip with no stops.", tanker.id)
    for order in orders:
        if not order.allows(tanker.id):
            message = f"{tanker.id} is not allowed to serve {wording.order(problem, order.id)}."
            yield Fault("tanker_not_allowed", message, tanker.id, order.id)
    served = orders[:1] * (trip.sets_out is not None) + orders + orders[-1:]
    for leg, order in zip(pairwise(sites_of(problem, trip)), served, strict=False):
        if math.isinf(problem.travel.leg(*leg)[0]):
            yield Fault("no_road", _no_road(problem, *leg), tanker.id, order.id)
    if trip.km > tanker.max_trip_km + LIMIT_ROUNDING:
        message = (
            f"{tanker.id}'s trip would be {wording.km(trip.km)}; "
            f"its limit is {wording.km(tanker.max_trip_km)}."
        )
        yield Fault("max_trip_km", message, tanker.id)


def time_faults(
    problem: Problem, trip: Trip, previous: Trip | None, slack: float
) -> Iterator[Fault]:
    """The shift, the trip before, the depot's hours, and each stop's window."""
    tanker, clock = problem.tankers[trip.tanker], partial(wording.time, problem)
    if trip.begins < tanker.shift[0] - slack and not tanker.resumes:
        message = (
            f"{tanker.id} would {'start loading' if trip.sets_out is None else 'set out'} at "
            f"{clock(trip.begins)}, before its shift starts at {clock(tanker.shift[0])}."
        )
        yield Fault("shift", message, tanker.id)
    depot = problem.depots[trip.loads_at or tanker.depot]
    if previous and trip.start < previous.end - _arrival_slack(previous.breaks, slack):
        yield _overlap(problem, trip, previous.end)
    where = wording.site(problem, depot.id)
    if cause := _closed(problem, depot.windows, trip.start, slack, "it"):
        message = f"{tanker.id} would start loading at {where} at {clock(trip.start)}, {cause}."
        yield Fault("depot_hours", message, tanker.id)
    elif trip.begins < problem.not_before - slack and not _is_locked(problem, trip):
        act = "load at" if trip.sets_out is None else "set out for"
        message = f"{tanker.id} would have to {act} {where} before {clock(problem.not_before)}."
        yield Fault("not_before", message, tanker.id)
    for stop in trip.stops:
        windows = problem.orders[stop.order].windows
        if cause := _closed(problem, windows, stop.start, slack, "its window"):
            rule = "window"
        elif stop.start < stop.arrival - _arrival_slack(trip.breaks, slack):
            rule, cause = "arrival", f"before it arrives at {clock(stop.arrival)}"
        else:
            continue
        station = wording.station_of(problem, stop.order)
        message = f"{tanker.id} would start unloading at {station} at {clock(stop.start)}, {cause}."
        yield Fault(rule, message, tanker.id, stop.order)
    if trip.end > tanker.shift[1] + slack:
        message = (
            f"{tanker.id} would be {'out until' if trip.ends_at else 'back at'} {clock(trip.end)}, "
            f"after its shift ends at {clock(tanker.shift[1])}."
        )
        yield Fault("shift", message, tanker.id)


def _arrival_slack(breaks: Sequence[Break], slack: float) -> float:
    """After a break, an arrival rests on one more rounded figure."""
    return HOURS_ROUNDING if breaks and slack >= ROUNDING else slack


def _is_locked(problem: Problem, trip: Trip) -> bool:
    return any(
        locked.tanker == trip.tanker
        and abs(locked.start - trip.start) <= ROUNDING
        and [stop.order for stop in locked.stops] == [stop.order for stop in trip.stops]
        for locked in problem.locked_trips
    )


def _closed(
    problem: Problem, windows: Sequence[Period], start: float, slack: float, subject: str
) -> str:
    """Say why work cannot start then; nothing if it can."""
    for opens, closes in windows:
        if start < opens - slack:
            return f"before {subject} opens at {wording.time(problem, opens)}"
        if start <= closes + slack:
            return ""
    return f"after {subject} closes at {wording.time(problem, windows[-1][1])}"


def load_faults(problem: Problem, trip: Trip) -> Iterator[Fault]:
    """What the trip's drops put in each compartment, and what they weigh."""
    tanker = problem.tankers[trip.tanker]
    contents: dict[int, list[tuple[int, Drop]]] = defaultdict(list)
    yield from drop_faults(problem, trip)
    for position, stop in enumerate(trip.stops):
        for drop in stop.drops:
            contents[drop.compartment].append((position, drop))
    for number, drawn in sorted(contents.items()):
        for rule, cause in _compartment_causes(problem, tanker, number, drawn):
            yield Fault(rule, f"Compartment {number} of {tanker.id} {cause}.", tanker.id)
    yield from payload_faults(problem, tanker, [delivered(stop.drops) for stop in trip.stops])


def drop_faults(problem: Problem, trip: Trip) -> Iterator[Fault]:
    tanker = problem.tankers[trip.tanker]
    for stop in trip.stops:
        if not stop.drops or any(drop.litres <= 0 or drop.litres % 1 for drop in stop.drops):
            station = wording.station_of(problem, stop.order)
            message = f"{tanker.id}'s stop at {station} needs drops of whole litres above zero."
            yield Fault("drops", message, tanker.id, stop.order)


def _compartment_causes(
    problem: Problem, tanker: Tanker, number: int, drawn: Sequence[tuple[int, Drop]]
) -> Iterator[tuple[str, str]]:
    if not 1 <= number <= len(tanker.compartments):
        yield "compartments", "does not exist"
        return
    compartment = tanker.compartments[number - 1]
    carried = delivered([drop for _, drop in drawn])
    if carried.total() > compartment.litres:
        size, total = wording.litres(compartment.litres), wording.litres(carried.total())
        yield "capacity", f"holds {size}, not {total}"
    if len(carried) > 1:
        names = wording.listing(wording.product(problem, product) for product in carried)
        yield "compartments", f"would mix {names}"
    for product in carried:
        if not compartment.takes(product):
            yield "dedicated", f"may not carry {wording.product(problem, product)}"
    if not tanker.metered and len({position for position, _ in drawn}) > 1:
        yield "no_meter", "would serve several stops, and the tanker has no meter"


def payload_faults(problem: Problem, tanker: Tanker, stops: Sequence[Litres]) -> Iterator[Fault]:
    weight = weight_kg(problem, stops)
    if weight > tanker.max_payload_kg + LIMIT_ROUNDING:
        message = (
            f"The load would weigh {wording.kg(weight)}; "
            f"{tanker.id} may carry {wording.kg(tanker.max_payload_kg)}."
        )
        yield Fault("payload", message, tanker.id)
