from dataclasses import replace
from typing import Any, cast

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from api.serializers.base import Strict
from api.serializers.fields import (
    CodeList,
    DateField,
    IdField,
    MoneyField,
    RoundedField,
)
from api.serializers.trips import TankerDaySerializer, TripSerializer, WarningSerializer
from fleet.models import Depot
from planning.display.days import extent_of, spells_by_trip, working_days
from planning.display.distance_sources import TITLES, distance_sources
from planning.display.long_driving import long_driving
from planning.display.times import PlanTimes
from planning.display.top_ups import TopUps, left_out_of
from planning.models import Method, Plan, PlanJob, Stop, UnservedOrder
from planning.models.jobs import DEFAULT_TIME_LIMIT, MAX_TIME_LIMIT
from planning.plans.approval import approval_state
from planning.plans.loads import Delivery, LoadedTrip
from planning.plans.stock_warnings import StockWarning, stock_warnings
from planning.snapshots.snapshot import order_id
from planning.solver.rules.check import due_litres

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
    best_cost = MoneyField(allow_null=True, help_text="With any `forgone`.")


class JobSerializer(serializers.ModelSerializer[PlanJob]):
    depots = CodeList(Depot)
    finished = serializers.BooleanField(source="is_finished", help_text="Stop polling once true.")
    progress = ProgressSerializer()
    plan = serializers.IntegerField(source="plan.pk", allow_null=True)
    requested_by = serializers.CharField(source="requested_by.username", allow_null=True)
    discarded_by = serializers.CharField(source="discarded_by.username", allow_null=True)
    cores = serializers.IntegerField(required=False, help_text="Given only if it had more than 1.")

    class Meta:
        model = PlanJob
        fields = read_only_fields = [
            *("id", "date", "depots", "method", "time_limit", "seed", "cores", "order_count"),
            *("status", "finished", "message", "progress", "plan"),
            *("requested_by", "created_at", "started_at", "finished_at", "pruned_at"),
            *("discarded_by", "discarded_at"),
        ]

    def to_representation(self, job: PlanJob) -> Any:
        shown = super().to_representation(job)
        if job.cores == 1:
            del shown["cores"]
        return shown


class UnservedSerializer(serializers.ModelSerializer[UnservedOrder]):
    reference = serializers.CharField(source="order.reference")
    station = serializers.CharField(source="station_code")

    class Meta:
        model = UnservedOrder
        fields = read_only_fields = ["order", "reference", "station", "litres", "code", "reason"]


class LeftOutSerializer(serializers.Serializer[Any]):
    order = serializers.IntegerField(source="order_id")
    station = serializers.CharField(source="station_code")
    litres = serializers.IntegerField(help_text="Its least, over all products.")
    max_litres = serializers.IntegerField()
    forgone = MoneyField(help_text="Its prize, and the value of all its litres.")
    reason = serializers.CharField()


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
            *("created_at", "approved_by", "approved_at", "superseded_by", "forgone"),
            "most_litres",
        ]
        extra_kwargs = {
            "forgone": {"help_text": "The value of the top-ups and optional orders not delivered."},
            "lower_bound": {"help_text": "On `cost` + `forgone`, as is `optimal`."},
            "most_litres": {
                "help_text": "No plan delivers more of the litres that must go, which leave out "
                "top-ups and optional orders. Null unless the optimiser lacked room or time."
            },
        }


class ApprovalStateSerializer(serializers.Serializer[Any]):
    may_approve = serializers.BooleanField()
    changes = serializers.SerializerMethodField(help_text="Since the plan was made.")
    clashes = serializers.ListField(child=serializers.CharField())
    replaces = serializers.ListField(
        child=serializers.IntegerField(), help_text="The plans that approval would supersede."
    )
    warnings = serializers.ListField(child=serializers.CharField(), help_text="None bars approval.")

    def get_changes(self, state: Any) -> list[str]:
        return [drift.text for drift in state.drift]


class RoutedTruckSerializer(serializers.Serializer[Any]):
    weight = serializers.FloatField(help_text="Laden, in tonnes.")
    height = serializers.FloatField(help_text="In metres.")
    width = serializers.FloatField(help_text="In metres.")
    length = serializers.FloatField(help_text="In metres.")
    axle_load = serializers.FloatField(help_text="In tonnes.")
    top_speed = serializers.FloatField(help_text="In km/h.")


class DistanceSourceSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(list(TITLES))
    legs = serializers.IntegerField()
    description = serializers.CharField()
    map = serializers.CharField(allow_null=True, help_text="The extract's file name.")
    map_built = serializers.DateTimeField(allow_null=True)
    truck = RoutedTruckSerializer(allow_null=True, help_text="It carries hazardous goods.")


