from typing import Any, ClassVar

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from api.serializers.base import RecordSerializer, Strict, type_faults
from api.serializers.fields import CodeField, CodeList
from fleet.models import Product, Station, Tanker
from orders.lines import Line, revised
from orders.models import BACKWARDS, MAX_LINE_LITRES, MAX_LITRE_VALUE, VALUE_PLACES, Order
from orders.services import fault_of, set_lines

MAX_BULK_ORDERS = 1000
OF_LINES = ("litres", "max_litres", "litre_value")


class ByProductField(serializers.Field[Any, Any, Any, Any]):
    """One figure of each of an order's lines. Those that are 0 or unset are not listed."""

    hint: ClassVar[str]

    def figure_field(self) -> Any:
        raise NotImplementedError

    def bind(self, field_name: str, parent: Any) -> None:
        super().bind(field_name, parent)
        self.figure = self.figure_field()
        self.product = CodeField(Product, load_all=True)
        self.product.bind("", self)  # type: ignore[arg-type]

    def to_internal_value(self, data: Any) -> dict[Product, Any]:
        if not isinstance(data, dict):
            raise serializers.ValidationError(self.hint)
        figures: dict[Product, Any] = {}
        faults: dict[str, Any] = {}
        for code, figure in data.items():
            try:
                product = self.product.to_internal_value(code)
                if fault := type_faults(self.figure, figure):
                    raise serializers.ValidationError(fault)
                if product in figures:
                    raise serializers.ValidationError("This product is given twice.", "repeated")
                figures[product] = self.figure.run_validation(figure)
            except serializers.ValidationError as error:
                faults[code] = error.detail
        if faults:
            raise serializers.ValidationError(faults)
        return {product: figure for product, figure in figures.items() if figure}

    def to_representation(self, value: Any) -> dict[str, Any]:
        return {
            line.product.code: self.figure.to_representation(figure)
            for line in value.all()
            if (figure := getattr(line.asked, str(self.field_name)))
        }

    def get_attribute(self, instance: Order) -> Any:
        return instance.lines


@extend_schema_field(
    {
        "type": "object",
        "additionalProperties": {"type": "integer", "minimum": 0, "maximum": MAX_LINE_LITRES},
        "example": {"diesel": 6000},
    }
)
class LitresField(ByProductField):
    hint = 'Give litres by product, like {"diesel": 6000}.'

    def figure_field(self) -> Any:
        return serializers.IntegerField(min_value=0, max_value=MAX_LINE_LITRES)


@extend_schema_field(
    {
        "type": "object",
        "additionalProperties": {"type": "number", "minimum": 0, "maximum": MAX_LITRE_VALUE},
        "example": {"diesel": 0.012},
    }
)
class LitreValueField(ByProductField):
    hint = 'Give money a litre by product, like {"diesel": 0.012}.'

    def figure_field(self) -> Any:
        return serializers.DecimalField(13, VALUE_PLACES, min_value=0, max_value=MAX_LITRE_VALUE)


class OrderSerializer(RecordSerializer):
    station = CodeField(Station)
    litres = LitresField(help_text="By product code. Of a range, the least.")
    max_litres = LitresField(
        required=False, help_text="The top of the range, for the products that have one."
    )
    litre_value = LitreValueField(
        required=False, help_text="What each litre delivered today saves later."
    )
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
            *("max_litres", "litre_value", "min_drop_litres", "prize", "proposed", "reason"),
        ]
        read_only_fields = ["proposed", "reason"]

    def held(self, record: Order, name: str) -> list[Any]:
        if name in OF_LINES:
            return [line.product for line in record.lines.all()]
        return super().held(record, name)

    def fill(self, record: Any, values: dict[str, Any]) -> None:
        super().fill(record, values)
        lines = self.lines(record, values)
        if fault := fault_of(lines.values(), record.is_optional):
            raise serializers.ValidationError(
                {"max_litres" if fault == BACKWARDS else "litres": [fault]}
            )
        if strays := sorted(row.code for row in values.get("litre_value", {}).keys() - lines):
            fault = f"The order has no litres of {', '.join(strays)}."
            raise serializers.ValidationError({"litre_value": [fault]})

    def lines(self, record: Order, values: dict[str, Any]) -> dict[Product, Line]:
        """Return the stored lines with what the request says of them."""
        stored = {line.product: line.asked for line in record.lines.all()} if record.pk else {}
        return revised(stored, *map(values.get, OF_LINES))

    def save_parts(self, record: Order, values: dict[str, Any]) -> None:
        if values.keys() & OF_LINES:
            set_lines(record, self.lines(record, values))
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
