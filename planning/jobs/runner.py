"""Runs one claimed job to its end."""

import logging
import time
from collections.abc import Callable
from functools import partial

from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F

from planning import solver
from planning.jobs import queue
from planning.jobs.distances import fetch_distances
from planning.jobs.monitor import Monitor
from planning.jobs.shapes import fetch_shapes, request_shapes
from planning.jobs.worker import this_worker
from planning.models import JobStatus, Method, PlanJob
from planning.storing import store_plan

OVERRUN_SECONDS = 120  # past its limit, before a solve is taken to be stuck
DATABASE_PATIENCE_SECONDS = 120
logger = logging.getLogger(__name__)


def run_job(job: PlanJob) -> None:
    logger.info("Job %s: attempt %s begins.", job.pk, job.attempts)
    monitor = Monitor(job)
    monitor.start()
    try:
        _patiently(_outcome(job, monitor))
    except Exception:
        logger.exception("Job %s: attempt %s crashed.", job.pk, job.attempts)
        _patiently(partial(queue.retry_or_fail, queue.still_held(job)))
    finally:
        monitor.close()


def _outcome(job: PlanJob, monitor: Monitor) -> Callable[[], object]:
    """Solve, and return the write that records how it ended."""
    held = queue.still_held(job)
    try:
        outcome: Callable[[], object] = partial(_keep, job, _solve(job, monitor))
    except solver.StoppedError:
        message = "Stopped before there was any plan to keep."
        outcome = partial(queue.finish, held, JobStatus.CANCELLED, message)
    except solver.SolverError as error:
        logger.info("Job %s has no plan: %s", job.pk, error)
        outcome = partial(queue.finish, held, JobStatus.NO_PLAN, str(error))
    monitor.hard_deadline += DATABASE_PATIENCE_SECONDS
    if this_worker.leaving and not monitor.stop_wanted:
        # A plan cut short by a restart is not what was asked for, nor is it the job's fault.
        return partial(queue.requeue, held, attempts=F("attempts") - 1)
    return outcome


def _solve(job: PlanJob, monitor: Monitor) -> solver.Plan:
    def should_stop() -> bool:
        return monitor.stop_wanted or this_worker.leaving

    monitor.announce("Getting ready")
    fetch_distances(job, monitor.announce, should_stop)
    problem = job.snapshot.problem
    while job.method == Method.AUTO and this_worker.is_compiling():
        monitor.announce("Compiling the optimiser, once after each install")
        if should_stop():
            raise solver.StoppedError
        time.sleep(0.1)
    solver.warm_up(job.method)
    monitor.hard_deadline = time.monotonic() + job.time_limit + OVERRUN_SECONDS
    solution = solver.solve(
        problem,
        method=job.method,
        time_limit=job.time_limit,
        seed=job.seed,
        on_progress=monitor.report,
        should_stop=should_stop,
    )
    fetch_shapes(problem, solution.trips, should_stop)  # so that the map has them when it opens
    return solution


@transaction.atomic
def _keep(job: PlanJob, solution: solver.Plan) -> None:
    if queue.finish(queue.still_held(job), JobStatus.DONE):
        plan = store_plan(job, solution)
        request_shapes(plan)
        logger.info("Job %s: stored plan %s, cost %.2f.", job.pk, plan.pk, plan.cost)
    else:
        logger.info("Job %s is no longer this worker's; its plan is dropped.", job.pk)


def _patiently(write: Callable[[], object]) -> None:
    """Outlast a database restart, so that a finished solve is not lost to it."""
    deadline = time.monotonic() + DATABASE_PATIENCE_SECONDS
    while True:
        try:
            write()
        except (OperationalError, InterfaceError):
            connection.close()
            if time.monotonic() > deadline:
                raise
            time.sleep(1)
        else:
            return
