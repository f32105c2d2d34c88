import hashlib
import json
from typing import Any

from django.core.exceptions import ValidationError as ModelValidationError
from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from accounts.models import User
from accounts.scoping import require, signed_in
from api.errors import ApiError
from api.serializers.studies import (
    ASKED_WITH,
    NewStudySerializer,
    StudyQuery,
    StudyResultsSerializer,
    StudySerializer,
)
from api.views.base import Collection
from api.views.jobs import KEY_HEADER, KEY_PATTERN, request_key
from planning.jobs import queue
from reports.models.studies import Study
from reports.periods import Period
from reports.studies import services
from reports.studies.changes import ChangeContext, clean_changes
from reports.studies.days import stored_days
from reports.studies.fleet.forms import clean_candidates

CLEANERS = {"changes": clean_changes, "candidates": clean_candidates}
KEY_PARAMETER = OpenApiParameter(
    KEY_HEADER,
    location=OpenApiParameter.HEADER,
    pattern=KEY_PATTERN,
    description="A repeat with this key and the same body gets the same study.",
)


class Studies(Collection):
    model = Study
    query_class = StudyQuery

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        queue.sweep()

    def get_serializer_class(self) -> Any:
        return StudySerializer if self.action == "list" else StudyResultsSerializer

    def with_parts(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.select_related("requested_by").prefetch_related("depots")

    @extend_schema(
        summary="Start a study",
        request=NewStudySerializer,
        responses={202: StudyResultsSerializer},
        parameters=[KEY_PARAMETER],
    )
    def create(self, request: Request) -> Response:
        """Plans past days again, under changes or to find the best fleet. Any role may."""
        user = signed_in(request)
        require(Study.may_add(user))
        asked = dict(self.validated(NewStudySerializer, request.data).validated_data)
        key = _key_with_body(request)
        study = _earlier(user, key) or _start(user, asked, key)
        return self.show(study, status.HTTP_202_ACCEPTED)

    @extend_schema(summary="Cancel a study", request=None)
    @action(["POST"], detail=True)
    def cancel(self, request: Request, **kwargs: Any) -> Response:
        """Its finished days are kept. A study that has finished stays as it is."""
        study = self.find_to_change()
        services.cancel_study(signed_in(request), study)
        return self.show(study)

    @extend_schema(summary="Delete a study", responses={204: None})
    def destroy(self, request: Request, **kwargs: Any) -> Response:
        """One that is under way stops too."""
        services.delete_study(signed_in(request), self.find_to_change())
        return Response(status=status.HTTP_204_NO_CONTENT)


def _key_with_body(request: Request) -> str:
    """A study freezes tankers as they are, so only the body itself can show a repeat."""
    digest = hashlib.sha256(json.dumps(request.data, sort_keys=True).encode()).hexdigest()
    return f"{key}\t{digest}" if (key := request_key(request)) else ""


def _earlier(user: User, key: str) -> Study | None:
    if not key:
        return None
    stem = key[: key.index("\t") + 1]
    for study in Study.objects.filter(requested_by=user, request_key__startswith=stem):
        if study.request_key == key:
            return study
        if study.request_key.startswith(stem):  # SQLite's match took no account of case
            raise ApiError(409, "key_reused", f"This {KEY_HEADER} was used for another request.")
    return None


def _start(user: User, asked: dict[str, Any], key: str) -> Study:
    period, depots = Period(asked.pop("start"), asked.pop("end")), asked["depots"]
    services.check_period(period)
    context = ChangeContext(user, depots, stored_days(period, depots, user))
    name = ASKED_WITH[asked["kind"]]
    try:
        asked[name] = CLEANERS[name](asked[name], context)
    except ModelValidationError as error:
        raise ValidationError({name: _nested(error)}) from None
    return services.start_study(user, period=period, request_key=key, **asked)


def _nested(error: ModelValidationError) -> list[dict[Any, Any]]:
    """Turn keys like "0.tanker" into the API's paths."""
    faults: list[dict[Any, Any]] = []
    for key, messages in error.message_dict.items():
        place, _, field = key.partition(".")
        faults.append(
            {int(place) if place.isdigit() else place: {field: messages} if field else messages}
        )
    return faults


router = SimpleRouter()
router.register("studies", Studies, "study")
urlpatterns = router.urls