class MustGoSerializer(serializers.Serializer[Any]):
    ordered = serializers.IntegerField(help_text="The least litres of the required orders.")
    planned = serializers.IntegerField(source="delivered", help_text="Compare with `most_litres`.")


class PlanSerializer(PlanSummarySerializer):
    approval = serializers.SerializerMethodField()
    trips = TripSerializer(many=True)
    unserved = UnservedSerializer(many=True)
    left_out = serializers.SerializerMethodField(help_text="Optional orders. None is unserved.")
    must_go = serializers.SerializerMethodField()
    tanker_days = serializers.SerializerMethodField(help_text="One for each shift that is driven.")
    warnings = serializers.SerializerMethodField(help_text="None of them bars approval.")
    distance_sources = serializers.SerializerMethodField(help_text="What its legs' km came from.")
    road_note = serializers.CharField(help_text="Why a routing engine left some as estimates.")

    class Meta(PlanSummarySerializer.Meta):
        fields = [
            *PlanSummarySerializer.Meta.fields,
            *("approval", "trips", "unserved", "tanker_days", "warnings"),
            *("distance_sources", "road_note", "left_out", "must_go"),
        ]

    def to_representation(self, plan: Plan) -> Any:
        """The parts find the plan's clock, its top-ups and each trip's breaks in the context."""
        trips = _without_drops(plan)
        days = working_days(plan.job.snapshot, trips)
        cast(dict[str, Any], self.context).update(
            times=PlanTimes(plan),
            days=days,
            stock_warnings=stock_warnings(plan),
            spells=spells_by_trip(days),
            top_ups=TopUps(plan, (stop for each in trips for stop, _ in each.deliveries)),
        )
        return super().to_representation(plan)

    @extend_schema_field(LeftOutSerializer(many=True))
    def get_left_out(self, plan: Plan) -> Any:
        rows: Any = left_out_of(plan)
        return LeftOutSerializer(rows, many=True).data

    @extend_schema_field(MustGoSerializer)
    def get_must_go(self, plan: Plan) -> Any:
        left_out = (order_id(row.order_id) for row in plan.unserved.all())
        return MustGoSerializer(due_litres(plan.job.snapshot.problem, left_out)).data

    @extend_schema_field(TankerDaySerializer(many=True))
    def get_tanker_days(self, plan: Plan) -> Any:
        return TankerDaySerializer(self.context["days"], many=True, context=self.context).data

    @extend_schema_field(WarningSerializer(many=True))
    def get_warnings(self, plan: Plan) -> Any:
        changes = self.context["times"].changes_between(*extent_of(self.context["days"]))
        found = [{"code": "clock_change", "message": text, "tankers": []} for text in changes]
        if long := long_driving(plan.job.snapshot, self.context["days"]):
            tankers = list(dict.fromkeys(day.code for day in long.days))
            found.append({"code": "unbroken_driving", "message": long.message, "tankers": tankers})
        stops = {stop.pk: stop for trip in plan.trips.all() for stop in trip.stops.all()}
        of_stock = self.context["stock_warnings"]
        return found + [_stock_warning(each, stops.get(each.stop)) for each in of_stock]

    @extend_schema_field(DistanceSourceSerializer(many=True))
    def get_distance_sources(self, plan: Plan) -> Any:
        sources: Any = distance_sources(plan.job.snapshot, _without_drops(plan))
        return DistanceSourceSerializer(sources, many=True).data

    @extend_schema_field(ApprovalStateSerializer)
    def get_approval(self, plan: Plan) -> Any:
        state = approval_state(plan, self.context["request"].user)
        if summary := self.context["stock_warnings"].summary:
            state = replace(state, warnings=[*state.warnings, summary])
        return ApprovalStateSerializer(state).data


def _stock_warning(warning: StockWarning, stop: Stop | None) -> dict[str, Any]:
    return {
        "code": warning.code,
        "message": f"{warning.station_name}: {warning.text}",
        "tankers": [stop.trip.tanker_code] if stop else [],
        "station": warning.station_code,
        "product": warning.product_code,
        "expected": warning.is_expected,
        "trip": stop and stop.trip.number,
        "stop": stop and stop.position,
    }


def _without_drops(plan: Plan) -> list[LoadedTrip]:
    return [
        LoadedTrip(trip, [Delivery(stop, []) for stop in trip.stops.all()])
        for trip in plan.trips.all()
    ]


class RevisionSerializer(Strict):
    revision = serializers.IntegerField(
        min_value=0, required=False, help_text="Refuse if the plan is at another revision."
    )


class ApprovalSerializer(RevisionSerializer):
    replaces = serializers.ListField(
        child=IdField(), required=False, help_text="Approved plans that this one may supersede."
    )
