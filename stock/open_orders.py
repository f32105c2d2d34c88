"""The orders that may still bring fuel, though no approved plan delivers them yet."""

import datetime
from collections.abc import Collection

from django.db.models import Exists, OuterRef

from deliveries.models import Delivery
from orders.models import Order
from planning.models import Plan, PlanStatus, UnservedOrder
from planning.snapshots.snapshot import order_id
from portal import company


def open_orders(stations: Collection[int], through: datetime.date) -> list[Order]:
    """Return those from today to that date that no approved plan or report has settled."""
    dates = company.today(), through
    approved = Plan.objects.filter(status=PlanStatus.APPROVED, date__range=dates)
    rows = Order.objects.filter(
        ~Exists(Delivery.objects.filter(order=OuterRef("pk"))),
        date__range=dates,
        station__in=stations,
        cancelled=False,
        commitment=None,
    ).exclude(pk__in=UnservedOrder.objects.filter(plan__in=approved).values("order"))
    untaken = {name for each in approved.values_list("left_out", flat=True) for name in each}
    return [row for row in rows.prefetch_related("lines") if order_id(row.pk) not in untaken]
