"""Throws a draft away at a dispatcher's wish. Its job stays, with the problem file."""

from django.db import transaction
from django.utils import dateformat, timezone

from accounts.audit import new_change
from accounts.models import User
from accounts.scoping import require
from fleet.models import Depot
from planning.models import Plan, PlanJob, PlanStatus


class DiscardError(Exception):
    """Why a plan was not discarded, in a dispatcher's words."""


@transaction.atomic
def discard_draft(user: User, plan: Plan, revision: int | None = None) -> PlanJob:
    """Delete a draft, and return its job. `revision` is what the user saw of it."""
    require(Plan.objects.editable_by(user).filter(pk=plan.pk).exists())
    # The lock that approvals take: two discards along one line of replans would deadlock.
    Depot.objects.select_for_update(no_key=True).order_by("pk").first()
    # An edit or copy holds the plan's row, and so does a replan as it commits.
    draft = Plan.objects.select_for_update().get(pk=plan.pk)
    if draft.status != PlanStatus.DRAFT:
        raise DiscardError(f"{draft} is {draft.status}. Only a draft can be discarded.")
    if revision not in (None, draft.revision):
        raise DiscardError("This plan was edited after you opened it. Look it over again.")
    job = draft.job
    job.discarded_by, job.discarded_at, job.pruned_plan = user, timezone.now(), draft.pk
    when = dateformat.format(timezone.localtime(job.discarded_at), r"j M Y \a\t H:i")
    job.message = f"Draft plan {draft.pk} was discarded by {user} on {when}."
    job.save(update_fields=["discarded_by", "discarded_at", "pruned_plan", "message"])
    new_change(user, draft, "Discarded").save()
    # Its copies and replans have snapshots of their own, and now descend from what it did.
    PlanJob.objects.filter(replans=draft).update(replans=job.replans_id)
    draft.delete()
    return job
