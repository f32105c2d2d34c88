from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from api.serializers.base import ListQuery
from api.serializers.fields import CodeField, MoneyField, RoundedField
from api.serializers.queries import ScopeQuery
from fleet.models import Depot
from reports.ledger.sums import as_money
from reports.serving.figures import FIGURES, PARTS
from reports.serving.ranking import Line
from reports.serving.reasons import DEAR_PERCENT, REASON_CODES

TRAITS = FIGURES[1:]


class VisitsQuery(ScopeQuery, ListQuery):
    pass


class ServedSerializer(serializers.Serializer[Any]):
    cost = MoneyField()
    litres = serializers.IntegerField()
    visits = serializers.IntegerField()
    cost_per_1000_litres = MoneyField(source="rate", allow_null=True)
    usual_cost_per_1000_litres = MoneyField(source="usual_rate", allow_null=True)
    above_usual = MoneyField(help_text="The cost, less that of its litres at the usual rate.")


class StationTraitsSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {
            each.key: RoundedField(allow_null=True, help_text=f"{each.label} ({each.unit}).")
            for each in TRAITS
        }


class CostPartsSerializer(serializers.Serializer[Any]):
    """They add up to the cost."""

    def get_fields(self) -> dict[str, Any]:
        return {part.key: MoneyField() for part in PARTS}


class DearReasonSerializer(serializers.Serializer[Any]):
    cause = serializers.ChoiceField(REASON_CODES, source="code")
    text = serializers.CharField(source="*")


class RankedStationSerializer(serializers.Serializer[Any]):
    rank = serializers.IntegerField()
    code = serializers.CharField(source="station.code")
    name = serializers.CharField(source="station.name")
    retired = serializers.BooleanField(source="station.retired")
    depots = serializers.ListField(child=CodeField(Depot), help_text="Whose tankers came.")
    totals = ServedSerializer(source="served")
    dear = serializers.BooleanField(
        source="is_dear", help_text=f"{DEAR_PERCENT}% or more above the usual rate."
    )
    reasons = DearReasonSerializer(many=True, help_text="The weightiest first. Empty unless dear.")
    caution = serializers.CharField(help_text="Empty unless it is dear on very few visits.")
    figures = serializers.SerializerMethodField()
    usual = serializers.SerializerMethodField(help_text="The same over its depots' stops.")
    cost_parts = serializers.SerializerMethodField()

    @extend_schema_field(StationTraitsSerializer)
    def get_figures(self, line: Line) -> dict[str, float | None]:
        return {each.key: _rounded(line.served.own(each)) for each in TRAITS}

    @extend_schema_field(StationTraitsSerializer)
    def get_usual(self, line: Line) -> dict[str, float | None]:
        return {each.key: _rounded(line.served.usual(each)) for each in TRAITS}

    @extend_schema_field(CostPartsSerializer)
    def get_cost_parts(self, line: Line) -> dict[str, str]:
        return {part.key: str(as_money(line.served.sums[part.top])) for part in PARTS}


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 3)


class CostToServeSerializer(serializers.Serializer[Any]):
    start = serializers.DateField(source="scope.period.start")
    end = serializers.DateField(source="scope.period.end")
    currencies = serializers.ListField(
        source="scope.currencies",
        child=serializers.CharField(),
        help_text="More than one means that costs mix currencies.",
    )
    total = ServedSerializer(help_text="Its cost is history's.")
    stations = RankedStationSerializer(source="lines", many=True, help_text="The dearest first.")
    other_stations = ServedSerializer(
        source="elsewhere",
        allow_null=True,
        help_text="Those that your tankers served and you may not see, added up.",
    )


class StationVisitSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    plan = serializers.IntegerField(allow_null=True, help_text="Null if you may not see it.")
    tanker = serializers.CharField()
    shift = serializers.IntegerField()
    trip = serializers.IntegerField(help_text="Its number in the plan.")
    continues = serializers.BooleanField(
        help_text="Another order, unloaded at the same visit as the stop before."
    )
    litres = serializers.IntegerField()
    km = RoundedField(help_text="Its share of the trip's.")
    trip_cost = MoneyField(help_text="Of the whole trip, as its plan shows it.")
    trip_share = MoneyField(help_text="A trip's shares add up to `trip_cost`.")
    moved_cost = MoneyField(help_text="Fixed cost moved to it from the shift's first trip.")
    cost = MoneyField(help_text="`trip_share` and `moved_cost` together.")
