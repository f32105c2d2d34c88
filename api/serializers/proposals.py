from collections.abc import Mapping
from typing import Any

from rest_framework import serializers

from api.serializers.base import Query, Strict
from api.serializers.fields import ClockField, CodeField
from api.serializers.forecasts import URGENCIES, ComingDateField
from api.serializers.orders import LitresField, OrderSerializer
from fleet.models import Depot, Product, Station
from orders.lines import NOTHING, Line, revised
from orders.models import Priority
from planning.solver.model.limits import MAX_ORDERS
from stock.proposals.choices import Choice
from stock.proposals.preview import Preview
from stock.proposals.rows import Row
from stock.proposals.steps import Action, Step, sealed

KEEP = "keep"


def by_product(figure: Any, help_text: str = "") -> serializers.DictField:
    return serializers.DictField(child=figure, help_text=help_text or "By product code.")


class ProposalQuery(Query):
    date = ComingDateField()
    depot = CodeField(Depot, help_text="All of yours unless given.")


class ProposalSerializer(serializers.Serializer[Any]):
    station = serializers.CharField()
    action = serializers.ChoiceField([*Action, KEEP], help_text="What accepting it does.")
    accept = serializers.BooleanField(help_text="Whether it is taken unless you say otherwise.")
    order = serializers.IntegerField(allow_null=True, help_text="The earlier proposal's order.")
    urgency = serializers.ChoiceField(URGENCIES, allow_null=True)
    required = serializers.BooleanField()  # type: ignore[assignment]
    litres = by_product(serializers.IntegerField(), "The least, by product code.")
    max_litres = by_product(serializers.IntegerField(), "The most, of every product it may get.")
    litre_value = by_product(serializers.DecimalField(13, 6))
    room = by_product(serializers.IntegerField(), "What would fit, even if sales are slack.")
    min_drop_litres = serializers.IntegerField()
    earliest = ClockField(allow_null=True)
    latest = ClockField(allow_null=True)
    priority = serializers.ChoiceField(Priority.choices)
    may_split = serializers.BooleanField()
    reason = serializers.CharField()
    remark = serializers.CharField(help_text="Why it is kept, cancelled or not taken.")


class ConcernSerializer(serializers.Serializer[Any]):
    station = serializers.CharField(source="station.code")
    cause = serializers.CharField()
    outlook = serializers.CharField(help_text="Empty for a tank that cannot be forecast.")


class PreviewSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    depots = serializers.ListField(child=serializers.CharField())
    proposals = ProposalSerializer(many=True, help_text="The most urgent first.")
    concerns = ConcernSerializer(many=True, help_text="Stations that proposals cannot look after.")
    notes = serializers.ListField(child=serializers.CharField())
    preview = serializers.CharField(help_text="Send it back to accept exactly these.")


def preview_data(preview: Preview) -> dict[str, Any]:
    codes = dict(Product.objects.values_list("pk", "code"))
    return {
        "date": preview.date,
        "depots": [depot.code for depot in preview.depots],
        "proposals": [_proposal(row, codes) for row in preview.rows],
        "concerns": preview.concerns,
        "notes": [note.text for note in preview.notes],
        "preview": sealed(preview.date, preview.steps),
    }


def _proposal(row: Row, codes: Mapping[int, str]) -> dict[str, Any]:
    lines = {codes[pk]: line for pk, line in row.terms.lines.items()}
    return vars(row.terms) | {
        "station": row.station.code,
        "action": row.step.action if row.step else KEEP,
        "accept": bool(row.step and row.step.is_ticked),
        "order": row.order.pk if row.order else None,
        "urgency": row.need.urgency.name.lower() if row.need else None,
        "required": row.terms.is_required,
        "litres": {code: line.litres for code, line in lines.items() if line.litres},
        "max_litres": {code: line.most for code, line in lines.items()},
        "litre_value": {code: line.litre_value for code, line in lines.items()},
        "room": {product.code: litres for product, litres in (row.room or {}).items()},
        "remark": row.remark,
    }


class ChoiceSerializer(Strict):
    station = CodeField(Station, load_all=True)
    accept = serializers.BooleanField(required=False)
    required = serializers.BooleanField(required=False)  # type: ignore[assignment]
    litres = LitresField(required=False, help_text="Replaces the least, as in an order's `PATCH`.")
    max_litres = LitresField(required=False, help_text="Replaces the tops of the ranges.")
    earliest = ClockField(required=False, allow_null=True)
    latest = ClockField(required=False, allow_null=True)


class AcceptanceSerializer(Strict):
    date = ComingDateField(help_text="Today, or up to 14 days ahead.")
    depot = CodeField(Depot, required=False, help_text="All of yours unless given.")
    preview = serializers.CharField(
        required=False, help_text="From `GET /proposals/`. Without it they are worked out now."
    )
    choices = ChoiceSerializer(  # type: ignore[call-arg]
        many=True, required=False, max_length=MAX_ORDERS, help_text="Only where you differ."
    )

    def validate_choices(self, choices: list[dict[str, Any]]) -> list[dict[str, Any]]:
        first: dict[Station, int] = {}
        for index, entry in enumerate(choices):
            if first.setdefault(entry["station"], index) != index:
                fault = {index: {"station": "This station is given twice."}}
                raise serializers.ValidationError(fault, "repeated")
        return choices


def choice_from(entry: Mapping[str, Any], step: Step | None) -> Choice:
    if not step:
        return Choice(entry.get("accept"))
    proposed = step.terms
    lines: dict[int, Line] = {}
    if entry.keys() & {"litres", "max_litres"}:
        least, most = (
            {row.pk: figure for row, figure in entry[name].items()} if name in entry else None
            for name in ("litres", "max_litres")
        )
        lines = dict.fromkeys(proposed.lines, NOTHING) | revised(proposed.lines, least, most)
    window = entry.get("earliest", proposed.earliest), entry.get("latest", proposed.latest)
    return Choice(entry.get("accept"), lines, window, entry.get("required"))


class AcceptedSerializer(serializers.Serializer[Any]):
    added = OrderSerializer(many=True)
    changed = OrderSerializer(many=True)
    cancelled = OrderSerializer(many=True)
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text="About the litres and windows that you altered."
    )
