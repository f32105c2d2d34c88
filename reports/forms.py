"""The filters that every report has. Each has a default."""

from datetime import date, timedelta
from typing import Any, Self

from django import forms
from django.core.exceptions import BadRequest
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import HttpRequest
from django.utils import timezone

from accounts.models import User
from accounts.scoping import signed_in
from fleet.models import Depot
from fleet.terminals import without_bare_terminals
from portal.forms import DateInput
from reports.periods import ONE_DAY, Period, add_months
from reports.scope import Scope

MAX_DAYS = 1830
PLAUSIBLE_DATES = [MinValueValidator(date(1970, 1, 1)), MaxValueValidator(date(2999, 12, 31))]


def usual_periods() -> dict[str, Period]:
    today = timezone.localdate()
    month, monday = today.replace(day=1), today - timedelta(today.weekday())
    return {
        "7 days": Period(today - timedelta(6), today),
        "Last week": Period(monday - timedelta(7), monday - ONE_DAY),
        "14 days": Period(today - timedelta(13), today),
        "28 days": Period(today - timedelta(27), today),
        "This month": Period(month, today),
        "Last month": Period(add_months(month, -1), month - ONE_DAY),
        "13 weeks": Period(monday - timedelta(84), today),
        "12 months": Period(add_months(month, -11), today),
    }


def date_field(label: str, **options: Any) -> forms.DateField:
    return forms.DateField(label=label, widget=DateInput, validators=PLAUSIBLE_DATES, **options)


class ScopeForm(forms.Form):
    """For pages, downloads and the API alike."""

    usual_period = "28 days"

    start = date_field("From")
    end = date_field("To")
    depot = forms.ModelChoiceField(Depot.objects.none(), required=False, empty_label="All depots")

    def __init__(self, query: Any, user: User) -> None:
        super().__init__(self.defaults() | {key: query[key] for key in query if query[key]})
        self.user = user
        depots = Depot.objects.visible_to(user)
        # A terminal has no history to offer, but asking for it by name is no error.
        offered = depots if query.get("depot") else without_bare_terminals(depots)
        self.fields["depot"].queryset = offered  # type: ignore[attr-defined]

    def defaults(self) -> dict[str, Any]:
        usual = usual_periods()[self.usual_period]
        return {"start": usual.start, "end": usual.end}

    def suited_to(self, usual_period: str) -> dict[str, Any]:
        """Return the filters that change along with a choice of one of the usual periods."""
        return {}

    def clean(self) -> None:
        self.check_period("start", "end")

    def check_period(self, start_field: str, end_field: str) -> None:
        start, end = self.cleaned_data.get(start_field), self.cleaned_data.get(end_field)
        if start and end and not 1 <= Period(start, end).days <= MAX_DAYS:
            cause = "It ends before it starts." if end < start else "Choose at most five years."
            self.add_error(end_field, cause)

    @classmethod
    def for_download(cls, request: HttpRequest) -> Self:
        """Return it valid, since a download has no page on which to show the errors."""
        form = cls(request.GET, signed_in(request))
        if not form.is_valid():
            raise BadRequest(form.errors.as_text())
        return form

    def scope(self) -> Scope:
        data = self.cleaned_data
        return Scope(self.user, Period(data["start"], data["end"]), data["depot"])
