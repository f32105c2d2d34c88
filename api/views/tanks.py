from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.audit import delete_record
from accounts.scoping import signed_in
from api.serializers import tanks
from api.views.base import Records
from stock import refreshing
from stock.calendar.services import changing_sales
from stock.models import DayOff, SalesChange, Tank


class Tanks(Records):
    model = Tank
    serializer_class = tanks.TankSerializer
    query_class = tanks.TankQuery

    def with_parts(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.select_related("station", "product")

    def hold(self) -> Any:
        refreshing.hold([self.find_to_change().station_id])  # as readings do, so neither waits
        return super().hold()


class SalesChanges(Records):
    model = SalesChange
    serializer_class = tanks.SalesChangeSerializer
    query_class = tanks.SalesChangeQuery

    def with_parts(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.select_related("depot", "station", "product")

    @transaction.atomic
    def destroy(self, request: Request, **kwargs: Any) -> Response:
        with changing_sales(change := self.hold()):
            delete_record(signed_in(request), change)
        return Response(status=status.HTTP_204_NO_CONTENT)


class DaysOff(Records):
    model = DayOff
    serializer_class = tanks.DayOffSerializer
    query_class = tanks.DayOffQuery

    def with_parts(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.select_related("depot")

    @transaction.atomic
    def destroy(self, request: Request, **kwargs: Any) -> Response:
        delete_record(signed_in(request), self.hold())
        return Response(status=status.HTTP_204_NO_CONTENT)
