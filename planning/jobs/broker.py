"""A message only sends a worker to the job table, so losing or repeating one is harmless."""

import sqlite3
import threading
from collections.abc import Callable
from contextlib import closing

from celery import current_app
from django.conf import settings

from planning.jobs.outages import Outage

TASK_NAME = "planning.run_queued_jobs"
PAGE_PATIENCE_SECONDS = 1
_outage = Outage("The broker")


def wake_a_worker() -> None:
    send_briefly(TASK_NAME)


def send_briefly(task: str, *arguments: int, times: int = 1) -> None:
    """Send a message, but keep a page waiting for a second at most, and never raise."""

    def send() -> None:
        for _ in range(times):
            current_app.send_task(task, list(arguments), ignore_result=True)

    # On a thread, since socket timeouts bound neither a name look-up nor a locked broker file.
    sender = threading.Thread(target=_attempt, args=[send], name="sender", daemon=True)
    sender.start()
    sender.join(PAGE_PATIENCE_SECONDS)


def forget_delivered_messages() -> None:
    """The SQLite broker only hides them, so its file would grow for ever."""
    if not settings.REDIS_URL:
        _attempt(_delete_hidden_rows)


def broker_answers() -> bool:
    return _attempt(_connect)


def _delete_hidden_rows() -> None:
    with closing(sqlite3.connect(settings.BROKER_FILE)) as file, file:
        file.execute("DELETE FROM kombu_message WHERE NOT visible")


def _connect() -> None:
    with current_app.connection_for_write() as connection:
        connection.default_channel.queue_declare(current_app.conf.task_default_queue)


def _attempt(call: Callable[[], None]) -> bool:
    try:
        call()
    except Exception as error:  # each transport has errors of its own
        _outage.begin(error)
        return False
    _outage.end()
    return True
