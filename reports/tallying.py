"""Keeps each driver's day's tally in step with its deliveries."""

from collections.abc import Collection, Mapping

from django.db import transaction
from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce, Greatest

from deliveries.models import Delivery, DriverDay
from planning.models import PlanStatus, Stop
from reports.models import Tally
from reports.sparing import sparing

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
    Tally.objects.filter(day__in=by_pk).delete()
    with sparing("The deliveries of the days %s cannot be tallied for History.", list(by_pk)):
        Tally.objects.bulk_create(_tallies(by_pk))


def catch_up() -> None:
    """Tally the days that could not be tallied when they were recorded."""
    missing = DriverDay.objects.filter(
        ~Exists(Tally.objects.filter(day=OuterRef("pk"))),
        Exists(Delivery.objects.filter(day=OuterRef("pk"))),
    )
    for date in sorted(set(missing.values_list("date", flat=True))):
        with transaction.atomic():
            tally(list(missing.filter(date=date).select_for_update(no_key=True)))


def _tallies(by_pk: Mapping[int, DriverDay]) -> list[Tally]:
    deliveries = Delivery.objects.filter(day__in=by_pk).order_by()
    astray = set(off_plan(deliveries).values_list("day", flat=True))
    tallies = []
    for sums in deliveries.values("day_id").annotate(**SUMS):
        day = by_pk[sums["day_id"]]
        whose = {"date": day.date, "depot_id": day.depot_id, "tanker_id": day.tanker_id}
        tallies.append(Tally(was_off_plan=day.pk in astray, **whose, **sums))
    return tallies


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
