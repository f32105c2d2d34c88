"""What a report covers: a period, at the depots that its reader may see, or at one of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import QuerySet

from accounts.models import User
from fleet.models import Depot
from planning.models import Plan, PlanStatus
from portal import company
from reports.periods import Period


def approved_in(period: Period) -> QuerySet[Plan]:
    return Plan.objects.filter(status=PlanStatus.APPROVED, date__range=(period.start, period.end))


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

    def rows(self, model: type[Any], date_field: str = "date") -> QuerySet[Any]:
        dates = self.period.start, self.period.end
        return self.visible(model).filter(**{f"{date_field}__range": dates})

    @cached_property
    def currencies(self) -> list[str]:
        plans = approved_in(self.period).order_by()
        if self.depot:
            plans = plans.filter(depots=self.depot)
        elif not self.user.is_administrator:
            plans = plans.filter(depots__in=self.user.depot_ids)
        return sorted(plans.values_list("currency", flat=True).distinct())

    @property
    def currency(self) -> str:
        """The unit of the costs. Nothing is converted, so a sum of two currencies names both."""
        return "+".join(self.currencies) or company.currency()
