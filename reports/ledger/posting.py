"""Keeps the ledger in step with the approved plans."""

import datetime
import logging
from collections.abc import Collection
from itertools import groupby

from django.db.models import Exists, OuterRef

from planning.models import Plan, PlanStatus
from planning.plans.approval import hold_approvals
from reports.ledger.entries import entries_of, idle_days_of
from reports.ledger.sums import added
from reports.models import IdleDay, StationMonth, StopShare, TankerDay
from reports.periods import add_months
from reports.sparing import sparing

MONTH_SUMS = [
    field.name
    for field in StationMonth._meta.concrete_fields
    if field.name not in ("id", "date", "depot", "station")
]
LEFT_OUT = "Plan %s cannot be read into the reports' ledger."
NOT_ADDED = "The plans of %s cannot be added up for the reports."
logger = logging.getLogger(__name__)


def post_approval(plan: Plan, superseded: Collection[int]) -> None:
    """Call it in the approval's transaction."""
    depots = set(TankerDay.objects.filter(plan__in=superseded).values_list("depot", flat=True))
    for model in StopShare, TankerDay, IdleDay:
        model.objects.filter(plan__in=superseded).delete()
    with sparing(LEFT_OUT, plan.pk):
        add_up_month(plan.date, depots | _post(plan))
        return
    with sparing(NOT_ADDED, f"{plan.date:%B %Y}"):
        add_up_month(plan.date, depots)


def catch_up() -> None:
    """Post the plans that were approved before there was a ledger, a month to a transaction."""
    used, idle = (model.objects.filter(plan=OuterRef("pk")) for model in (TankerDay, IdleDay))
    missing = Plan.objects.filter(~Exists(used), ~Exists(idle), status=PlanStatus.APPROVED)
    dates = list(missing.order_by("date").values_list("date", flat=True))
    for month, its_dates in groupby(dates, lambda date: date.replace(day=1)):
        logger.info("Preparing the reports for %s.", f"{month:%B %Y}")
        with sparing(NOT_ADDED, f"{month:%B %Y}"):
            hold_approvals()
            plans = missing.filter(date__in=set(its_dates)).values_list("pk", flat=True)
            add_up_month(month, set().union(*map(_post_late, list(plans))))


def _post_late(pk: int) -> set[int]:
    with sparing(LEFT_OUT, pk):
        return _post(Plan.objects.select_related("job__snapshot").get(pk=pk))
    return set()


def _post(plan: Plan) -> set[int]:
    """Return the ids of the depots whose sums have changed."""
    days, shares = entries_of(plan)
    TankerDay.objects.bulk_create(days)
    StopShare.objects.bulk_create(shares)
    IdleDay.objects.bulk_create(idle_days_of(plan, {day.tanker_id for day in days}))
    return {day.depot_id for day in days}


def add_up_month(date: datetime.date, depots: Collection[int]) -> None:
    month = date.replace(day=1)
    StationMonth.objects.filter(date=month, depot__in=depots).delete()
    shares = StopShare.objects.filter(
        depot__in=depots, date__gte=month, date__lt=add_months(month, 1)
    )
    by_station = added(shares, ("depot", "station"), MONTH_SUMS)
    StationMonth.objects.bulk_create(
        StationMonth(date=month, depot_id=depot, station_id=station, **sums)
        for (depot, station), sums in by_station.items()
    )
