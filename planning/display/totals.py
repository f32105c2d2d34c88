"""A plan's sums over its trips."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Sum

from planning.models import Plan

COST_KINDS = {
    "fixed_cost": "Tankers used",
    "trip_cost": "Trips",
    "km_cost": "Distance",
    "hour_cost": "Time",
}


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
        return [(COST_KINDS[kind], cost, 100 * cost / total) for kind, cost in self.costs.items()]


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
