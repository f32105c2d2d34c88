from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from api.serializers.causes import (
    CauseBreakdownSerializer,
    ChangeQuery,
    CostChangeSerializer,
    compared,
    described,
)
from api.views.history import ReportEndpoint
from reports.causes.breakdown import Breakdown
from reports.causes.forms import ChangeForm
from reports.causes.method.causes import Cause
from reports.causes.views import cause_named
from reports.causes.wording import headline
from reports.ledger.sums import PLACES


class CostChange(ReportEndpoint):
    serializer_class = CostChangeSerializer
    query_class = ChangeQuery

    @extend_schema(summary="Divide the change in planned cost between two periods into causes")
    def get(self, request: Request) -> Response:
        """Only the trips of your depots count. Each period is at most five years."""
        report = self.filled(ChangeForm).report(PLACES)
        answer = compared(report) | {
            "change": report.change,
            "summary": headline(report),
            "causes": [described(report, bar) for bar in report.bars.values()],
        }
        return Response(CostChangeSerializer(answer).data)


class CauseBreakdown(ReportEndpoint):
    serializer_class = CauseBreakdownSerializer
    query_class = ChangeQuery

    @extend_schema(
        summary="List the days, stations and tankers behind one cause",
        operation_id="history_change_cause_retrieve",
        parameters=[OpenApiParameter("cause", str, "path", enum=[cause.value for cause in Cause])],
    )
    def get(self, request: Request, cause: str) -> Response:
        """Each of the three lists adds up to the cause's amount."""
        chosen = cause_named(cause)
        report = self.filled(ChangeForm).report(PLACES)
        answer = compared(report) | {
            "cause": described(report, report.bars[chosen]),
            "breakdown": Breakdown(report, [chosen]),
        }
        return Response(CauseBreakdownSerializer(answer, context={"report": report}).data)


urlpatterns = [
    path("history/change/", CostChange.as_view(), name="history-change"),
    path("history/change/<slug:cause>/", CauseBreakdown.as_view(), name="history-change-cause"),
]
