import re
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.scoping import require, signed_in
from api.errors import ApiError
from api.serializers.planning import JobSerializer, NewJobSerializer
from api.serializers.queries import JobQuery
from api.views.base import Collection
from planning.jobs import queue
from planning.jobs.requests import stop_job, submit_job
from planning.models import PlanJob, StopRequest
from planning.snapshots.day import Day

KEY_HEADER = "Idempotency-Key"
KEY_PATTERN = "^[ -~]{1,128}$"
KEY_PARAMETER = OpenApiParameter(
    KEY_HEADER,
    location=OpenApiParameter.HEADER,
    pattern=KEY_PATTERN,
    description="A repeat with this key and the same body gets the same job.",
)


def request_key(request: Request) -> str:
    key = request.headers.get(KEY_HEADER)
    if key is None:
        return ""
    if not re.fullmatch(KEY_PATTERN, key):
        raise ValidationError({KEY_HEADER: "Use 1 to 128 printable ASCII characters."})
    return f"api:{key}"  # apart from the plan form's keys


class Jobs(Collection):
    model = PlanJob
    serializer_class = JobSerializer
    query_class = JobQuery

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        queue.sweep()  # so that a poll never shows a dead worker's job as running

    def with_parts(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        rows = rows.select_related("requested_by", "discarded_by", "plan").defer("plan__stages")
        return rows.prefetch_related("depots")

    @extend_schema(
        summary="Ask for a plan",
        request=NewJobSerializer,
        responses={202: JobSerializer},
        parameters=[KEY_PARAMETER],
    )
    def create(self, request: Request) -> Response:
        """The day's orders and tankers are taken as they stand now. Poll the job for its plan."""
        require(PlanJob.may_add(request.user))
        options = dict(self.validated(NewJobSerializer, request.data).validated_data)
        day = Day(options.pop("date"), sorted(options.pop("depots"), key=lambda row: row.code))
        job = submit_job(signed_in(request), day, request_key=request_key(request), **options)
        same_day = job.date == day.date and set(job.depots.all()) == set(day.depots)
        if not same_day or any(getattr(job, name) != value for name, value in options.items()):
            raise ApiError(409, "key_reused", f"This {KEY_HEADER} was used for another request.")
        return self.show(job, status.HTTP_202_ACCEPTED)

    @extend_schema(summary="Cancel a job", request=None)
    @action(["POST"], detail=True)
    def cancel(self, request: Request, **kwargs: Any) -> Response:
        """A job that has finished stays as it is."""
        return self.ask_to_stop(StopRequest.CANCEL)

    @extend_schema(summary="Stop a job and keep its best plan", request=None)
    @action(["POST"], detail=True)
    def stop(self, request: Request, **kwargs: Any) -> Response:
        """A job that is not running stays as it is."""
        return self.ask_to_stop(StopRequest.KEEP)

    def ask_to_stop(self, how: StopRequest) -> Response:
        job = self.find_to_change()
        stop_job(signed_in(self.request), job, how)
        return self.show(job)
