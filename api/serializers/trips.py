"""A plan's trips. `PlanSerializer` puts their clock, spells and top-ups in the context."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from api.serializers.fields import ClockField, CodeField, MoneyField, RoundedField
from fleet.models import Depot, Product
from planning.models import Drop, Stop, Trip


class TimeField(ClockField):
    """A plan's real minutes, as the clocks show them."""

    def to_representation(self, value: float) -> str:
        return self.context["times"].at(value)


class TimestampField(serializers.DateTimeField):
    def __init__(self, source: str) -> None:
        super().__init__(source=source, read_only=True)

    def to_representation(self, value: Any) -> Any:
        return super().to_representation(self.context["times"].moment(value))


class PauseSerializer(serializers.Serializer[Any]):
    start, end = TimeField(), TimeField()
    start_timestamp = TimestampField("start")
    minutes = RoundedField()
    where = serializers.CharField(help_text="At a site, or on the road between two.")


class DropSerializer(serializers.ModelSerializer[Drop]):
    product = CodeField(Product)

    class Meta:
        model = Drop
        fields = read_only_fields = ["compartment", "product", "litres"]


class StopSerializer(serializers.ModelSerializer[Stop]):
    reference = serializers.CharField(source="order.reference")
    station = serializers.CharField(source="station_code")
    km = RoundedField(help_text="From the site before.")
    arrival, start, end = TimeField(), TimeField(), TimeField()
    start_timestamp = TimestampField("start")
    drops = DropSerializer(many=True)
    top_up_litres = serializers.SerializerMethodField(help_text="Beyond a required order's least.")
    optional = serializers.SerializerMethodField()

    class Meta:
        model = Stop
        fields = read_only_fields = [
            *("order", "reference", "station", "station_name", "litres", "km"),
            *("arrival", "start", "end", "drops", "start_timestamp", "top_up_litres", "optional"),
        ]

    def get_top_up_litres(self, stop: Stop) -> int:
        return self.context["top_ups"].by_stop.get(stop.pk, 0)

    def get_optional(self, stop: Stop) -> bool:
        return self.context["top_ups"].is_optional(stop)


class TripSerializer(serializers.ModelSerializer[Trip]):
    tanker = serializers.CharField(source="tanker_code")
    depot = CodeField(Depot, help_text="The tanker's own, wherever it loads.")
    loads_at = serializers.SerializerMethodField()
    ends_at = serializers.SerializerMethodField(help_text="Where it loads next, or its own depot.")
    compartments = serializers.ListField(child=serializers.IntegerField(), help_text="In litres.")
    km = RoundedField()
    cost = MoneyField()
    start, departure, end = TimeField(), TimeField(), TimeField()
    sets_out = TimeField(allow_null=True, help_text="If it drives to the day's first loading.")
    start_timestamp, end_timestamp = TimestampField("start"), TimestampField("end")
    stops = StopSerializer(many=True)
    breaks = serializers.SerializerMethodField(help_text="Up to the tanker's next loading.")
    waits = serializers.SerializerMethodField(help_text="Up to the tanker's next loading.")

    class Meta:
        model = Trip
        fields = read_only_fields = [
            *("number", "tanker", "depot", "compartments", "litres", "km"),
            *("cost", "fixed_cost", "trip_cost", "km_cost", "hour_cost"),
            *("start", "departure", "end", "locked", "stops"),
            *("shift", "loads_at", "ends_at", "sets_out", "start_timestamp", "end_timestamp"),
            *("breaks", "waits", "wait_cost", "surcharge", "begun"),
        ]
        extra_kwargs = {"begun": {"help_text": "It had left when the plan was made."}}

    def get_loads_at(self, trip: Trip) -> str:
        return (trip.loads_at or trip.depot).code

    def get_ends_at(self, trip: Trip) -> str:
        return (trip.ends_at or trip.depot).code

    @extend_schema_field(PauseSerializer(many=True))
    def get_breaks(self, trip: Trip) -> Any:
        return self._pauses(trip, "break")

    @extend_schema_field(PauseSerializer(many=True))
    def get_waits(self, trip: Trip) -> Any:
        return self._pauses(trip, "waiting")

    def _pauses(self, trip: Trip, kind: str) -> Any:
        spells = [spell for spell in self.context["spells"][trip.number] if spell.kind == kind]
        return PauseSerializer(spells, many=True, context=self.context).data


class TankerDaySerializer(serializers.Serializer[Any]):
    tanker = serializers.CharField(source="code")
    shift = serializers.IntegerField()
    hours_rule = serializers.CharField(source="vehicle.hours_rule", help_text="Its name, if any.")
    start, end = TimeField(source="begins"), TimeField()
    driving_minutes = RoundedField(source="driving.minutes")
    max_driving_minutes = RoundedField(source="driving.limit", allow_null=True)
    duty_minutes = RoundedField(source="duty.minutes")
    max_duty_minutes = RoundedField(source="duty.limit", allow_null=True)


class WarningSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(
        help_text="`unbroken_driving`, `clock_change`, `run_out`, `left_dry` or `no_room`; "
        "more may come."
    )
    message = serializers.CharField()
    tankers = serializers.ListField(child=serializers.CharField())
    station = serializers.CharField(required=False, help_text="This and the rest are of stock.")
    product = serializers.CharField(required=False)
    expected = serializers.BooleanField(
        required=False, help_text="False if it takes brisk or slack sales."
    )
    trip = serializers.IntegerField(required=False, allow_null=True, help_text="Its number.")
    stop = serializers.IntegerField(required=False, allow_null=True, help_text="Its position.")
