"""A dispatcher's entries. Their page may be older than the driver's last report."""

import datetime
from collections.abc import Collection
from dataclasses import replace

from django.db import transaction

from accounts.models import User
from deliveries.confirming import confirm_as_planned
from deliveries.entries import Entry, EntryError, report_with_key
from deliveries.models import DriverDay, Kind, Report, Source
from deliveries.progress import Progress, Run, progress_of
from deliveries.recording import record, require_dispatcher_of
from portal import company, figures

MINUTE = datetime.timedelta(minutes=1)


@company.read_once()
@transaction.atomic
def enter(user: User, day: DriverDay, entry: Entry, *, is_timed: bool) -> Report:
    """Record it, unless it would quietly overrule or repeat another. Raises EntryError.

    `is_timed` says that the dispatcher typed its time.
    """
    require_dispatcher_of(user, day)
    day = day.held()
    twin = report_with_key(day, entry.key)
    if twin and not (is_timed and entry.at and abs(entry.at - twin.at) >= MINUTE):
        entry = replace(entry, at=None)  # "now" is later for a second click
    before = progress_of(day)
    report, is_new = record(day, entry, Source.DISPATCHER, user)
    if is_new:
        _check(before, report)
    return report


def _check(before: Progress, report: Report) -> None:
    if report.corrects and any(each.corrects_id == report.corrects_id for each in before.log):
        raise EntryError("", "That entry has been corrected or withdrawn already.")
    after = progress_of(before.day)
    run = next((run for run in after.runs if report in run.reports), None)
    rivals = {step.report for step in before.steps if step.report} - {report.corrects}
    if rivals - {step.report for step in after.steps} and not report.corrects:
        raise EntryError("", "That has been reported already. Correct that entry if it is wrong.")
    if report.kind == Kind.RETURNED and run:
        _check_put_back(run, report)
    if report.kind == Kind.REPAIRED and not report.corrects:
        if not before.breakdown:
            raise EntryError("", f"{before.day.label} is not broken down.")
        if report.at < before.breakdown.at:
            raise EntryError("at", "That is before it broke down.")


def _check_put_back(run: Run, report: Report) -> None:
    on_board = run.load - run.delivered - run.unreported - (run.returned - report.litres)
    for product in report.litres - on_board:
        held = f"{figures.litres(on_board[product])} of {run.product_names.get(product, 'that')}"
        raise EntryError("litres", f"By the entries so far, {run.trip} has only {held} left over.")


@company.read_once()
@transaction.atomic
def confirm_days(user: User, days: Collection[DriverDay]) -> int:
    """Confirm all of them as planned, or raise EntryError and confirm none."""
    return sum(confirm_as_planned(user, day) for day in days)
