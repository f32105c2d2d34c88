from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from api.serializers import delivered as shapes
from api.views.history import ReportEndpoint
from reports.delivered.forms import DeliveredForm
from reports.delivered.listing import StopList


class Delivered(ReportEndpoint):
    serializer_class = shapes.DeliveredSerializer
    query_class = shapes.DeliveredQuery

    @extend_schema(summary="Set what was delivered, and when, against what was planned")
    def get(self, request: Request) -> Response:
        """To apply a suggestion, change the station's `service_minutes`."""
        return Response(self.get_serializer(self.filled(DeliveredForm).report()).data)


class _Listed(ReportEndpoint):
    def asked_for(self, name: str) -> int | None:
        row = self.query.validated_data.get(name)
        return row.pk if row else None

    def page_of(self, rows: Any) -> Response:
        listed = self.get_serializer(self.paginate_queryset(rows), many=True)
        return self.get_paginated_response(listed.data)


class DeliveredStops(_Listed):
    serializer_class = shapes.DeliveredStopSerializer
    query_class = shapes.DeliveredStopsQuery

    @extend_schema(summary="List the stops behind a figure", responses=serializer_class(many=True))
    def get(self, request: Request) -> Response:
        """The newest day comes first."""
        report, query = self.filled(DeliveredForm).report(), self.query.validated_data
        whose = self.asked_for("station"), self.asked_for("tanker")
        return self.page_of(StopList(report, query["show"], *whose, query.get("cause", "")))


class RunOuts(_Listed):
    serializer_class = shapes.RunOutSerializer
    query_class = shapes.RunOutsQuery

    @extend_schema(summary="List the run-outs of a period", responses=serializer_class(many=True))
    def get(self, request: Request) -> Response:
        """The newest comes first. The report says whether any tank was read."""
        run_outs = self.filled(DeliveredForm).report().run_outs
        return self.page_of(run_outs.listed(self.asked_for("station")))


urlpatterns = [
    path("history/delivered/", Delivered.as_view(), name="delivered"),
    path("history/delivered/stops/", DeliveredStops.as_view(), name="delivered-stops"),
    path("history/delivered/run-outs/", RunOuts.as_view(), name="delivered-run-outs"),
]
