from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.scoping import signed_in
from api.serializers.history import HistorySerializer
from api.serializers.queries import HistoryQuery
from api.views.base import Endpoint
from reports.history.forms import ReportForm


class History(Endpoint):
    serializer_class = HistorySerializer
    query_class = HistoryQuery

    @extend_schema(summary="Add up approved plans, and what was delivered")
    def get(self, request: Request) -> Response:
        """Only the trips and unserved orders of your depots count. At most five years at once."""
        form = ReportForm(self.query.validated_data, signed_in(request))
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        return Response(HistorySerializer(form.report()).data)
