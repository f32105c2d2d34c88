"""Form fields that read a page's text and the API's JSON alike."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from fleet.models import MAX_COMPARTMENTS
from fleet.models.base import Coded
from fleet.models.tankers import MAX_COMPARTMENT_LITRES
from imports.formats.compartments import Hold, Layout, layout_text
from reports.studies.days.model import Json
from sheets.cells.base import Context
from sheets.errors import CellError

LONGEST_LAYOUT = 1000  # characters


class CodeField(forms.ChoiceField):
    """Chooses a row by its code, and cleans to that row."""

    default_error_messages = {"invalid_choice": "“%(value).60s” is not one of the choices."}
    rows: dict[str, Coded]

    def __init__(self, *, blank: str = "Choose…", **options: Any) -> None:
        super().__init__(**options)
        self.blank = blank

    def offer(self, rows: Iterable[Coded]) -> None:
        self.rows = {row.code: row for row in rows}
        self.choices = [("", self.blank), *((code, str(row)) for code, row in self.rows.items())]

    def clean(self, value: Any) -> Any:
        return self.rows.get(super().clean(value))


class CodesField(forms.MultipleChoiceField):
    """Chooses several, and cleans to the rows."""

    default_error_messages = CodeField.default_error_messages
    rows: dict[str, Coded]

    def offer(self, rows: Iterable[Coded]) -> None:
        self.rows = {row.code: row for row in rows}
        self.choices = [(code, str(row)) for code, row in self.rows.items()]

    def clean(self, value: Any) -> list[Coded]:
        return [self.rows[code] for code in sorted(set(super().clean(value)))]


class MeterField(forms.NullBooleanField):
    def __init__(self, unchanged: str) -> None:
        choices = [("", unchanged), ("true", "With a meter"), ("false", "Without a meter")]
        super().__init__(label="Meter", required=False, widget=forms.Select(choices=choices))


class LayoutField(forms.Field):
    """Takes compartments as a spreadsheet or a problem file has them, and cleans to the latter."""

    widget = forms.TextInput(attrs={"placeholder": "9000/6000/4000 (diesel)"})

    def __init__(self, help_text: str) -> None:
        super().__init__(label="Compartments (L)", required=False, help_text=help_text)
        self.products: dict[str, str] = {}

    def offer(self, rows: Iterable[Coded]) -> None:
        self.products = {row.code.lower(): row.code for row in rows}

    def to_python(self, value: Any) -> list[int | Json] | None:
        if value is None or (isinstance(value, str) and not value.strip()):
            return None
        holds = [*map(_hold, value)] if isinstance(value, list) else _read(str(value))
        if not 0 < len(holds) <= MAX_COMPARTMENTS:
            raise ValidationError(f"A tanker has from 1 to {MAX_COMPARTMENTS} compartments.")
        if not all(0 < hold.litres <= MAX_COMPARTMENT_LITRES for hold in holds):
            raise ValidationError(f"A compartment holds from 1 to {MAX_COMPARTMENT_LITRES:,} L.")
        return [
            {"litres": litres, "products": [*dict.fromkeys(map(self._product, products))]}
            if products
            else litres
            for litres, products in holds
        ]

    def _product(self, code: str) -> str:
        if code.lower() not in self.products:
            raise ValidationError(f"No product has the code “{code[:60]}”.")
        return self.products[code.lower()]


def layout_words(compartments: list[int | Json]) -> str:
    return layout_text(map(_hold, compartments))


def _read(text: str) -> list[Hold]:
    if len(text) > LONGEST_LAYOUT:
        raise ValidationError(f"Write the compartments in at most {LONGEST_LAYOUT:,} characters.")
    try:
        return list(Layout().reader([text], Context())(text))
    except CellError as error:
        raise ValidationError(f"This {error}. Write it like 9000/6000/4000 (diesel).") from None


def _hold(entry: Any) -> Hold:
    parts = entry if isinstance(entry, dict) else {"litres": entry}
    litres, products = parts.get("litres"), parts.get("products", [])
    are_codes = isinstance(products, list) and all(isinstance(code, str) for code in products)
    if type(litres) is not int or not are_codes or parts.keys() - {"litres", "products"}:
        raise ValidationError(
            "Each compartment is whole litres, or an object with litres and a list of products."
        )
    return Hold(litres, tuple(products))
