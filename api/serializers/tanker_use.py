from typing import Any

from rest_framework import serializers

from api.serializers.fields import MoneyField, RoundedField


class UseSerializer(serializers.Serializer[Any]):
    """As planned. A tanker's four counts of days add up to the period."""

    days_used = serializers.IntegerField()
    days_idle = serializers.IntegerField(help_text="An approved plan could have used it.")
    days_off_road = serializers.IntegerField()
    days_unplanned = serializers.IntegerField(help_text="No approved plan could have used it.")
    driving_hours = RoundedField()
    loading_hours = RoundedField()
    unloading_hours = RoundedField()
    waiting_hours = RoundedField(help_text="Without the breaks.")
    break_hours = RoundedField()
    trips = serializers.IntegerField()
    litres = serializers.IntegerField()
    fill_percent = RoundedField(allow_null=True)
    km = RoundedField()
    cost = MoneyField(source="money")
    cost_per_km = MoneyField(allow_null=True)
    cost_per_1000_litres = MoneyField(allow_null=True)


class TankerUseSerializer(serializers.Serializer[Any]):
    tanker = serializers.CharField(source="tanker.code")
    depot = serializers.CharField(
        source="depot.code", allow_null=True, help_text="Null if it has left your depots."
    )
    use = UseSerializer()


class PeakSerializer(serializers.Serializer[Any]):
    """The most tankers that a depot had out on one day."""

    depot = serializers.CharField(source="depot.code")
    tankers_used = serializers.IntegerField()
    tankers_available = serializers.IntegerField()
    date = serializers.DateField(help_text="The last such day.")
    days = serializers.IntegerField(help_text="How many such days there were.")
    days_planned = serializers.IntegerField()


class TankerReportSerializer(serializers.Serializer[Any]):
    start = serializers.DateField(source="scope.period.start")
    end = serializers.DateField(source="scope.period.end")
    currencies = serializers.ListField(source="scope.currencies", child=serializers.CharField())
    total = UseSerializer()
    tankers = TankerUseSerializer(source="lines", many=True, help_text="The least used first.")
    peaks = PeakSerializer(many=True)
