from typing import Any

from rest_framework import serializers

from api.serializers.fields import MoneyField, RoundedField


class TotalsSerializer(serializers.Serializer[Any]):
    """As planned."""

    cost = MoneyField()
    km = RoundedField()
    litres = serializers.IntegerField()
    cost_per_1000_litres = MoneyField(allow_null=True)
    fill_percent = RoundedField(allow_null=True)
    trips = serializers.IntegerField()
    unserved_litres = serializers.IntegerField(help_text="Always 0 for a tanker.")


class RecordedSerializer(serializers.Serializer[Any]):
    """What was reported. The litres are those of the stops that have a record."""

    planned_stops = serializers.IntegerField(source="stops")
    recorded_stops = serializers.IntegerField(help_text="How many of those have a record.")
    planned_litres = serializers.IntegerField(source="due_litres")
    delivered_litres = serializers.IntegerField()
    short_litres = serializers.IntegerField(help_text="Stop by stop, with the failed ones.")
    failed_stops = serializers.IntegerField()

    def get_attribute(self, instance: Any) -> Any:
        report: Any = self.root.instance
        return super().get_attribute(instance) if report.has_records else None


def recorded_in(side: str) -> RecordedSerializer:
    text = "Null throughout when neither period has any record."
    return RecordedSerializer(source=side, allow_null=True, help_text=text)


class ComparedSerializer(serializers.Serializer[Any]):
    totals = TotalsSerializer()
    previous = TotalsSerializer(help_text="The same for the period before.")
    recorded = recorded_in("totals")
    previous_recorded = recorded_in("previous")


class PeriodLineSerializer(ComparedSerializer):
    start = serializers.DateField(source="subject.start")
    end = serializers.DateField(source="subject.end")


class CodeLineSerializer(ComparedSerializer):
    code = serializers.CharField(source="subject.code")


class PlanLineSerializer(serializers.Serializer[Any]):
    plan = serializers.IntegerField(source="subject.pk")
    date = serializers.DateField(source="subject.date")
    totals = TotalsSerializer()
    recorded = recorded_in("totals")


class HistorySerializer(serializers.Serializer[Any]):
    currencies = serializers.ListField(
        child=serializers.CharField(), help_text="More than one means that costs mix currencies."
    )
    overall = PeriodLineSerializer()
    by_period = PeriodLineSerializer(many=True)
    by_depot = CodeLineSerializer(many=True)
    by_tanker = CodeLineSerializer(many=True)
    by_plan = PlanLineSerializer(many=True)
