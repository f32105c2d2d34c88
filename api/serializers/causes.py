from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from api.serializers.fields import DateField, MoneyField, RoundedField
from api.serializers.queries import ScopeQuery
from reports.causes import wording
from reports.causes.breakdown import Row
from reports.causes.measures import BEHIND
from reports.causes.method.causes import Cause
from reports.causes.names import TITLES
from reports.causes.report import Bar, ChangeReport


class ChangeQuery(ScopeQuery):
    start = DateField(help_text="Last week's Monday unless given.")
    end = DateField(help_text="Last week's Sunday unless given.")
    against_start = DateField(
        help_text="Of the period to compare with. With neither end, it is the period before."
    )
    against_end = DateField(help_text="With only one end, both periods are equally long.")


class ChangePeriodSerializer(serializers.Serializer[Any]):
    start = serializers.DateField(source="period.start")
    end = serializers.DateField(source="period.end")
    cost = MoneyField()
    litres = serializers.IntegerField(source="side.work.litres")
    cost_per_1000_litres = MoneyField(source="per_1000_litres", allow_null=True)
    unserved_litres = serializers.IntegerField(source="side.unserved_litres")


class CauseFigureSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    against = RoundedField(allow_null=True)
    period = RoundedField(allow_null=True)


class CausePartSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    amount = MoneyField()


class CauseSerializer(serializers.Serializer[Any]):
    cause = serializers.ChoiceField([cause.value for cause in Cause])
    title = serializers.CharField()
    amount = MoneyField(help_text="What it added to the cost. Negative for a saving.")
    per_1000_litres = MoneyField(
        allow_null=True,
        help_text="What it added to the cost per 1,000 L. Null for volume, or an empty period.",
    )
    explanation = serializers.CharField()
    parts = CausePartSerializer(many=True, help_text="They add up to `amount`.")
    figures = CauseFigureSerializer(many=True)


def described(report: ChangeReport, bar: Bar) -> dict[str, Any]:
    before, after = report.bridge.before, report.bridge.after
    return bar._asdict() | {
        "title": TITLES[bar.cause],
        "explanation": wording.explanation(report, bar.cause),
        "parts": [{"name": name, "amount": amount} for name, amount in bar.parts.items()],
        "figures": [
            {"name": measure.key, "against": measure.of(before), "period": measure.of(after)}
            for measure in BEHIND[bar.cause]
        ],
    }


class ComparedPeriodsSerializer(serializers.Serializer[Any]):
    currencies = serializers.ListField(
        child=serializers.CharField(), help_text="More than one means that costs mix currencies."
    )
    period = ChangePeriodSerializer()
    against = ChangePeriodSerializer()
    cautions = serializers.ListField(child=serializers.CharField())


def compared(report: ChangeReport) -> dict[str, Any]:
    return {
        "currencies": report.currencies,
        "period": report.after,
        "against": report.before,
        "cautions": list(wording.cautions(report)),
    }


class CostChangeSerializer(ComparedPeriodsSerializer):
    change = MoneyField(help_text="The period's cost less the other's. The causes add up to it.")
    summary = serializers.CharField()
    causes = CauseSerializer(many=True)


class CauseRowSerializer(serializers.Serializer[Any]):
    amount = serializers.SerializerMethodField()
    litres = RoundedField(source="after.litres")
    against_litres = RoundedField(source="before.litres")

    @extend_schema_field(MoneyField())
    def get_amount(self, row: Row) -> str:
        (amount,) = row.amounts.values()
        return f"{amount:f}"


class CauseDaySerializer(CauseRowSerializer):
    date = serializers.DateField(
        source="subject.day", allow_null=True, help_text="Null for a weekday that it lacks."
    )
    against_start = serializers.DateField(
        source="subject.first_other",
        allow_null=True,
        help_text="It is set against this date, and its weekday up to `against_end`.",
    )
    against_end = serializers.DateField(source="subject.last_other", allow_null=True)
    against_share = serializers.FloatField(source="subject.share", help_text="Of those days' work.")


class CauseStationSerializer(CauseRowSerializer):
    code = serializers.CharField(
        source="subject.code", allow_null=True, help_text="Null for all that you may not see."
    )


class RateChangeSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(source="part")
    against = serializers.FloatField(source="before")
    period = serializers.FloatField(source="after")


class CauseTankerSerializer(CauseRowSerializer):
    code = serializers.CharField(source="subject.code")
    changed_rates = serializers.SerializerMethodField()

    @extend_schema_field(RateChangeSerializer(many=True))
    def get_changed_rates(self, row: Row) -> Any:
        changes = self.context["report"].rate_changes.get(row.subject.pk, {})
        return RateChangeSerializer(wording.shown_rates(changes), many=True).data


class CauseBreakdownSerializer(ComparedPeriodsSerializer):
    cause = CauseSerializer()
    estimated = serializers.ListField(
        source="breakdown.estimated",
        child=serializers.CharField(),
        help_text="Holds `days` or `stations` where rates changed too widely to trace them there.",
    )
    by_day = CauseDaySerializer(source="breakdown.days", many=True)
    by_station = CauseStationSerializer(source="breakdown.stations", many=True)
    by_tanker = CauseTankerSerializer(source="breakdown.tankers", many=True)
