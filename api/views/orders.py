from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.scoping import require
from api import bulk_orders
from api.serializers.orders import BulkOrdersSerializer, BulkResultSerializer, OrderSerializer
from api.serializers.queries import OrderQuery
from api.views.base import Records
from orders.models import Order


class Orders(Records):
    model = Order
    serializer_class = OrderSerializer
    query_class = OrderQuery
    ended = {"cancelled": True}

    def with_parts(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return bulk_orders.with_parts(rows)

    @extend_schema(
        summary="Add or change many orders",
        request=BulkOrdersSerializer,
        responses=BulkResultSerializer,
    )
    @action(["POST"], detail=False)
    def bulk(self, request: Request) -> Response:
        """All are saved, or none. An order with the date, station and reference of a stored one
        changes that one, so a request is safe to repeat. Fields left out keep their values."""
        require(Order.may_add(request.user) and Order.may_change(request.user))
        saved = bulk_orders.save_orders(self.validated(BulkOrdersSerializer, request.data))
        return Response(BulkResultSerializer({"results": saved}).data)
