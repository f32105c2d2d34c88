"""What a dispatcher can ask of a job: to start, and to stop."""

import logging
from collections.abc import Callable

from django.db import IntegrityError, transaction
from django.db.models.functions import Now

from accounts.models import User
from accounts.scoping import require
from fleet.models import Depot
from planning.jobs.broker import wake_a_worker
from planning.models import JobStatus, Method, Plan, PlanJob, Snapshot, StopRequest
from planning.models.jobs import DEFAULT_TIME_LIMIT
from planning.snapshots.day import Day
from planning.snapshots.snapshot import take_snapshot

logger = logging.getLogger(__name__)


def submit_job(
    user: User,
    day: Day,
    *,
    method: str = Method.AUTO,
    time_limit: int = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    request_key: str = "",
    replans: Plan | None = None,
    snapshot_of: Callable[[Day], Snapshot] = take_snapshot,
) -> PlanJob:
    """Queue a job, or return the one that this user's `request_key` made before.

    Raises CannotPlanError where there is nothing to plan.
    """
    wanted = {depot.pk for depot in day.depots}
    allowed = Depot.objects.editable_by(user).filter(pk__in=wanted)
    require(PlanJob.may_add(user) and allowed.count() == len(wanted))
    earlier = PlanJob.objects.filter(requested_by=user, request_key=request_key)
    if request_key and (job := earlier.first()):
        return job
    job = PlanJob(
        method=method,
        time_limit=time_limit,
        seed=seed,
        requested_by=user,
        request_key=request_key,
        replans=replans,
    )
    try:
        save_job(job, day, snapshot_of(day))
    except IntegrityError:
        if request_key and (twin := earlier.first()):
            return twin
        raise
    logger.info("Queued by %s.", user.username, extra={"job": job.pk})
    transaction.on_commit(wake_a_worker)
    return job


@transaction.atomic
def save_job(job: PlanJob, day: Day, snapshot: Snapshot) -> None:
    snapshot.save()
    job.date, job.snapshot, job.order_count = day.date, snapshot, len(day.orders)
    job.save()
    job.depots.set(day.depots)


def stop_job(user: User, job: PlanJob, request: StopRequest) -> None:
    """Cancel a job, or have it finish with the best plan so far. A finished job stays as it is."""
    rows = PlanJob.objects.editable_by(user).filter(pk=job.pk)
    require(rows.exists())
    logger.info("%s asks to stop: %s.", user.username, request, extra={"job": job.pk})
    if request == StopRequest.KEEP:
        rows.filter(status=JobStatus.RUNNING).update(stop_request=request)
    else:
        # The worker sees that the job is no longer its own, and drops it.
        rows.filter(status__in=[JobStatus.QUEUED, JobStatus.RUNNING]).update(
            status=JobStatus.CANCELLED,
            stop_request=request,
            message=f"Cancelled by {user}.",
            attempt_token=None,
            finished_at=Now(),
        )
    job.refresh_from_db()
