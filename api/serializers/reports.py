"""Reports, as they are sent and as they are stored."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from api.serializers.base import Strict
from api.serializers.drivers import DayChoiceSerializer
from api.serializers.fields import CODE_LENGTH, CodeField, IdField, MomentField
from api.serializers.orders import LitresField
from deliveries.entries import KEY_PATTERN, MOST_MINUTES_LATE, MOST_NOTE_CHARACTERS
from deliveries.models import Driver, Kind, Reason, Report
from fleet.models import Depot, Product, Tanker

MAX_BULK_REPORTS = 100
MOST_TRIPS_OR_STOPS = 100_000
LITRES_SCHEMA = {
    "type": "object",
    "additionalProperties": {"type": "integer"},
    "example": {"diesel": 6000},
}


def key_field(**options: Any) -> serializers.RegexField:
    return serializers.RegexField(
        KEY_PATTERN,
        trim_whitespace=False,
        error_messages={"invalid": "Use 1 to 64 ASCII signs and no spaces."},
        **options,
    )


def number_field(help_text: str) -> serializers.IntegerField:
    return serializers.IntegerField(
        required=False, min_value=1, max_value=MOST_TRIPS_OR_STOPS, help_text=help_text
    )


class ReportedLitresField(LitresField):
    def to_internal_value(self, data: Any) -> dict[Product, int]:
        if isinstance(data, dict) and all(amount == 0 for amount in data.values()):
            raise serializers.ValidationError("Give some litres, or report the stop as `failed`.")
        return super().to_internal_value(data)


class NewReportSerializer(DayChoiceSerializer):
    key = key_field(help_text="Your own, and unique within this tanker's day.")
    kind = serializers.ChoiceField(Kind.choices)
    at = MomentField(
        required=False, help_text="When it happened, or for work when it ended. Now unless given."
    )
    entered_at = MomentField(
        required=False, help_text="Of two reports of one stop, the one entered later stands."
    )
    plan = IdField(required=False, help_text="The one that you work from, or the approved one.")
    trip = number_field("Its number in that plan.")
    stop = number_field("Its position in that trip, from 1.")
    order = IdField(required=False, help_text="Names a stop, in place of `trip` and `stop`.")
    station = serializers.CharField(
        required=False, max_length=CODE_LENGTH, help_text="Its code names a stop, as `order` does."
    )
    litres = ReportedLitresField(
        required=False, help_text="As planned unless given. A product left out then counts as 0."
    )
    reason = serializers.ChoiceField(Reason.choices, required=False)
    minutes = serializers.IntegerField(
        required=False, min_value=1, max_value=MOST_MINUTES_LATE, help_text="How late."
    )
    note = serializers.CharField(required=False, allow_blank=True, max_length=MOST_NOTE_CHARACTERS)
    corrects = key_field(required=False, help_text="The key of the report that this replaces.")


class BulkReportsSerializer(Strict):
    reports = NewReportSerializer(  # type: ignore[call-arg]
        many=True, min_length=1, max_length=MAX_BULK_REPORTS
    )


@extend_schema_field(LITRES_SCHEMA)
class LinesField(serializers.Field[Any, Any, Any, Any]):
    """One column of a report's lines, by product code."""

    def __init__(self, column: str) -> None:
        super().__init__(source="*", read_only=True)
        self.column = column

    def to_representation(self, value: Report) -> dict[str, int]:
        return {line.product.code: getattr(line, self.column) for line in value.lines.all()}


def with_report_parts(rows: QuerySet[Report]) -> QuerySet[Report]:
    """Fetch ahead what `ReportSerializer` reads."""
    rows = rows.select_related("day__depot", "day__tanker", "driver", "user", "corrects")
    return rows.prefetch_related("trip", "stop", "order", "lines__product")


class ReportSerializer(serializers.ModelSerializer[Report]):
    date = serializers.DateField(source="day.date")
    depot = CodeField(Depot, source="day.depot")
    tanker = CodeField(Tanker, source="day.tanker")
    shift = serializers.IntegerField(source="day.shift")
    driver = CodeField(Driver, allow_null=True, help_text="The day's, when this was received.")
    trip = serializers.IntegerField(source="trip.number", allow_null=True)
    stop = serializers.IntegerField(source="stop.position", allow_null=True)
    reference = serializers.CharField(source="order.reference", allow_null=True)
    station = serializers.CharField(source="stop.station_code", allow_null=True)
    planned_litres, litres = LinesField("planned"), LinesField("litres")
    reason = serializers.ChoiceField(Reason.choices, allow_blank=True)
    corrects = serializers.CharField(source="corrects.key", allow_null=True)
    user = serializers.CharField(
        source="user.username", allow_null=True, help_text="Who entered it; null for a phone."
    )

    class Meta:
        model = Report
        fields = read_only_fields = [
            *("id", "key", "kind", "at", "date", "depot", "tanker", "shift", "driver", "plan"),
            *("trip", "stop", "order", "reference", "station", "planned_litres", "litres"),
            *("reason", "minutes", "note", "corrects", "source", "user", "entered_at"),
            "received_at",
        ]


class ReportOutcomeSerializer(serializers.Serializer[Any]):
    outcome = serializers.CharField(help_text="`created`, or `unchanged` for a repeat.")
    report = ReportSerializer()


class BulkReportsResultSerializer(serializers.Serializer[Any]):
    results = ReportOutcomeSerializer(many=True)
