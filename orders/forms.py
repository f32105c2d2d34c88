import json
from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils import timezone

from fleet.models import Product
from orders.grid import CellKey
from orders.grid_edits import Edit
from orders.models import MAX_LINE_LITRES, Order
from orders.services import NO_LITRES, set_lines
from portal.forms import DateInput, RecordForm, choices_for

MAX_ID = 2**63 - 1


class OrderForm(RecordForm[Order]):
    class Meta:
        model = Order
        fields = [
            *("date", "station", "reference", "earliest", "latest", "service_minutes"),
            *("priority", "may_split", "tankers", "note", "one_off", "cancelled"),
        ]
        widgets = {"date": DateInput, "tankers": forms.CheckboxSelectMultiple}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["date"] = self.initial.get("date") or timezone.localdate()
        lines = self.instance.lines.all() if self.instance.pk else []
        ordered = {line.product_id: line.litres for line in lines}
        self.products = {f"litres_{p.pk}": p for p in choices_for(self.user, Product, ordered)}
        for name, product in self.products.items():
            self.fields[name] = forms.IntegerField(
                label=f"{product.label} (L)",
                required=False,
                min_value=0,
                max_value=MAX_LINE_LITRES,
                initial=ordered.get(product.pk),
            )

    def litre_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.products]

    def litres(self) -> dict[Product, int]:
        return {row: self.cleaned_data.get(name) or 0 for name, row in self.products.items()}

    def clean(self) -> None:
        super().clean()
        if not any(self.litres().values()) and not self.errors.keys() & self.products.keys():
            self.add_error(None, NO_LITRES)

    def save_parts(self) -> None:
        set_lines(self.instance, self.litres())


class DayForm(forms.Form):
    date = forms.DateField(required=False, widget=DateInput)


class CopyForm(forms.Form):
    source = forms.DateField()


class EditsForm(forms.Form):
    """The grid's changed cells, each as [station, order or null, product, litres seen, litres]."""

    edits = forms.CharField()

    def clean_edits(self) -> list[Edit]:
        try:
            rows = json.loads(self.cleaned_data["edits"])
            edits = [Edit(CellKey(*row[:3]), *row[3:]) for row in rows]
        except (ValueError, TypeError, KeyError, RecursionError):
            raise forms.ValidationError("These are not a grid's cells.") from None
        for (station, order, product), seen, litres in edits:
            ids = station, product, 0 if order is None else order
            if not (_whole(ids, MAX_ID) and _whole((seen, litres), MAX_LINE_LITRES)):
                raise forms.ValidationError(f"Litres are whole, from 0 to {MAX_LINE_LITRES:,}.")
        return edits


def _whole(values: Iterable[object], most: int) -> bool:
    return all(type(value) is int and 0 <= value <= most for value in values)
