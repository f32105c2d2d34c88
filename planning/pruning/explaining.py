"""Tells a request that failed because of pruning or discarding from any other."""

from django.db import InterfaceError, OperationalError

from accounts.scoping import Visitor
from planning.models import PlanJob


def pruned_job_behind(error: Exception, user: Visitor, **lookup: int) -> PlanJob | None:
    """Return the job that the failed request was about, if that explains it and is the user's.

    Mostly the error is a 404. But rows that go in the middle of a request can fail it in any way.
    """
    if isinstance(error, OperationalError | InterfaceError):
        return None
    jobs = PlanJob.objects.visible_to(user).filter(**lookup)
    return jobs.exclude(pruned_at=None, discarded_at=None).first()
