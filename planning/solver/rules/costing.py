"""What a stretch of a tanker's day costs, once its km and minutes are known."""

import math
from collections.abc import Iterable

from planning.solver.model.plan import Costs, Stop
from planning.solver.model.problem import Depot, Problem, Tanker
from planning.solver.rules.tolerances import TOLERANCE


def running_costs(tanker: Tanker, km: float, worked: float, idle: float) -> Costs:
    """`worked` is the minutes of loading, driving and unloading; `idle`, of waits and breaks."""
    return Costs(
        km=km * tanker.km_cost,
        hours=worked / 60 * tanker.hour_cost,
        waiting=idle / 60 * tanker.wait_cost if idle > TOLERANCE else 0.0,
    )


def trip_costs(
    tanker: Tanker, depot: Depot, stops: Iterable[Stop], running: Costs, fixed: float
) -> Costs:
    drops = (drop for stop in stops for drop in stop.drops) if depot.surcharge else ()
    surcharge = sum((d.litres * depot.surcharge.get(d.product, 0.0) for d in drops), 0.0)
    return Costs(fixed, tanker.trip_cost, running.km, running.hours, running.waiting, surcharge)


def leg_or_zero(problem: Problem, origin: str, destination: str) -> tuple[float, float]:
    km, minutes = problem.travel.leg(origin, destination)
    return (0.0, 0.0) if math.isinf(km) else (km, minutes)
