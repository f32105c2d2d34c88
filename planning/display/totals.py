"""A plan's sums over its trips."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Sum

from planning.models import Plan, Trip

COST_KINDS = {
    "fixed_cost": "Tankers used",
    "trip_cost": "Trips",
    "km_cost": "Distance",
    "hour_cost": "Time",
    "wait_cost": "Waiting and breaks",
    "surcharge": "Fuel surcharges",
}
SHOWN_ONLY_IF_PAID = ("wait_cost", "surcharge")


@dataclass(frozen=True)
class Totals:
    costs: dict[str, Decimal]  # by the keys of COST_KINDS
    tankers: list[str]
    fill_percent: float
    unserved_litres: int

    @property
    def fleet_cost(self) -> Decimal:
        return self.costs["fixed_cost"] + self.costs["trip_cost"]

    @property
    def cost_shares(self) -> list[tuple[str, Decimal, Decimal]]:
        """Return (label, cost, percent) for each kind."""
        total = sum(self.costs.values()) or 1
        return [(COST_KINDS[k], self.costs[k], 100 * self.costs[k] / total) for k in self.kinds]

    @property
    def kinds(self) -> list[str]:
        return [kind for kind, cost in self.costs.items() if cost or kind not in SHOWN_ONLY_IF_PAID]


class Source(NamedTuple):
    """What a plan loads at one depot."""

    name: str
    trips: list[int]
    litres: int
    surcharge: Decimal


def sources_of(trips: Iterable[Trip]) -> list[Source]:
    by_depot = defaultdict(list)
    for trip in trips:
        by_depot[trip.loading_place, trip.loads_at_id or trip.depot_id].append(trip)
    return [
        Source(
            name,
            [trip.number for trip in its],
            sum(trip.litres for trip in its),
            sum((trip.surcharge for trip in its), Decimal(0)),
        )
        for (name, _), its in sorted(by_depot.items())
    ]


def totals_of(plan: Plan) -> Totals:
    sums = plan.trips.aggregate(
        **{f"{column}_sum": Sum(column, default=0) for column in [*COST_KINDS, "capacity"]}
    )
    return Totals(
        costs={kind: sums[f"{kind}_sum"] for kind in COST_KINDS},
        tankers=sorted(set(plan.trips.values_list("tanker_code", flat=True))),
        fill_percent=100 * plan.litres / (sums["capacity_sum"] or 1),
        unserved_litres=plan.unserved.aggregate(total=Sum("litres", default=0))["total"],
    )
