from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone

from accounts.audit import editing
from fleet.models import MAX_COMPARTMENTS, Depot, Distance, OffRoad, Product, Station, Tanker
from fleet.models.tankers import MAX_COMPARTMENT_LITRES
from fleet.services import CompartmentSpec, set_compartments
from portal.forms import DateInput, RecordForm, choices_for

SITE_FIELDS = ["code", "name", "address", "lat", "lon", "note", "retired"]
NOTE = {"note": forms.Textarea(attrs={"rows": 2})}
POSITIONS = range(1, MAX_COMPARTMENTS + 1)


class ProductForm(RecordForm[Product]):
    class Meta:
        model = Product
        fields = ["code", "name", "density", "retired"]


class DepotForm(RecordForm[Depot]):
    class Meta:
        model = Depot
        fields = [*SITE_FIELDS, "loading_minutes"]
        widgets = NOTE


class StationForm(RecordForm[Station]):
    class Meta:
        model = Station
        fields = [*SITE_FIELDS, "depot", "opens", "closes", "service_minutes", "max_tanker_litres"]
        widgets = NOTE


class OffRoadForm(forms.ModelForm[OffRoad]):
    class Meta:
        model = OffRoad
        fields = ["first_day", "last_day", "reason"]
        widgets = {"first_day": DateInput, "last_day": DateInput}


class TankerForm(RecordForm[Tanker]):
    class Meta:
        model = Tanker
        fields = [
            *("code", "name", "depot", "metered", "retired"),
            *("fixed_cost", "trip_cost", "km_cost", "hour_cost"),
            *("max_trips", "shift_start", "shift_end", "max_trip_km", "max_payload_kg"),
        ]
        labels = {"name": "Name or plate"}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, value in self.initial.items():
            if isinstance(value, Decimal):
                self.initial[name] = f"{value.normalize():f}"
        stored = self.instance.compartments.prefetch_related("products") if self.instance.pk else []
        dedicated = []
        for position, compartment in enumerate(stored, start=1):
            product_ids = [product.pk for product in compartment.products.all()]
            self.initial[f"litres_{position}"] = compartment.litres
            self.initial[f"products_{position}"] = product_ids
            dedicated += product_ids
        self.products = {row.pk: row for row in choices_for(self.user, Product, dedicated)}
        for position in POSITIONS:
            self.add_compartment_fields(position)

    def add_compartment_fields(self, position: int) -> None:
        self.fields[f"litres_{position}"] = forms.IntegerField(
            label=f"Compartment {position} (L)",
            required=False,
            min_value=1,
            max_value=MAX_COMPARTMENT_LITRES,
        )
        self.fields[f"products_{position}"] = forms.TypedMultipleChoiceField(
            label="Takes only",
            required=False,
            coerce=int,
            choices=[(pk, product.label) for pk, product in self.products.items()],
            widget=forms.CheckboxSelectMultiple,
        )

    def off_road_form(self) -> OffRoadForm:
        return OffRoadForm(initial=dict.fromkeys(["first_day", "last_day"], timezone.localdate()))

    def compartment_fields(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"litres_{n}"], self[f"products_{n}"]) for n in POSITIONS]

    def layout(self) -> list[CompartmentSpec]:
        data = self.cleaned_data
        return [
            CompartmentSpec(litres, [self.products[pk] for pk in data.get(f"products_{n}", [])])
            for n in POSITIONS
            if (litres := data.get(f"litres_{n}"))
        ]

    def clean(self) -> None:
        super().clean()
        if not self.layout() and "litres_1" not in self.errors:
            self.add_error("litres_1", "A tanker needs at least one compartment.")

    def save_parts(self) -> None:
        set_compartments(self.instance, self.layout())


class DistanceForm(RecordForm[Distance]):
    no_road = forms.BooleanField(label="There is no road this way", required=False)
    both_ways = forms.BooleanField(label="The way back is the same", required=False)

    class Meta:
        model = Distance
        fields = ["origin", "destination", "km", "minutes"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["no_road"] = bool(self.instance.pk) and self.instance.km is None
        self.initial["both_ways"] = not self.instance.pk

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("no_road"):
            self.cleaned_data.update(km=None, minutes=None)
        elif self.cleaned_data.get("km") is None and "km" not in self.errors:
            self.add_error("km", "Give the km, or say that there is no road.")

    def save_parts(self) -> None:
        if self.cleaned_data["both_ways"]:
            ends = {"origin": self.instance.destination, "destination": self.instance.origin}
            back = Distance.objects.filter(**ends).first() or Distance(**ends)
            with editing(self.user, back):
                back.km, back.minutes = self.instance.km, self.instance.minutes
                back.save()
