"""The one way in for what happened. Phones, pages, the API and the demo all use it."""

from collections import Counter
from collections.abc import Callable, Collection
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from accounts.models import User
from accounts.scoping import require
from deliveries.entries import (
    WITH_LITRES,
    Entry,
    EntryError,
    KeyReusedError,
    report_from,
    report_with_key,
)
from deliveries.models import Delivery, DriverDay, Kind, Report, ReportLine, Source
from deliveries.models.reports import AT_A_STOP, NOT_EVENTS, with_litres
from deliveries.polling import announce_writing
from deliveries.progress import progress_of
from deliveries.standing import standing
from planning.display.times import minutes_at
from planning.models import Trip
from portal import company

MOST_REPORTS_A_DAY = 1000
# The apps above keep their own sums by this.
after_deliveries_change: list[Callable[[Collection[DriverDay]], None]] = []
# These hear of what leaves the deliveries as they were, but tells how long they took.
after_times_change: list[Callable[[Collection[DriverDay]], None]] = []


class Recorded(NamedTuple):
    report: Report
    is_new: bool


def require_dispatcher_of(user: User, day: DriverDay) -> None:
    require(Report.may_add(user) and (user.is_administrator or day.depot_id in user.depot_ids))


@company.read_once()
@transaction.atomic
def record(day: DriverDay, entry: Entry, source: str, user: User | None = None) -> Recorded:
    """Add a report, or return the one that this key made before. Raises EntryError.

    With no user, the caller must have checked the driver's link.
    """
    if user:
        require_dispatcher_of(user, day)
    day = day.held()
    if twin := report_with_key(day, entry.key):
        _require_same(twin, entry)
        return Recorded(twin, False)
    if day.reports.count() >= MOST_REPORTS_A_DAY:
        raise EntryError("key", f"{day} has {MOST_REPORTS_A_DAY:,} entries, and takes no more.")
    report, lines = report_from(day, entry, source, timezone.now())
    if report.kind == Kind.BROKEN and not report.trip:
        report.trip = _trip_under_way(day, report)
    report.user = user
    announce_writing()
    report.save()
    ReportLine.objects.bulk_create(lines)
    if report.stop or report.corrects:
        _write_deliveries(day)
    elif report.kind not in NOT_EVENTS:
        tell_of_times(day)
    return Recorded(report, True)


def tell_of_times(day: DriverDay) -> None:
    for listener in after_times_change:
        listener([day])


def _require_same(report: Report, entry: Entry) -> None:
    """What the entry leaves to be worked out, such as its plan or its time, is not compared."""
    place = report.trip and report.trip.number, report.stop and report.stop.position
    said = report.kind, report.reason, report.minutes, report.note
    as_planned = report.planned_litres if report.kind in WITH_LITRES else Counter()
    at = None if report.source == Source.PHONE else entry.at  # a phone's may have been mended
    if (
        said != (entry.kind, entry.reason, entry.minutes, entry.note.strip())
        or entry.corrects != (report.corrects.key if report.corrects else "")
        or (entry.trip is not None and (entry.trip, entry.stop) != place)
        or (entry.stop is not None and entry.plan not in (None, report.plan_id))
        or report.litres != (as_planned if entry.litres is None else +Counter(entry.litres))
        or (at and min(at, report.received_at) != report.at)
    ):
        raise KeyReusedError


def _trip_under_way(day: DriverDay, breakdown: Report) -> Trip | None:
    """Noted now, so that the fuel on board is still known once the trip has been replanned."""
    minute = minutes_at(day.date, breakdown.at)
    for run in progress_of(day).runs:
        has_left = run.reports or run.loading.end <= minute
        is_back = run.back.report or (run.back.end <= minute and not run.reports)
        if has_left and not is_back and not run.back.is_passed:
            return run.trip
    return None


def _write_deliveries(day: DriverDay) -> None:
    reports = standing(with_litres(day.reports.all()))
    wanted = {report.pk: report for report in reports if report.kind in AT_A_STOP}
    day.deliveries.exclude(report__in=wanted).delete()
    written = set(day.deliveries.values_list("report", flat=True))
    Delivery.objects.bulk_create(
        Delivery(
            day=day,
            order_id=report.order_id,
            visit=report.visit,
            report=report,
            planned_litres=report.planned_litres.total(),
            litres=report.litres.total(),
        )
        for pk, report in wanted.items()
        if pk not in written
    )
    for listener in after_deliveries_change:
        listener([day])
