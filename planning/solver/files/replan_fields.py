"""Reads the fields of a problem file that say what has happened, and what was planned before."""

import dataclasses
from collections.abc import Iterator, Sequence
from itertools import pairwise

from planning.solver.files.fields import Field
from planning.solver.files.plan_file import parse_drop
from planning.solver.model import limits
from planning.solver.model.plan import Break, Costs, Stop, Trip
from planning.solver.model.problem import PreviousTrip, Problem, Resumption
from planning.solver.rules.begun import legs_of, priced
from planning.solver.rules.costing import leg_or_zero
from planning.solver.rules.tolerances import HOURS_ROUNDING

_MOST_TRIPS = limits.MAX_TANKERS * limits.MAX_TRIPS


def with_begun_trips(problem: Problem, root: Field) -> Problem:
    """Add the begun trips, and where their tankers resume."""
    entries = list(root.get("begun_trips", []).entries(_MOST_TRIPS))
    trips = [_begun_trip(problem, entry) for entry in entries]
    days: dict[str, list[int]] = {}
    for place in sorted(range(len(trips)), key=lambda n: (trips[n].start, trips[n].end)):
        days.setdefault(trips[place].tanker, []).append(place)
    for name, day in days.items():
        _check_times([entries[place] for place in day])
        for place, following in zip(day, [*day[1:], None], strict=True):
            trip = trips[place]
            until = trip.end if following is None else trips[following].start
            ends_at = trip.ends_at or problem.tankers[name].depot
            trips[place] = priced(problem, trip, [ends_at], until, is_first=place == day[0])
    tankers = dict(problem.tankers)
    for name, entry in zip(problem.tankers, root["vehicles"].entries(), strict=True):
        if entry["resumes"].given:
            begun = [trips[place] for place in days.get(name, ())]
            resumes = _resumption(problem, entry["resumes"], begun)
            tankers[name] = dataclasses.replace(tankers[name], resumes=resumes)
    return dataclasses.replace(problem, tankers=tankers, begun_trips=tuple(trips))


def parse_previous_trips(problem: Problem, entries: Field) -> tuple[PreviousTrip, ...]:
    trips = []
    for entry in entries.entries(_MOST_TRIPS):
        entry.record(("vehicle", "orders", "loads_at"))
        tanker = entry["vehicle"].reference(problem.tankers, "vehicle")
        stops = entry["orders"].entries(limits.MAX_ORDERS)
        orders = tuple(stop.reference(problem.orders, "order") for stop in stops)
        trips.append(PreviousTrip(tanker, orders, _other_depot(problem, tanker, entry["loads_at"])))
    return tuple(trips)


def _other_depot(problem: Problem, tanker: str, entry: Field) -> str | None:
    depot = entry.reference(problem.depots, "depot") if entry.given else None
    return None if depot == problem.tankers[tanker].depot else depot


def _begun_trip(problem: Problem, entry: Field) -> Trip:
    times = "sets_out", "start", "departure", "end"
    entry.record(("vehicle", "loads_at", "stops", "ends_at", "breaks", *times))
    tanker = entry["vehicle"].reference(problem.tankers, "vehicle")
    stops = tuple(_stop(problem, stop) for stop in entry["stops"].entries(limits.MAX_ORDERS))
    if not stops:
        entry["stops"].refuse("needs at least one stop")
    breaks = (
        Break(pause.record(("start", "minutes"))["start"].number(), pause["minutes"].number())
        for pause in entry.get("breaks", []).entries(limits.MAX_BREAKS)
    )
    return Trip(
        tanker=tanker,
        start=entry["start"].number(),
        stops=stops,
        departure=entry["departure"].number(),
        end=entry["end"].number(),
        km=0.0,
        costs=Costs(),
        breaks=tuple(sorted(breaks, key=lambda pause: pause.start)),
        loads_at=_other_depot(problem, tanker, entry["loads_at"]),
        ends_at=_other_depot(problem, tanker, entry["ends_at"]),
        sets_out=entry["sets_out"].number() if entry["sets_out"].given else None,
        begun=True,
    )


def _stop(problem: Problem, entry: Field) -> Stop:
    entry.record(("order", "arrival", "start", "end", "drops"))
    return Stop(
        order=entry["order"].reference(problem.orders, "order"),
        start=entry["start"].number(),
        drops=tuple(parse_drop(problem, drop) for drop in entry["drops"].entries()),
        arrival=entry["arrival"].number(),
        end=entry["end"].number(),
        km=0.0,
    )


def _check_times(day: Sequence[Field]) -> None:
    """Times that were taken from a plan may run backwards by its rounding."""
    for entry in day[1:]:
        if entry["sets_out"].given:
            entry["sets_out"].refuse("is only for a vehicle's first begun trip")
    times = (time for entry in day for time in _times_of(entry) if time.given)
    for before, time in pairwise(times):
        if time.value < before.value - HOURS_ROUNDING:
            time.refuse(f"is {time.value}, which is before {before.path} at {before.value}")


def _times_of(trip: Field) -> Iterator[Field]:
    yield from (trip["sets_out"], trip["start"], trip["departure"])
    for stop in trip["stops"].entries():
        yield from (stop["arrival"], stop["start"], stop["end"])
    yield trip["end"]


def _resumption(problem: Problem, entry: Field, begun: Sequence[Trip]) -> Resumption:
    entry.record(("at", "site", "driven", "driven_since_break", "rested_at"))
    if not begun:
        entry.refuse("is only for a vehicle with begun trips")
    at, last, began = entry["at"].number(), begun[-1].stops[-1], begun[0].begins
    if at < last.end - HOURS_ROUNDING:
        entry["at"].refuse(f"is {at}, which is before its last begun stop ends at {last.end}")
    rested_at = entry["rested_at"].number() if entry["rested_at"].given else began
    if at < rested_at - HOURS_ROUNDING:
        entry["at"].refuse(f"is {at}, which is before its last break ends at {rested_at}")
    site = entry["site"].reference(problem.depots, "depot") if entry["site"].given else None
    driven = entry["driven"].number() if entry["driven"].given else _driving(problem, begun, site)
    unbroken = entry["driven_since_break"]
    return Resumption(
        at=at,
        site=site,
        driven=driven,
        driven_since_break=unbroken.number() if unbroken.given else driven,
        rested_at=min(rested_at, at),
        place=site or problem.orders[last.order].station,
        began=began,
        parked_at=at if site else min(max(last.arrival, rested_at), at),
    )


def _driving(problem: Problem, begun: Sequence[Trip], site: str | None) -> float:
    """Return the matrix's minutes for the way so far."""
    own = problem.tankers[begun[0].tanker].depot
    ways_on = [*([trip.ends_at or own] for trip in begun[:-1]), [site] if site else []]
    legs = [leg_or_zero(problem, own, begun[0].loads_at or own)]
    for trip, way_on in zip(begun, ways_on, strict=True):
        legs += legs_of(problem, trip, way_on)
    return sum(minutes for _, minutes in legs)
