import json
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone

from fleet.models import Product
from orders.grid import CellKey
from orders.grid_edits import Edit
from orders.lines import NOTHING, Line
from orders.models import BACKWARDS, MAX_LINE_LITRES, MAX_LITRE_VALUE, VALUE_PLACES, Order
from orders.services import NO_LEAST, fault_of, set_lines
from portal import company
from portal.forms import DateInput, RecordForm, choices_for

MAX_ID = 2**63 - 1


class LitresField(forms.CharField):
    """So many litres, or a range."""

    def clean(self, value: Any) -> Line:
        line = Line.parse(super().clean(value) or "0")
        if line is None:
            raise forms.ValidationError("Write whole litres as 4000, or a range as 4000-9000.")
        if line.most < line.litres:
            raise forms.ValidationError(BACKWARDS)
        if line.most > MAX_LINE_LITRES:
            raise forms.ValidationError(f"A product takes at most {MAX_LINE_LITRES:,} L.")
        return line


class OrderForm(RecordForm[Order]):
    optional = forms.BooleanField(
        required=False, help_text="The plan goes there only if that saves more than it costs."
    )

    class Meta:
        model = Order
        fields = [
            *("date", "station", "reference", "earliest", "latest", "service_minutes"),
            *("priority", "may_split", "tankers", "note", "one_off", "cancelled"),
            *("min_drop_litres", "prize"),
        ]
        widgets = {"date": DateInput, "tankers": forms.CheckboxSelectMultiple}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["date"] = self.initial.get("date") or timezone.localdate()
        lines = self.instance.lines.all() if self.instance.pk else []
        ordered = {line.product_id: line.asked for line in lines}
        self.products = {f"litres_{p.pk}": p for p in choices_for(self.user, Product, ordered)}
        for name, product in self.products.items():
            line = ordered.get(product.pk, NOTHING)
            self.fields[name] = LitresField(
                label=f"{product.label} (L)",
                required=False,
                max_length=40,
                initial=str(line) if line.most else "",
            )
            self.fields[f"value_{product.pk}"] = forms.DecimalField(
                label=f"{product.label}, a litre",
                required=False,
                min_value=0,
                max_value=MAX_LITRE_VALUE,
                initial=f"{line.litre_value.normalize():f}" if line.litre_value else None,
                decimal_places=VALUE_PLACES,
            )
        self.initial["optional"] = self.instance.is_optional
        self.initial["min_drop_litres"] = self.instance.min_drop_litres or None
        self.fields["min_drop_litres"].required = False
        self.fields["min_drop_litres"].initial = None
        self.fields["prize"].label = f"Worth of the visit itself ({company.currency()})"
        self.fields["prize"].help_text = "Of an optional order, beside its litres’ value."

    def litre_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.products]

    def value_fields(self) -> list[forms.BoundField]:
        return [self[f"value_{product.pk}"] for product in self.products.values()]

    def shows_top_ups(self) -> bool:
        own = [*self.value_fields(), self["min_drop_litres"], self["optional"], self["prize"]]
        if self.is_bound:
            return any(field.value() for field in own) or NO_LEAST in self.non_field_errors()
        return bool(self.instance.pk) and self.instance.is_flexible

    def lines(self) -> dict[Product, Line]:
        given = self.cleaned_data
        return {
            row: given[name]._replace(litre_value=given.get(f"value_{row.pk}") or Decimal(0))
            for name, row in self.products.items()
        }

    def clean_min_drop_litres(self) -> int:
        return self.cleaned_data["min_drop_litres"] or 0

    def clean(self) -> None:
        super().clean()
        given = self.cleaned_data
        if given["optional"]:
            given["prize"] = given.get("prize") or Decimal(0)
        elif given.get("prize") and "prize" in self.changed_data:
            self.add_error("prize", "Tick Optional, or leave this empty.")
        else:
            given["prize"] = None
        are_read = not self.errors.keys() & self.products.keys()
        if are_read and (fault := fault_of(self.lines().values(), given["optional"])):
            self.add_error(None, fault)

    def save_parts(self) -> None:
        set_lines(self.instance, self.lines())


class DayForm(forms.Form):
    date = forms.DateField(required=False, widget=DateInput)


class CopyForm(forms.Form):
    source = forms.DateField()


class EditsForm(forms.Form):
    """The grid's changed cells, each as [station, order or null, product, litres seen, litres].

    A range of litres is [least, most].
    """

    edits = forms.CharField()

    def clean_edits(self) -> list[Edit]:
        try:
            rows = json.loads(self.cleaned_data["edits"])
            edits = [Edit(CellKey(*row[:3]), *map(_typed, row[3:])) for row in rows]
        except (ValueError, TypeError, KeyError, RecursionError):
            raise forms.ValidationError("These are not a grid's cells.") from None
        for (station, order, product), _, _ in edits:
            if not _whole((station, product, 0 if order is None else order), MAX_ID):
                raise forms.ValidationError("These are not a grid's cells.")
        return edits


def _typed(cell: Any) -> Line:
    least, most = cell if isinstance(cell, list) else (cell, cell)
    if not _whole((least, most), MAX_LINE_LITRES):
        raise forms.ValidationError(f"Litres are whole, from 0 to {MAX_LINE_LITRES:,}.")
    if most < least:
        raise forms.ValidationError(BACKWARDS)
    return Line.of(Line(least, most))


def _whole(values: Iterable[object], most: int) -> bool:
    return all(type(value) is int and 0 <= value <= most for value in values)
