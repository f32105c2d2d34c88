"""Studies' days as a queue. It works as `planning.jobs.queue` does, behind the jobs."""

import logging
from typing import Any

from django.db.models import Count, Exists, F, Max, OuterRef, Q, QuerySet

from planning.jobs import queue as jobs
from planning.jobs.background import Work
from planning.jobs.broker import send_briefly
from planning.jobs.worker import this_worker
from planning.models.jobs import MAX_ATTEMPTS
from reports.models.studies import UNFINISHED, Study, StudyDay, StudyStatus

DAY_TASK = "reports.plan_study_day"
GAVE_UP = f"Planning broke down {MAX_ATTEMPTS} times because of a fault in Tankroute or its server."
logger = logging.getLogger(__name__)


def days_of(study: Study | int) -> QuerySet[StudyDay]:
    return StudyDay.objects.filter(scenario__study=study)


def running_days() -> QuerySet[StudyDay]:
    return StudyDay.objects.filter(status=StudyStatus.RUNNING)


def _queued_days() -> QuerySet[StudyDay]:
    return StudyDay.objects.filter(
        status=StudyStatus.QUEUED, scenario__study__status__in=UNFINISHED
    )


def studies_in_turn() -> list[int]:
    """The study with the fewest workers goes first, and then the one that has waited longest."""
    status, began = "scenarios__days__status", "scenarios__days__started_at"
    unfinished = Study.objects.filter(status__in=UNFINISHED).values("pk")
    studies = unfinished.annotate(
        workers=Count(status, filter=Q(**{status: StudyStatus.RUNNING})), last_turn=Max(began)
    )
    in_turn = studies.order_by("workers", F("last_turn").asc(nulls_first=True), "pk")
    return list(in_turn.values_list("pk", flat=True))


def claim_next(worker: str) -> StudyDay | None:
    return next(filter(None, (claim_day(study, worker) for study in studies_in_turn())), None)


def claim_day(study_id: int, worker: str) -> StudyDay | None:
    """Go by date, so that whatever is done so far can be compared between scenarios."""
    queued = _queued_days().filter(scenario__study=study_id).order_by("date", "pk")
    while day_id := queued.values_list("pk", flat=True).first():
        # Before the claim, so that an outage here leaves no day with a worker that has let it go.
        not_begun = Study.objects.filter(pk=study_id, status=StudyStatus.QUEUED)
        not_begun.update(status=StudyStatus.RUNNING)
        claimed: QuerySet[StudyDay] = jobs.claim(StudyDay, day_id, worker)
        if day := claimed.select_related("scenario__study").first():
            return day
    return None


def still_held(day: StudyDay) -> QuerySet[StudyDay]:
    """Select the day's row for as long as this attempt owns it."""
    return running_days().filter(pk=day.pk, attempt_token=day.attempt_token)


def close(days: QuerySet[StudyDay], status: StudyStatus, **changes: Any) -> bool:
    """End days that will never be done. Some of a day's seeds would not compare with all."""
    return bool(days.update(status=status, attempt_token=None, outcomes=[], **changes))


def retry_or_fail(day: StudyDay) -> None:
    rows = still_held(day)
    if close(rows.filter(attempts__gte=MAX_ATTEMPTS), StudyStatus.FAILED, message=GAVE_UP):
        logger.error("%s failed after %s attempts.", label(day), MAX_ATTEMPTS)
    jobs.requeue(rows.filter(attempts__lt=MAX_ATTEMPTS))


def label(day: StudyDay) -> str:
    """For the log."""
    return f"Study {day.scenario.study_id}'s {day}"


def studies_at_rest() -> QuerySet[Study]:
    """Select those that are not finished, though no day of theirs is queued or running."""
    open_days = StudyDay.objects.filter(scenario__study=OuterRef("pk"), status__in=UNFINISHED)
    return Study.objects.filter(~Exists(open_days), status__in=UNFINISHED)


def wake_workers() -> None:
    """Send a message for each worker that is free to plan a day that waits."""
    if waiting := _queued_days().count():
        send_briefly(DAY_TASK, times=min(waiting, max(jobs.idle_workers().count(), 1)))


def _remind() -> None:
    if not this_worker.compiler.is_running and (
        _queued_days().exists() or studies_at_rest().exists()
    ):
        send_briefly(DAY_TASK)


def _take_back(day: StudyDay, cause: str) -> None:
    logger.warning("Worker %s %s, while it planned %s.", day.worker, cause, label(day))
    retry_or_fail(day)


STUDY_DAYS = Work(running=running_days, take_back=_take_back, remind=_remind)
