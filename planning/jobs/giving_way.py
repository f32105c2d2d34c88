"""When background work must leave its worker to a dispatcher's job."""

import time
from datetime import datetime

from planning.jobs import queue
from planning.jobs.background import background_work
from planning.jobs.broker import wake_a_worker
from planning.models import JobStatus, PlanJob

# For a job that was left to another worker, which may be dead or have lost its message.
BENEFIT_OF_DOUBT_SECONDS = 3


class RightOfWay:
    """Only as many workers give way as there are jobs that no idle worker will take."""

    def __init__(self, worker: str) -> None:
        self._worker = worker
        self._first_seen: dict[int, float] = {}

    def is_claimed(self) -> bool:
        """Whether this worker is needed for a job. Ask several times a second."""
        now, known = time.monotonic(), self._first_seen
        waiting = PlanJob.objects.filter(status=JobStatus.QUEUED)
        self._first_seen = {
            job: known.get(job, now) for job in waiting.values_list("pk", flat=True)
        }
        if not self._first_seen:
            return False
        if now - min(self._first_seen.values()) >= BENEFIT_OF_DOUBT_SECONDS:
            return True
        # Read in this order, so that a worker which gives way meanwhile is not missed.
        turns, idle = _latest_begun_first(), queue.idle_workers().count()
        if self._worker in turns[: max(waiting.count() - idle, 0)]:
            return True
        if self._first_seen.keys() - known.keys():
            wake_a_worker()  # this worker may have been handed the job's own message in advance
        return False


def _latest_begun_first() -> list[str]:
    """Name the workers on background work, beginning with the one that has least to lose."""
    turns: list[tuple[datetime, str]] = []
    for work in background_work:
        turns += work.running().values_list("started_at", "worker")
    return [worker for _, worker in sorted(turns, reverse=True)]
