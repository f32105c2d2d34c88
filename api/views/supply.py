from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.scoping import signed_in
from api.serializers import queries, supply
from api.serializers.fields import with_code
from api.views.base import Addable, CodedRecords, Collection
from fleet.models import Allocation, Depot, FuelPrice
from fleet.supply import remove_figure
from fleet.terminals import terminals_for


@extend_schema_view(list=extend_schema(summary="List your depots and those that serve them"))
class Terminals(Collection):
    model = Depot
    serializer_class = supply.TerminalSerializer
    query_class = queries.CodedQuery
    lookup_field = "code"
    lookup_value_regex = CodedRecords.lookup_value_regex

    def get_queryset(self) -> QuerySet[Any]:
        return terminals_for(self.request.user).prefetch_related("products", "opening_periods")

    @extend_schema(summary="Read one terminal")
    def retrieve(self, request: Request, **kwargs: Any) -> Response:
        row = get_object_or_404(with_code(self.get_queryset(), kwargs["code"]))
        return Response(self.get_serializer(row).data)


class DatedFigures(Addable):
    query_class = queries.SupplyQuery

    def with_parts(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.select_related("depot", "product")

    def create(self, request: Request) -> Response:
        """It replaces the figure that this depot has for that product and date."""
        return super().create(request)

    def destroy(self, request: Request, **kwargs: Any) -> Response:
        remove_figure(signed_in(request), self.find_to_change())
        return Response(status=status.HTTP_204_NO_CONTENT)


class Prices(DatedFigures):
    model = FuelPrice
    serializer_class = supply.PriceSerializer


class Allocations(DatedFigures):
    model = Allocation
    serializer_class = supply.DrawnAllocationSerializer

    def get_serializer_class(self) -> Any:
        return supply.AllocationSerializer if self.action == "list" else self.serializer_class
