"""The Tankers report, laid out for its page."""

from collections.abc import Sequence
from typing import Any

from planning.solver.model.wording import count, listing
from portal.figures import grouped, km, money
from reports.pages import address
from reports.quantities import Quantity
from reports.tankers.columns import DAYS, HOURS, WORK
from reports.tankers.report import SELDOM_PERCENT, TankerLine, TankerReport


class TankersPage:
    def __init__(self, report: TankerReport) -> None:
        self.report, self.scope = report, report.scope

    def finding(self) -> str:
        """Answer "which tankers stand idle?" in a sentence or two."""
        lines = self.report.lines
        still = [line.tanker.code for line in lines if line.never_moved]
        seldom = [line.tanker.code for line in lines if line.is_seldom_used and line.use.days_used]
        sentences = [f"{listing(still)} never moved."] if still else []
        if seldom:
            sentences.append(f"{listing(seldom)} worked on under {SELDOM_PERCENT}% of the days.")
        return " ".join(sentences) or _least_used(lines[0])

    def cards(self) -> list[tuple[str, str, str, str]]:
        """Return each one's label, value, unit and note."""
        total = self.report.total
        days = f"{total.days_used:,} of {count(total.days_available, 'tanker day')}"
        a_day = total.duty_hours / total.days_used if total.days_used else None
        waiting = f"{grouped(total.waiting_hours, 1)} h of waiting in all"
        cards = [
            ("Days used", grouped(total.used_percent, 1), "%", days),
            ("On duty, a day used", grouped(a_day, 1), "h", waiting),
            ("Fill rate", grouped(total.fill_percent, 1), "%", count(total.trips, "trip")),
            ("Cost per km", money(total.cost_per_km), self.scope.currency, km(total.km)),
        ]
        return [card for card in cards if card[1]]

    def tables(self) -> list[dict[str, Any]]:
        most_hours = max(line.use.duty_hours for line in self.report.lines)
        return [
            self._table("Days", DAYS, self.scope.period.days),
            self._table("Hours on duty", HOURS, most_hours),
            self._table("Fill and cost", WORK, 0),
        ]

    def _table(self, name: str, columns: Sequence[Quantity], full_bar: float) -> dict[str, Any]:
        """With a `full_bar`, each row also has its figures as a stacked bar."""
        currency = self.scope.currency
        rows = [
            {
                "line": line,
                "url": line.depot and address("history", self.scope, tanker=line.tanker.pk),
                "cells": [column.shown(line.use) for column in columns],
                "bar": _stacked(line, columns, full_bar) if full_bar else [],
                "study": self._study_without(line) if columns is DAYS else "",
            }
            for line in self.report.lines
        ]
        return {
            "name": name,
            "columns": [(c.key, c.label, c.unit_in(currency)) for c in columns],
            "rows": rows,
            "total": [column.shown(self.report.total) for column in columns],
            "has_bars": bool(full_bar),
            "has_studies": columns is DAYS,
        }

    def _study_without(self, line: TankerLine) -> str:
        if not (line.depot and line.use.days_available):
            return ""
        change = {"kind": "remove_tanker", "tanker": line.tanker.code}
        return address("study-new", self.scope, depot=line.depot.pk, **change)


def _least_used(line: TankerLine) -> str:
    if not line.use.days_idle:
        return "No tanker stood idle on any day."
    days = f"{line.use.days_used:,} of {count(line.use.days_available, 'day')}"
    return f"{line.tanker.code} was used least, on {days}."


def _stacked(
    line: TankerLine, columns: Sequence[Quantity], full: float
) -> list[tuple[str, str, str]]:
    """Return each part's key, and where it begins and how wide it is, in hundredths of the bar."""
    parts, begins = [], 0.0
    for column in columns:
        if width := 100 * getattr(line.use, column.key) / full:
            parts.append((column.key, f"{begins:.2f}", f"{width:.2f}"))
            begins += width
    return parts
