"""The job table as a queue: whose turn it is, who holds a job, and what to do when they die.

Every time compared here is the database's, so workers' clocks need not agree.
"""

import logging
import uuid
from collections import Counter
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db.models import F, Max, QuerySet
from django.db.models.functions import Now

from planning.models import JobStatus, PlanJob, Worker
from planning.models.jobs import MAX_ATTEMPTS, UNFINISHED

GAVE_UP = (
    f"Planning broke down {MAX_ATTEMPTS} times because of a fault in Tankroute or its server. "
    "Your orders are safe. Try again, or give this job's number to your administrator."
)
logger = logging.getLogger(__name__)


def waiting_in_turn() -> list[int]:
    """Return the queued jobs' ids in the order they will run. Depots take turns."""
    links = PlanJob.depots.through.objects
    depots_of: dict[tuple[bool, int], list[int]] = {}
    unfinished = links.filter(planjob__status__in=UNFINISHED)
    for job, status, depot in unfinished.values_list("planjob", "planjob__status", "depot"):
        depots_of.setdefault((status == JobStatus.QUEUED, job), []).append(depot)
    recent = links.filter(planjob__started_at__gte=Now() - timedelta(days=1))
    served_at = {
        depot: at.timestamp()
        for depot, at in recent.values_list("depot").annotate(Max("planjob__started_at"))
    }
    ahead: Counter[int] = Counter()
    turns = []
    for (is_queued, job), depots in sorted(depots_of.items()):
        if is_queued:
            last_served = max(served_at.get(depot, 0) for depot in depots)
            turns.append((max(ahead[depot] for depot in depots), last_served, job))
        ahead.update(depots)
    return [job for _, _, job in sorted(turns)]


def claim_next(worker: str) -> PlanJob | None:
    for job_id in waiting_in_turn():
        token = uuid.uuid4()
        PlanJob.objects.filter(pk=job_id, status=JobStatus.QUEUED).update(
            status=JobStatus.RUNNING,
            attempts=F("attempts") + 1,
            attempt_token=token,
            worker=worker,
            progress={},
            started_at=Now(),
            heartbeat_at=Now(),
        )
        claimed = PlanJob.objects.filter(pk=job_id, attempt_token=token)
        if job := claimed.select_related("snapshot").first():
            return job
    return None


def still_held(job: PlanJob) -> QuerySet[PlanJob]:
    """Select the job's row for as long as this attempt owns it."""
    return PlanJob.objects.filter(
        pk=job.pk, status=JobStatus.RUNNING, attempt_token=job.attempt_token
    )


def finish(rows: QuerySet[PlanJob], status: JobStatus, message: str = "") -> bool:
    return bool(rows.update(status=status, message=message, attempt_token=None, finished_at=Now()))


def requeue(rows: QuerySet[PlanJob], **changes: Any) -> None:
    rows.update(status=JobStatus.QUEUED, attempt_token=None, stop_request="", **changes)


def retry_or_fail(rows: QuerySet[PlanJob]) -> None:
    finish(rows.filter(attempts__gte=MAX_ATTEMPTS), JobStatus.FAILED, GAVE_UP)
    requeue(rows.filter(attempts__lt=MAX_ATTEMPTS))


def _silence_limit() -> Any:
    return Now() - timedelta(seconds=settings.WORKER_TIMEOUT_SECONDS)


def sweep() -> None:
    """Take back the jobs of workers that have gone silent. Pages call this too."""
    silent = PlanJob.objects.filter(status=JobStatus.RUNNING, heartbeat_at__lt=_silence_limit())
    if ids := list(silent.values_list("pk", flat=True)):
        logger.warning("Taking back jobs %s, whose worker has gone silent.", ids)
        retry_or_fail(silent)


def live_workers() -> QuerySet[Worker]:
    return Worker.objects.filter(seen_at__gte=_silence_limit())
