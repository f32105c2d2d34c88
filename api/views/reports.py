from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.scoping import require, signed_in
from api.sent_reports import record_all, record_sent
from api.serializers import reports
from api.serializers.day_queries import ReportQuery
from api.views.base import Collection
from deliveries.models import Report


def status_for(is_new: bool) -> int:
    return status.HTTP_201_CREATED if is_new else status.HTTP_200_OK


class Reports(Collection):
    model = Report
    serializer_class = reports.ReportSerializer
    query_class = ReportQuery

    def with_parts(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return reports.with_report_parts(rows)

    @extend_schema(
        summary="Report what happened",
        request=reports.NewReportSerializer,
        responses=dict.fromkeys([200, 201], reports.ReportSerializer),
    )
    def create(self, request: Request) -> Response:
        """A repeat answers 200 with the same report, even if the plan has been replaced since.
        A report is never changed: send another that `corrects` it."""
        require(Report.may_add(request.user))
        sent = self.validated(reports.NewReportSerializer, request.data).validated_data
        report, is_new = record_sent(signed_in(request), sent)
        return self.show(report, status_for(is_new))

    @extend_schema(
        summary="Send many reports",
        request=reports.BulkReportsSerializer,
        responses=dict.fromkeys([200, 201], reports.BulkReportsResultSerializer),
    )
    @action(["POST"], detail=False)
    def bulk(self, request: Request) -> Response:
        """All are recorded, in their sequence, or none. It answers 201 if any was new."""
        require(Report.may_add(request.user))
        batch = self.validated(reports.BulkReportsSerializer, request.data).validated_data
        recorded = record_all(signed_in(request), batch["reports"])
        stored = self.get_queryset().in_bulk([report.pk for report, _ in recorded])
        results = [
            {"outcome": "created" if is_new else "unchanged", "report": stored[report.pk]}
            for report, is_new in recorded
        ]
        answer = reports.BulkReportsResultSerializer({"results": results}).data
        return Response(answer, status_for(any(is_new for _, is_new in recorded)))
