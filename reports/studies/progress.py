"""How far a study has come."""

import math
from typing import NamedTuple

from planning.jobs.queue import live_workers
from reports.models.studies import UNFINISHED, Study, StudyKind, StudyStatus
from reports.studies.queue import days_of


class Progress(NamedTuple):
    """In days, each date counting once for each scenario."""

    done: int  # those that failed included
    total: int
    failed: int
    running: int
    seconds_left: int | None  # for `total`; None with no worker, or with nothing to go by yet
    may_grow: bool  # a search for the best fleet adds days round by round

    @property
    def percent(self) -> int:
        return 100 * self.done // self.total if self.total else 0


def progress_of(study: Study) -> Progress:
    days = list(days_of(study).values_list("status", "seeds", "seconds"))
    statuses = [status for status, _, _ in days]
    failed = statuses.count(StudyStatus.FAILED)
    return Progress(
        done=statuses.count(StudyStatus.DONE) + failed,
        total=len(days),
        failed=failed,
        running=statuses.count(StudyStatus.RUNNING),
        seconds_left=None if study.is_finished else _seconds_left(days),
        may_grow=study.kind == StudyKind.FLEET and not study.is_finished,
    )


def _seconds_left(days: list[tuple[str, list[int], float]]) -> int | None:
    done = [(len(seeds), seconds) for status, seeds, seconds in days if status == StudyStatus.DONE]
    to_do = [(len(seeds), seconds) for status, seeds, seconds in days if status in UNFINISHED]
    if not (done and to_do and (workers := live_workers().count())):
        return None
    a_seed = sum(seconds for _, seconds in done) / sum(seeds for seeds, _ in done)
    work = sum(max(seeds * a_seed - spent, 0) for seeds, spent in to_do)
    share = workers / max(Study.objects.filter(status__in=UNFINISHED).count(), 1)
    return math.ceil(work / min(share, len(to_do)))
