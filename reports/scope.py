"""What a report covers: a period, at the depots that its reader may see, or at one of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from accounts.models import User
from fleet.models import Depot
from planning.models import Plan, PlanStatus
from portal import company
from reports.periods import Period


def approved_in(period: Period) -> QuerySet[Plan]:
    return Plan.objects.filter(status=PlanStatus.APPROVED, date__range=(period.start, period.end))


def unit_of_costs(currencies: list[str]) -> str:
    """Nothing is converted, so a sum of two currencies names both."""
    return "+".join(currencies) or company.currency()


@dataclass(frozen=True)
class Scope:
    user: User
    period: Period
    depot: Depot | None = None

    def visible(self, model: type[Any]) -> QuerySet[Any]:
        """Return the rows of a `Scoped` model at these depots, of any date."""
        rows: QuerySet[Any] = model.objects.visible_to(self.user)
        if self.depot:
            rows = rows.filter(model.within([self.depot.pk]))
        return rows.order_by()

    def rows(self, model: type[Any]) -> QuerySet[Any]:
        return self.visible(model).filter(date__range=(self.period.start, self.period.end))

    def plans(self) -> QuerySet[Plan]:
        """Return the approved plans with a part in it. The reader may not see all of each."""
        plans = approved_in(self.period).order_by()
        if self.depot:
            return plans.filter(depots=self.depot)
        is_all = self.user.is_administrator
        return plans if is_all else plans.filter(depots__in=self.user.depot_ids)

    def plans_missing_from(self, table: type[Any]) -> set[int]:
        """Return the ids of the plans that have trips, and no row in this table of the reports."""
        rows = table.objects.filter(plan=OuterRef("pk"))
        return set(
            self.plans().filter(~Exists(rows), trip_count__gt=0).values_list("pk", flat=True)
        )

    @cached_property
    def currencies(self) -> list[str]:
        return sorted(self.plans().values_list("currency", flat=True).distinct())

    @property
    def currency(self) -> str:
        return unit_of_costs(self.currencies)


def currencies_of(scopes: Iterable[Scope]) -> list[str]:
    return sorted({code for scope in scopes for code in scope.currencies})
