from typing import Any

from rest_framework import serializers

from api.serializers.base import ListQuery, Strict
from api.serializers.fields import CodeField, CodeList, DateField, MoneyField, RoundedField
from api.serializers.fleet_studies import CandidateSerializer, FleetRankingSerializer
from api.serializers.study_changes import ChangeField
from fleet.models import Depot
from reports.models.studies import Effort, Study, StudyKind, StudyStatus
from reports.studies.changes.cleaning import MOST_CHANGES
from reports.studies.comparison.finding import Finding
from reports.studies.fleet.forms import MOST_TYPES
from reports.studies.summary import Summary

ASKED_WITH = {StudyKind.CHANGE.value: "changes", StudyKind.FLEET.value: "candidates"}


class StudyQuery(ListQuery):
    kind = serializers.ChoiceField(StudyKind.choices)
    status = serializers.ChoiceField(StudyStatus.choices)
    depot = CodeField(Depot, source="depots")


class NewStudySerializer(Strict):
    kind = serializers.ChoiceField(StudyKind.choices, default=StudyKind.CHANGE.value)
    name = serializers.CharField(max_length=200, allow_blank=True, default="")
    start = DateField()
    end = DateField(help_text="Today at the latest.")
    depots = CodeList(Depot, min_length=1, help_text="With all that were planned with them.")
    effort = serializers.ChoiceField(Effort.choices, default=Effort.NORMAL.value)
    changes = serializers.ListField(
        child=ChangeField(), required=False, max_length=MOST_CHANGES, help_text="For `change`."
    )
    candidates = serializers.ListField(
        child=CandidateSerializer(), required=False, max_length=MOST_TYPES, help_text="For `fleet`."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        for kind, name in ASKED_WITH.items():
            if kind == attrs["kind"] and not attrs.get(name):
                raise serializers.ValidationError({name: "Give at least one."}, "required")
            if kind != attrs["kind"] and name in attrs:
                raise serializers.ValidationError({name: f"Only the kind `{kind}` takes these."})
        return attrs


class StudyProgressSerializer(serializers.Serializer[Any]):
    """In days, each date counting once for the baseline and once for each thing tried."""

    done = serializers.IntegerField(help_text="With those that failed.")
    total = serializers.IntegerField()
    failed = serializers.IntegerField()
    running = serializers.IntegerField()
    seconds_left = serializers.IntegerField(allow_null=True, help_text="An estimate.")
    may_grow = serializers.BooleanField(help_text="A fleet's search adds to `total` as it goes.")


class StudyFigureSerializer(serializers.Serializer[Any]):
    """Means over the seeds."""

    baseline = RoundedField()
    changed = RoundedField()
    difference = RoundedField(help_text="Changed less baseline.")
    margin = RoundedField(help_text="Half the width of the difference's 95% interval.")
    is_noise = serializers.BooleanField(help_text="That interval holds zero.")


class StudyMoneySerializer(StudyFigureSerializer):
    baseline = MoneyField()  # type: ignore[assignment]
    changed = MoneyField()  # type: ignore[assignment]
    difference = MoneyField()  # type: ignore[assignment]
    margin = MoneyField()  # type: ignore[assignment]


class StudyFiguresSerializer(serializers.Serializer[Any]):
    cost = StudyMoneySerializer(help_text="Running costs, with nothing for owning a tanker.")
    fuel_price = StudyMoneySerializer(help_text="The part of the cost that fuel prices make.")
    km = StudyFigureSerializer()
    unserved_litres = StudyFigureSerializer()
    litres = StudyFigureSerializer()
    cost_per_1000_litres = StudyMoneySerializer(allow_null=True)
    trips = StudyFigureSerializer()
    tankers = StudyFigureSerializer(help_text="Tankers used, each day and shift counting once.")
    forgone = StudyMoneySerializer(help_text="The worth of what is left for later.")


def _approved_cost() -> MoneyField:
    return MoneyField(allow_null=True, help_text="What the approved plans cost, as context only.")


class ComparedDaySerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    plans = serializers.ListField(child=serializers.IntegerField(), help_text="Approved plans.")
    approved_cost = _approved_cost()
    figures = StudyFiguresSerializer()


class ComparisonSerializer(serializers.Serializer[Any]):
    """Only the dates that have been planned both ways count."""

    finding = serializers.ChoiceField(Finding.choices)
    approved_cost = _approved_cost()
    total = StudyFiguresSerializer()
    days = ComparedDaySerializer(many=True)


class RemarkSerializer(serializers.Serializer[Any]):
    text = serializers.CharField()
    dates = serializers.ListField(child=serializers.DateField())
    failed = serializers.BooleanField(help_text="It says why those dates could not be planned.")


class StudySerializer(serializers.ModelSerializer[Study]):
    depots = CodeList(Depot)
    finished = serializers.BooleanField(source="is_finished", help_text="Stop polling once true.")
    requested_by = serializers.CharField(source="requested_by.username", allow_null=True)
    changes = serializers.ListField(child=serializers.DictField(), help_text="As they were frozen.")
    descriptions = serializers.ListField(
        source="summary.changes", child=serializers.CharField(), help_text="The changes in words."
    )
    candidates = CandidateSerializer(many=True)
    progress = StudyProgressSerializer(source="summary.progress")

    class Meta:
        model = Study
        fields = read_only_fields = [
            *("id", "kind", "name", "start", "end", "depots", "effort", "currency"),
            *("changes", "descriptions", "candidates", "status", "finished", "message", "progress"),
            *("requested_by", "created_at", "finished_at"),
        ]

    def to_representation(self, instance: Any) -> dict[str, Any]:
        instance.summary = Summary(instance)
        return super().to_representation(instance)


class StudyResultsSerializer(StudySerializer):
    verdict = serializers.CharField(source="summary.verdict", allow_null=True)
    comparison = ComparisonSerializer(
        source="summary.comparison", allow_null=True, help_text="Of a what-if, so far."
    )
    ranking = FleetRankingSerializer(
        source="summary.ranking", allow_null=True, help_text="Of a fleet study, so far."
    )
    notes = RemarkSerializer(source="summary.remarks", many=True)

    class Meta(StudySerializer.Meta):
        fields = [*StudySerializer.Meta.fields, "verdict", "comparison", "ranking", "notes"]
