from typing import Any

from rest_framework import serializers

from api.serializers.base import Strict
from api.serializers.fields import CodeField
from api.serializers.readings import BulkReadingsResultSerializer
from fleet.models import Station
from stock.gauges.reading import MOST_CHARACTERS
from stock.gauges.service import Unit


class GaugeReportSerializer(Strict):
    text = serializers.CharField(
        max_length=MOST_CHARACTERS,
        trim_whitespace=False,
        help_text="One or more inventory reports, in the display or the computer form.",
    )
    unit = serializers.ChoiceField(Unit.choices, help_text="What the gauge counts in.")
    station = CodeField(
        Station, required=False, help_text="Of them all. Without it, their site lines must tell."
    )


class GaugeLevelSerializer(serializers.Serializer[Any]):
    station = serializers.CharField()
    tank = serializers.CharField(help_text="Its number on the gauge.")
    taken_at = serializers.DateTimeField()
    litres = serializers.IntegerField(allow_null=True)
    left_out = serializers.CharField(help_text="Why it was not stored, or empty.")
    warning = serializers.CharField(help_text="Such as that another unit would fit, or empty.")


class GaugeResultSerializer(BulkReadingsResultSerializer):
    levels = GaugeLevelSerializer(many=True)
