"""A day's entries, each with what became of it."""

from collections.abc import Mapping
from typing import NamedTuple

from django.db.models import prefetch_related_objects

from deliveries.board.wording import by_product, headline
from deliveries.models import Kind, Report
from deliveries.progress import Progress


class LogLine(NamedTuple):
    number: int
    report: Report
    what: str
    details: str
    corrects: str  # which line it corrects or withdraws
    fate: str  # empty while it stands

    @property
    def has_waited(self) -> bool:
        """On a phone with no signal."""
        return (self.report.received_at - self.report.entered_at).total_seconds() >= 120

    @property
    def stands(self) -> bool:
        return not self.fate and self.report.kind != Kind.WITHDRAWN


def log_of(progress: Progress, names: Mapping[int, str]) -> list[LogLine]:
    """Newest first."""
    prefetch_related_objects(progress.log, "user", "driver", "trip", "stop")
    numbers = {report.pk: number for number, report in enumerate(progress.log, start=1)}
    corrections = {report.corrects_id: report for report in progress.log}
    standing, lines = set(progress.reports), []
    for report in progress.log:
        corrects = fate = ""
        if report.corrects_id:
            verb = "Withdraws" if report.kind == Kind.WITHDRAWN else "Corrects"
            corrects = f"{verb} entry {numbers[report.corrects_id]}"
        if later := corrections.get(report.pk):
            verb = "Withdrawn" if later.kind == Kind.WITHDRAWN else "Corrected"
            fate = f"{verb} by entry {numbers[later.pk]}"
        elif report not in standing and report.kind != Kind.WITHDRAWN:
            fate = "Another entry stands for this stop"
        parts = report.trip, report.stop, by_product(report.litres, names)
        details = " · ".join(str(part) for part in parts if part)
        lines.append(LogLine(numbers[report.pk], report, headline(report), details, corrects, fate))
    return lines[::-1]
