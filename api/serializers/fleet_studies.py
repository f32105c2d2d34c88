"""A fleet study's candidates, and its ranking."""

from typing import Any

from rest_framework import serializers

from api.serializers.base import Strict
from api.serializers.fields import CLOCK_PATTERN, MoneyField, RoundedField
from fleet.models.tankers import MAX_RATE, MAX_TRIPS
from reports.studies.fleet.candidates import Per
from reports.studies.fleet.forms import MOST_OF_A_TYPE, NAME_LENGTH
from reports.studies.fleet.ranking import BASELINE_STAGE
from reports.studies.fleet.search.rounds import Stage

OVERRIDE: dict[str, Any] = {"required": False, "write_only": True}


def _rate() -> serializers.FloatField:
    return serializers.FloatField(min_value=0, max_value=MAX_RATE, **OVERRIDE)


class CandidateSerializer(Strict):
    """A type of tanker to choose from. What is left out is as on the tanker that it is `like`."""

    like = serializers.CharField(write_only=True, help_text="An existing tanker's code.")
    name = serializers.CharField(max_length=NAME_LENGTH, required=False)
    depot = serializers.CharField(required=False, help_text="A code of the study's depots.")
    owning_cost = serializers.FloatField(
        min_value=0, max_value=MAX_RATE, help_text="Of one tanker, whether or not it moves."
    )
    per = serializers.ChoiceField(Per.values, required=False, help_text="`month` unless given.")
    least = serializers.IntegerField(min_value=0, max_value=MOST_OF_A_TYPE, required=False)
    most = serializers.IntegerField(min_value=0, max_value=MOST_OF_A_TYPE)
    compartments = serializers.JSONField(
        help_text="As in a problem file, or as text like `9000/6000 (diesel)`.", **OVERRIDE
    )
    metered = serializers.BooleanField(**OVERRIDE)
    fixed_cost = _rate()
    trip_cost = _rate()
    km_cost = _rate()
    hour_cost = _rate()
    wait_cost = _rate()
    max_trips = serializers.IntegerField(min_value=1, max_value=MAX_TRIPS, **OVERRIDE)
    max_payload_kg = serializers.IntegerField(min_value=1, **OVERRIDE)
    shift_start = serializers.RegexField(CLOCK_PATTERN, **OVERRIDE)
    shift_end = serializers.RegexField(CLOCK_PATTERN, **OVERRIDE)
    spec = serializers.DictField(read_only=True, help_text="The whole tanker, as it is planned.")


class FleetDifferenceSerializer(serializers.Serializer[Any]):
    amount = MoneyField(source="mean")
    margin = MoneyField(help_text="Half the width of its 95% interval.")
    is_noise = serializers.BooleanField()


class FleetLineSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    depot = serializers.CharField()
    count = serializers.IntegerField(source="number")
    present_count = serializers.IntegerField(source="today")
    days_worked = serializers.ListField(
        child=serializers.IntegerField(), help_text="By its first tanker, its second and so on."
    )


class FleetPlansSerializer(serializers.Serializer[Any]):
    """Sums over the days, of the mean over the seeds."""

    cost = MoneyField()
    forgone = MoneyField()
    km = RoundedField()
    tight_dates = serializers.ListField(
        child=serializers.DateField(), help_text="Some seed did not serve the day."
    )
    missed_dates = serializers.ListField(
        child=serializers.DateField(), help_text="No plan did. Only for the present fleet."
    )


class RankedFleetSerializer(serializers.Serializer[Any]):
    place = serializers.IntegerField(
        allow_null=True, help_text="Null for the present fleet, where it is not among the cheapest."
    )
    description = serializers.CharField()
    is_present = serializers.BooleanField()
    types = FleetLineSerializer(source="lines", many=True)
    unmatched_tankers = serializers.ListField(
        source="others",
        child=serializers.CharField(),
        help_text="Present tankers that match no candidate. `owning_cost` leaves them out.",
    )
    owning_cost = MoneyField(source="owning")
    running = FleetPlansSerializer(source="planned", allow_null=True)
    total_cost = MoneyField(source="total", help_text="Provisional while `running` is null.")
    above_best = FleetDifferenceSerializer(allow_null=True)
    saving = FleetDifferenceSerializer(allow_null=True, help_text="Against the present fleet.")


class FleetShortfallSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    depots = serializers.ListField(child=serializers.CharField())
    orders = serializers.IntegerField(allow_null=True, help_text="Null if it was not planned.")
    litres = serializers.IntegerField(allow_null=True)


class FleetNeighboursSerializer(serializers.Serializer[Any]):
    """The fleets that have one tanker more than the best, one fewer, or one swapped."""

    count = serializers.IntegerField()
    open = serializers.IntegerField(help_text="How many of them may still be cheaper.")


class FleetRankingSerializer(serializers.Serializer[Any]):
    stage = serializers.ChoiceField([BASELINE_STAGE, *(stage.value for stage in Stage)])
    is_final = serializers.BooleanField(help_text="The fleets were planned on every day and seed.")
    headline = serializers.CharField(source="verdict.headline")
    advice = serializers.CharField(source="verdict.sentence")
    notes = serializers.ListField(child=serializers.CharField())
    days = serializers.IntegerField()
    trials = serializers.IntegerField(help_text="Solves of a fleet on a day, the finalists' too.")
    budget = serializers.IntegerField(
        allow_null=True, help_text="Of trials, apart from the finalists and the best's neighbours."
    )
    neighbours = FleetNeighboursSerializer(allow_null=True, help_text="Null until it is final.")
    fleets = RankedFleetSerializer(many=True)
    shortfalls = FleetShortfallSerializer(
        many=True, help_text="The days that even the largest fleet does not serve."
    )
