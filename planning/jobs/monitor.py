"""A running job's link to its row."""

import time
from typing import Any

from django.conf import settings
from django.db.models.functions import Now

from planning.jobs import queue
from planning.jobs.disk import WAITING_FOR_ROOM
from planning.jobs.lifeline import Lifeline
from planning.models import PlanJob, StopRequest
from planning.solver import Progress


class Monitor(Lifeline):
    """Writes the heartbeat and progress, and reads stop requests."""

    def __init__(self, job: PlanJob) -> None:
        super().__init__(f"job-{job.pk}-monitor")
        self.job = job
        self.stop_wanted = False
        self.counts_forgone = False  # the solver's figures are cost and forgone together
        self._progress: dict[str, Any] = {}
        self._solve_began: float | None = None
        self._written: dict[str, Any] = {}
        self._written_at = time.monotonic()

    def announce(self, title: str) -> None:
        """Show a step that comes before the solver's own stages."""
        self._progress = {"title": title, "finished": []}

    def announce_full_disk(self) -> None:
        self._progress = self._progress | {"title": WAITING_FOR_ROOM}
        if self._solve_began is not None:  # the solve's clock stops
            self._progress |= {"seconds": int(time.monotonic() - self._solve_began)}
            self._solve_began = None

    def report(self, progress: Progress) -> None:
        self._solve_began = time.monotonic() - progress.seconds
        self._progress = {
            "title": progress.title,
            "best_cost": progress.best_cost,
            "counts_forgone": self.counts_forgone,
            "unserved": progress.unserved,
            "finished": [
                {"title": s.title, "summary": s.summary, "seconds": s.seconds, "cost": s.cost}
                for s in progress.finished
            ],
        }

    def exchange(self) -> None:
        held, progress, began = queue.still_held(self.job), self._progress, self._solve_began
        request = held.values_list("stop_request", flat=True).first()
        # No row means that the job was cancelled, or given to another worker.
        if request is None or (request == StopRequest.KEEP and not self._owes_a_plan()):
            self.stop_wanted = True
        if began is not None:
            progress = progress | {"seconds": int(time.monotonic() - began)}
        silence = time.monotonic() - self._written_at
        if silence > (0.5 if progress != self._written else settings.WORKER_TIMEOUT_SECONDS / 10):
            held.update(progress=progress, heartbeat_at=Now())
            self._written, self._written_at = progress, time.monotonic()

    def _owes_a_plan(self) -> bool:
        """Whether an earlier attempt died with the plan to be kept, and this one has none yet."""
        return bool(self.job.stop_request) and self._progress.get("best_cost") is None
