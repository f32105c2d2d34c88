from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from api.serializers.base import RecordSerializer, Strict, type_faults
from api.serializers.fields import CodeField, CodeList
from fleet.models import Product, Station, Tanker
from orders.models import MAX_LINE_LITRES, Order
from orders.services import NO_LITRES, set_lines

MAX_BULK_ORDERS = 1000


@extend_schema_field(
    {
        "type": "object",
        "additionalProperties": {"type": "integer", "minimum": 0, "maximum": MAX_LINE_LITRES},
        "minProperties": 1,
        "example": {"diesel": 6000},
    }
)
class LitresField(serializers.Field[Any, Any, Any, Any]):
    def bind(self, field_name: str, parent: Any) -> None:
        super().bind(field_name, parent)
        self.amount = serializers.IntegerField(min_value=0, max_value=MAX_LINE_LITRES)
        self.product = CodeField(Product, load_all=True)
        self.product.bind("", self)  # type: ignore[arg-type]

    def to_internal_value(self, data: Any) -> dict[Product, int]:
        if not isinstance(data, dict):
            raise serializers.ValidationError('Give litres by product, like {"diesel": 6000}.')
        litres: dict[Product, int] = {}
        faults: dict[str, Any] = {}
        for code, amount in data.items():
            try:
                product = self.product.to_internal_value(code)
                if fault := type_faults(self.amount, amount):
                    raise serializers.ValidationError(fault)
                if product in litres:
                    raise serializers.ValidationError("This product is given twice.", "repeated")
                litres[product] = self.amount.run_validation(amount)
            except serializers.ValidationError as error:
                faults[code] = error.detail
        if faults or not any(litres.values()):
            raise serializers.ValidationError(faults or NO_LITRES)
        return {product: amount for product, amount in litres.items() if amount}

    def to_representation(self, value: Any) -> dict[str, int]:
        return {line.product.code: line.litres for line in value.all()}

    def get_attribute(self, instance: Order) -> Any:
        return instance.lines


class OrderSerializer(RecordSerializer):
    station = CodeField(Station)
    litres = LitresField(help_text="By product code.")
    tankers = CodeList(
        Tanker, required=False, help_text="Only these may serve it. None allows any."
    )
    approved_plan = serializers.IntegerField(
        source="commitment.plan_id",
        read_only=True,
        allow_null=True,
        help_text="The approved plan that delivers it.",
    )

    class Meta:
        model = Order
        fields = [
            *("id", "date", "station", "reference", "litres", "earliest", "latest"),
            *("service_minutes", "priority", "may_split", "tankers", "note", "cancelled"),
            *("one_off", "approved_plan"),
        ]

    def held(self, record: Order, name: str) -> list[Any]:
        if name == "litres":
            return [line.product for line in record.lines.all()]
        return super().held(record, name)

    def save_parts(self, record: Order, values: dict[str, Any]) -> None:
        if "litres" in values:
            set_lines(record, values["litres"])
        if "tankers" in values:
            record.tankers.set(values["tankers"])


class ReferencedOrderSerializer(OrderSerializer):
    class Meta(OrderSerializer.Meta):
        fields = [name for name in OrderSerializer.Meta.fields if name != "id"]
        extra_kwargs = {"reference": {"required": True, "allow_blank": False}}


class BulkOrdersSerializer(Strict):
    orders = ReferencedOrderSerializer(  # type: ignore[call-arg]
        many=True, min_length=1, max_length=MAX_BULK_ORDERS
    )

    @property
    def one_order(self) -> Any:
        return self.fields["orders"].child  # type: ignore[attr-defined]

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and isinstance(data.get("orders"), list):
            entries = data["orders"][:MAX_BULK_ORDERS]
            codes = (entry.get("station") for entry in entries if isinstance(entry, dict))
            self.one_order.fields["station"].preload(codes, "opening_periods")
        return super().to_internal_value(data)


class BulkOutcomeSerializer(serializers.Serializer[Any]):
    outcome = serializers.ChoiceField(["created", "updated", "unchanged"])
    order = OrderSerializer()


class BulkResultSerializer(serializers.Serializer[Any]):
    results = BulkOutcomeSerializer(many=True, help_text="In the order sent.")
