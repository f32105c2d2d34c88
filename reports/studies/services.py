"""What a user can ask of a study: to start, to stop and to go."""

import datetime
import logging
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models.functions import Now

from accounts.audit import new_change
from accounts.models import User
from accounts.scoping import require
from fleet.models import Depot
from planning.models import Plan
from portal import company
from reports.models.studies import (
    BASELINE,
    CHANGED,
    UNFINISHED,
    Effort,
    Scenario,
    Study,
    StudyDay,
    StudyKind,
    StudyStatus,
)
from reports.periods import Period
from reports.studies import queue
from reports.studies.days import stored_days
from reports.studies.outcomes import SEEDS

MOST_DAYS = 366  # in a study's period
MOST_UNFINISHED = 5  # studies of one person
logger = logging.getLogger(__name__)


def start_study(
    user: User,
    *,
    period: Period,
    depots: Iterable[Depot],
    kind: str = StudyKind.CHANGE,
    changes: Sequence[Mapping[str, Any]] = (),
    candidates: Sequence[Mapping[str, Any]] = (),
    name: str = "",
    effort: str = Effort.NORMAL,
    request_key: str = "",
) -> Study:
    """Queue a study, or return the one that this user's `request_key` made before."""
    depots = list(depots)
    wanted = {depot.pk for depot in depots}
    allowed = Depot.objects.visible_to(user).filter(pk__in=wanted)
    require(Study.may_add(user) and allowed.count() == len(wanted))
    study = Study(
        name=name,
        kind=kind,
        start=period.start,
        end=period.end,
        changes=list(changes),
        candidates=list(candidates),
        effort=effort,
        requested_by=user,
        request_key=request_key,
    )
    own = Study.objects.filter(requested_by=user)
    with transaction.atomic():
        # One request of a person at a time, so that neither a repeat nor the limit can be raced.
        User.objects.select_for_update(no_key=True).get(pk=user.pk)
        if request_key and (earlier := own.filter(request_key=request_key).first()):
            return earlier
        check_period(period)
        _check_request(study, depots)
        if own.filter(status__in=UNFINISHED).count() >= MOST_UNFINISHED:
            raise ValidationError(
                f"You have {MOST_UNFINISHED} studies under way, which is the most. "
                "Wait for one to finish, or cancel one."
            )
        _save(study, depots)
        new_change(user, study, "Started").save()
    logger.info("Study %s is queued by %s.", study.pk, user.username)
    transaction.on_commit(queue.wake_workers, robust=True)
    return study


def check_period(period: Period) -> None:
    if period.days < 1:
        raise ValidationError("The period ends before it begins.")
    if period.end > company.today():
        raise ValidationError("A study plans past days again, so its period must end by today.")
    if period.days > MOST_DAYS:
        raise ValidationError(
            f"A study covers at most {MOST_DAYS} days, and this period has {period.days:,}."
        )


def _check_request(study: Study, depots: Sequence[Depot]) -> None:
    for name in ("name", "kind", "effort", "request_key"):
        try:
            study.clean_fields(exclude={field.name for field in study._meta.fields} - {name})
        except ValidationError as error:
            label = name.replace("_", " ").capitalize()
            raise ValidationError(f"{label}: {error.messages[0]}") from error
    if not depots:
        raise ValidationError("Choose at least one depot.")
    if study.kind == StudyKind.CHANGE and not study.changes:
        raise ValidationError("Choose at least one change to try.")
    if study.kind == StudyKind.FLEET and not study.candidates:
        raise ValidationError("Give at least one type of tanker to choose from.")


def _save(study: Study, depots: Sequence[Depot]) -> None:
    study.stored_days = stored_days(study.period, depots, study.requested_by)
    any_plan = next(iter(study.stored_days.values()))[0]  # they all have one currency
    study.currency = Plan.objects.values_list("currency", flat=True).get(pk=any_plan)
    study.save()
    study.depots.set(depots)
    add_days(study, BASELINE, [], study.stored_days, SEEDS)
    if study.kind == StudyKind.CHANGE:
        add_days(study, CHANGED, study.changes, study.stored_days, SEEDS)


@transaction.atomic
def add_days(
    study: Study,
    key: str,
    changes: Sequence[Mapping[str, Any]],
    dates: Iterable[datetime.date | str],
    seeds: Sequence[int],
) -> Scenario:
    """Get or make the scenario, and queue the dates that it lacks."""
    scenario, _ = study.scenarios.get_or_create(key=key, defaults={"changes": list(changes)})
    wanted = {datetime.date.fromisoformat(str(date)) for date in dates}
    lacking = wanted.difference(scenario.days.values_list("date", flat=True))
    StudyDay.objects.bulk_create(
        StudyDay(scenario=scenario, date=date, seeds=list(seeds)) for date in sorted(lacking)
    )
    return scenario


@transaction.atomic
def cancel_study(user: User, study: Study) -> None:
    """Workers see that their days are no longer theirs. Finished days and studies stay."""
    if not _hold(user, study):
        return
    unfinished = Study.objects.filter(pk=study.pk, status__in=UNFINISHED)
    ending = {"message": f"Cancelled by {user}.", "finished_at": Now()}
    if unfinished.update(status=StudyStatus.CANCELLED, **ending):
        # With no join, so that PostgreSQL looks again at a day that is finished meanwhile.
        days = StudyDay.objects.filter(scenario__in=study.scenarios.all(), status__in=UNFINISHED)
        queue.close(days, StudyStatus.CANCELLED)
        new_change(user, study, "Cancelled").save()
    study.refresh_from_db()


@transaction.atomic
def delete_study(user: User, study: Study) -> None:
    """One that is under way stops too."""
    if _hold(user, study):
        new_change(user, study, f"Deleted {study}").save()
        Study.objects.filter(pk=study.pk).delete()


def _hold(user: User, study: Study) -> bool:
    """Keep a new round from being added meanwhile, and return whether the study is still there."""
    row = Study.objects.filter(pk=study.pk)
    if not row.select_for_update().values_list("pk").first():
        return False
    require(row.visible_to(user).exists() and study.may_be_ended_by(user))
    return True
