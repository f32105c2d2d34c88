"""Runs one claimed job to its end."""

import itertools
import logging
import time
from collections.abc import Callable
from functools import partial

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection, transaction
from django.db.models import F

from planning import solver
from planning.jobs import queue
from planning.jobs.distances import fetch_distances
from planning.jobs.logs import during_job
from planning.jobs.monitor import Monitor
from planning.jobs.outages import is_database_away, is_disk_full
from planning.jobs.shapes import fetch_shapes, request_shapes
from planning.jobs.worker import this_worker
from planning.models import JobStatus, Method, PlanJob
from planning.plans.storing import store_plan

OTHER_STEPS_SECONDS = 3600  # before the steps on either side of the solve are taken to be stuck
WRITE_TRIES = 5
FULL_DISK_PAUSE_SECONDS = 2
logger = logging.getLogger(__name__)


def run_job(job: PlanJob) -> None:
    with during_job(job.pk):
        logger.info("Attempt %s begins.", job.attempts)
        monitor = Monitor(job)
        monitor.start()
        try:
            _patiently(_outcome(job, monitor), monitor)
        except Exception as error:
            if is_disk_full(error):
                logger.warning("The disk is full, so the job goes back to the queue: %s", error)
                _pause_for_room(monitor)
                _patiently(partial(_hand_back, job), monitor)
            else:
                logger.exception("Attempt %s crashed.", job.attempts)
                _patiently(partial(queue.retry_or_fail, job), monitor)
        finally:
            monitor.close()


def _outcome(job: PlanJob, monitor: Monitor) -> Callable[[], object]:
    """Solve, and return the write that records how it ended."""
    held = queue.still_held(job)
    monitor.allow(OTHER_STEPS_SECONDS)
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
        return partial(_hand_back, job)
    return outcome


def _hand_back(job: PlanJob) -> None:
    queue.requeue(queue.still_held(job), attempts=F("attempts") - 1)


def _solve(job: PlanJob, monitor: Monitor) -> solver.Plan:
    def should_stop() -> bool:
        return monitor.stop_wanted or this_worker.leaving

    def announce(title: str) -> None:
        monitor.allow(OTHER_STEPS_SECONDS)  # a long fetch of roads is not stuck while it moves on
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
        on_progress=monitor.report,
        should_stop=should_stop,
    )
    monitor.allow(OTHER_STEPS_SECONDS)
    try:
        fetch_shapes(problem, solution.trips, should_stop)  # so that the map has them when it opens
    except Exception as error:  # they are asked for again once the plan is stored
        logger.warning("The road shapes must wait: %r", error)
    return solution


@transaction.atomic
def _keep(job: PlanJob, solution: solver.Plan) -> None:
    _release_locks_if_frozen()
    if queue.finish(queue.still_held(job), JobStatus.DONE):
        plan = store_plan(job, solution)
        request_shapes(plan)
        transaction.on_commit(lambda: logger.info("Stored plan %s, cost %.2f.", plan.pk, plan.cost))
    else:
        logger.info("No longer this worker's job; its plan is dropped.")


def _release_locks_if_frozen() -> None:
    """Otherwise a worker lost within this transaction would keep its job from the sweeper."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT set_config('idle_in_transaction_session_timeout', %s, true)",
                [f"{settings.WORKER_TIMEOUT_SECONDS}s"],
            )


def _patiently(write: Callable[[], object], monitor: Monitor) -> None:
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
                _pause_for_room(monitor)
                continue
            if not is_database_away(error) or tries == WRITE_TRIES or must_go:
                raise
            if waited == 1:  # the first failure may be only a connection from before a restart
                logger.warning("Waiting for the database, to record how the job ended.")
            time.sleep(1 if waited else 0)
        else:
            return


def _pause_for_room(monitor: Monitor) -> None:
    monitor.announce_full_disk()
    if not this_worker.leaving:
        time.sleep(FULL_DISK_PAUSE_SECONDS)
