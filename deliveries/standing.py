"""Which of a day's reports count."""

from collections.abc import Iterable
from datetime import datetime

from deliveries.models import Kind, Report, Source
from deliveries.models.reports import AT_A_STOP


def precedence(report: Report) -> tuple[bool, datetime, int]:
    """Of two reports of one thing, the one entered last stands, whichever arrived first."""
    return report.source != Source.CONFIRMED, report.entered_at, report.pk


def standing(reports: Iterable[Report]) -> list[Report]:
    """Leave out those of one day's reports that were corrected, and all but one for each stop."""
    reports = sorted(reports, key=precedence)
    corrected = {report.corrects_id for report in reports}
    by_subject = {
        (report.order_id, report.visit) if report.kind in AT_A_STOP else report.pk: report
        for report in reports
        if report.pk not in corrected and report.kind != Kind.WITHDRAWN
    }
    return sorted(by_subject.values(), key=precedence)
