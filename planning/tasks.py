"""The Celery shell around planning.jobs."""

from typing import Any

from celery import shared_task, signals
from django.db import close_old_connections

from planning.jobs.broker import TASK_NAME
from planning.jobs.queue import claim_next
from planning.jobs.runner import run_job
from planning.jobs.shapes import SHAPES_TASK, complete_shapes
from planning.jobs.worker import this_worker


@shared_task(name=TASK_NAME)
def run_next_job() -> None:
    close_old_connections()
    this_worker.busy = True
    try:
        if not this_worker.leaving and (job := claim_next(this_worker.name)):
            run_job(job)
    finally:
        this_worker.busy = False


@shared_task(name=SHAPES_TASK)
def fetch_plan_shapes(plan_id: int) -> None:
    close_old_connections()
    complete_shapes(plan_id, lambda: this_worker.leaving)


@signals.worker_init.connect
def begin(**details: Any) -> None:
    this_worker.begin()


@signals.worker_shutting_down.connect
def start_leaving(**details: Any) -> None:
    this_worker.leaving = True


@signals.worker_shutdown.connect
def end(**details: Any) -> None:
    this_worker.end()
