"""Trips that have left. Their times are facts; only their km and costs are worked out."""

import dataclasses
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from planning.solver.model.plan import Break, Costs, Trip
from planning.solver.model.problem import Problem, Resumption
from planning.solver.rules.costing import leg_or_zero, running_costs, trip_costs
from planning.solver.rules.tolerances import HOURS_ROUNDING, ROUNDING


class WayOn(NamedTuple):
    """From where a tanker resumes until its next loading, or else until it is home."""

    depot: str
    arrival: float
    km: float
    costs: Costs
    breaks: tuple[Break, ...]


def legs_of(problem: Problem, trip: Trip, way_on: Sequence[str]) -> list[tuple[float, float]]:
    """Return the km and minutes of each leg from a trip's loading, through these last sites."""
    stations = (problem.orders[stop.order].station for stop in trip.stops)
    sites = [trip.loads_at or problem.tankers[trip.tanker].depot, *stations, *way_on]
    return [leg_or_zero(problem, *leg) for leg in pairwise(sites)]


def priced(
    problem: Problem, trip: Trip, way_on: Sequence[str], until: float, *, is_first: bool
) -> Trip:
    """Whatever time until then the matrix does not account for counts as waiting."""
    tanker = problem.tankers[trip.tanker]
    depot, legs = problem.depots[trip.loads_at or tanker.depot], legs_of(problem, trip, way_on)
    stops = tuple(
        dataclasses.replace(stop, km=km) for stop, (km, _) in zip(trip.stops, legs, strict=False)
    )
    legs += [leg_or_zero(problem, tanker.depot, depot.id)] * is_first
    km, driving = map(sum, zip(*legs, strict=True))
    service = sum(problem.orders[stop.order].service_minutes for stop in stops)
    worked = depot.loading_minutes + driving + service
    running = running_costs(tanker, km, worked, until - trip.begins - worked)
    costs = trip_costs(tanker, depot, stops, running, tanker.fixed_cost if is_first else 0.0)
    return dataclasses.replace(trip, stops=stops, km=km, costs=costs)


def is_still_to_come(pause: Break, resumes: Resumption) -> bool:
    return pause.start >= resumes.at - HOURS_ROUNDING


def led_on(problem: Problem, last: Trip, resumes: Resumption, way: WayOn) -> Trip:
    """Return a tanker's last begun trip, ending where and when the rest of its day has it end."""
    own, via = problem.tankers[last.tanker].depot, [resumes.site] if resumes.site else []
    is_first = len(problem.begun_days[last.tanker]) == 1
    trip = priced(problem, last, via, resumes.at, is_first=is_first)
    has_arrived = way.depot == resumes.site == (last.ends_at or own)
    return dataclasses.replace(
        trip,
        end=min(last.end, resumes.at) if has_arrived else way.arrival,
        ends_at=None if way.depot == own else way.depot,
        km=trip.km + way.km,
        costs=trip.costs + way.costs,
        breaks=(*(b for b in last.breaks if not is_still_to_come(b, resumes)), *way.breaks),
    )


def take_fact(facts: list[Trip], start: float, orders: Sequence[str]) -> Trip | None:
    """Remove and return the first begun trip with this start and these stops."""
    for place, fact in enumerate(facts):
        if abs(fact.start - start) <= ROUNDING and [s.order for s in fact.stops] == list(orders):
            return facts.pop(place)
    return None
