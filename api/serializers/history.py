from typing import Any

from rest_framework import serializers

from api.serializers.fields import MoneyField, RoundedField


class TotalsSerializer(serializers.Serializer[Any]):
    cost = MoneyField()
    km = RoundedField()
    litres = serializers.IntegerField()
    cost_per_1000_litres = MoneyField(allow_null=True)
    fill_percent = RoundedField(allow_null=True)
    trips = serializers.IntegerField()
    unserved_litres = serializers.IntegerField(help_text="Always 0 for a tanker.")


class ComparedSerializer(serializers.Serializer[Any]):
    totals = TotalsSerializer()
    previous = TotalsSerializer(help_text="The same for the period before.")


class PeriodLineSerializer(ComparedSerializer):
    start = serializers.DateField(source="subject.start")
    end = serializers.DateField(source="subject.end")


class CodeLineSerializer(ComparedSerializer):
    code = serializers.CharField(source="subject.code")


class PlanLineSerializer(serializers.Serializer[Any]):
    plan = serializers.IntegerField(source="subject.pk")
    date = serializers.DateField(source="subject.date")
    totals = TotalsSerializer()


class HistorySerializer(serializers.Serializer[Any]):
    currencies = serializers.ListField(
        child=serializers.CharField(), help_text="More than one means that costs mix currencies."
    )
    overall = PeriodLineSerializer()
    by_period = PeriodLineSerializer(many=True)
    by_depot = CodeLineSerializer(many=True)
    by_tanker = CodeLineSerializer(many=True)
    by_plan = PlanLineSerializer(many=True)
