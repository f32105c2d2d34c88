"""The Celery shell around reports.studies."""

from celery import shared_task

from planning.jobs.giving_way import RightOfWay
from planning.jobs.worker import this_worker
from planning.tasks import at_work, run_waiting_jobs
from reports.studies import queue
from reports.studies.ending import settle_studies
from reports.studies.monitor import DayMonitor
from reports.studies.runner import run_day


@shared_task(name=queue.DAY_TASK)
def plan_study_day() -> None:
    """Plan the day whose turn it is. Jobs go first, and need not wait for their own messages."""
    with at_work():
        run_waiting_jobs()
        if this_worker.leaving or this_worker.compiler.is_running:
            return  # an idle worker's watch sends another message
        if day := queue.claim_next(this_worker.name):
            with DayMonitor(day) as monitor:
                run_day(day, monitor.should_stop)
        run_waiting_jobs()
        jobs_first = RightOfWay(this_worker.name)
        is_settled = settle_studies(lambda: this_worker.leaving or jobs_first.is_claimed())
        queue.wake_workers()
        if not is_settled:
            run_waiting_jobs()
            queue.STUDY_DAYS.remind()
