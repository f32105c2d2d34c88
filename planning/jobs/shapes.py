"""Has a worker fetch the road shapes of a plan's legs. A map without them draws straight lines."""

import logging
import time
from collections.abc import Callable, Iterable

from celery import current_app
from django.conf import settings
from django.db import transaction

from fleet.osrm import AbandonedError, Osrm, OsrmError
from fleet.road_shapes import fetch_shape, legs_without_shapes
from planning.models import Plan
from planning.plans.storing import read_solution
from planning.snapshots.travel import legs_of, points_of
from planning.solver import Problem, Trip

SHAPES_TASK = "planning.fetch_shapes"
TURN_SECONDS = 5  # then the worker sees to its other messages
logger = logging.getLogger(__name__)


def request_shapes(plan: Plan) -> None:
    """Ask for the shapes that the plan lacks, once the transaction commits. It never waits."""

    def send() -> None:
        current_app.send_task(SHAPES_TASK, [plan.pk], ignore_result=True)

    if settings.OSRM_URL:
        transaction.on_commit(send, robust=True)


def complete_shapes(plan_id: int, should_stop: Callable[[], bool]) -> None:
    """Take one turn at a plan's shapes, and ask for another if that was not enough."""
    plan = Plan.objects.filter(pk=plan_id).select_related("job__snapshot").first()
    if plan and fetch_shapes(plan.job.snapshot.problem, read_solution(plan).trips, should_stop):
        request_shapes(plan)


def fetch_shapes(problem: Problem, trips: Iterable[Trip], should_stop: Callable[[], bool]) -> bool:
    """Fetch for one turn at most. Return whether another turn would bring more."""
    if not settings.OSRM_URL:
        return False
    points = points_of(problem)
    legs = legs_without_shapes(
        (points[origin], points[destination])
        for origin, destination in legs_of(problem, trips)
        if origin in points and destination in points
    )
    deadline = time.monotonic() + TURN_SECONDS
    osrm = Osrm(lambda: should_stop() or time.monotonic() > deadline)
    for done, leg in enumerate(legs):
        try:
            fetch_shape(osrm, leg)
        except AbandonedError:
            return done > 0 or should_stop()
        except OsrmError as error:
            logger.warning("The OSRM server gave no road shapes: %s.", error)
            break
    return False
