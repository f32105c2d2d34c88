"""The demo's finished study: could the invented company do without its spare tanker?"""

from functools import partial

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models.functions import Now

from accounts.models import User
from fleet.models import Depot
from planning import solver
from planning.demo import invented
from planning.jobs.queue import hand_back
from planning.jobs.worker import this_worker
from planning.models import Plan, PlanStatus
from portal import company
from reports.models.studies import Effort, Study, StudyStatus
from reports.periods import Period
from reports.studies.changes import ChangeContext, clean_changes
from reports.studies.days import stored_days
from reports.studies.queue import claim_day, days_of
from reports.studies.runner import run_day, run_here
from reports.studies.services import start_study

KEY = "demo-spare-tanker"
SPARE = invented.SPARE_TANKER
DAYS = 14


def load_study() -> Study | None:
    """Run it here unless it has been run. Return None if the demo lacks what it needs."""
    study = Study.objects.filter(request_key=KEY).first()
    if study and study.is_finished:
        return study
    solver.warm_up()  # first, since compiling outlasts a heartbeat
    with transaction.atomic():
        if not (study := study or _start()):
            return None
        running = days_of(study).filter(status=StudyStatus.RUNNING)
        hand_back(running)  # what an interrupted start left
        # Every day is held before a worker can see it. If this process dies, they are taken back.
        days = list(iter(partial(claim_day, study.pk, this_worker.name), None))
    for day in days:
        running.filter(worker=this_worker.name).update(heartbeat_at=Now())
        run_day(day, lambda: False)
    run_here(study)
    return study


def _start() -> Study | None:
    manager = User.objects.filter(username="manager").first()
    depots = list(Depot.objects.filter(note=invented.NOTE, code__in=invented.DEPOTS))
    if not manager or not set(depots) <= set(Depot.objects.visible_to(manager)):
        return None
    past = Plan.objects.filter(
        status=PlanStatus.APPROVED, depots__in=depots, date__lt=company.today()
    )
    dates = list(past.order_by("-date").values_list("date", flat=True).distinct()[:DAYS])
    if not dates:
        return None
    period = Period(dates[-1], dates[0])
    try:
        context = ChangeContext(manager, depots, stored_days(period, depots))
        return start_study(
            manager,
            period=period,
            depots=depots,
            changes=clean_changes([{"kind": "remove_tanker", "tanker": SPARE}], context),
            name="Could we do without the spare tanker?",
            effort=Effort.QUICK,
            request_key=KEY,
        )
    except ValidationError:  # someone has changed the demo's tankers or plans
        return None
