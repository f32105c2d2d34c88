"""An editable draft made from a plan that can no longer be edited."""

from django.db import transaction
from django.utils import timezone

from accounts.audit import new_change
from accounts.models import User
from planning.editing.draft import EditError, read_draft
from planning.editing.edits import hold
from planning.jobs.requests import save_job
from planning.models import JobStatus, Plan, PlanJob, PlanStatus, Snapshot
from planning.plans.approval import day_of
from planning.plans.storing import store_plan
from planning.snapshots.drift import drift_since_snapshot


@transaction.atomic
def copy_as_draft(user: User, plan: Plan, revision: int) -> Plan:
    """Return a copy. If this user's last one is still an untouched draft, that is the copy."""
    hold(user, plan, revision, PlanStatus.values)
    day = day_of(plan)
    key = f"copy {plan.pk} {revision} "
    # Jobs, since a pruned copy's job keeps its key.
    earlier = PlanJob.objects.filter(requested_by=user, request_key__startswith=key)
    draft = read_draft(plan)
    untouched = Plan.objects.filter(job__in=earlier, status=PlanStatus.DRAFT, revision=0)
    copy = untouched.select_for_update(no_key=True).first()
    if not copy:
        job = PlanJob(
            method=plan.job.method,
            time_limit=plan.job.time_limit,
            seed=plan.job.seed,
            cores=plan.job.cores,
            replans=plan,
            requested_by=user,
            request_key=f"{key}{earlier.count()}",
            status=JobStatus.DONE,
            finished_at=timezone.now(),
        )
        snapshot = Snapshot.objects.get(job=plan.job)
        snapshot.pk = None
        save_job(job, day, snapshot)
        copy = store_plan(job, draft.solution, list(draft.trips))
        new_change(user, copy, f"Copied from plan {plan.pk}").save()
    if drift := drift_since_snapshot(copy, day):
        raise EditError(
            f"The day has changed, so a copy could not be approved. {drift[0].text} Replan instead."
        )
    copy.trips.filter(number__in=draft.locked).update(locked=True)
    return copy
