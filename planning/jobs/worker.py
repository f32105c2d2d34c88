"""What a worker process does beside its jobs: show that it lives, and keep the queue moving."""

import contextlib
import logging
import os
import socket
import threading
import time
from datetime import timedelta

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.db.models.functions import Now

from planning.jobs import queue
from planning.jobs.compiling import Compiler
from planning.jobs.outages import Outage
from planning.models import Worker

LOOK_SECONDS = 3
logger = logging.getLogger(__name__)


def worker_name(process_id: int) -> str:
    return f"{socket.gethostname()}:{process_id}"


class WorkerProcess:
    def __init__(self) -> None:
        self.busy = False
        self.leaving = False
        self.compiler = Compiler()
        self._watch = threading.Thread(target=self._keep_watch, name="queue-watch", daemon=True)

    @property
    def name(self) -> str:
        return worker_name(os.getpid())

    def begin(self) -> None:
        self.compiler.start()
        self._watch.start()
        logger.info("Worker %s has started.", self.name)

    def end(self) -> None:
        self.leaving = True
        self.compiler.stop()
        with contextlib.suppress(DatabaseError):
            connection.close()  # it may date from before a restart of the database
            Worker.objects.filter(name=self.name).delete()
        logger.info("Worker %s has stopped.", self.name)

    def _keep_watch(self) -> None:
        outage = Outage("The database")
        while not self.leaving:
            try:
                self._look_round()
                outage.end()
            except DatabaseError as error:
                outage.begin(error)
                connection.close()
            except Exception:  # without this thread, the worker would pass for dead
                logger.exception("The worker's watch failed.")
            time.sleep(min(LOOK_SECONDS, settings.WORKER_TIMEOUT_SECONDS / 15))

    def _look_round(self) -> None:
        if not Worker.objects.filter(name=self.name).update(seen_at=Now()) and not self.leaving:
            Worker.objects.filter(seen_at__lt=Now() - timedelta(days=1)).delete()
            Worker.objects.create(name=self.name, seen_at=Now())
        queue.sweep()
        # Replaces any message that the broker lost or never got.
        if not self.busy:
            for work in queue.all_work():
                work.remind()


this_worker = WorkerProcess()
