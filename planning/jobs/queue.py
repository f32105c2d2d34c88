"""The job table as a queue: whose turn it is, who holds a job, and what to do when they die.

Every time compared here is the database's, so workers' clocks need not agree.
"""

import logging
import time
import uuid
from collections import Counter
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import transaction
from django.db.models import Case, F, Max, QuerySet, When
from django.db.models.functions import Now

from planning.jobs import disk
from planning.jobs.background import Work, background_work
from planning.jobs.broker import wake_a_worker
from planning.jobs.outages import is_disk_full
from planning.models import JobStatus, Method, PlanJob, Worker
from planning.models.jobs import MAX_ATTEMPTS, UNFINISHED

GAVE_UP = (
    f"Planning broke down {MAX_ATTEMPTS} times because of a fault in Tankroute or its server. "
    "Your orders are safe. Try again, or give this job's number to your administrator."
)
logger = logging.getLogger(__name__)

# When this process first noticed each row's stale heartbeat.
_noticed: dict[tuple[Work, int, datetime | None], float] = {}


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
    cores = Case(When(method=Method.AUTO, then=settings.WORKER_CORES), default=1)
    for job_id in waiting_in_turn():
        claimed = claim(PlanJob, job_id, worker, progress={}, cores=cores)
        if job := claimed.select_related("snapshot").first():
            return job
    return None


def claim(table: type[Any], pk: int, worker: str, **changes: Any) -> QuerySet[Any]:
    """Take a queued row of jobs or of background work. It is selected unless another was first."""
    token = uuid.uuid4()
    table.objects.filter(pk=pk, status=JobStatus.QUEUED).update(
        status=JobStatus.RUNNING,
        attempts=F("attempts") + 1,
        attempt_token=token,
        worker=worker,
        started_at=Now(),
        heartbeat_at=Now(),
        **changes,
    )
    claimed: QuerySet[Any] = table.objects.filter(pk=pk, attempt_token=token)
    return claimed


def still_held(job: PlanJob) -> QuerySet[PlanJob]:
    """Select the job's row for as long as this attempt owns it."""
    return PlanJob.objects.filter(
        pk=job.pk, status=JobStatus.RUNNING, attempt_token=job.attempt_token
    )


def finish(rows: QuerySet[PlanJob], status: JobStatus, message: str = "") -> bool:
    return bool(rows.update(status=status, message=message, attempt_token=None, finished_at=Now()))


def requeue(rows: QuerySet[Any], **changes: Any) -> None:
    rows.update(status=JobStatus.QUEUED, attempt_token=None, **changes)


def hand_back(rows: QuerySet[Any]) -> None:
    """Requeue at no cost of an attempt."""
    requeue(rows, attempts=F("attempts") - 1)


def retry_or_fail(job: PlanJob) -> None:
    rows = still_held(job)
    if finish(rows.filter(attempts__gte=MAX_ATTEMPTS), JobStatus.FAILED, GAVE_UP):
        logger.error("Failed after %s attempts.", MAX_ATTEMPTS, extra={"job": job.pk})
    requeue(rows.filter(attempts__lt=MAX_ATTEMPTS))


def live_workers() -> QuerySet[Worker]:
    if disk.room() == disk.Room.FULL:  # none can report, so all who have not left count
        return Worker.objects.all()
    silence = timedelta(seconds=settings.WORKER_TIMEOUT_SECONDS)
    return Worker.objects.filter(seen_at__gte=Now() - silence)


def idle_workers() -> QuerySet[Worker]:
    workers = live_workers()
    for work in all_work():
        workers = workers.exclude(name__in=work.running().values("worker"))
    return workers


def all_work() -> list[Work]:
    return [_JOBS, *background_work]


def sweep() -> None:
    """Take back the work of silent workers. Pages call this too, in case no worker is left.

    After the database has been away, or the machine asleep, every heartbeat is stale through no
    fault of its worker. So the last third of the timeout counts only once it has been noticed,
    and starts again whenever the disk is found too full for a heartbeat.
    """
    global _noticed
    grace, now = settings.WORKER_TIMEOUT_SECONDS / 3, time.monotonic()
    disk.notice_waiting_jobs()
    silent_since = Now() - timedelta(seconds=2 * grace)
    stale = {work: work.running().filter(heartbeat_at__lt=silent_since) for work in all_work()}
    beats = [
        (work, pk, at)
        for work, rows in stale.items()
        for pk, at in rows.values_list("pk", "heartbeat_at")
    ]
    if beats and not disk.takes_writes():
        beats = []
    _noticed = {beat: _noticed.get(beat, now) for beat in beats}
    for work, pk, _ in [beat for beat, since in _noticed.items() if now - since >= grace]:
        try:
            _take_back(work, stale[work].filter(pk=pk), "has gone silent")
        except DatabaseError as error:
            if not is_disk_full(error):
                raise
            _noticed = {}
            return


def bury(worker: str) -> None:
    """Take back the work of a worker that is known to be dead, without waiting for the timeout."""
    Worker.objects.filter(name=worker).delete()
    for work in all_work():
        _take_back(work, work.running().filter(worker=worker), "has died")


@transaction.atomic
def _take_back(work: Work, rows: QuerySet[Any], cause: str) -> None:
    # A worker that froze while storing its plan holds the row, and must not hold up a page too.
    for row in rows.select_for_update(skip_locked=True):
        work.take_back(row, cause)


def _take_job_back(job: PlanJob, cause: str) -> None:
    logger.warning("Worker %s %s.", job.worker, cause, extra={"job": job.pk})
    retry_or_fail(job)


def _remind_of_jobs() -> None:
    if PlanJob.objects.filter(status=JobStatus.QUEUED).exists():
        wake_a_worker()


_JOBS = Work(
    running=lambda: PlanJob.objects.filter(status=JobStatus.RUNNING),
    take_back=_take_job_back,
    remind=_remind_of_jobs,
)
