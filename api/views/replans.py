from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.scoping import signed_in
from api.errors import ApiError
from api.serializers.planning import JobSerializer
from api.serializers.replans import ReplanSerializer
from api.views.base import Collection
from api.views.jobs import KEY_HEADER, KEY_PARAMETER, request_key
from deliveries.replanning import replan
from deliveries.replanning.forms import ReplanForm
from planning.editing.draft import STALE, EditError
from planning.models import PlanStatus


class Replanning(Collection):
    """The part of the plans' endpoint that replans one."""

    @extend_schema(
        summary="Replan from what has happened",
        request=ReplanSerializer,
        responses={202: JobSerializer},
        parameters=[KEY_PARAMETER],
    )
    @action(["POST"], detail=True)
    def replan(self, request: Request, **kwargs: Any) -> Response:
        """Keeps what has begun, and plans the rest as a new draft. Poll the job for it."""
        plan = self.find_to_change()
        given = self.validated(ReplanSerializer, request.data).validated_data
        if plan.status == PlanStatus.SUPERSEDED:
            message = f"Plan {plan.superseded_by_id} has replaced this one. Replan that."
            raise ApiError(409, "conflict", message)
        form = ReplanForm(plan=plan)
        options = {**form.initial, **given, "request_key": request_key(request)}
        if options.pop("revision") != plan.revision:
            raise ApiError(409, "conflict", STALE)
        if unknown := set(options["locked"]) - {trip.number for trip in form.trips}:
            raise ValidationError({"locked": f"This plan has no trip {min(unknown)}."})
        try:
            job = replan(signed_in(request), plan, **options)
        except EditError as error:
            raise ApiError(422, "cannot_plan", " ".join(error.args)) from error
        if job.replans_id != plan.pk:
            raise ApiError(409, "key_reused", f"This {KEY_HEADER} was used for another request.")
        shown = JobSerializer(job, context=self.get_serializer_context())
        return Response(shown.data, status.HTTP_202_ACCEPTED)
