from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.audit import delete_record
from accounts.scoping import signed_in
from api.serializers import fleet, queries
from api.views.base import Addable, CodedRecords, Records
from fleet.models import Depot, Distance, HoursRule, OffRoad, Product, Station, Tanker
from fleet.off_road import put_back_on_road


class Products(CodedRecords):
    model = Product
    serializer_class = fleet.ProductSerializer
    query_class = queries.CodedQuery


class Depots(CodedRecords):
    model = Depot
    serializer_class = fleet.DepotSerializer
    query_class = queries.CodedQuery

    def with_parts(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.prefetch_related("products", "serves", "opening_periods")


class HoursRules(CodedRecords):
    model = HoursRule
    serializer_class = fleet.HoursRuleSerializer
    query_class = queries.CodedQuery


class Stations(CodedRecords):
    model = Station
    serializer_class = fleet.StationSerializer
    query_class = queries.AtDepotQuery

    def with_parts(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.select_related("depot").prefetch_related("opening_periods")


class Tankers(CodedRecords):
    model = Tanker
    serializer_class = fleet.TankerSerializer
    query_class = queries.AtDepotQuery

    def with_parts(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        rows = rows.select_related("depot", "hours_rule")
        return rows.prefetch_related("compartments__products", "loads_at")


class TimesOffRoad(Addable):
    model = OffRoad
    serializer_class = fleet.OffRoadSerializer
    query_class = queries.OffRoadQuery

    def with_parts(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.select_related("tanker")

    def destroy(self, request: Request, **kwargs: Any) -> Response:
        """Put the tanker back on the road for these dates."""
        put_back_on_road(signed_in(request), self.find_to_change())
        return Response(status=status.HTTP_204_NO_CONTENT)


class Distances(Records):
    model = Distance
    serializer_class = fleet.DistanceSerializer
    query_class = queries.DistanceQuery

    def with_parts(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.select_related("origin", "destination")

    @transaction.atomic
    def destroy(self, request: Request, **kwargs: Any) -> Response:
        """Remove the entry, so that this distance is fetched or estimated again."""
        delete_record(signed_in(request), self.hold())
        return Response(status=status.HTTP_204_NO_CONTENT)
