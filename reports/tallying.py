"""Keeps each driver's day's tally in step with its deliveries."""

from collections.abc import Collection

from django.db.models import Count, F, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce, Greatest

from deliveries.models import Delivery, DriverDay
from planning.models import PlanStatus, Stop
from reports.models import Tally

SUMS = {
    "records": Count("pk"),
    "due_litres": Sum("planned_litres"),
    "delivered_litres": Sum("litres"),
    "short_litres": Sum(Greatest(F("planned_litres") - F("litres"), 0)),
    "failed_stops": Count("pk", filter=Q(litres=0)),
}


def tally(days: Collection[DriverDay]) -> None:
    """Call it in the transaction that changed their deliveries."""
    by_pk = {day.pk: day for day in days}
    deliveries = Delivery.objects.filter(day__in=by_pk).order_by()
    astray = set(off_plan(deliveries).values_list("day", flat=True))
    tallies = []
    for sums in deliveries.values("day_id").annotate(**SUMS):
        day = by_pk[sums["day_id"]]
        whose = {"date": day.date, "depot_id": day.depot_id, "tanker_id": day.tanker_id}
        tallies.append(Tally(was_off_plan=day.pk in astray, **whose, **sums))
    Tally.objects.filter(day__in=by_pk).delete()
    Tally.objects.bulk_create(tallies)


def off_plan(deliveries: QuerySet[Delivery]) -> QuerySet[Delivery]:
    """Keep those whose stop the approved plan does not give to that driver."""
    stops = Stop.objects.filter(
        order=OuterRef("order"),
        trip__tanker=OuterRef("day__tanker"),
        trip__shift=OuterRef("day__shift"),
        trip__plan__date=OuterRef("day__date"),
        trip__plan__status=PlanStatus.APPROVED,
    )
    visits = stops.order_by().values("order").annotate(count=Count("pk")).values("count")
    return deliveries.filter(visit__gt=Coalesce(Subquery(visits), 0))
