from datetime import date, timedelta
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils import timezone

from accounts.models import User
from fleet.models import Depot, Tanker
from fleet.terminals import without_bare_terminals
from portal.forms import DateInput
from reports.history.periods import ONE_DAY, Grain, Period, add_months
from reports.history.report import Report

DEFAULT_DAYS = 14
MAX_DAYS = 1830
PLAUSIBLE_DATES = [MinValueValidator(date(1970, 1, 1)), MaxValueValidator(date(2999, 12, 31))]


def presets() -> dict[str, tuple[Period, Grain]]:
    today = timezone.localdate()
    month = today.replace(day=1)
    return {
        "7 days": (Period(today - timedelta(6), today), Grain.DAY),
        "14 days": (Period(today - timedelta(DEFAULT_DAYS - 1), today), Grain.DAY),
        "This month": (Period(month, today), Grain.DAY),
        "Last month": (Period(add_months(month, -1), month - ONE_DAY), Grain.DAY),
        "13 weeks": (Period(today - timedelta(84 + today.weekday()), today), Grain.WEEK),
        "12 months": (Period(add_months(month, -11), today), Grain.MONTH),
    }


class ReportForm(forms.Form):
    """The history page's and the API's filters. Every one has a default."""

    start = forms.DateField(label="From", widget=DateInput, validators=PLAUSIBLE_DATES)
    end = forms.DateField(label="To", widget=DateInput, validators=PLAUSIBLE_DATES)
    by = forms.ChoiceField(choices=Grain.choices)
    depot = forms.ModelChoiceField(Depot.objects.none(), required=False, empty_label="All depots")
    tanker = forms.ModelChoiceField(
        Tanker.objects.none(), required=False, empty_label="All tankers"
    )

    def __init__(self, query: Any, user: User) -> None:
        usual, grain = presets()["14 days"]
        defaults = {"start": usual.start, "end": usual.end, "by": grain}
        super().__init__(defaults | {key: query[key] for key in query if query[key]})
        self.user = user
        depots, tankers = Depot.objects.visible_to(user), Tanker.objects.visible_to(user)
        # A terminal has no history to offer, but asking for it by name is no error.
        offered = depots if query.get("depot") else without_bare_terminals(depots)
        for name, rows in (("depot", offered), ("tanker", tankers)):
            self.fields[name].queryset = rows  # type: ignore[attr-defined]

    def clean(self) -> None:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and not 1 <= Period(start, end).days <= MAX_DAYS:
            cause = "It ends before it starts." if end < start else "Choose at most five years."
            self.add_error("end", cause)

    def report(self) -> Report:
        data = self.cleaned_data
        period = Period(data["start"], data["end"])
        return Report(self.user, period, data["by"], data["depot"], data["tanker"])
