"""What a study keeps of a day that it has planned once."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypedDict

from planning import solver

SEEDS = (1, 2, 3)  # the same for every scenario


@dataclass(frozen=True, eq=False)
class RepricedProblem(solver.Problem):
    """Its surcharges count from another price than those of the stored day that it came from."""

    # By order and product: what a litre costs beyond its surcharge. Negative is a saving.
    price_shifts: Mapping[str, Mapping[str, float]] = field(default_factory=dict)


def price_shift(problem: solver.Problem, plan: solver.Plan) -> float:
    """Return what must be added to the plan's cost to compare it with the stored day's."""
    if not isinstance(problem, RepricedProblem):
        return 0.0
    return sum(
        drop.litres * problem.price_shifts.get(stop.order, {}).get(drop.product, 0)
        for trip in plan.trips
        for stop in trip.stops
        for drop in stop.drops
    )


class Outcome(TypedDict):
    seed: int
    cost: float  # negative where cheaper fuel saves more than the deliveries cost
    fuel_price: float  # the part paid for fuel above the day's cheapest source
    forgone: float  # the worth of the top-ups and optional orders that were left for later
    km: float
    litres: int
    trips: int
    unserved_litres: int  # the least litres of the required orders that were left out
    unserved_orders: list[str]  # by their ids in the problem file
    vehicles: list[str]  # the ids of those that moved


def outcome_of(seed: int, planned: Iterable[tuple[solver.Problem, solver.Plan]]) -> Outcome:
    """Add up a date's plans: one for each group of depots that is planned apart."""
    pairs = list(planned)
    plans = [plan for _, plan in pairs]
    trips = [trip for plan in plans for trip in plan.trips]
    left_out = (problem.orders[entry.order] for problem, plan in pairs for entry in plan.unserved)
    unserved = Counter({o.id: o.total_litres for o in left_out if not o.is_optional})
    shift = sum(price_shift(problem, plan) for problem, plan in pairs)
    return Outcome(
        seed=seed,
        cost=round(sum(plan.cost for plan in plans) + shift, 4),
        fuel_price=round(sum(trip.costs.surcharge for trip in trips) + shift, 4),
        forgone=round(sum(plan.forgone for plan in plans), 4),
        km=round(sum(plan.km for plan in plans), 3),
        litres=sum(trip.litres for trip in trips),
        trips=len(trips),
        unserved_litres=unserved.total(),
        unserved_orders=sorted(unserved),
        vehicles=sorted({trip.tanker for trip in trips}),
    )
