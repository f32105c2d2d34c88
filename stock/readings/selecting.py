"""Picks readings out of millions, always by way of an index."""

import datetime

from django.db.models import F, OuterRef, QuerySet, Subquery

from portal import company
from stock.models import Reading, Tank
from stock.models.readings import MARKED


def last_reading(field: str = "pk") -> Subquery:
    """For a query of tanks."""
    newest = Reading.objects.filter(tank=OuterRef("pk")).order_by("-taken_at")
    return Subquery(newest.values(field)[:1])


def last_readings(tanks: QuerySet[Tank]) -> QuerySet[Reading]:
    return Reading.objects.filter(pk__in=tanks.order_by().values_list(last_reading()))


def marked_readings(tanks: QuerySet[Tank]) -> QuerySet[Reading]:
    """Those that are flagged, confirmed or struck out."""
    # The sum keeps the database from reading every one of these tanks' readings instead.
    marked = Reading.objects.filter(MARKED).alias(owner=F("tank") + 0)
    return marked.filter(owner__in=tanks.order_by().values("pk"))


def flagged_readings(tanks: QuerySet[Tank]) -> QuerySet[Reading]:
    return marked_readings(tanks).exclude(flag="")


def taken_on(
    readings: QuerySet[Reading], first: datetime.date, last: datetime.date
) -> QuerySet[Reading]:
    start = datetime.datetime.combine(first, datetime.time.min, company.time_zone())
    end = datetime.datetime.combine(last, datetime.time.max, company.time_zone())
    return readings.filter(taken_at__range=(start, end))
