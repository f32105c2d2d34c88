from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from api.serializers.base import Strict
from api.serializers.fields import (
    ClockField,
    CodeField,
    CodeList,
    DateField,
    IdField,
    MoneyField,
    RoundedField,
)
from fleet.models import Depot, Product
from planning.models import Drop, Method, Plan, PlanJob, Stop, Trip, UnservedOrder
from planning.models.jobs import DEFAULT_TIME_LIMIT, MAX_TIME_LIMIT
from planning.plans.approval import approval_state

MAX_SEED = 2**31 - 1


class NewJobSerializer(Strict):
    date = DateField()
    depots = CodeList(Depot, min_length=1)
    method = serializers.ChoiceField(Method.choices, default=Method.AUTO.value)
    time_limit = serializers.IntegerField(
        min_value=1, max_value=MAX_TIME_LIMIT, default=DEFAULT_TIME_LIMIT, help_text="In seconds."
    )
    seed = serializers.IntegerField(min_value=0, max_value=MAX_SEED, default=0)


class ProgressSerializer(serializers.Serializer[Any]):
    stage = serializers.CharField(source="title", allow_null=True)
    best_cost = MoneyField(allow_null=True)


class JobSerializer(serializers.ModelSerializer[PlanJob]):
    depots = CodeList(Depot)
    finished = serializers.BooleanField(source="is_finished", help_text="Stop polling once true.")
    progress = ProgressSerializer()
    plan = serializers.IntegerField(source="plan.pk", allow_null=True)
    requested_by = serializers.CharField(source="requested_by.username", allow_null=True)

    class Meta:
        model = PlanJob
        fields = read_only_fields = [
            *("id", "date", "depots", "method", "time_limit", "seed", "order_count"),
            *("status", "finished", "message", "progress", "plan"),
            *("requested_by", "created_at", "started_at", "finished_at"),
        ]


class DropSerializer(serializers.ModelSerializer[Drop]):
    product = CodeField(Product)

    class Meta:
        model = Drop
        fields = read_only_fields = ["compartment", "product", "litres"]


class StopSerializer(serializers.ModelSerializer[Stop]):
    reference = serializers.CharField(source="order.reference")
    station = serializers.CharField(source="station_code")
    km = RoundedField(help_text="From the site before.")
    arrival, start, end = ClockField(), ClockField(), ClockField()
    drops = DropSerializer(many=True)

    class Meta:
        model = Stop
        fields = read_only_fields = [
            *("order", "reference", "station", "station_name", "litres", "km"),
            *("arrival", "start", "end", "drops"),
        ]


class TripSerializer(serializers.ModelSerializer[Trip]):
    tanker = serializers.CharField(source="tanker_code")
    depot = CodeField(Depot)
    compartments = serializers.ListField(child=serializers.IntegerField(), help_text="In litres.")
    km = RoundedField()
    cost = MoneyField()
    start, departure, end = ClockField(), ClockField(), ClockField()
    stops = StopSerializer(many=True)

    class Meta:
        model = Trip
        fields = read_only_fields = [
            *("number", "tanker", "depot", "compartments", "litres", "km"),
            *("cost", "fixed_cost", "trip_cost", "km_cost", "hour_cost"),
            *("start", "departure", "end", "locked", "stops"),
        ]


class UnservedSerializer(serializers.ModelSerializer[UnservedOrder]):
    reference = serializers.CharField(source="order.reference")
    station = serializers.CharField(source="station_code")

    class Meta:
        model = UnservedOrder
        fields = read_only_fields = ["order", "reference", "station", "litres", "code", "reason"]


class PlanSummarySerializer(serializers.ModelSerializer[Plan]):
    depots = CodeList(Depot)
    km = RoundedField()
    approved_by = serializers.CharField(source="approved_by.username", allow_null=True)

    class Meta:
        model = Plan
        fields = read_only_fields = [
            *("id", "job", "date", "depots", "status", "revision", "currency", "cost"),
            *("lower_bound", "optimal", "km", "estimated_legs", "litres"),
            *("trip_count", "unserved_count"),
            *("created_at", "approved_by", "approved_at", "superseded_by"),
        ]


class ApprovalStateSerializer(serializers.Serializer[Any]):
    may_approve = serializers.BooleanField()
    changes = serializers.SerializerMethodField(help_text="Since the plan was made.")
    clashes = serializers.ListField(child=serializers.CharField())
    replaces = serializers.ListField(
        child=serializers.IntegerField(), help_text="The plans that approval would supersede."
    )

    def get_changes(self, state: Any) -> list[str]:
        return [drift.text for drift in state.drift]


class PlanSerializer(PlanSummarySerializer):
    approval = serializers.SerializerMethodField()
    trips = TripSerializer(many=True)
    unserved = UnservedSerializer(many=True)

    class Meta(PlanSummarySerializer.Meta):
        fields = [*PlanSummarySerializer.Meta.fields, "approval", "trips", "unserved"]

    @extend_schema_field(ApprovalStateSerializer)
    def get_approval(self, plan: Plan) -> Any:
        return ApprovalStateSerializer(approval_state(plan, self.context["request"].user)).data


class ApprovalSerializer(Strict):
    revision = serializers.IntegerField(
        min_value=0, required=False, help_text="Refuse if the plan is at another revision."
    )
    replaces = serializers.ListField(
        child=IdField(), required=False, help_text="Approved plans that this one may supersede."
    )
