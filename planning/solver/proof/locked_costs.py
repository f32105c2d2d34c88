"""What a tanker's locked trips cost. New trips can change their first and last legs, and waits.

They can also change the way on of a tanker that resumes, which may then cost less than going home.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from planning.solver.model.plan import Trip
from planning.solver.model.problem import Problem, Tanker
from planning.solver.rules.driving import as_stated, drive_as_stated
from planning.solver.rules.locks import legs_onward, locked_route
from planning.solver.rules.reach import roams
from planning.solver.rules.standing import cost_of
from planning.solver.rules.tolerances import ROUNDING


class LockedCosts(NamedTuple):
    held: float  # the fixed cost, and each trip from its loading to its last stop, without waits
    least: float  # on any day
    alone: float  # on the day that has no other trip


def may_save_on_the_way(tanker: Tanker) -> bool:
    return roams(tanker) and tanker.origin != tanker.depot


def opening_cost(tanker: Tanker) -> float:
    """Return what a day with any trip costs before its first leg."""
    return tanker.fixed_cost - (tanker.resumes.cost_home if tanker.resumes else 0.0)


def locked_costs(problem: Problem, tanker: Tanker, trips: Sequence[Trip]) -> LockedCosts:
    """The trips are the tanker's, in driving order. It may have none."""

    def cost(km: float, minutes: float) -> float:
        return km * tanker.km_cost + minutes / 60 * tanker.hour_cost

    held, waited = opening_cost(tanker), 0.0
    for trip in drive_as_stated(problem, [as_stated(trip) for trip in trips]):
        here, worked = trip.loads_at or tanker.depot, trip.departure - trip.start
        for stop in trip.stops:
            order = problem.orders[stop.order]
            worked += problem.travel.leg(here, order.station)[1] + order.service_minutes
            here = order.station
        held += tanker.trip_cost + trip.costs.surcharge
        held += cost(sum(stop.km for stop in trip.stops), worked)
        waited += max(trip.stops[-1].end - trip.start - worked, 0.0)
    alone = cost_of(problem, [locked_route(trip) for trip in trips])
    if len(trips) >= tanker.max_trips:
        return LockedCosts(held, alone, alone)
    approaches = (problem.travel.leg(tanker.origin, depot) for depot in tanker.loading_depots)
    least = (
        held
        + min((cost(*leg) for leg in approaches if leg[0] < math.inf), default=0.0)
        + sum(min(cost(*leg) for leg in legs_onward(problem, trip)) for trip in trips)
        + max(waited - 2 * len(trips) * ROUNDING, 0.0) / 60 * tanker.wait_cost
    )
    return LockedCosts(held, min(least, alone), alone)
