from typing import ClassVar, TypeVar

from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.scoping import signed_in
from api.serializers.base import Query
from api.serializers.history import HistorySerializer
from api.serializers.queries import HistoryQuery, ScopeQuery
from api.views.base import Endpoint
from reports.forms import ScopeForm
from reports.history.forms import ReportForm

Form = TypeVar("Form", bound=ScopeForm)


class ReportEndpoint(Endpoint):
    """A report takes its defaults and limits from its page's form."""

    query_class: ClassVar[type[Query]] = ScopeQuery

    def filled(self, form_class: type[Form]) -> Form:
        form = form_class(self.query.validated_data, signed_in(self.request))
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        return form


class History(ReportEndpoint):
    serializer_class = HistorySerializer
    query_class = HistoryQuery

    @extend_schema(summary="Add up approved plans, and what was delivered")
    def get(self, request: Request) -> Response:
        """Only the trips and unserved orders of your depots count. At most five years at once."""
        return Response(HistorySerializer(self.filled(ReportForm).report()).data)
