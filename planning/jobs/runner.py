"""Runs one claimed job to its end."""

import logging
import time
from collections.abc import Callable
from functools import partial

from django.conf import settings
from django.db import transaction

from planning import solver
from planning.jobs import queue
from planning.jobs.distances import fetch_distances
from planning.jobs.lifeline import STUCK_SECONDS
from planning.jobs.logs import during_job
from planning.jobs.monitor import Monitor
from planning.jobs.outages import is_disk_full
from planning.jobs.patience import patiently, pause_for_room, release_locks_if_frozen
from planning.jobs.shapes import fetch_shapes, request_shapes
from planning.jobs.worker import this_worker
from planning.models import JobStatus, Method, PlanJob
from planning.plans.storing import store_plan

logger = logging.getLogger(__name__)


def run_job(job: PlanJob) -> None:
    with during_job(job.pk):
        logger.info("Attempt %s begins.", job.attempts)
        monitor = Monitor(job)
        monitor.start()
        try:
            patiently(_outcome(job, monitor), monitor.announce_full_disk)
        except Exception as error:
            if is_disk_full(error):
                logger.warning("The disk is full, so the job goes back to the queue: %s", error)
                pause_for_room(monitor.announce_full_disk)
                patiently(
                    partial(queue.hand_back, queue.still_held(job)), monitor.announce_full_disk
                )
            else:
                logger.exception("Attempt %s crashed.", job.attempts)
                patiently(partial(queue.retry_or_fail, job), monitor.announce_full_disk)
        finally:
            monitor.close()


def _outcome(job: PlanJob, monitor: Monitor) -> Callable[[], object]:
    """Solve, and return the write that records how it ended."""
    held = queue.still_held(job)
    monitor.allow(STUCK_SECONDS)
    try:
        outcome: Callable[[], object] = partial(_keep, job, _solve(job, monitor))
    except solver.StoppedError:
        logger.info("Stopped with no plan.")
        message = "Stopped before there was any plan to keep."
        outcome = partial(queue.finish, held, JobStatus.CANCELLED, message)
    except solver.SolverError as error:
        logger.info("There is no plan: %s", error)
        outcome = partial(queue.finish, held, JobStatus.NO_PLAN, str(error))
    finally:
        monitor.lift_limit()
    if this_worker.leaving and not monitor.stop_wanted:
        # A plan cut short by a restart is not what was asked for, nor is it the job's fault.
        logger.info("This worker is stopping, so the job goes back to the queue.")
        return partial(queue.hand_back, held)
    return outcome


def _solve(job: PlanJob, monitor: Monitor) -> solver.Plan:
    def should_stop() -> bool:
        return monitor.stop_wanted or this_worker.leaving

    def announce(title: str) -> None:
        monitor.allow(STUCK_SECONDS)  # a long fetch of roads is not stuck while it moves on
        monitor.announce(title)

    monitor.announce("Getting ready")
    fetch_distances(job, announce, should_stop)
    problem = job.snapshot.problem
    monitor.counts_forgone = bool(solver.forgone(problem, ()))
    while job.method == Method.AUTO and this_worker.compiler.is_running:
        monitor.announce("Compiling the optimiser, once after each install")
        if should_stop():
            raise solver.StoppedError
        time.sleep(0.1)
    solver.warm_up(job.method)
    monitor.allow(job.time_limit * 1.1 + 2 * settings.WORKER_TIMEOUT_SECONDS)
    solution = solver.solve(
        problem,
        method=job.method,
        time_limit=job.time_limit,
        seed=job.seed,
        cores=job.cores,
        on_progress=monitor.report,
        should_stop=should_stop,
    )
    monitor.allow(STUCK_SECONDS)
    try:
        fetch_shapes(problem, solution.trips, should_stop)  # so that the map has them when it opens
    except Exception as error:  # they are asked for again once the plan is stored
        logger.warning("The road shapes must wait: %r", error)
    return solution


@transaction.atomic
def _keep(job: PlanJob, solution: solver.Plan) -> None:
    release_locks_if_frozen()
    if queue.finish(queue.still_held(job), JobStatus.DONE):
        plan = store_plan(job, solution)
        request_shapes(plan)
        transaction.on_commit(lambda: logger.info("Stored plan %s, cost %.2f.", plan.pk, plan.cost))
    else:
        logger.info("No longer this worker's job; its plan is dropped.")
