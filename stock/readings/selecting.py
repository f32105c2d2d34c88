"""Picks readings out of millions, always by way of an index."""

import datetime

from django.db.models import OuterRef, QuerySet, Subquery

from portal import company
from stock.models import Reading, Tank
from stock.reading_table import marked_readings


def last_reading(field: str = "pk") -> Subquery:
    """For a query of tanks."""
    newest = Reading.objects.filter(tank=OuterRef("pk")).order_by("-taken_at")
    return Subquery(newest.values(field)[:1])


def last_readings(tanks: QuerySet[Tank]) -> QuerySet[Reading]:
    return Reading.objects.filter(pk__in=tanks.order_by().values_list(last_reading()))


def flagged_readings(tanks: QuerySet[Tank]) -> QuerySet[Reading]:
    return marked_readings(tanks.order_by().values("pk")).exclude(flag="")


def decided_readings(tanks: QuerySet[Tank]) -> QuerySet[Reading]:
    return marked_readings(tanks.order_by().values("pk")).exclude(ruling="")


def taken_on(
    readings: QuerySet[Reading], first: datetime.date, last: datetime.date
) -> QuerySet[Reading]:
    start = datetime.datetime.combine(first, datetime.time.min, company.time_zone())
    end = datetime.datetime.combine(last, datetime.time.max, company.time_zone())
    return readings.filter(taken_at__range=(start, end))
