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
from reports.causes.side import Tracing, gathered
from reports.names import names_of

# Tracing a change of rate reads its tanker's every row, and years of them would take seconds.
MOST_SHIFTS_TRACED = 2_000
MOST_STOPS_TRACED = 20_000
REST_ON_RATES = {Cause.TANKERS, Cause.WAITING, Cause.RATES}


class Row(NamedTuple):
    subject: Any  # a Match of days, or Named; None stands for other depots' stations
    before: Work
    after: Work
    amounts: dict[Cause, Decimal]


class Breakdown:
    def __init__(self, report: ChangeReport, causes: Collection[Cause] = tuple(Cause)) -> None:
        self.report, self.causes = report, causes

    @cached_property
    def day_tracing(self) -> Tracing:
        return self._tracing("shifts", MOST_SHIFTS_TRACED)

    @cached_property
    def station_tracing(self) -> Tracing:
        return self._tracing("stops", MOST_STOPS_TRACED)

    @property
    def estimated(self) -> list[str]:
        """The lists in which changes of rate are estimated. They still add up."""
        lists = {"days": self.day_tracing, "stations": self.station_tracing}
        return [name for name, tracing in lists.items() if tracing is Tracing.ESTIMATED]

    @cached_property
    def days(self) -> list[Row]:
        before, after = (side.by_day(self.day_tracing) for side in self.report.sides)
        others, days = (side.scope.period.dates for side in self.report.sides)
        matches = match_days(days, others)
        added: dict[tuple[date, ...], Work] = {
            dates: total(before.get(day, NO_WORK) for day in dates)
            for dates in {match.against for match in matches}
        }
        pairs = {
            match: (
                added[match.against].times(match.share),
                after.get(match.day, NO_WORK) if match.day else NO_WORK,
            )
            for match in matches
        }
        return self._rows({match: pair for match, pair in pairs.items() if any(map(any, pair))})

    @cached_property
    def stations(self) -> list[Row]:
        before, after = (side.by_station(self.station_tracing) for side in self.report.sides)
        visible = Station.objects.visible_to(self.report.scope.user)
        return self._named_rows(visible, before, after)

    @cached_property
    def tankers(self) -> list[Row]:
        before, after = (side.by_tanker for side in self.report.sides)
        return self._named_rows(Tanker.objects.all(), before, after)

    def _tracing(self, count: str, most: int) -> Tracing:
        tankers, sides = self.report.rate_changes, self.report.sides
        if not tankers or REST_ON_RATES.isdisjoint(self.causes):
            return Tracing.NOT_NEEDED
        to_read = sum(getattr(side.by_tanker[pk], count) for side in sides for pk in tankers)
        return Tracing.EXACT if to_read <= most else Tracing.ESTIMATED

    def _named_rows(self, records: Any, *periods: Mapping[int, Work]) -> list[Row]:
        names = names_of(records)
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
