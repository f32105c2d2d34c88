"""Which jobs may be pruned."""

import datetime
from collections import Counter
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from accounts.models import Change
from planning.models import JobStatus, Plan, PlanJob, PlanStatus

MADE_NO_PLAN = [JobStatus.FAILED, JobStatus.CANCELLED, JobStatus.NO_PLAN]


class Choice(NamedTuple):
    jobs: list[int]  # newest first, so that each comes before the draft that it was made from
    drafts_needed: int  # old enough, but a plan or job that stays was made from them


def old_jobs(before: datetime.datetime) -> QuerySet[PlanJob]:
    """Those that ended before then with no plan, or with a draft for an earlier day, left alone."""
    trail = Change.objects.filter(kind=Plan._meta.label_lower, record_id=OuterRef("plan"))
    old_draft = ~Exists(trail.filter(at__gte=before)) & Q(
        status=JobStatus.DONE, plan__status=PlanStatus.DRAFT, date__lt=timezone.localdate(before)
    )
    no_plan = Q(status__in=MADE_NO_PLAN, plan=None) | Q(discarded_at__lt=before)
    jobs = PlanJob.objects.filter(old_draft | no_plan)
    return jobs.filter(pruned_at=None, created_at__lt=before).exclude(finished_at__gte=before)


def jobs_made_from_plans() -> QuerySet[PlanJob]:
    """Copies and replans. Until one is pruned itself, the plan that it came from must stay."""
    return PlanJob.objects.filter(pruned_at=None, replans__isnull=False)


def choose(before: datetime.datetime) -> Choice:
    dependants = Counter(jobs_made_from_plans().values_list("replans", flat=True))
    old = list(old_jobs(before).order_by("-pk").values_list("pk", "plan", "replans"))
    chosen = []
    for job, plan, source in old:
        if plan is None or dependants[plan] <= 0:
            chosen.append(job)
            dependants[source] -= 1
    return Choice(chosen, len(old) - len(chosen))
