import datetime
from typing import Any

from django import forms

from portal import company
from portal.forms import DateInput
from stock.overview.survey import Group
from stock.proposals.problems import FURTHEST_DAYS

DRY, DOUBTS = "dry", "doubts"


class StockForm(forms.Form):
    """The Stock page's filters, beside its depot. Every one may be left out."""

    date = forms.DateField(label="Date to plan", required=False, widget=DateInput)
    q = forms.CharField(label="Search", required=False, max_length=200)
    show = forms.ChoiceField(
        required=False, choices=[(each, each) for each in (*Group, DRY, DOUBTS)]
    )

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.first = company.today()
        self.last = self.first + datetime.timedelta(FURTHEST_DAYS)

    def clean_date(self) -> datetime.date | None:
        date: datetime.date | None = self.cleaned_data["date"]
        if date and not self.first <= date <= self.last:
            raise forms.ValidationError(f"Choose a date from today to {FURTHEST_DAYS} days ahead.")
        return date
