"""The Celery shell around planning.jobs."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from celery import shared_task, signals
from django.db import Error as DatabaseError
from django.db import close_old_connections

from fleet.roads.maps.builder import Builder
from planning.jobs.background import background_work
from planning.jobs.broker import TASK_NAME, forget_delivered_messages
from planning.jobs.outages import is_database_away
from planning.jobs.queue import claim_next
from planning.jobs.runner import run_job
from planning.jobs.shapes import SHAPES_TASK, complete_shapes
from planning.jobs.worker import this_worker

map_builder = Builder()


@shared_task(name=TASK_NAME)
def run_queued_jobs() -> None:
    with at_work():
        run_waiting_jobs()
        for work in background_work:
            work.remind()


@contextmanager
def at_work() -> Iterator[None]:
    this_worker.busy = True
    try:
        forget_delivered_messages()
        yield
    except DatabaseError as error:
        # The worker's watch reports an outage, and sends a new wake-up after it.
        if not is_database_away(error):
            raise
    finally:
        this_worker.busy = False


@shared_task(name=SHAPES_TASK)
def fetch_plan_shapes(plan_id: int) -> None:
    close_old_connections()
    complete_shapes(plan_id, lambda: this_worker.leaving)


def run_waiting_jobs() -> None:
    while not this_worker.leaving and run_next_job():
        pass


def run_next_job() -> bool:
    """Run the job whose turn it is, and return whether there was one."""
    close_old_connections()
    if job := claim_next(this_worker.name):
        run_job(job)
    return job is not None


@signals.worker_init.connect
def begin(**details: Any) -> None:
    this_worker.begin()
    map_builder.start()


@signals.worker_shutting_down.connect
def start_leaving(**details: Any) -> None:
    this_worker.leaving = True


@signals.worker_shutdown.connect
def end(**details: Any) -> None:
    map_builder.stop()
    this_worker.end()
