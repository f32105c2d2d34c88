"""A worker's link to the row that it holds, on a thread so that the solver never waits for it."""

import faulthandler
import logging
import math
import threading
import time

from django.db import Error as DatabaseError
from django.db import connection

from planning.jobs.output import lasting_standard_error

POLL_SECONDS = 0.2
STUCK_SECONDS = 3600  # for a step that has no time limit of its own
logger = logging.getLogger(__name__)


class Lifeline(threading.Thread):
    """Calls `exchange` several times a second, and enforces the hard limit."""

    def __init__(self, name: str) -> None:
        super().__init__(name=name, daemon=True)
        self._hard_deadline = math.inf
        self._closing = threading.Event()

    def exchange(self) -> None:
        """Write the heartbeat, and read whether to stop."""
        raise NotImplementedError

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
                self.exchange()
            except DatabaseError:
                connection.close()  # the database is away or full; the solve goes on meanwhile
        connection.close()
