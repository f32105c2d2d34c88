"""The filters of the lists about what happened."""

import datetime
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from api.serializers.base import ListQuery
from api.serializers.fields import LARGEST_ID, CodeField, DateField, IdField
from api.serializers.reports import key_field
from deliveries.models import Driver, Kind
from deliveries.polling import last_settled_id
from fleet.models import Depot, Station, Tanker
from portal import company


class OneDateQuery(ListQuery):
    date = DateField(help_text="Today unless given.")
    depot = CodeField(Depot)

    def date_and_depots(self) -> tuple[datetime.date, list[int]]:
        given = self.validated_data
        depots = [given["depot"]] if "depot" in given else Depot.objects.visible_to(self.user)
        return given.get("date") or company.today(), [depot.pk for depot in depots]


class DriverDayQuery(OneDateQuery):
    tanker = CodeField(Tanker)
    driver = CodeField(Driver)


class ShortfallQuery(OneDateQuery):
    settled = serializers.BooleanField()


class DeliveryQuery(ListQuery):
    date = DateField(source="day__date")
    start = DateField(source="day__date__gte", help_text="This date or later.")
    end = DateField(source="day__date__lte", help_text="This date or earlier.")
    depot = CodeField(Depot, source="day__depot")
    tanker = CodeField(Tanker, source="day__tanker")
    driver = CodeField(Driver)
    station = CodeField(Station, source="stop__station")
    order = IdField()


class ReportQuery(DeliveryQuery):
    kind = serializers.ChoiceField(Kind.choices)
    key = key_field()
    after = serializers.IntegerField(
        source="pk__gt",
        min_value=0,
        max_value=LARGEST_ID,
        help_text="To poll, give the last `id` that you have, or at first 0.",
    )

    def narrow(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        if "pk__gt" in self.validated_data:
            rows = rows.filter(pk__lte=last_settled_id())
        return super().narrow(rows)
