"""What a worker process does beside its jobs: show that it lives, and keep the queue moving."""

import contextlib
import logging
import os
import socket
import subprocess
import sys
import threading
import time
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.db.models.functions import Now

from planning.jobs import queue
from planning.jobs.broker import wake_a_worker
from planning.models import JobStatus, PlanJob, Worker

COMPILE = "from planning.solver import warm_up; warm_up()"
logger = logging.getLogger(__name__)


class WorkerProcess:
    def __init__(self) -> None:
        self.busy = False
        self.leaving = False
        self._compiler: subprocess.Popen[bytes] | None = None

    @property
    def name(self) -> str:
        return f"{socket.gethostname()}:{os.getpid()}"

    def begin(self) -> None:
        # In a process of its own, so that jobs which need no compiled code can run meanwhile.
        package_root = Path(__file__).parents[2]
        self._compiler = subprocess.Popen([sys.executable, "-c", COMPILE], cwd=package_root)
        threading.Thread(target=self._keep_watch, name="queue-watch", daemon=True).start()

    def is_compiling(self) -> bool:
        return self._compiler is not None and self._compiler.poll() is None

    def end(self) -> None:
        self.leaving = True
        if self._compiler:
            self._compiler.kill()
            self._compiler.wait()
        with contextlib.suppress(DatabaseError):
            Worker.objects.filter(name=self.name).delete()

    def _keep_watch(self) -> None:
        while not self.leaving:
            try:
                self._look_round()
            except DatabaseError as error:
                logger.warning("The database did not answer: %s", error)
                connection.close()
            time.sleep(settings.WORKER_TIMEOUT_SECONDS / 15)

    def _look_round(self) -> None:
        if not Worker.objects.filter(name=self.name).update(seen_at=Now()):
            Worker.objects.filter(seen_at__lt=Now() - timedelta(days=1)).delete()
            Worker.objects.create(name=self.name, seen_at=Now())
        queue.sweep()
        # Replaces any message that the broker lost or never got.
        if not self.busy and PlanJob.objects.filter(status=JobStatus.QUEUED).exists():
            wake_a_worker()


this_worker = WorkerProcess()
