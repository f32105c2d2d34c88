from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from api.serializers.fields import with_code
from api.serializers.serving import CostToServeSerializer, StationVisitSerializer, VisitsQuery
from api.views.forecasts import STATION
from api.views.history import ReportEndpoint
from fleet.models import Station
from reports.forms import ScopeForm
from reports.serving.ranking import rank_stations
from reports.serving.visits import as_visits, shares_at


class CostToServe(ReportEndpoint):
    serializer_class = CostToServeSerializer

    @extend_schema(summary="Rank stations by their cost to serve")
    def get(self, request: Request) -> Response:
        """Only the stops of your depots' tankers count. At most five years at once."""
        return Response(CostToServeSerializer(rank_stations(self.filled(ScopeForm).scope())).data)


class StationVisits(ReportEndpoint):
    serializer_class = StationVisitSerializer
    query_class = VisitsQuery

    @extend_schema(
        summary="List one station's stops, each with its share of the cost",
        parameters=[STATION],
        responses=StationVisitSerializer(many=True),
    )
    def get(self, request: Request, station: str) -> Response:
        """The latest date comes first."""
        found = get_object_or_404(with_code(Station.objects.visible_to(request.user), station))
        scope = self.filled(ScopeForm).scope()
        shares: Any = self.paginate_queryset(shares_at(scope, found))
        visits = as_visits(shares, scope.user)
        return self.get_paginated_response(StationVisitSerializer(visits, many=True).data)


urlpatterns = [
    path("history/stations/", CostToServe.as_view(), name="history-stations"),
    path(
        "history/stations/<path:station>/visits/",
        StationVisits.as_view(),
        name="history-station-visits",
    ),
]
