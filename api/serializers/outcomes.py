"""What each stop really got, and what orders were left short of."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from api.serializers.base import Strict
from api.serializers.fields import DateField
from api.serializers.reports import LITRES_SCHEMA, ReportSerializer
from deliveries.models import Shortfall
from deliveries.shortfalls import Short


class DeliverySerializer(ReportSerializer):
    report = serializers.IntegerField(
        source="pk", help_text="The one that stands for this stop. A correction replaces it."
    )

    class Meta(ReportSerializer.Meta):
        fields = read_only_fields = [
            *("report", "date", "depot", "tanker", "shift", "driver", "order", "reference"),
            *("station", "visit", "planned_litres", "litres", "at", "reason", "note", "source"),
        ]
        extra_kwargs = {"visit": {"help_text": "2 where a tanker brings a second share of it."}}


class DecisionSerializer(serializers.ModelSerializer[Shortfall]):
    litres = serializers.SerializerMethodField()
    date = serializers.DateField(source="new_order.date", allow_null=True)
    user = serializers.CharField(source="user.username", allow_null=True)

    class Meta:
        model = Shortfall
        fields = read_only_fields = ["litres", "new_order", "date", "user", "at"]

    @extend_schema_field(LITRES_SCHEMA)
    def get_litres(self, decision: Shortfall) -> dict[str, int]:
        return {self.context["products"][int(pk)]: n for pk, n in decision.litres.items()}


class ShortfallSerializer(serializers.Serializer[Any]):
    order = serializers.IntegerField(source="order.pk")
    date = serializers.DateField(source="order.date")
    station = serializers.CharField(source="order.station.code")
    reference = serializers.CharField(source="order.reference")
    litres = serializers.SerializerMethodField(help_text="Those that nobody has decided about.")
    settled = serializers.SerializerMethodField()
    reports = serializers.SerializerMethodField(help_text="Those of its stops that fell short.")
    decisions = DecisionSerializer(many=True)

    @extend_schema_field(LITRES_SCHEMA)
    def get_litres(self, short: Short) -> dict[str, int]:
        return {product.code: litres for product, litres in short.litres.items()}

    def get_settled(self, short: Short) -> bool:
        return not short.litres

    def get_reports(self, short: Short) -> list[int]:
        return [report.pk for report in short.reports]


class SettlementSerializer(Strict):
    date = DateField(
        allow_null=True, help_text="Of the new order: today or later. Null does without one."
    )
