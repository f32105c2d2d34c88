from typing import Any

from django import forms

from fleet.models import Depot, Product
from fleet.terminals import without_bare_terminals
from fleet.typical_times import UNLOADING_MINUTES
from imports.formats import FORMATS
from imports.formats.base import Parsed
from imports.formats.product_columns import OF_PRODUCT
from imports.models import Upload
from portal.clock import DAY
from portal.forms import DateInput, choices_for
from sheets.code_pages import CODE_PAGES
from sheets.errors import SheetError
from sheets.limits import MAX_BYTES, MEGABYTE, check_bytes
from sheets.workbook import is_workbook

MAX_PASTED_BYTES = 2 * MEGABYTE  # within what Django takes as a form's text
WORK_IT_OUT = ("", "Work it out")

Choices = list[tuple[str, str]]


class UploadForm(forms.Form):
    file = forms.FileField(
        required=False,
        help_text=f"CSV, TSV, XLSX, XLS or ODS, up to {MAX_BYTES // MEGABYTE} MB.",
        widget=forms.FileInput(attrs={"data-most-bytes": MAX_BYTES}),
    )
    cells = forms.CharField(
        label="Or paste cells",
        required=False,
        strip=False,  # a matrix starts with an empty cell
        help_text="Copy them from a spreadsheet, with their header.",
        widget=forms.Textarea(
            attrs={"rows": 8, "wrap": "off", "spellcheck": "false"}
            | {"data-most-bytes": MAX_PASTED_BYTES}
        ),
    )

    def clean(self) -> None:
        file, cells = self.cleaned_data.get("file"), self.cleaned_data.get("cells", "")
        if not self.errors and bool(file) == bool(cells.strip()):
            raise forms.ValidationError("Choose a file or paste cells: one of the two.")
        try:
            check_bytes(file.size if file else 0)
        except SheetError as error:
            self.add_error("file", str(error))

    def name_and_content(self) -> tuple[str, bytes]:
        if file := self.cleaned_data["file"]:
            return file.name, file.read()
        return "Pasted cells", self.cleaned_data["cells"].encode()


class ChoicesForm(forms.Form):
    """What a person may say about a file, beside its mapping."""

    depot = forms.CharField(label="Depot for new rows that name none", required=False)
    date = forms.DateField(label="Date for orders that have none", required=False, widget=DateInput)
    sheet = forms.CharField(required=False, strip=False)
    encoding = forms.ChoiceField(
        required=False,
        choices=[
            WORK_IT_OUT,
            ("utf-8", "UTF-8"),
            *((code, f"{name}: {code}") for code, (name, _) in CODE_PAGES.items()),
        ],
    )
    date_order = forms.ChoiceField(
        label="Dates",
        required=False,
        choices=[
            WORK_IT_OUT,
            ("dmy", "Day first: 03/04 is 3 April"),
            ("mdy", "Month first: 03/04 is 4 March"),
            ("ymd", "Year first: 26/03/04 is 4 March"),
        ],
    )
    decimal = forms.ChoiceField(
        label="Numbers",
        required=False,
        choices=[WORK_IT_OUT, (".", "Decimal point: 1,234.5"), (",", "Decimal comma: 1.234,5")],
    )
    header_line = forms.IntegerField(required=False, min_value=1)

    def answers(self) -> dict[str, Any]:
        """Return each valid answer, and nothing for the others."""
        self.is_valid()
        return {name: self.cleaned_data.get(name) for name in self.fields}

    def fit_to(self, upload: Upload, parsed: Parsed) -> None:
        """Offer the choices that bear on this file."""
        kind, columns = upload.kind, FORMATS[upload.kind].schema.columns
        rows = choices_for(upload.user, Depot)
        if kind == "prices":
            self["depot"].label = "Depot or terminal for rows that name none"
            self["date"].label = "Date for rows that have none"
        else:
            rows = without_bare_terminals(rows)
        depots = [(depot.code, depot.label) for depot in rows]
        # A supplier's price list is seldom for the one depot that its reader works at.
        no_depot = [] if len(depots) == 1 and kind != "prices" else [("", "None")]
        self.fields["depot"].widget = forms.Select(choices=[*no_depot, *depots])
        sheets = [(title, title) for title in parsed.sheets]
        self.fields["sheet"].widget = forms.Select(choices=[WORK_IT_OUT, *sheets])
        self.fields["header_line"].widget.attrs["placeholder"] = parsed.header_line or ""
        for name, is_wanted in {
            "depot": "depot" in FORMATS[kind].defaults,
            "date": "date" in FORMATS[kind].defaults,
            "date_order": "date" in columns,
            "sheet": len(sheets) > 1,
            "encoding": not is_workbook(bytes(upload.content[:8])),
        }.items():
            if not is_wanted:
                del self.fields[name]


class ConfirmForm(forms.Form):
    unloading_minutes = forms.IntegerField(
        initial=UNLOADING_MINUTES,
        min_value=0,
        max_value=DAY,
        required=False,
        widget=forms.NumberInput(attrs={"class": "form-control", "hx-preserve": "true"}),
    )

    def clean_unloading_minutes(self) -> int:
        if "unloading_minutes" not in self.data:
            return UNLOADING_MINUTES
        return self.cleaned_data["unloading_minutes"] or 0


def target_choices(kind: str, parsed: Parsed) -> Choices:
    """Return all that a header can be mapped to."""
    choices = {"": "Not read"} | {name: name for name in FORMATS[kind].schema.columns}
    if kind == "orders":
        products = Product.objects.filter(retired=False)
        choices |= {OF_PRODUCT + product.code: f"litres of {product.label}" for product in products}
        for heading in parsed.headings:
            product = heading.target.removeprefix(OF_PRODUCT)
            choices.setdefault(heading.target, f"litres of “{product}”")
    for heading in parsed.headings:
        choices.setdefault(heading.target, heading.target)
    return list(choices.items())
