"""What follows a study's last open day: another round, or its end. Only workers come here."""

import logging

from django.db import transaction
from django.db.models.functions import Now
from django.utils.dateformat import format as format_date

from planning.jobs.outages import is_database_away
from planning.jobs.patience import release_locks_if_frozen
from planning.solver import wording
from reports.models.studies import BASELINE, CHANGED, UNFINISHED, Study, StudyKind, StudyStatus
from reports.studies import queue

BROKE_DOWN = (
    "The search for the best fleet broke down because of a fault in Tankroute or its server. "
    "Try again, or give this study's number to your administrator."
)
logger = logging.getLogger(__name__)


def settle_studies() -> None:
    for study_id in list(queue.studies_at_rest().values_list("pk", flat=True)):
        settle(study_id)


@transaction.atomic
def settle(study_id: int) -> None:
    release_locks_if_frozen()
    # Whoever holds the row is settling the study, or ending it.
    rows = Study.objects.filter(pk=study_id, status__in=UNFINISHED)
    study = rows.select_for_update(skip_locked=True).first()
    if not study or _has_open_days(study):
        return
    status, message = _verdict(study)
    if status == StudyStatus.DONE and study.kind == StudyKind.FLEET and not _advance(study):
        status, message = StudyStatus.FAILED, BROKE_DOWN
    if not _has_open_days(study):
        rows.update(status=status, message=message, finished_at=Now())
        logger.info("Study %s has ended as %s.", study.pk, status)


def _has_open_days(study: Study) -> bool:
    return queue.days_of(study).filter(status__in=UNFINISHED).exists()


def _advance(study: Study) -> bool:
    """Let the search for the best fleet add its next round, and return whether it worked."""
    from reports.studies.fleet import advance

    try:
        with transaction.atomic():
            advance(study)
    except Exception as error:
        if is_database_away(error):
            raise
        logger.exception("Study %s could not choose its next round.", study.pk)
        return False
    return True


def _verdict(study: Study) -> tuple[StudyStatus, str]:
    """A study is worth reading if any of its dates has something to compare."""
    failed = queue.days_of(study).filter(status=StudyStatus.FAILED).order_by("date", "pk")
    causes = list(failed.values_list("date", "scenario__key", "message"))
    lost = [(date, cause) for date, key, cause in causes if key in (BASELINE, CHANGED)]
    dates = sorted({date for date, _ in lost})
    if dates and len(dates) == len(study.stored_days):
        return StudyStatus.FAILED, f"No day could be planned. {lost[0][1]}"
    sentences = []
    if dates:
        names = wording.listing(format_date(date, "j M") for date in dates)
        sentences.append(
            f"{len(dates)} of {len(study.stored_days)} days could not be planned, and "
            f"{'is' if len(dates) == 1 else 'are'} left out: {names}."
        )
    if trials := len(causes) - len(lost):
        sentences.append(f"{wording.count(trials, 'trial')} of a fleet on a day failed.")
    return StudyStatus.DONE, " ".join(sentences)
