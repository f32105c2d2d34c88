import datetime
from collections.abc import Mapping
from typing import Any

from django import forms

from accounts.models import User
from deliveries.exports.reading import Happenings
from fleet.models import Depot
from fleet.terminals import without_bare_terminals
from portal import company
from portal.forms import DateInput

DEFAULT_DAYS = 14
MOST_STOPS = 30_000


class PeriodForm(forms.Form):
    """Every field has a default, so that a bare link downloads the last two weeks."""

    to = forms.DateField(widget=DateInput)
    depot = forms.ModelChoiceField(Depot.objects.none(), required=False, empty_label="All depots")

    def __init__(self, query: Mapping[str, Any] | None, user: User) -> None:
        today = company.today()
        defaults = {"from": today - datetime.timedelta(DEFAULT_DAYS - 1), "to": today}
        given = {name: value for name, value in (query or {}).items() if value}
        super().__init__(None if query is None else defaults | given, initial=defaults)
        self.user = user
        self.fields["from"] = forms.DateField(widget=DateInput)  # a keyword in Python
        depots = Depot.objects.visible_to(user)
        offered = depots if "depot" in given else without_bare_terminals(depots)
        self.fields["depot"].queryset = offered  # type: ignore[attr-defined]

    def clean(self) -> None:
        if self.errors:
            return
        if self.cleaned_data["to"] < self.cleaned_data["from"]:
            self.add_error("to", "It ends before it starts.")
        elif self.happenings().size() > MOST_STOPS:
            cause = f"One file holds at most {MOST_STOPS:,} stops. Choose fewer days, or one depot."
            self.add_error("to", cause)

    def happenings(self) -> Happenings:
        data = self.cleaned_data
        return Happenings(self.user, data["from"], data["to"], data["depot"])
