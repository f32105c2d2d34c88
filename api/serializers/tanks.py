"""Tanks, and the calendar that their forecasts and proposals follow."""

from contextlib import AbstractContextManager
from typing import Any

from django.db.models import Q, QuerySet
from rest_framework import serializers

from accounts.audit import Record
from api.serializers.base import ListQuery, RecordSerializer
from api.serializers.fields import CodeField, DateField, MomentField
from fleet.models import Depot, Product, Station
from stock.calendar.services import changing_sales
from stock.models import DayOff, SalesChange, Tank
from stock.refreshing import changing_tanks


class ForecastInputSerializer(RecordSerializer):
    # Of a record that stored forecasts rest on.

    def changing(self, record: Any) -> AbstractContextManager[None]:
        raise NotImplementedError

    def update(self, instance: Record, validated_data: dict[str, Any]) -> Record:
        self.fill(instance, validated_data)  # to learn which stations it will bear on
        with self.changing(instance):
            return super().update(instance, validated_data)


class TankSerializer(ForecastInputSerializer):
    station = CodeField(Station)
    product = CodeField(Product)
    counts_from = MomentField(
        required=False,
        allow_null=True,
        help_text="The forecast leaves out earlier readings. A change of product sets this.",
    )

    class Meta:
        model = Tank
        fields = [
            *("id", "station", "code", "product", "capacity", "safe_fill", "heel"),
            *("daily_litres", "min_drop_litres", "counts_from", "retired"),
        ]

    def changing(self, record: Tank) -> AbstractContextManager[None]:
        return changing_tanks([record])


class SalesChangeSerializer(ForecastInputSerializer):
    depot = CodeField(Depot)
    station = CodeField(Station, required=False, allow_null=True, help_text="Null is every one.")
    product = CodeField(Product, required=False, allow_null=True, help_text="Null is every one.")

    class Meta:
        model = SalesChange
        fields = ["id", "depot", "station", "product", "first_day", "last_day", "percent", "note"]

    def changing(self, record: SalesChange) -> AbstractContextManager[None]:
        return changing_sales(record)


class DayOffSerializer(RecordSerializer):
    depot = CodeField(Depot)
    weekday = serializers.IntegerField(
        min_value=0,
        max_value=6,
        required=False,
        allow_null=True,
        help_text="For a day of every week, from Monday's 0. Give this or `date`.",
    )

    class Meta:
        model = DayOff
        fields = ["id", "depot", "date", "weekday", "note"]


class TankQuery(ListQuery):
    depot = CodeField(Depot, source="station__depot")
    station = CodeField(Station)
    product = CodeField(Product)
    retired = serializers.BooleanField()


class SalesChangeQuery(ListQuery):
    depot = CodeField(Depot)
    station = CodeField(Station)
    start = DateField(source="last_day__gte", help_text="Those that reach this date or later.")
    end = DateField(source="first_day__lte", help_text="Those that begin by this date.")


class DayOffQuery(ListQuery):
    depot = CodeField(Depot)
    start = DateField(help_text="This date or later, and the weekly ones.")

    def narrow(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        if start := self.validated_data.pop("start", None):
            rows = rows.filter(Q(date=None) | Q(date__gte=start))
        return super().narrow(rows)
