from collections.abc import Callable, Sequence
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.exceptions import ErrorDetail, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.scoping import require, signed_in
from api.serializers import gauges, readings
from api.views.base import Collection
from api.views.reports import status_for
from imports.importers.names import RowError
from stock.gauges.reading import GaugeError
from stock.gauges.service import match_reports, store_reports
from stock.models import Reading, Source, Tank
from stock.recording import NewReading, Recorded, fault_in, record_readings, rule_on
from stock.tanks.finding import TankFinder


class Readings(Collection):
    model = Reading
    serializer_class = readings.ReadingSerializer
    query_class = readings.ReadingQuery

    def paginate_queryset(self, queryset: Any) -> Any:
        return super().paginate_queryset(self.with_parts(queryset))

    def with_parts(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.prefetch_related("tank__station", "tank__product")

    @extend_schema(
        summary="Send one reading",
        request=readings.NewReadingSerializer,
        responses=dict.fromkeys([200, 201], readings.ReadingSerializer),
    )
    def create(self, request: Request) -> Response:
        """A tank has one level for each second. A repeat answers 200, and so does another level
        for a stored time, which corrects it."""
        require(Reading.may_add(request.user))
        sent = self.validated(readings.NewReadingSerializer, request.data).validated_data
        (reading,) = self.checked([sent], lambda faults: faults[0])
        recorded = self.record([reading])
        taken_at = reading.taken_at.replace(microsecond=0)
        return self.show(
            reading.tank.readings.get(taken_at=taken_at), status_for(bool(recorded.added))
        )

    @extend_schema(
        summary="Send many readings",
        request=readings.BulkReadingsSerializer,
        responses=dict.fromkeys([200, 201], readings.BulkReadingsResultSerializer),
    )
    @action(["POST"], detail=False)
    def bulk(self, request: Request) -> Response:
        """All are stored, or none, and a request is safe to repeat. An unlikely level is stored
        and flagged. It answers 201 if any was new."""
        require(Reading.may_add(request.user))
        batch = self.validated(readings.BulkReadingsSerializer, request.data).validated_data
        recorded = self.record(self.checked(batch["readings"], lambda faults: {"readings": faults}))
        return Response(
            readings.BulkReadingsResultSerializer(recorded).data, status_for(bool(recorded.added))
        )

    @extend_schema(
        summary="Send a tank gauge's report",
        request=gauges.GaugeReportSerializer,
        responses=dict.fromkeys([200, 201], gauges.GaugeResultSerializer),
    )
    @action(["POST"], detail=False)
    def gauge(self, request: Request) -> Response:
        """Nothing is stored if a report is damaged or its station is not known. A level that
        cannot be stored is left out, and `levels` says why. It answers 201 if any was new."""
        require(Reading.may_add(request.user))
        user = signed_in(request)
        given = self.validated(gauges.GaugeReportSerializer, request.data).validated_data
        try:
            reports = match_reports(user, given["text"], given["unit"], given.get("station"))
        except GaugeError as error:
            raise ValidationError({"text": str(error)}) from None
        if faults := [f"Line {each.report.line}: {each.fault}" for each in reports if each.fault]:
            raise ValidationError({"text": faults})
        recorded = store_reports(user, reports)
        levels = [
            vars(matched)
            | {"station": each.station.code, "tank": matched.level.tank, "taken_at": each.taken_at}
            for each in reports
            if each.station
            for matched in each.levels
        ]
        result = gauges.GaugeResultSerializer(vars(recorded) | {"levels": levels})
        return Response(result.data, status_for(bool(recorded.added)))

    @extend_schema(summary="Confirm a reading, or strike it out", request=readings.RulingSerializer)
    @action(["POST"], detail=True)
    def rule(self, request: Request, **kwargs: Any) -> Response:
        """A ruling outranks any flag."""
        reading = self.find_to_change()
        given = self.validated(readings.RulingSerializer, request.data).validated_data
        rule_on(signed_in(request), reading, given["ruling"])
        return self.show(reading)

    def checked(
        self, entries: Sequence[dict[str, Any]], placed: Callable[[dict[int, Any]], Any]
    ) -> list[NewReading]:
        """`placed` says where the faults, which are by index, stand in the body."""
        stations = {entry["station"] for entry in entries}
        tanks = Tank.objects.filter(station__in=stations).select_related("station")
        finder, now = TankFinder(list(tanks)), timezone.now()
        found, faults = [], {}
        for index, entry in enumerate(entries):
            try:
                tank = finder.find(entry["station"], entry["tank"])
            except RowError as error:
                faults[index] = {"tank": ErrorDetail(str(error), "unknown_code")}
                continue
            found.append(NewReading(tank, entry["taken_at"], entry["litres"]))
            if fault := fault_in(found[-1], now):
                faults[index] = {fault[0]: ErrorDetail(fault[1], "invalid")}
        if faults:
            raise ValidationError(placed(faults))
        return found

    def record(self, sent: Sequence[NewReading]) -> Recorded:
        return record_readings(sent, Source.API, signed_in(self.request))
