"""Confirms a day as planned, for a depot whose drivers report nothing."""

import uuid

from django.db import transaction
from django.utils import timezone

from accounts.models import User
from deliveries.entries import Entry
from deliveries.models import DriverDay, Kind, Source
from deliveries.progress import Progress, Run, Step, progress_of
from deliveries.recording import record, require_dispatcher_of
from planning.display.times import PlanTimes
from portal import company

KINDS = {"loading": Kind.LOADED, "stop": Kind.DELIVERED, "return": Kind.BACK}


def unconfirmed(progress: Progress) -> list[tuple[Run, Step]]:
    """Steps that a breakdown stranded, and orders that another tanker delivered, are left alone."""
    return [
        (run, step)
        for run in progress.runs
        for step in run.steps
        if not (step.report or step.is_stranded or step.elsewhere)
    ]


@company.read_once()
@transaction.atomic
def confirm_as_planned(user: User, day: DriverDay) -> int:
    """Record each step that has no report, and return how many. Raises EntryError."""
    require_dispatcher_of(user, day)
    progress, now = progress_of(day.held()), timezone.now()
    entries = [
        Entry(
            key=f"confirmed-{uuid.uuid4()}",
            kind=KINDS[step.kind],
            at=min(PlanTimes(run.trip.plan).moment(step.end), now),
            plan=run.trip.plan_id,
            trip=run.trip.number,
            stop=step.stop.position if step.stop else None,
        )
        for run, step in unconfirmed(progress)
    ]
    for entry in entries:
        record(day, entry, Source.CONFIRMED, user)
    return len(entries)
