from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.scoping import require, signed_in
from api.errors import ApiError
from api.serializers import outcomes
from api.serializers.base import Query
from api.serializers.day_queries import DeliveryQuery, ShortfallQuery
from api.serializers.fleet import blaming
from api.serializers.reports import with_report_parts
from api.views.base import Collection, Endpoint
from deliveries.models import Delivery, Report, Shortfall
from deliveries.shortfalls import Short, settle_shortfall, shorts_among, shorts_on
from fleet.models import Product

ORDER = OpenApiParameter("order", int, OpenApiParameter.PATH, description="The order's id.")


class Deliveries(viewsets.ViewSetMixin, Endpoint):
    serializer_class = outcomes.DeliverySerializer
    query_class = DeliveryQuery

    def get_queryset(self) -> QuerySet[Any]:
        return Report.objects.visible_to(self.request.user).filter(delivery__isnull=False)

    @extend_schema(summary="List what each stop really got")
    def list(self, request: Request) -> Response:
        """One for each reported stop, after all corrections. One that failed has 0 litres."""
        page = self.paginate_queryset(with_report_parts(self.query.narrow(self.get_queryset())))
        return self.get_paginated_response(self.get_serializer(page, many=True).data)


class Shortfalls(viewsets.ViewSetMixin, Endpoint):
    serializer_class = outcomes.ShortfallSerializer
    lookup_field = "order"
    lookup_value_regex = Collection.lookup_value_regex

    def get_query_class(self) -> type[Query]:
        return ShortfallQuery if self.action == "list" else Query

    @extend_schema(summary="List the orders that a date left short")
    def list(self, request: Request) -> Response:
        settled = self.query.validated_data.get("settled")
        shorts = sorted(shorts_on(*self.query.date_and_depots()), key=lambda short: short.order.pk)
        wanted: Any = [short for short in shorts if settled in (None, not short.litres)]
        return self.get_paginated_response(self.data_of(self.paginate_queryset(wanted), many=True))

    @extend_schema(summary="Read one order's shortfall", parameters=[ORDER])
    def retrieve(self, request: Request, order: str) -> Response:
        return Response(self.data_of(self.find(order)))

    @extend_schema(
        summary="Order a shortfall again, or do without it",
        request=outcomes.SettlementSerializer,
        parameters=[ORDER],
    )
    @action(["POST"], detail=True)
    def settle(self, request: Request, order: str) -> Response:
        """Repeating it does nothing. The new order is one-off, and is in `decisions`."""
        short = self.find(order)
        require(Shortfall.may_add(request.user))
        date = self.validated(outcomes.SettlementSerializer, request.data).validated_data["date"]
        with blaming("date"):
            new_order = settle_shortfall(signed_in(request), short.order, date).new_order
        if date != (new_order.date if new_order else None):
            how = f"ordered again for {new_order.date}" if new_order else "settled with no order"
            raise ApiError(409, "already_settled", f"This shortfall has been {how}.")
        return self.retrieve(request, order)

    def find(self, order: str) -> Short:
        made = Delivery.objects.visible_to(self.request.user).filter(order=int(order))
        if shorts := shorts_among(made):
            return shorts[0]
        raise NotFound("This order is not short.") if made.exists() else Http404

    def data_of(self, found: Any, many: bool = False) -> Any:
        context = {"products": dict(Product.objects.values_list("pk", "code"))}
        return outcomes.ShortfallSerializer(found, many=many, context=context).data
