"""The days, stations and tankers behind the causes. Each list adds up to its cause's bar."""

from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from fleet.models import Station, Tanker
from reports.causes.method.causes import Cause
from reports.causes.method.matching import match_days
from reports.causes.method.work import NO_WORK, Work, total
from reports.causes.report import ChangeReport
from reports.causes.side import Ledger, gathered
from reports.models import StopShare, TankerDay
from reports.periods import Grain

# Sums by tanker as well as by station read every stop, and years of them would take seconds.
MOST_STOPS_TRACED = 12_000
REST_ON_RATES = {Cause.TANKERS, Cause.WAITING, Cause.RATES}


class Named(NamedTuple):
    pk: int
    code: str
    name: str


class Row(NamedTuple):
    subject: Any  # a Match of days, or Named; None stands for other depots' stations
    before: Work
    after: Work
    amounts: dict[Cause, Decimal]


class Breakdown:
    def __init__(self, report: ChangeReport, causes: Collection[Cause] = tuple(Cause)) -> None:
        self.report, self.causes = report, causes

    @property
    def _needs_rates(self) -> bool:
        return bool(self.report.rate_changes and REST_ON_RATES.intersection(self.causes))

    @cached_property
    def rates_are_spread(self) -> bool:
        tankers, sides = self.report.rate_changes, self.report.sides
        stops = sum(side.by_tanker[pk].stops for side in sides for pk in tankers)
        return self._needs_rates and stops > MOST_STOPS_TRACED

    @cached_property
    def days(self) -> list[Row]:
        before, after = self._both(TankerDay, "date")
        others, days = (list(side.scope.period.split(Grain.DAY)) for side in self.report.sides)
        matches = match_days(days, others)
        added: dict[tuple[date, ...], Work] = {
            dates: total(before.get(day, NO_WORK) for day in dates)
            for dates in {match.against for match in matches}
        }
        pairs = {
            match: (added[match.against].times(match.share), after.get(match.day, NO_WORK))
            for match in matches
        }
        return self._rows({match: pair for match, pair in pairs.items() if any(map(any, pair))})

    @cached_property
    def stations(self) -> list[Row]:
        before, after = self._both(StopShare, "station")
        visible = Station.objects.visible_to(self.report.scope.user)
        return self._named_rows(visible, before, after)

    @cached_property
    def tankers(self) -> list[Row]:
        before, after = (side.by_tanker for side in self.report.sides)
        return self._named_rows(Tanker.objects.all(), before, after)

    def _both(self, model: Ledger, key: str) -> list[dict[Any, Work]]:
        sides = self.report.sides
        if self.rates_are_spread:
            return [side.spread_by(model, key) for side in sides]
        return [(side.traced_by if self._needs_rates else side.by)(model, key) for side in sides]

    def _named_rows(self, records: Any, *periods: Mapping[int, Work]) -> list[Row]:
        names = {row[0]: Named(*row) for row in records.values_list(*Named._fields)}
        before, after = (
            gathered((names.get(pk), work) for pk, work in period.items()) for period in periods
        )
        return self._rows(
            {
                name: (before.get(name, NO_WORK), after.get(name, NO_WORK))
                for name in [*names.values(), None]
                if name in before or name in after
            }
        )

    def _rows(self, pairs: Mapping[Any, tuple[Work, Work]]) -> list[Row]:
        rows = [Row(subject, *pair, {}) for subject, pair in pairs.items()]
        report = self.report
        for cause in self.causes if rows else ():
            effects = [report.bridge.effect(cause, row.before, row.after) for row in rows]
            amounts = report.shared(report.bars[cause].amount, effects)
            for row, amount in zip(rows, amounts, strict=True):
                row.amounts[cause] = amount
        return rows
