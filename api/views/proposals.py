from collections.abc import Mapping
from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.scoping import require, signed_in
from api.bulk_orders import with_parts
from api.serializers import proposals
from api.views.base import Endpoint
from fleet.models import Depot
from fleet.terminals import without_bare_terminals
from orders.grid import Grid
from orders.models import Order
from portal.forms import choices_for
from stock.proposals.accepting import accept
from stock.proposals.choices import ChoiceError
from stock.proposals.exporting import stock_download
from stock.proposals.preview import preview_of, usual_date
from stock.proposals.steps import DONE, unsealed


def day_in(request: Request, given: Mapping[str, Any]) -> Grid:
    own = without_bare_terminals(choices_for(request.user, Depot))
    depots = [given["depot"]] if "depot" in given else list(own)
    return Grid(given.get("date") or usual_date(depots), depots)


class Proposals(Endpoint):
    serializer_class = proposals.PreviewSerializer
    query_class = proposals.ProposalQuery

    @extend_schema(summary="See a day's proposals", operation_id="proposals_preview")
    def get(self, request: Request) -> Response:
        """It writes nothing. Earlier proposals are shown with what accepting would do to them."""
        day = day_in(request, self.query.validated_data)
        data = proposals.preview_data(preview_of(day.date, day.depots))
        return Response(self.get_serializer(data).data)


class Acceptance(Endpoint):
    @extend_schema(
        summary="Accept a day's proposals",
        request=proposals.AcceptanceSerializer,
        responses=proposals.AcceptedSerializer,
    )
    def post(self, request: Request) -> Response:
        """All become orders, or none. Sending it again, or twice at once, doubles nothing."""
        require(Order.may_add(request.user))
        given = self.validated(proposals.AcceptanceSerializer, request.data).validated_data
        day, entries = day_in(request, given), given.get("choices", [])
        if "preview" in given:
            steps = unsealed(day.date, given["preview"])
        else:
            steps = preview_of(day.date, day.depots).steps
        if "depot" in given:
            own = set(day.depots[0].stations.values_list("pk", flat=True))
            if any(step.station not in own for step in steps):
                raise ValidationError({"depot": "The preview has other depots' proposals."})
        at, places = (
            {step.station: step for step in steps},
            [each["station"].pk for each in entries],
        )
        choices = {
            pk: proposals.choice_from(entry, at.get(pk))
            for pk, entry in zip(places, entries, strict=True)
        }
        try:
            accepted = accept(signed_in(request), day.date, steps, choices)
        except ChoiceError as error:
            if not error.faults.keys() <= choices.keys():
                raise ValidationError(str(error)) from error
            faults = {places.index(pk): [fault] for pk, fault in error.faults.items()}
            raise ValidationError({"choices": faults}) from error
        answer = {
            DONE[action]: with_parts(Order.objects.filter(pk__in=[order.pk for order in orders]))
            for action, orders in accepted.orders.items()
        }
        return Response(proposals.AcceptedSerializer(answer | {"warnings": accepted.warnings}).data)


class StockFile(Endpoint):
    query_class = proposals.ProposalQuery

    @extend_schema(summary="Download a depot's day as a stock file", responses=OpenApiTypes.OBJECT)
    def get(self, request: Request) -> HttpResponse:
        """`tankroute propose` and `tankroute forecast` read it."""
        day = day_in(request, self.query.validated_data)
        return stock_download(day.date, day.depots)
