from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from api.serializers.tanker_use import TankerReportSerializer
from api.views.history import ReportEndpoint
from reports.forms import ScopeForm
from reports.tankers.report import TankerReport


class TankerUse(ReportEndpoint):
    serializer_class = TankerReportSerializer

    @extend_schema(summary="See how approved plans used each tanker")
    def get(self, request: Request) -> Response:
        """Tankers that never moved are listed too. At most five years at once."""
        return Response(TankerReportSerializer(TankerReport(self.filled(ScopeForm).scope())).data)


urlpatterns = [path("history/tankers/", TankerUse.as_view(), name="history-tankers")]
