"""The forms that widen windows, and that raise or lower the volume."""

from collections.abc import Iterable

from django import forms

from portal.clock import format_duration
from reports.studies.changes.base import ChangeForm
from reports.studies.changes.fields import CodeField
from reports.studies.days.model import Json

MOST_MINUTES = 12 * 60
LEAST_PERCENT, MOST_PERCENT = -90, 300


def _at(change: Json) -> str:
    return f" at {change['station']}" if change["station"] else ""


class WiderWindowsForm(ChangeForm):
    kind, subject = "wider_windows", "station"
    offers = {"station": "stations"}
    alters_nothing = (
        "No stored order has a window that this would widen. If it is the opening hours that "
        "limit them, widen those too."
    )

    minutes = forms.IntegerField(
        label="Wider at each end by (minutes)", min_value=1, max_value=MOST_MINUTES
    )
    station = CodeField(required=False, blank="All stations")
    opening_hours = forms.BooleanField(
        label="Widen the stations' opening hours too",
        required=False,
        help_text="Otherwise a window grows only while its station is open.",
    )

    @staticmethod
    def describe(change: Json) -> str:
        what = "Windows and opening hours" if change["opening_hours"] else "Windows"
        return f"{what}{_at(change)} {format_duration(change['minutes'])} wider at each end"


class VolumeForm(ChangeForm):
    kind, subject = "volume", "station"
    offers = {"station": "stations", "product": "products"}
    alters_nothing = "No stored order would have other litres."

    percent = forms.IntegerField(
        label="Change in litres (%)",
        min_value=LEAST_PERCENT,
        max_value=MOST_PERCENT,
        help_text="Negative is less. The orders stay the same in number.",
    )
    station = CodeField(required=False, blank="All stations")
    product = CodeField(required=False, blank="All products")

    def check(self) -> None:
        if not self.cleaned_data["percent"]:
            self.add_error("percent", "A change of 0% alters nothing.")

    def dates(self) -> Iterable[str]:
        dates, product = super().dates(), self.cleaned_data.get("product")
        return sorted({*dates} & {*self.context.dates_with(product)}) if product else dates

    @staticmethod
    def describe(change: Json) -> str:
        way = "more" if change["percent"] > 0 else "less"
        return f"{abs(change['percent'])}% {way} {change['product'] or 'volume'}{_at(change)}"
