"""The notes on a study's days, and why some failed. What many days share is said once."""

import datetime
from collections import defaultdict
from typing import NamedTuple

from reports.models.studies import Study, StudyDay, StudyStatus


class Remark(NamedTuple):
    text: str
    dates: list[datetime.date]
    failed: bool


def remarks_on(study: Study) -> list[Remark]:
    """Return the failures first."""
    dates: dict[tuple[bool, str], set[datetime.date]] = defaultdict(set)
    days = StudyDay.objects.filter(scenario__study=study).order_by("date", "pk")
    for date, status, message, notes in days.values_list("date", "status", "message", "notes"):
        if status == StudyStatus.FAILED:
            dates[True, message].add(date)
        for note in notes:
            dates[False, note].add(date)
    remarks = [Remark(text, sorted(days), failed) for (failed, text), days in dates.items()]
    return sorted(remarks, key=lambda remark: not remark.failed)
