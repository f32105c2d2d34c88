"""What follows a study's last open day: another round, or its end. Only workers come here."""

import logging
import math
import time
from collections.abc import Callable

from django.db import transaction
from django.db.models import Count
from django.db.models.functions import Now
from django.utils.dateformat import format as format_date

from planning.jobs.lifeline import POLL_SECONDS
from planning.jobs.outages import is_database_away
from planning.jobs.patience import release_locks_if_frozen
from planning.solver import SolverError, StoppedError, wording
from reports.models.studies import BASELINE, CHANGED, UNFINISHED, Study, StudyKind, StudyStatus
from reports.studies import queue
from reports.studies.fleet.advancing import NextRound, store_round, work_out_round

BROKE_DOWN = (
    "The search for the best fleet broke down because of a fault in Tankroute or its server. "
    "Try again, or give this study's number to your administrator."
)
logger = logging.getLogger(__name__)


class _Rest:
    """A study with no open day. Days are only ever added, so their number shows if it has moved."""

    def __init__(self, study: Study, days: int, should_stop: Callable[[], bool]) -> None:
        self.study, self._days, self._should_stop = study, days, should_stop
        self._row = Study.objects.filter(pk=study.pk, status__in=UNFINISHED)
        self._asked_at = -math.inf

    def is_over(self) -> bool:
        return not self._row.exists() or queue.days_of(self.study).count() != self._days

    def checkpoint(self) -> None:
        if time.monotonic() - self._asked_at >= POLL_SECONDS:
            if self._should_stop() or self.is_over():
                raise StoppedError("The next round was dropped before it was chosen.")
            self._asked_at = time.monotonic()

    @transaction.atomic
    def end(self, status: StudyStatus, message: str, found: NextRound | None = None) -> None:
        release_locks_if_frozen()
        # Whoever holds the row is settling the study, or ending it.
        if not self._row.select_for_update(skip_locked=True).values("pk") or self.is_over():
            return
        if found:
            store_round(self.study, found)
        if not (found and found.batches):
            self._row.update(status=status, message=message, finished_at=Now())
            logger.info("Study %s has ended as %s.", self.study.pk, status)


def settle_studies(should_stop: Callable[[], bool] = lambda: False) -> bool:
    """Return False if a round was dropped."""
    ids = list(queue.studies_at_rest().values_list("pk", flat=True))
    return all(settle(study_id, should_stop) for study_id in ids)


def settle(study_id: int, should_stop: Callable[[], bool] = lambda: False) -> bool:
    """A round takes long to work out, so that holds no lock. Return False if it was dropped."""
    at_rest = queue.studies_at_rest().filter(pk=study_id)
    if not (study := at_rest.annotate(days=Count("scenarios__days")).first()):
        return True
    rest, (status, message) = _Rest(study, study.days, should_stop), _verdict(study)
    if status != StudyStatus.DONE or study.kind != StudyKind.FLEET:
        rest.end(status, message)
        return True
    try:
        rest.end(status, message, work_out_round(study, rest.checkpoint))
    except StoppedError:
        return False
    except SolverError as error:
        rest.end(StudyStatus.FAILED, str(error))
    except Exception as error:
        if is_database_away(error):
            raise
        if not rest.is_over():  # otherwise its rows changed while they were read
            logger.exception("Study %s could not choose its next round.", study.pk)
            rest.end(StudyStatus.FAILED, BROKE_DOWN)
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
