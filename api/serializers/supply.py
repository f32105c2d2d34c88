"""Terminals as the depots that they serve see them, with their prices and allocations."""

from typing import Any

from rest_framework import serializers

from api.serializers.base import RecordSerializer
from api.serializers.fields import CodeField, CodeList, WeekField
from fleet import supply
from fleet.models import Allocation, Depot, FuelPrice, Product
from fleet.terminals import require_terminal, terminals_for


class TerminalSerializer(RecordSerializer):
    weekday_hours = WeekField()
    products = CodeList(Product, help_text="They count when `fuel` is `listed`.")

    class Meta:
        model = Depot
        fields = [
            *("code", "name", "address", "lat", "lon", "opens", "closes", "weekday_hours"),
            *("loading_minutes", "fuel", "products", "retired"),
        ]


class DatedFigureSerializer(RecordSerializer):
    depot = CodeField(Depot, among=terminals_for)
    product = CodeField(Product)

    def create(self, validated_data: dict[str, Any]) -> Any:
        model = self.Meta.model
        require_terminal(self.user, validated_data["depot"])
        key = {name: validated_data[name] for name in ("depot", "product", "date")}
        return self.update(model.objects.filter(**key).first() or model(), validated_data)


class PriceSerializer(DatedFigureSerializer):
    class Meta:
        model = FuelPrice
        fields = ["id", "depot", "product", "date", "price"]


class AllocationSerializer(DatedFigureSerializer):
    class Meta:
        model = Allocation
        fields = ["id", "depot", "product", "date", "litres"]


class DrawnAllocationSerializer(AllocationSerializer):
    drawn = serializers.SerializerMethodField(help_text="Litres in that date's approved plans.")

    class Meta(AllocationSerializer.Meta):
        fields = [*AllocationSerializer.Meta.fields, "drawn"]

    def get_drawn(self, row: Allocation) -> int:
        return supply.drawn_on(row.date, [row.depot]).get((row.depot_id, row.product_id), 0)
