from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.scoping import require, signed_in
from api.serializers import drivers, queries
from api.serializers.base import Query
from api.serializers.day_queries import DriverDayQuery
from api.serializers.fleet import blaming
from api.serializers.progress import DriverDaySerializer, progress_data
from api.views.base import CodedRecords, Endpoint
from deliveries.assigning import assign_driver
from deliveries.confirming import confirm_as_planned
from deliveries.entries import EntryError
from deliveries.links import revoke_link, token_for
from deliveries.models import Driver, DriverDay
from deliveries.progress import progress_of, progress_on


def link_number(day: DriverDay, link: str) -> int:
    """A mistyped link must not pass for one that has ended."""
    for number in range(day.link_number, -1, -1):
        if token_for(DriverDay(**day.identity, link_number=number)) in link.split("/"):
            return number
    raise ValidationError({"link": f"This has never been a link of {day}."})


class Drivers(CodedRecords):
    model = Driver
    serializer_class = drivers.DriverSerializer
    query_class = queries.AtDepotQuery

    def with_parts(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.select_related("depot")


class DriverDays(viewsets.ViewSetMixin, Endpoint):
    """A day has no row until something is written about it, so bodies name it, and not an id."""

    serializer_class = DriverDaySerializer

    def get_query_class(self) -> type[Query]:
        return DriverDayQuery if self.action == "list" else Query

    @extend_schema(summary="List a date's tanker days, with their progress")
    def list(self, request: Request) -> Response:
        """Each tanker and shift that has approved trips, a driver or reports, by tanker."""
        given = self.query.validated_data
        tanker, driver = given.get("tanker"), given.get("driver")
        date, depots = self.query.date_and_depots()
        days = progress_on(date, depots, [tanker.pk] if tanker else None)
        wanted: Any = [each for each in days if not driver or each.day.driver_id == driver.pk]
        page = self.paginate_queryset(wanted) or []
        return self.get_paginated_response(progress_data(page, self.get_serializer_context()))

    @extend_schema(summary="Give a day to a driver", request=drivers.AssignmentSerializer)
    @action(["POST"], detail=False)
    def assign(self, request: Request) -> Response:
        """Taking a day from a driver revokes its link. Repeating it does nothing."""
        sent = self.sent(drivers.AssignmentSerializer)
        with blaming("driver"):
            return self.show(assign_driver(signed_in(request), sent["day"], sent["driver"]))

    @extend_schema(summary="Revoke a day's link", request=drivers.RevocationSerializer)
    @action(["POST"], detail=False, url_path="revoke-link")
    def revoke_link(self, request: Request) -> Response:
        """The answer holds the new one."""
        sent = self.sent(drivers.RevocationSerializer)
        with transaction.atomic():
            day = sent["day"].held()
            if "link" not in sent or link_number(day, sent["link"]) == day.link_number:
                day = revoke_link(signed_in(request), day)
        return self.show(day)

    @extend_schema(summary="Confirm a day as planned", request=drivers.DayChoiceSerializer)
    @action(["POST"], detail=False)
    def confirm(self, request: Request) -> Response:
        """It reports each step that has no report, so repeating it does nothing."""
        day = self.sent(drivers.DayChoiceSerializer)["day"]
        if not day.trips().exists():
            raise ValidationError({"date": f"{day} has no approved trips."})
        try:
            confirm_as_planned(signed_in(request), day)
        except EntryError as error:
            raise ValidationError({"date": str(error)}) from None
        return self.show(day)

    def sent(self, serializer_class: Any) -> Any:
        require(DriverDay.may_change(self.request.user))
        return self.validated(serializer_class, self.request.data).validated_data

    def show(self, day: DriverDay) -> Response:
        return Response(progress_data([progress_of(day)], self.get_serializer_context())[0])
