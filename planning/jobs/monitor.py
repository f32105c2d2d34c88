"""A running job's link to its row, kept on a thread so that the solver never waits for it."""

import faulthandler
import logging
import math
import threading
import time
from typing import Any

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.db.models.functions import Now

from planning.jobs import queue
from planning.jobs.disk import WAITING_FOR_ROOM
from planning.jobs.output import lasting_standard_error
from planning.models import PlanJob, StopRequest
from planning.solver import Progress

POLL_SECONDS = 0.2
logger = logging.getLogger(__name__)


class Monitor(threading.Thread):
    """Writes the heartbeat and progress, reads stop requests, and enforces the hard limit."""

    def __init__(self, job: PlanJob) -> None:
        super().__init__(name=f"job-{job.pk}-monitor", daemon=True)
        self.job = job
        self.stop_wanted = False
        self.counts_forgone = False  # the solver's figures are cost and forgone together
        self._hard_deadline = math.inf
        self._progress: dict[str, Any] = {}
        self._solve_began: float | None = None
        self._written: dict[str, Any] = {}
        self._written_at = time.monotonic()
        self._closing = threading.Event()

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

    def allow(self, seconds: float) -> None:
        """End the process unless the limit is lifted in time: nothing interrupts native code.

        Python's watchdog works even while the interpreter is stuck, and prints where that is.
        """
        self._hard_deadline = time.monotonic() + seconds
        faulthandler.dump_traceback_later(seconds + 1, exit=True, file=lasting_standard_error())

    def lift_limit(self) -> None:
        self._hard_deadline = math.inf
        faulthandler.cancel_dump_traceback_later()

    def close(self) -> None:
        self._closing.set()
        self.join()

    def run(self) -> None:
        while not self._closing.wait(POLL_SECONDS):
            if time.monotonic() > self._hard_deadline:
                logger.error("Far past its time limit; ending this worker.")
                self._hard_deadline = math.inf
            try:
                self._exchange()
            except DatabaseError:
                connection.close()  # the database is away or full; the solve goes on meanwhile
        connection.close()

    def _exchange(self) -> None:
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
