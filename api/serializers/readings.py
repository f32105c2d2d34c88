import datetime
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from rest_framework import serializers

from api.serializers.base import ListQuery, Strict
from api.serializers.fields import CODE_LENGTH, CodeField, IdField, MomentField
from fleet.models import Depot, Station
from stock.models import Reading, Ruling, Source, Tank
from stock.models.readings import MOST_READ_LITRES
from stock.readings.selecting import flagged_readings

MAX_BULK_READINGS = 10_000
USUAL_SPAN = datetime.timedelta(days=7)


class ReadingSerializer(serializers.ModelSerializer[Reading]):
    station = serializers.CharField(source="tank.station.code")
    tank = serializers.CharField(source="tank.code")
    tank_id = serializers.IntegerField()
    product = serializers.CharField(source="tank.product.code")
    believed = serializers.BooleanField(source="is_believed", help_text="By the forecast.")

    class Meta:
        model = Reading
        fields = [
            *("id", "station", "tank", "tank_id", "product", "taken_at", "litres", "source"),
            *("flag", "ruling", "believed"),
        ]


class NewReadingSerializer(Strict):
    station = CodeField(Station)
    tank = serializers.CharField(max_length=CODE_LENGTH, help_text="Its code at that station.")
    taken_at = MomentField()
    litres = serializers.IntegerField(min_value=0, max_value=MOST_READ_LITRES)


class BulkReadingsSerializer(Strict):
    readings = NewReadingSerializer(  # type: ignore[call-arg]
        many=True, min_length=1, max_length=MAX_BULK_READINGS
    )

    def to_internal_value(self, data: Any) -> Any:
        self.fields["readings"].child.fields["station"].load_all = True  # type: ignore[attr-defined]
        return super().to_internal_value(data)


class BulkReadingsResultSerializer(serializers.Serializer[Any]):
    added = serializers.IntegerField()
    repeated = serializers.IntegerField(help_text="Stored already, or sent twice.")
    corrected = serializers.IntegerField(help_text="The tank had another level for that time.")
    flagged = ReadingSerializer(many=True, help_text="Stored, but left out of the forecast.")


class RulingSerializer(Strict):
    ruling = serializers.ChoiceField(
        Ruling.choices, allow_blank=True, help_text="Empty leaves it to the forecast again."
    )


class ReadingQuery(ListQuery):
    depot = CodeField(Depot, source="station__depot")
    station = CodeField(Station)
    tank_id = IdField(source="pk")
    start = MomentField(help_text="Seven days before `end`, or before now, unless given.")
    end = MomentField()
    source = serializers.ChoiceField(Source.choices)  # type: ignore[assignment]
    flagged = serializers.BooleanField()

    def narrow(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        """There are millions, so they are always found by their tanks and a span of time."""
        given = self.validated_data
        end, source, flagged = (given.pop(name, None) for name in ("end", "source", "flagged"))
        start = given.pop("start", None) or (end or timezone.now()) - USUAL_SPAN
        tanks = super().narrow(Tank.objects.visible_to(self.user)).order_by()
        rows = flagged_readings(tanks) if flagged else Reading.objects.filter(tank__in=tanks)
        lookups = {"taken_at__gte": start, "taken_at__lte": end, "source": source}
        rows = rows.filter(**{name: value for name, value in lookups.items() if value})
        return rows.filter(flag="") if flagged is False else rows
