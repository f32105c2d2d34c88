from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import action
from rest_framework.exceptions import APIException, NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.scoping import signed_in
from api.errors import ApiError
from api.serializers.planning import (
    ApprovalSerializer,
    JobSerializer,
    PlanSerializer,
    PlanSummarySerializer,
    RevisionSerializer,
)
from api.serializers.queries import PlanQuery
from api.views.replans import Replanning
from planning.exports import KINDS, export_plan
from planning.models import Plan
from planning.plans.approval import approve_plan
from planning.pruning.discarding import DiscardError, discard_draft
from planning.pruning.explaining import pruned_job_behind
from portal.downloads import CONTENT_TYPES, download

PARTS = (
    *("trips__depot", "trips__loads_at", "trips__ends_at"),
    *("trips__stops__order", "trips__stops__drops__product", "unserved__order"),
)


class Plans(Replanning):
    model = Plan
    query_class = PlanQuery

    def get_serializer_class(self) -> Any:
        return PlanSummarySerializer if self.action == "list" else PlanSerializer

    def with_parts(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        rows = rows.select_related("approved_by").defer("stages").prefetch_related("depots")
        return rows if self.action == "list" else rows.prefetch_related(*PARTS)

    def handle_exception(self, error: Exception) -> Response:
        # Refusals of the request itself, such as of its token or its rate, stand as they are.
        if "id" in self.kwargs and not isinstance(error, APIException):
            plan = int(self.kwargs["id"])
            if job := pruned_job_behind(error, self.request.user, pruned_plan=plan):
                error = NotFound(job.message)
        return super().handle_exception(error)

    @extend_schema(summary="Approve a plan", request=ApprovalSerializer)
    @action(["POST"], detail=True)
    def approve(self, request: Request, **kwargs: Any) -> Response:
        """Repeating it does nothing. The plan's `approval` says beforehand what is in the way."""
        plan = self.find_to_change()
        seen = self.validated(ApprovalSerializer, request.data).validated_data
        approve_plan(signed_in(request), plan, **seen)
        return self.show(plan)

    @extend_schema(summary="Discard a draft", request=RevisionSerializer, responses=JobSerializer)
    @action(["POST"], detail=True)
    def discard(self, request: Request, **kwargs: Any) -> Response:
        """Deletes the draft, and answers with its job, which stays."""
        plan = self.find_to_change()
        seen = self.validated(RevisionSerializer, request.data).validated_data
        try:
            job = discard_draft(signed_in(request), plan, **seen)
        except DiscardError as error:
            raise ApiError(409, "not_discardable", str(error)) from error
        return Response(JobSerializer(job, context=self.get_serializer_context()).data)

    @extend_schema(
        summary="Download a plan as a file",
        parameters=[OpenApiParameter("kind", enum=KINDS, location=OpenApiParameter.PATH)],
        responses={
            (200, kind.partition(";")[0]): dict if kind.endswith("json") else bytes
            for kind in CONTENT_TYPES.values()
        },
    )
    @action(["GET"], detail=True, url_path="export/(?P<kind>[^/]+)")
    def export(self, request: Request, kind: str, **kwargs: Any) -> HttpResponse:
        plan = self.find()
        if kind not in KINDS:
            raise NotFound(f"The kinds of export are {', '.join(KINDS)}.")
        filename, content = export_plan(plan, kind)
        return download(content, filename)
