"""Adds up approved plans. A plan that spans depots is divided by each trip's depot."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property, reduce
from operator import add
from typing import Any, NamedTuple

from django.db.models import Count, F, QuerySet, Sum

from accounts.models import User
from fleet.models import Depot, Tanker
from planning.models import Plan, PlanStatus, Trip, UnservedOrder
from planning.models.plans import COST_FIELDS
from portal import company
from reports.history.periods import Grain, Period, first_day
from reports.history.totals import MEASURES, TANKER_MEASURES, Measure, Totals

TRIP_SUMS = {
    "cost": Sum(reduce(add, map(F, COST_FIELDS))),
    "km": Sum("km"),
    "litres": Sum("litres"),
    "capacity": Sum("capacity"),
    "trips": Count("pk"),
}
UNSERVED_SUMS = {"unserved_litres": Sum("litres")}


class Share(NamedTuple):
    """One depot's part of one plan."""

    plan_id: int
    date: date
    currency: str
    depot_id: int
    totals: Totals


class Line(NamedTuple):
    subject: Any  # a Period, Depot, Tanker or PlanRef
    totals: Totals
    previous: Totals


class PlanRef(NamedTuple):
    pk: int
    date: date


@dataclass(frozen=True)
class Report:
    user: User
    period: Period
    grain: str = Grain.DAY
    depot: Depot | None = None
    tanker: Tanker | None = None

    @property
    def measures(self) -> tuple[Measure, ...]:
        return TANKER_MEASURES if self.tanker else MEASURES

    @cached_property
    def overall(self) -> Line:
        line = Line(self.period, Totals(), Totals())
        for share in self._shares:
            self._count(line, share)
        return line

    @cached_property
    def by_period(self) -> list[Line]:
        parts = self.period.split(self.grain)
        lines = {key: Line(part, Totals(), Totals()) for key, part in parts.items()}
        for share in self._shares:
            day = share.date if self._is_current(share) else self.period.counterpart(share.date)
            self._count(lines[first_day(day, self.grain)], share)
        return list(lines.values())

    @cached_property
    def by_depot(self) -> list[Line]:
        depots = Depot.objects.filter(pk__in={share.depot_id for share in self._shares})
        lines = {depot.pk: Line(depot, Totals(), Totals()) for depot in depots}
        for share in self._shares:
            self._count(lines[share.depot_id], share)
        return list(lines.values())

    @cached_property
    def by_tanker(self) -> list[Line]:
        now, before = map(self._tanker_totals, (self.period, self.period.previous))
        tankers = Tanker.objects.filter(pk__in={*now, *before})
        return [Line(row, now[row.pk], before[row.pk]) for row in tankers]

    @cached_property
    def by_plan(self) -> list[Line]:
        """Newest first, with only the part of each plan that this report covers."""
        totals: dict[PlanRef, Totals] = defaultdict(Totals)
        for share in filter(self._is_current, self._shares):
            totals[PlanRef(share.plan_id, share.date)].add(share.totals)
        newest_first = sorted(totals, key=lambda plan: (plan.date, plan.pk), reverse=True)
        return [Line(plan, totals[plan], Totals()) for plan in newest_first]

    @property
    def currencies(self) -> list[str]:
        return sorted({share.currency for share in self._shares})

    @property
    def currency(self) -> str:
        """The unit of the costs. Nothing is converted, so a sum of two currencies names both."""
        return "+".join(self.currencies) or company.currency()

    def _is_current(self, share: Share) -> bool:
        return share.date >= self.period.start

    def _count(self, line: Line, share: Share) -> None:
        (line.totals if self._is_current(share) else line.previous).add(share.totals)

    def _rows(self, model: type[Any], period: Period) -> QuerySet[Any]:
        dates = period.start, period.end
        approved = Plan.objects.filter(status=PlanStatus.APPROVED, date__range=dates)
        rows: QuerySet[Any] = model.objects.visible_to(self.user).filter(plan__in=approved)
        if self.depot:
            rows = rows.filter(depot=self.depot)
        if self.tanker:
            rows = rows.filter(tanker=self.tanker) if model is Trip else rows.none()
        return rows.order_by()

    @cached_property
    def _shares(self) -> list[Share]:
        both = Period(self.period.previous.start, self.period.end)
        keys = "plan", "plan__date", "plan__currency", "depot"
        return [
            Share._make((*key, totals))
            for model, sums in ((Trip, TRIP_SUMS), (UnservedOrder, UNSERVED_SUMS))
            for key, totals in _grouped(self._rows(model, both), keys, sums)
        ]

    def _tanker_totals(self, period: Period) -> dict[int, Totals]:
        found = _grouped(self._rows(Trip, period), ("tanker",), TRIP_SUMS)
        return defaultdict(Totals, {tanker: totals for (tanker,), totals in found})


def _grouped(
    rows: QuerySet[Any], keys: tuple[str, ...], sums: dict[str, Any]
) -> Iterator[tuple[tuple[Any, ...], Totals]]:
    # The prefix keeps a sum's name from clashing with the column that it adds up.
    totalled = rows.values_list(*keys).annotate(**{f"sum_{name}": sums[name] for name in sums})
    for row in totalled:
        yield row[: len(keys)], Totals(**dict(zip(sums, row[len(keys) :], strict=True)))
