"""What both kinds of study ask: which days, at which depots, and how hard to search."""

import hashlib
import uuid
from functools import cached_property
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from accounts.models import User
from fleet.models import Depot
from fleet.terminals import without_bare_terminals
from reports.forms import date_field
from reports.models.studies import Effort, Study
from reports.periods import Period
from reports.studies.changes import ChangeContext
from reports.studies.days import stored_days
from reports.studies.effort import ITERATIONS_AN_ORDER
from reports.studies.services import check_period, start_study

EFFORT_HELP = {
    Effort.QUICK: "A first look, with more noise.",
    Effort.NORMAL: "Enough for most questions.",
    Effort.THOROUGH: "For telling small differences apart.",
}


class StudyForm(forms.Form):
    start = date_field("From")
    end = date_field("To")
    depots = forms.ModelMultipleChoiceField(
        Depot.objects.none(),
        widget=forms.CheckboxSelectMultiple({"class": "form-check-input"}),
        error_messages={"required": "Choose at least one depot."},
    )
    effort = forms.ChoiceField(choices=Effort.choices)
    name = forms.CharField(max_length=200, required=False, help_text="Optional.")
    request_key = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, user: User) -> None:
        super().__init__(data)
        self.user = user
        self.stored_days: dict[str, list[int]] = {}
        self.refusal = ""
        for name in ("start", "end"):
            self.fields[name].widget.attrs["class"] = "form-control"
        depots = without_bare_terminals(Depot.objects.visible_to(user))
        self.fields["depots"].queryset = depots  # type: ignore[attr-defined]

    @classmethod
    def opened_with(cls, values: dict[str, Any], user: User) -> "StudyForm":
        return cls(values | {"request_key": uuid.uuid4()}, user)

    @property
    def period(self) -> Period:
        return Period(self.cleaned_data["start"], self.cleaned_data["end"])

    def clean(self) -> None:
        if not {"start", "end", "depots"} & set(self.errors):
            check_period(self.period)
            self.stored_days = stored_days(self.period, self.cleaned_data["depots"], self.user)

    @cached_property
    def context(self) -> ChangeContext:
        """While the period or the depots are wrong, it has no days, but still offers choices."""
        self.is_valid()
        depots = self.cleaned_data.get("depots") or self.fields["depots"].queryset  # type: ignore[attr-defined]
        return ChangeContext(self.user, list(depots), self.stored_days)

    @property
    def offered(self) -> str:
        """It differs whenever the days and depots bring other choices."""
        rows = [*self.context.depots, *self.context.tankers]
        return _digest([row.code for row in rows])

    def dates(self) -> list[forms.BoundField]:
        return [self["start"], self["end"]]

    def day_errors(self) -> list[str]:
        """Return all that is wrong with the period and the depots, which is shown in one place."""
        dates = [f"{each.label}: {error}" for each in self.dates() for error in each.errors]
        return [*dates, *map(str, self["depots"].errors), *map(str, self.non_field_errors())]

    def effort_options(self) -> list[tuple[str, str, str]]:
        options = []
        for effort, help_text in EFFORT_HELP.items():
            times = ITERATIONS_AN_ORDER[effort] / ITERATIONS_AN_ORDER[Effort.QUICK]
            longer = f" About {times:.0f} times as long as Quick." if times > 1 else ""
            options.append((effort.value, effort.label, help_text + longer))
        return options

    def start_study(self, **question: Any) -> Study | None:
        """Return None if it is refused. `refusal` then says why."""
        data = self.cleaned_data
        asked: dict[str, Any] = question | {
            "period": self.period,
            "depots": list(data["depots"]),
            "name": data["name"],
            "effort": data["effort"],
        }
        # A double click repeats everything; going back and choosing otherwise does not.
        key = _digest([data["request_key"], asked])
        try:
            return start_study(self.user, request_key=key if data["request_key"] else "", **asked)
        except ValidationError as error:
            self.refusal = " ".join(error.messages)
            return None


def _digest(value: Any) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()
