"""A worker's writes, which outlast an absent database or a full disk."""

import itertools
import logging
import time
from collections.abc import Callable

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection

from planning.jobs.outages import is_database_away, is_disk_full
from planning.jobs.worker import this_worker

WRITE_TRIES = 5
FULL_DISK_PAUSE_SECONDS = 2
logger = logging.getLogger(__name__)


def patiently(write: Callable[[], object], on_full_disk: Callable[[], None] | None = None) -> None:
    """Wait however long the database is away or full, so that a finished solve is not lost."""
    tries, was_full = 0, False
    for waited in itertools.count():
        try:
            connection.ensure_connection()
            tries += 1  # only those that reach the database, in case it is this write that fells it
            write()
        except DatabaseError as error:
            connection.close()
            must_go = this_worker.leaving and waited
            if is_disk_full(error) and not must_go:
                if not was_full:
                    logger.warning(
                        "The disk is full. Waiting for room to record how the job ended."
                    )
                tries, was_full = 0, True
                pause_for_room(on_full_disk)
                continue
            if not is_database_away(error) or tries == WRITE_TRIES or must_go:
                raise
            if waited == 1:  # the first failure may be only a connection from before a restart
                logger.warning("Waiting for the database, to record how the job ended.")
            time.sleep(1 if waited else 0)
        else:
            return


def pause_for_room(announce: Callable[[], None] | None = None) -> None:
    if announce:
        announce()
    if not this_worker.leaving:
        time.sleep(FULL_DISK_PAUSE_SECONDS)


def release_locks_if_frozen() -> None:
    """Otherwise a worker lost within this transaction would keep its rows from everyone else."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT set_config('idle_in_transaction_session_timeout', %s, true)",
                [f"{settings.WORKER_TIMEOUT_SECONDS}s"],
            )
