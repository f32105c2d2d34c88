"""Adds up approved plans, and deliveries. Each counts for its tanker's depot."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import QuerySet

from accounts.models import User
from deliveries.models import Delivery
from fleet.models import Depot, Tanker
from planning.models import Trip, UnservedOrder
from reports.history import sums
from reports.history.totals import FACTS, MEASURES, TANKER_MEASURES, Measure, Totals
from reports.models import Tally, TankerDay
from reports.periods import Grain, Period, first_day
from reports.scope import Scope, approved_in, unit_of_costs
from reports.tallying import off_plan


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

    @property
    def facts(self) -> tuple[Measure, ...]:
        return FACTS if self.has_records else ()

    @cached_property
    def has_records(self) -> bool:
        """In this period or the previous one."""
        return self._dated(Tally, self._both_periods).exists()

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
        return self._by_tanker(self._tanker_totals(self.period.previous))

    @cached_property
    def by_tanker_uncompared(self) -> list[Line]:
        """For the page, which need not wait for the previous period."""
        return self._by_tanker(defaultdict(Totals))

    def _by_tanker(self, before: dict[int, Totals]) -> list[Line]:
        now = self._tanker_totals(self.period)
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

    @cached_property
    def currency(self) -> str:
        return unit_of_costs(self.currencies)

    def scope(self, period: Period) -> Scope:
        return Scope(self.user, period, self.depot)

    def _is_current(self, share: Share) -> bool:
        return share.date >= self.period.start

    def _count(self, line: Line, share: Share) -> None:
        (line.totals if self._is_current(share) else line.previous).add(share.totals)

    @property
    def _both_periods(self) -> Period:
        return Period(self.period.previous.start, self.period.end)

    def _narrowed(self, model: type[Any]) -> QuerySet[Any]:
        rows = self.scope(self.period).visible(model)
        if self.tanker:
            rows = rows.none() if model is UnservedOrder else rows.filter(tanker=self.tanker)
        return rows

    def _rows(self, model: type[Any], period: Period) -> QuerySet[Any]:
        return self._narrowed(model).filter(plan__in=approved_in(period))

    def _dated(self, model: type[Any], period: Period) -> QuerySet[Any]:
        return self._narrowed(model).filter(date__range=(period.start, period.end))

    def _planned(self, period: Period, *keys: str) -> sums.Grouped:
        yield from sums.from_ledger(self._dated(TankerDay, period), keys)
        if self._unposted:
            trips = self._rows(Trip, period).filter(plan__in=self._unposted)
            yield from sums.grouped(trips, keys, sums.TRIP_SUMS)

    @cached_property
    def _unposted(self) -> set[int]:
        """The ledger adds up far faster than trips, but may lack a plan that it could not read."""
        return self.scope(self._both_periods).plans_missing_from(TankerDay)

    def _recorded(self, period: Period, *keys: str) -> sums.Grouped:
        if self.has_records:
            tallies = self._dated(Tally, period)
            yield from sums.grouped(tallies, keys, sums.TALLY_SUMS)
            days = tallies.filter(was_off_plan=True).values("day")
            strays = off_plan(Delivery.objects.filter(day__in=days)).order_by()
            yield from sums.grouped(strays, [f"day__{key}" for key in keys], sums.OFF_PLAN_SUMS)

    @cached_property
    def _shares(self) -> list[Share]:
        both, keys = self._both_periods, ("plan", "depot")
        found = defaultdict(Totals, self._planned(both, *keys))
        for key, totals in sums.grouped(self._rows(UnservedOrder, both), keys, sums.UNSERVED_SUMS):
            found[key].add(totals)
        recorded = list(self._recorded(both, "date", "depot"))
        # A depot's day that was once approved always has one approved plan.
        rows = approved_in(both).order_by().values_list("pk", "date", "currency", "depots")
        plan_of = {(day, depot): plan for plan, day, _, depot in rows}
        for (day, depot), totals in recorded:
            found[plan_of[day, depot], depot].add(totals)
        plans = {row[0]: row[:3] for row in rows}
        return [
            Share(*plans[plan], depot, totals)
            for (plan, depot), totals in found.items()
            if plan in plans  # unless it was replaced a moment ago
        ]

    def _tanker_totals(self, period: Period) -> dict[int, Totals]:
        found: dict[int, Totals] = defaultdict(Totals)
        for figures in self._planned, self._recorded:
            for (tanker,), totals in figures(period, "tanker"):
                found[tanker].add(totals)
        return found
