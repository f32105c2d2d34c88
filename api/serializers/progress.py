"""Where a tanker's day stands. `progress_data` fills the context that these read."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from api.serializers.fields import CodeField
from api.serializers.reports import LITRES_SCHEMA
from deliveries.models import Driver, DriverDay, Kind
from deliveries.phone.qr import link_for
from deliveries.progress import Progress, Run, Step
from fleet.models import Depot, Product, Site, Tanker
from orders.models import Order
from planning.display.times import PlanTimes
from portal import company

STATES = "`done`, `failed`, `ahead`, `passed` (it has no report, but a later step has), "
STATES += "`stranded` (by a breakdown) or `elsewhere` (another trip delivered its order)."


class Timed(NamedTuple):
    step: Step
    times: PlanTimes


@extend_schema_field(LITRES_SCHEMA)
class ProductLitresField(serializers.Field[Any, Any, Any, Any]):
    def to_representation(self, value: Mapping[int, int]) -> dict[str, int]:
        return {self.context["products"][pk]: litres for pk, litres in value.items()}


class StepTimeField(serializers.DateTimeField):
    """One of a step's minutes. What is expected is null unless the step is still to come."""

    def __init__(self, minutes: str, is_expected: bool = False) -> None:
        super().__init__(allow_null=is_expected, read_only=True)
        self.minutes, self.is_expected = minutes, is_expected

    def get_attribute(self, instance: Timed) -> datetime.datetime | None:
        step, times = instance
        if self.is_expected and not step.is_ahead:
            return None
        return times.moment(getattr(step, self.minutes))


class StepSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(source="step.kind", help_text="`loading`, `stop` or `return`.")
    state = serializers.SerializerMethodField(help_text=STATES)
    site = serializers.SerializerMethodField(help_text="The depot's or station's code.")
    site_name = serializers.CharField(source="step.place")
    stop = serializers.IntegerField(source="step.stop.position", allow_null=True)
    order = serializers.IntegerField(source="step.stop.order_id", allow_null=True)
    reference = serializers.SerializerMethodField()
    planned_start, planned_end = StepTimeField("planned_start"), StepTimeField("planned_end")
    expected_start, expected_end = StepTimeField("start", True), StepTimeField("end", True)
    reported_at = serializers.DateTimeField(source="step.report.at", allow_null=True)
    misses_window = serializers.BooleanField(source="step.misses_window")
    planned_litres = ProductLitresField(source="step.litres", help_text="Those of a stop.")
    litres = ProductLitresField(source="step.report.litres", allow_null=True)
    reason = serializers.CharField(source="step.report.reason", allow_null=True)
    key = serializers.CharField(
        source="step.report.key", allow_null=True, help_text="Its report's, for a correction."
    )

    def get_state(self, timed: Timed) -> str:
        step = timed.step
        if step.report:
            return "failed" if step.report.kind == Kind.FAILED else "done"
        if step.elsewhere:
            return "elsewhere"
        return "stranded" if step.is_stranded else "passed" if step.is_passed else "ahead"

    def get_site(self, timed: Timed) -> str:
        return self.context["sites"][timed.step.site]

    def get_reference(self, timed: Timed) -> str | None:
        return self.context["references"][timed.step.stop.order_id] if timed.step.stop else None


class StepsSerializer(serializers.ListSerializer[Any]):
    def get_attribute(self, instance: Run) -> list[Timed]:
        times = PlanTimes(instance.trip.plan)
        return [Timed(step, times) for step in instance.steps]


class RunSerializer(serializers.Serializer[Any]):
    plan = serializers.IntegerField(
        source="trip.plan_id", help_text="An earlier one, if it left with a load since replanned."
    )
    number = serializers.IntegerField(source="trip.number")
    load = ProductLitresField(help_text="As reported, or else as planned.")
    left_on_board = ProductLitresField(help_text="What no stop took or will take.")
    steps = StepsSerializer(child=StepSerializer())


class DriverDaySerializer(serializers.Serializer[Any]):
    date = serializers.DateField(source="day.date")
    depot = serializers.SerializerMethodField()
    tanker = CodeField(Tanker, source="day.tanker")
    shift = serializers.IntegerField(source="day.shift")
    driver = CodeField(Driver, source="day.driver", allow_null=True)
    link = serializers.SerializerMethodField(
        help_text="Whoever has it can report for this day. Null unless you may dispatch."
    )
    plan = serializers.IntegerField(
        source="plan.pk", allow_null=True, help_text="The approved one."
    )
    last_report_at = serializers.DateTimeField(source="last_report.at", allow_null=True)
    broken_down_at = serializers.DateTimeField(source="breakdown.at", allow_null=True)
    trips = RunSerializer(source="runs", many=True)

    def get_depot(self, progress: Progress) -> str:
        return self.context["sites"][progress.day.depot_id]

    def get_link(self, progress: Progress) -> str | None:
        request = self.context["request"]
        return link_for(request, progress.day) if DriverDay.may_change(request.user) else None


@company.read_once()
def progress_data(days: Sequence[Progress], context: Mapping[str, Any]) -> Any:
    steps = [step for progress in days for step in progress.steps]
    sites = Site.objects.filter(pk__in={step.site for step in steps})
    orders = Order.objects.filter(pk__in={step.stop.order_id for step in steps if step.stop})
    codes = {
        "sites": dict([*sites.values_list("pk", "code"), *Depot.objects.values_list("pk", "code")]),
        "products": dict(Product.objects.values_list("pk", "code")),
        "references": dict(orders.values_list("pk", "reference")),
    }
    return DriverDaySerializer(days, many=True, context={**context, **codes}).data
