"""The invented company's days, really planned and approved."""

import datetime

from django.db import transaction

from accounts.models import User
from planning import solver
from planning.jobs.requests import save_job
from planning.models import JobStatus, Plan, PlanJob
from planning.plans.approval import ApprovalError, approve_plan
from planning.plans.storing import store_plan
from planning.snapshots.day import Day
from planning.snapshots.snapshot import take_snapshot

ITERATIONS_PER_ORDER = 80  # a fraction of a second for each day


def plan_and_approve(
    day: Day, dispatcher: User, at: datetime.datetime, key: str = ""
) -> Plan | None:
    """Return a plan that was approved `at` that moment. `key` marks its job."""
    try:
        snapshot = take_snapshot(day)
        solution = solver.solve(snapshot.problem, iterations=ITERATIONS_PER_ORDER * len(day.orders))
        job = PlanJob(
            status=JobStatus.DONE, requested_by=dispatcher, request_key=key, finished_at=at
        )
        with transaction.atomic():
            save_job(job, day, snapshot)
            approve_plan(dispatcher, plan := store_plan(job, solution))
            PlanJob.objects.filter(pk=job.pk).update(created_at=at)
            Plan.objects.filter(pk=plan.pk).update(created_at=at, approved_at=at)
    except (solver.SolverError, ApprovalError):
        return None  # someone has changed the demo company; its days are theirs now
    return plan
