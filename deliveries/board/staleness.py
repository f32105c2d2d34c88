"""Whether a day has changed since its plan was made."""

from django.db.models import Model, Q

from accounts.models import Change
from deliveries.models import Report
from fleet.models import Allocation, FuelPrice
from orders.models import Order
from planning.models import Plan
from planning.plans.approval import day_of
from planning.snapshots.day import Day
from planning.snapshots.drift import drift_since_snapshot
from planning.snapshots.values import KINDS
from portal import company
from portal.models import Company

RECORDS: set[type[Model]] = {*KINDS.values(), Allocation, FuelPrice, Company}


def is_stale(plan: Plan) -> bool:
    """Comparing every row is slow, so for a day under way the audit trail is asked first."""
    day = day_of(plan)
    if plan.date >= company.today() and plan.approved_at and _has_reports(day):
        rows = (key.split(":") for key in plan.job.snapshot.described)
        known = {int(pk) for kind, pk in rows if kind == "order"}
        if set(day.order_rows().values_list("pk", flat=True)) != known:
            return True
        if not _has_edits(plan, known):
            return False
    return bool(drift_since_snapshot(plan, day))


def _has_reports(day: Day) -> bool:
    return Report.objects.filter(day__date=day.date, day__depot__in=day.depots).exists()


def _has_edits(plan: Plan, orders: set[int]) -> bool:
    # A decision about a shortfall is a line of its order's history that changes nothing.
    of_orders = Q(kind=Order._meta.label_lower, record_id__in=orders) & ~Q(differences=[])
    of_others = Q(kind__in=[model._meta.label_lower for model in RECORDS - {Order}])
    return Change.objects.filter(of_orders | of_others, at__gte=plan.job.created_at).exists()
