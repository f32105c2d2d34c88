from typing import Any

from rest_framework import serializers

from api.serializers.base import RecordSerializer, Strict
from api.serializers.fields import CodeField, CodeList, DateField
from fleet.models import MAX_COMPARTMENTS, Depot, Distance, OffRoad, Product, Site, Station, Tanker
from fleet.models.tankers import MAX_COMPARTMENT_LITRES
from fleet.off_road import take_off_road
from fleet.services import CompartmentSpec, set_compartments

SITE_FIELDS = ["code", "name", "address", "lat", "lon", "note", "retired"]


class ProductSerializer(RecordSerializer):
    class Meta:
        model = Product
        fields = ["code", "name", "density", "retired"]


class DepotSerializer(RecordSerializer):
    class Meta:
        model = Depot
        fields = [*SITE_FIELDS, "loading_minutes"]


class StationSerializer(RecordSerializer):
    depot = CodeField(Depot)

    class Meta:
        model = Station
        fields = [*SITE_FIELDS, "depot", "opens", "closes", "service_minutes", "max_tanker_litres"]


class CompartmentSerializer(Strict):
    litres = serializers.IntegerField(min_value=1, max_value=MAX_COMPARTMENT_LITRES)
    products = CodeList(Product, required=False, help_text="None takes any product.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "litres" not in attrs:  # a PATCH makes fields optional at every depth
            raise serializers.ValidationError({"litres": "This field is required."}, "required")
        return attrs


class TankerSerializer(RecordSerializer):
    depot = CodeField(Depot)
    compartments = CompartmentSerializer(  # type: ignore[call-arg]
        many=True, min_length=1, max_length=MAX_COMPARTMENTS, help_text="From front to back."
    )

    class Meta:
        model = Tanker
        fields = [
            *("code", "name", "depot", "compartments", "metered"),
            *("fixed_cost", "trip_cost", "km_cost", "hour_cost"),
            *("max_trips", "shift_start", "shift_end", "max_trip_km", "max_payload_kg", "retired"),
        ]

    def held(self, record: Tanker, name: str) -> list[Any]:
        if name == "compartments":
            return [row for each in record.compartments.all() for row in each.products.all()]
        return super().held(record, name)

    def save_parts(self, record: Tanker, values: dict[str, Any]) -> None:
        if "compartments" in values:
            set_compartments(record, [CompartmentSpec(**each) for each in values["compartments"]])


class OffRoadSerializer(Strict):
    id = serializers.IntegerField(read_only=True)
    tanker = CodeField(Tanker)
    first_day = DateField()
    last_day = DateField(allow_null=True, help_text="Null is until further notice.")
    reason = serializers.CharField(max_length=100, allow_blank=True, required=False)

    def create(self, validated_data: dict[str, Any]) -> OffRoad:
        return take_off_road(self.user, **validated_data)


class DistanceSerializer(RecordSerializer):
    origin = CodeField(Site)
    destination = CodeField(Site)

    class Meta:
        model = Distance
        fields = ["id", "origin", "destination", "km", "minutes"]
        extra_kwargs = {"km": {"required": True, "help_text": "Null says that there is no road."}}
