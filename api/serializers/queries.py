"""The filters of each list, and history's."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from api.serializers.base import ListQuery, Query
from api.serializers.fields import CodeField, DateField
from fleet.models import Depot, Product, Site, Station, Tanker
from fleet.terminals import road_ends_for, terminals_for
from orders.models import Priority
from planning.models import JobStatus, PlanStatus
from portal.views import search
from reports.periods import Grain


class CodedQuery(ListQuery):
    retired = serializers.BooleanField()
    search = serializers.CharField(allow_blank=True, help_text="Words in the code or name.")

    def narrow(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        words = self.validated_data.pop("search", "")
        return search(super().narrow(rows), ("code", "name"), words)


class AtDepotQuery(CodedQuery):
    depot = CodeField(Depot)


class OffRoadQuery(ListQuery):
    tanker = CodeField(Tanker)


class DistanceQuery(ListQuery):
    origin = CodeField(Site, among=road_ends_for)
    destination = CodeField(Site, among=road_ends_for)


class DatedQuery(ListQuery):
    date = DateField()
    start = DateField(source="date__gte", help_text="This date or later.")
    end = DateField(source="date__lte", help_text="This date or earlier.")


class SupplyQuery(DatedQuery):
    depot = CodeField(Depot, among=terminals_for)
    product = CodeField(Product)


class OrderQuery(DatedQuery):
    depot = CodeField(Depot, source="station__depot")
    station = CodeField(Station)
    reference = serializers.CharField(allow_blank=True)
    priority = serializers.ChoiceField(Priority.choices)
    one_off = serializers.BooleanField()
    proposed = serializers.BooleanField()
    cancelled = serializers.BooleanField()


class JobQuery(DatedQuery):
    depot = CodeField(Depot, source="depots")
    status = serializers.ChoiceField(JobStatus.choices)


class PlanQuery(JobQuery):
    status = serializers.ChoiceField(PlanStatus.choices)


class ScopeQuery(Query):
    start = DateField(help_text="27 days before today unless given.")
    end = DateField(help_text="Today unless given.")
    depot = CodeField(Depot)


class HistoryQuery(ScopeQuery):
    start = DateField(help_text="13 days before today unless given.")
    by = serializers.ChoiceField(Grain.choices, default=Grain.DAY.value)
    tanker = CodeField(Tanker)
