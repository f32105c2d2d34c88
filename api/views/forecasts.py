from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from api.serializers.base import Query
from api.serializers.fields import with_code
from api.serializers.forecasts import (
    ForecastQuery,
    ForecastSerializer,
    OneForecastQuery,
    forecast_of,
)
from api.views.base import CodedRecords, Endpoint
from fleet.models import Depot, Station
from stock.models import Tank
from stock.overview.survey import Survey
from stock.proposals.preview import usual_date
from stock.working_days import WorkingDays

STATION = OpenApiParameter("station", str, OpenApiParameter.PATH, description="Its code.")


class Forecasts(viewsets.ViewSetMixin, Endpoint):
    serializer_class = ForecastSerializer
    lookup_field = "station"
    lookup_value_regex = CodedRecords.lookup_value_regex

    def get_query_class(self) -> type[Query]:
        return ForecastQuery if self.action == "list" else OneForecastQuery

    @extend_schema(summary="List the forecasts of stations with tanks")
    def list(self, request: Request) -> Response:
        """They count on recorded and approved deliveries, and on the orders up to the date."""
        given = self.query.validated_data
        stations = Station.objects.visible_to(request.user)
        if "depot" in given:
            stations = stations.filter(depot=given["depot"])
        if "station" in given:
            stations = stations.filter(pk=given["station"].pk)
        survey = self.survey(stations)
        # By id, so that a new reading never shifts a page.
        standings = sorted(survey.standings, key=lambda each: each.station.pk)
        wanted: Any = [s for s in standings if given.get("urgency") in (None, s.group.name.lower())]
        page = [forecast_of(survey, each) for each in self.paginate_queryset(wanted) or ()]
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    @extend_schema(summary="Read one station's forecast", parameters=[STATION])
    def retrieve(self, request: Request, station: str) -> Response:
        survey = self.survey(with_code(Station.objects.visible_to(request.user), station))
        if not survey.standings:
            raise Http404
        return Response(self.get_serializer(forecast_of(survey, survey.standings[0])).data)

    def survey(self, stations: QuerySet[Station]) -> Survey:
        depots = list(Depot.objects.filter(pk__in=stations.values("depot")))
        date = self.query.validated_data.get("date") or usual_date(depots)
        days = WorkingDays([depot.pk for depot in depots])
        return Survey(Tank.objects.filter(station__in=stations), date, days)
