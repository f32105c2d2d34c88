"""Plans one claimed day of a study, seed by seed."""

import logging
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from django.db.models.functions import Now

from planning import solver
from planning.jobs.outages import is_database_away, is_disk_full
from planning.jobs.patience import patiently, pause_for_room
from planning.jobs.queue import hand_back, sweep
from planning.jobs.worker import this_worker
from planning.solver.methods import search_only
from reports.models.studies import UNFINISHED, Study, StudyDay, StudyStatus
from reports.studies import queue
from reports.studies.days import day_problems
from reports.studies.effort import iterations_for
from reports.studies.ending import settle
from reports.studies.outcomes import Outcome, outcome_of
from reports.studies.unserved import unserved_notes

TURN_SECONDS = 30  # after that a day begins no new seed, and lets other studies and tasks go first
logger = logging.getLogger(__name__)


class _CutShortError(Exception):
    """Thrown through the solver, which would otherwise take time to finish its best plan."""


def run_here(study: Study, iterations: int | None = None) -> None:
    """Run a study to its end in this process. `iterations` for each solve replaces its effort."""
    while Study.objects.filter(pk=study.pk, status__in=UNFINISHED).exists():
        if day := queue.claim_day(study.pk, this_worker.name):
            run_day(day, lambda: False, iterations)
        elif queue.days_of(study).filter(status=StudyStatus.RUNNING).exists():
            sweep()  # a worker has joined in, and may die
            time.sleep(0.2)
        else:
            settle(study.pk)
    study.refresh_from_db()


def run_day(day: StudyDay, should_stop: Callable[[], bool], iterations: int | None = None) -> None:
    """Give the day one turn. It is then done, failed, or queued again with its seeds so far."""
    held, name = queue.still_held(day), queue.label(day)
    try:
        _plan(day, should_stop, iterations)
    except (_CutShortError, solver.StoppedError):
        logger.info("%s stops after %s of its seeds.", name, len(day.outcomes))
    except solver.SolverError as error:
        logger.info("%s cannot be planned: %s", name, error)
        patiently(partial(queue.close, held, StudyStatus.FAILED, message=str(error)))
    except Exception as error:
        if is_disk_full(error) or is_database_away(error):
            logger.warning("%s goes back to the queue: %s", name, error)
            pause_for_room()
        else:
            logger.exception("%s crashed in attempt %s.", name, day.attempts)
            patiently(partial(queue.retry_or_fail, day))
    patiently(partial(hand_back, held))  # unless it has ended, or is no longer this worker's


def _plan(day: StudyDay, should_stop: Callable[[], bool], iterations: int | None) -> None:
    def stop_if_asked() -> bool:
        if should_stop():
            raise _CutShortError
        return False

    solver.warm_up()
    stop_if_asked()
    scenario, began, spent_before = day.scenario, time.monotonic(), day.seconds
    plan_ids = scenario.study.stored_days[day.date.isoformat()]
    prepared = day_problems(day.date, plan_ids, scenario.changes, should_stop=should_stop)
    for seed in day.seeds[len(day.outcomes) :]:
        planned = []
        for problem in prepared.problems:
            stop_if_asked()
            count = (
                iterations_for(problem, scenario.study.effort) if iterations is None else iterations
            )
            plan = search_only(problem, seed=seed, iterations=count, should_stop=stop_if_asked)
            planned.append((problem, plan))
        spent = time.monotonic() - began
        notes = [*prepared.notes, *day.notes, *unserved_notes(scenario.key, planned)]
        day.notes = list(dict.fromkeys(notes))
        _keep(day, outcome_of(seed, planned), notes=day.notes, seconds=spent_before + spent)
        if spent > TURN_SECONDS:
            return


def _keep(day: StudyDay, outcome: Outcome, **changes: Any) -> None:
    """Write the whole list, so that a write that is repeated doubles nothing."""
    held = queue.still_held(day)
    day.outcomes = [*day.outcomes, outcome]
    if len(day.outcomes) == len(day.seeds):
        changes |= {"status": StudyStatus.DONE, "attempt_token": None}
    patiently(partial(held.update, outcomes=day.outcomes, heartbeat_at=Now(), **changes))
