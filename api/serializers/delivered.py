from typing import Any

from rest_framework import serializers

from api.protocol import MAX_PAGE_SIZE, PAGE_SIZE
from api.serializers.fields import CodeField, IdField, RoundedField
from api.serializers.queries import ScopeQuery
from fleet.models import Station, Tanker
from reports.delivered.forms import MOST_TOLERANCE
from reports.delivered.listing import LISTED, TIMINGS
from reports.delivered.report import CAUSE_LABELS, USUAL_TOLERANCE
from reports.periods import Grain


def tolerance_field() -> serializers.IntegerField:
    text = "The minutes after its planned time that a stop may begin, and be on time."
    return serializers.IntegerField(
        min_value=1, max_value=MOST_TOLERANCE, default=USUAL_TOLERANCE, help_text=text
    )


def unless_unknown(help_text: str = "", **options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(allow_null=True, help_text=help_text or None, **options)


class DeliveredQuery(ScopeQuery):
    by = serializers.ChoiceField(Grain.choices, help_text="Suits the period unless given.")
    tolerance = tolerance_field()


class RunOutsQuery(ScopeQuery):
    station = CodeField(Station)
    page = IdField(default=1)
    page_size = serializers.IntegerField(min_value=1, max_value=MAX_PAGE_SIZE, default=PAGE_SIZE)


class DeliveredStopsQuery(RunOutsQuery):
    show = serializers.ChoiceField(list(LISTED.items()), default="recorded")
    cause = serializers.ChoiceField(list(CAUSE_LABELS.items()))
    tanker = CodeField(Tanker)
    tolerance = tolerance_field()


class DeliveredFiguresSerializer(serializers.Serializer[Any]):
    """Null is unknown: nothing was recorded, timed or read that could say."""

    planned_stops = serializers.IntegerField()
    recorded_stops = serializers.IntegerField(help_text="How many of those have a record.")
    unrecorded_stops = serializers.IntegerField()
    planned_litres = serializers.IntegerField()
    due_litres = unless_unknown("Planned for the stops that have a record.")
    delivered_litres = unless_unknown()
    short_litres = unless_unknown("Stop by stop, with the failed ones.")
    on_time_percent = RoundedField(allow_null=True, help_text="Of `judged_stops`.")
    judged_stops = serializers.IntegerField(help_text="The sum of the next four.")
    on_time_stops = unless_unknown()
    late_stops = unless_unknown()
    early_stops = unless_unknown("Began well before the window opened.")
    failed_stops = unless_unknown()
    after_window_stops = unless_unknown("The late ones that began after the window closed.")
    behind_plan_stops = unless_unknown("The other late ones.")
    untimed_stops = unless_unknown("Delivered with no real time, as on a day confirmed as planned.")
    short_stops = unless_unknown("Took some of their litres, but not all.")
    retains = unless_unknown("Failed or short because the tank was full.")
    retained_litres = unless_unknown()
    run_outs = unless_unknown("Always null for a tanker.")


class DeliveredPeriodSerializer(serializers.Serializer[Any]):
    start = serializers.DateField(source="subject.start")
    end = serializers.DateField(source="subject.end")
    figures = DeliveredFiguresSerializer()


class DeliveredLineSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(source="subject.code")
    figures = DeliveredFiguresSerializer()


class ShortCauseSerializer(serializers.Serializer[Any]):
    cause = serializers.CharField(help_text=f"One of {', '.join(CAUSE_LABELS)}.")
    failed_stops = serializers.IntegerField()
    short_stops = serializers.IntegerField()
    short_litres = serializers.IntegerField()


class UnloadingSuggestionSerializer(serializers.Serializer[Any]):
    station = serializers.CharField(source="station.code")
    service_minutes = serializers.IntegerField(source="station.service_minutes")
    suggested_minutes = serializers.IntegerField(source="evidence.minutes", help_text="The median.")
    visits = serializers.IntegerField(source="evidence.visits")
    visits_on_that_side = serializers.IntegerField(source="evidence.same_side")
    lower_quartile = serializers.IntegerField(source="evidence.low")
    upper_quartile = serializers.IntegerField(source="evidence.high")
    timed_by = serializers.CharField(source="method", help_text="`dips` or `reports`.")
    driving_pace = RoundedField(
        source="evidence.pace", allow_null=True, help_text="Real ÷ planned. Null for dips."
    )


class UnloadingTimesSerializer(serializers.Serializer[Any]):
    start = serializers.DateField(source="period.start")
    end = serializers.DateField(source="period.end")
    stations_timed = serializers.IntegerField(help_text="Those with enough visits to judge.")
    suggestions = UnloadingSuggestionSerializer(many=True)


class DeliveredSerializer(serializers.Serializer[Any]):
    tolerance = serializers.IntegerField()
    overall = DeliveredPeriodSerializer()
    by_period = DeliveredPeriodSerializer(many=True)
    by_station = DeliveredLineSerializer(many=True)
    by_tanker = DeliveredLineSerializer(many=True)
    by_cause = ShortCauseSerializer(many=True)
    unloading = UnloadingTimesSerializer()


class DeliveredStopSerializer(serializers.Serializer[Any]):
    """Null is unknown."""

    date = serializers.DateField()
    order = serializers.IntegerField()
    station = serializers.CharField(source="station.code")
    tanker = serializers.CharField(source="tanker.code")
    shift = serializers.IntegerField()
    planned_litres = serializers.IntegerField()
    litres = unless_unknown()
    short_litres = unless_unknown()
    cause = serializers.CharField(allow_null=True, help_text="Null unless it was short or failed.")
    timing = serializers.CharField(allow_null=True, help_text=f"One of {', '.join(TIMINGS)}.")
    planned_at = serializers.DateTimeField(help_text="When unloading was to begin.")
    began_at = serializers.DateTimeField(allow_null=True)
    reported_at = serializers.DateTimeField(allow_null=True, help_text="When it ended.")
    minutes_behind_plan = unless_unknown()
    minutes_off_window = unless_unknown("After its closing, or below 0 before its opening.")


class RunOutSerializer(serializers.Serializer[Any]):
    station = serializers.CharField(source="station.code")
    product = serializers.CharField(source="product.code")
    began_at = serializers.DateTimeField(help_text="The first reading at the heel.")
    ended_at = serializers.DateTimeField(allow_null=True, help_text="The next one with fuel.")
