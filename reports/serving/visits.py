"""One station's stops, each with its share of its trip."""

import datetime
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import QuerySet

from accounts.models import User
from fleet.models import Station
from planning.models import Plan
from planning.models.plans import COST_FIELDS, shift_label
from reports.ledger.sums import as_money
from reports.models import StopShare
from reports.scope import Scope

OWN_COLUMNS = ("date", "plan", "litres", "km", "visits", "cost", "moved_cost")
TRIP_COLUMNS = ("tanker_code", "shift", "number", *COST_FIELDS)


class Visit(NamedTuple):
    date: datetime.date
    plan: int | None  # None where it also covers a depot that the reader may not see
    tanker: str
    shift: int
    trip: int
    continues: bool  # another order, unloaded straight after the one before
    litres: int
    km: float
    trip_cost: Decimal
    moved_cost: Decimal
    cost: Decimal

    @property
    def tanker_label(self) -> str:
        return shift_label(self.tanker, self.shift)

    @property
    def trip_share(self) -> Decimal:
        return self.cost - self.moved_cost

    @property
    def trip_percent(self) -> Decimal | None:
        return 100 * self.trip_share / self.trip_cost if self.trip_cost else None

    @property
    def rate(self) -> Decimal | None:
        return 1000 * self.cost / self.litres if self.litres else None


def shares_at(scope: Scope, station: Station) -> QuerySet[Any]:
    """Return rows for `as_visits`, the latest date first."""
    shares = scope.rows(StopShare).filter(station=station)
    trip_columns = (f"stop__trip__{name}" for name in TRIP_COLUMNS)
    return shares.order_by("-date", "stop_id").values(*OWN_COLUMNS, *trip_columns)


def as_visits(shares: Iterable[dict[str, Any]], user: User) -> list[Visit]:
    rows = list(shares)
    plans = Plan.objects.visible_to(user).filter(pk__in={row["plan"] for row in rows})
    visible = set(plans.values_list("pk", flat=True))
    return [
        Visit(
            date=row["date"],
            plan=row["plan"] if row["plan"] in visible else None,
            tanker=row["stop__trip__tanker_code"],
            shift=row["stop__trip__shift"],
            trip=row["stop__trip__number"],
            continues=not row["visits"],
            litres=row["litres"],
            km=row["km"],
            trip_cost=sum((row[f"stop__trip__{name}"] for name in COST_FIELDS), Decimal(0)),
            moved_cost=as_money(row["moved_cost"]),
            cost=as_money(row["cost"]),
        )
        for row in rows
    ]
