"""A running day's link to its row."""

import time

from django.conf import settings
from django.db.models.functions import Now

from planning.jobs.giving_way import RightOfWay
from planning.jobs.lifeline import STUCK_SECONDS, Lifeline
from planning.jobs.worker import this_worker
from reports.models.studies import StudyDay
from reports.studies import queue


class DayMonitor(Lifeline):
    """Writes the heartbeat, and watches for a reason to stop."""

    def __init__(self, day: StudyDay) -> None:
        super().__init__(f"study-day-{day.pk}-monitor")
        self._day = day
        self._right_of_way = RightOfWay(day.worker)
        self._stop_wanted = False
        self._written_at = self._allowed_at = time.monotonic()

    def __enter__(self) -> "DayMonitor":
        self.allow(STUCK_SECONDS)
        self.start()
        return self

    def __exit__(self, *details: object) -> None:
        self.lift_limit()
        self.close()

    def should_stop(self) -> bool:
        """A counted solve has no time limit, so it is stuck only once it no longer asks this."""
        if time.monotonic() - self._allowed_at > STUCK_SECONDS / 10:
            self.allow(STUCK_SECONDS)
            self._allowed_at = time.monotonic()
        return self._stop_wanted or this_worker.leaving

    def exchange(self) -> None:
        held = queue.still_held(self._day)
        # No row means that the study was cancelled or deleted, or the day given to another worker.
        if not self._stop_wanted:
            self._stop_wanted = not held.exists() or self._right_of_way.is_claimed()
        if time.monotonic() - self._written_at > settings.WORKER_TIMEOUT_SECONDS / 10:
            held.update(heartbeat_at=Now())
            self._written_at = time.monotonic()
