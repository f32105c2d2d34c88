"""The tables on a cause's page."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.urls import reverse
from django.utils.dateformat import format as format_date

from fleet.models import Tanker
from planning.models import Plan, PlanStatus
from reports.causes.breakdown import Breakdown, Row
from reports.causes.measures import COLUMNS
from reports.causes.method.causes import Cause
from reports.causes.method.matching import Match
from reports.causes.names import ESTIMATES
from reports.causes.page import direction
from reports.causes.report import ChangeReport
from reports.causes.wording import shown_rates
from reports.names import ELSEWHERE
from reports.pages import address
from reports.quantities import signed

MOST_LISTED = 20
ABOUT_TANKERS = {Cause.TANKERS, Cause.RATES}


class Link(NamedTuple):
    label: str
    url: str = ""


Labelled = tuple[Row, Link, Link, list[Link]]  # with its subject, note and plans


class Line(NamedTuple):
    subject: Link
    note: Link
    cells: list[str]
    amount: str
    kind: str
    size: int  # percent of the largest amount
    plans: list[Link]


class Table(NamedTuple):
    name: str
    subject: str
    lines: list[Line]
    unlisted: int
    unlisted_amount: str
    figure_columns: int
    remark: str


def day_label(day: date) -> str:
    return format_date(day, "D j M Y")


def against_label(match: Match) -> str:
    if not match.against:
        return "no such weekday"
    first, count = match.against[0], len(match.against)
    if count > 1 and round(1 / match.share) == count:
        return f"an average {format_date(first, 'l')}"
    days = day_label(first) if count == 1 else f"{count} {format_date(first, 'l')}s"
    return days if match.share == 1 else f"1/{round(1 / match.share)} of {days}"


@dataclass(frozen=True)
class CauseTables:
    report: ChangeReport
    cause: Cause
    in_full: str = ""  # the name of a table to list whole

    @cached_property
    def breakdown(self) -> Breakdown:
        return Breakdown(self.report, [self.cause])

    def headings(self) -> list[str]:
        return [measure.heading(self.report.currency) for measure in COLUMNS[self.cause]]

    def all(self) -> list[Table]:
        usual = [self._days(), self._stations()]
        return (
            [self._tankers(), *usual] if self.cause in ABOUT_TANKERS else [*usual, self._tankers()]
        )

    def _days(self) -> Table:
        rows = self.breakdown.days
        listed = self._listed("days", rows)
        listed.sort(key=lambda row: row.subject.day or date.max)
        # A day without trips leads to the plans of the day that it is set against.
        dates = [row.subject.day if any(row.after) else row.subject.only_other for row in listed]
        plans = self._plans(set(filter(None, dates)))
        lines = []
        for row, planned in zip(listed, dates, strict=True):
            day, other = row.subject.day, row.subject.only_other
            subject = Link(day_label(day) if day else "No such weekday", self._history(day))
            note = Link(f"against {against_label(row.subject)}", self._history(other))
            lines.append((row, subject, note, plans[planned]))
        return self._table("days", "Day", rows, lines)

    def _stations(self) -> Table:
        rows, (before, after) = self.breakdown.stations, self.report.sides
        lines: list[Labelled] = []
        for row in self._listed("stations", rows):
            if station := row.subject:
                scope = (after if any(row.after) else before).scope
                subject = Link(station.code, address("report-station", scope, station.pk))
                lines.append((row, subject, Link(station.name), []))
            else:
                lines.append((row, Link(ELSEWHERE), Link(""), []))
        return self._table("stations", "Station", rows, lines)

    def _tankers(self) -> Table:
        rows = self.breakdown.tankers
        lines: list[Labelled] = []
        listed = self._listed("tankers", rows)
        own = set(Tanker.objects.visible_to(self.report.scope.user).values_list("pk", flat=True))
        for row in listed:
            pk, code, name = row.subject
            url = address("history", self.report.scope, tanker=pk) if pk in own else ""
            lines.append((row, Link(code, url), Link(self._tanker_note(row) or name), []))
        return self._table("tankers", "Tanker", rows, lines)

    def _tanker_note(self, row: Row) -> str:
        if self.cause is Cause.RATES:
            rates = shown_rates(self.report.rate_changes.get(row.subject.pk, {}))
            return "; ".join(map(str, rates))
        if not any(row.before):
            return f"not used in {self.report.before.period}"
        return "" if any(row.after) else f"not used in {self.report.after.period}"

    def _listed(self, name: str, rows: list[Row]) -> list[Row]:
        """Choose the rows that moved most. Those that pushed the bar's own way come first."""
        cause = self.cause
        if name != self.in_full:
            moved = [row for row in rows if row.amounts[cause]]
            rows = sorted(moved, key=lambda row: -abs(row.amounts[cause]))[:MOST_LISTED]
        is_dearer = self.report.bars[cause].amount >= 0
        return sorted(rows, key=lambda row: row.amounts[cause], reverse=is_dearer)

    def _table(self, name: str, subject: str, rows: list[Row], listed: list[Labelled]) -> Table:
        largest = max((abs(row.amounts[self.cause]) for row in rows), default=0) or Decimal(1)
        lines, rest = [], self.report.bars[self.cause].amount
        for row, title, note, plans in listed:
            amount = row.amounts[self.cause]
            cells = [f"{m.shown(row.before)} → {m.shown(row.after)}" for m in COLUMNS[self.cause]]
            size = round(100 * abs(amount) / largest)
            lines.append(Line(title, note, cells, signed(amount), direction(amount), size, plans))
            rest -= amount
        columns = len(COLUMNS[self.cause]) + (name == "days")  # with their plans
        remark = ESTIMATES[name] if name in self.breakdown.estimated else ""
        return Table(name, subject, lines, len(rows) - len(lines), signed(rest), columns, remark)

    def _history(self, day: date | None) -> str:
        return address("history", self.report.scope, start=day, end=day) if day else ""

    def _plans(self, dates: set[date]) -> dict[date | None, list[Link]]:
        found: dict[date | None, list[Link]] = defaultdict(list)
        if dates:
            scope = self.report.scope
            plans = Plan.objects.visible_to(scope.user).filter(status=PlanStatus.APPROVED)
            if scope.depot:
                plans = plans.filter(depots=scope.depot)
            for pk, day in plans.filter(date__in=dates).order_by("pk").values_list("pk", "date"):
                found[day].append(Link(f"#{pk}", reverse("plan", args=[pk])))
        return found
