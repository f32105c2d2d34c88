"""Follows a trip whose starts are stated, to find its other times, km and costs.

The plan check rests on this, so it shares nothing with `timing.py`, which chooses the starts.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from planning.solver.model.plan import Costs, Drop, Stop, Trip
from planning.solver.model.problem import Problem, Tanker


class Call(NamedTuple):
    """A stop as it is stated."""

    order: str
    drops: tuple[Drop, ...]
    start: float


def calls_of(trip: Trip) -> list[Call]:
    return [Call(stop.order, stop.drops, stop.start) for stop in trip.stops]


def drive(
    problem: Problem, tanker: Tanker, start: float, calls: Sequence[Call], *, first_of_day: bool
) -> Trip:
    """Judges nothing. A missing road counts as zero, so that every figure stays finite."""
    worked = problem.depots[tanker.depot].loading_minutes
    departure = clock = start + worked
    here, total_km, stops = tanker.depot, 0.0, []
    for call in calls:
        order = problem.orders[call.order]
        km, minutes = leg_or_zero(problem, here, order.station)
        arrival = clock + minutes
        clock = call.start + order.service_minutes
        stops.append(Stop(order.id, call.start, call.drops, arrival, clock, km))
        here, total_km = order.station, total_km + km
        worked += minutes + order.service_minutes
    km, minutes = leg_or_zero(problem, here, tanker.depot)
    total_km += km
    costs = Costs(
        fixed=tanker.fixed_cost if first_of_day else 0.0,
        trip=tanker.trip_cost,
        km=total_km * tanker.km_cost,
        hours=(worked + minutes) / 60 * tanker.hour_cost,
    )
    return Trip(tanker.id, start, tuple(stops), departure, clock + minutes, total_km, costs)


def drive_as_stated(
    problem: Problem, stated: Sequence[tuple[str, float, Sequence[Call]]]
) -> tuple[Trip, ...]:
    """Drive trips given as (tanker, start, calls). Each tanker's earliest takes its fixed cost."""
    first: dict[str, int] = {}
    for position in sorted(range(len(stated)), key=lambda position: stated[position][1]):
        first.setdefault(stated[position][0], position)
    return tuple(
        drive(problem, problem.tankers[tanker], start, calls, first_of_day=first[tanker] == i)
        for i, (tanker, start, calls) in enumerate(stated)
    )


def leg_or_zero(problem: Problem, origin: str, destination: str) -> tuple[float, float]:
    km, minutes = problem.travel.leg(origin, destination)
    return (0.0, 0.0) if math.isinf(km) else (km, minutes)
