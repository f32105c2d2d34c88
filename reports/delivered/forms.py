from typing import Any

from django import forms

from accounts.models import User
from fleet.models.base import between
from portal.clock import DAY
from reports.delivered.listing import LISTED, StopList
from reports.delivered.report import CAUSE_LABELS, USUAL_TOLERANCE, Delivered
from reports.forms import ScopeForm
from reports.periods import Grain, Period

MOST_TOLERANCE = 240  # minutes
MOST_DAYS_BY = {Grain.DAY: 62, Grain.WEEK: 200}
LARGEST_ID = 2**31 - 1


def usual_grain(period: Period) -> str:
    return next((by for by, days in MOST_DAYS_BY.items() if period.days <= days), Grain.MONTH)


def id_field() -> forms.IntegerField:
    return forms.IntegerField(
        required=False, min_value=1, max_value=LARGEST_ID, widget=forms.HiddenInput
    )


class DeliveredForm(ScopeForm):
    by = forms.ChoiceField(choices=[("", "Automatic"), *Grain.choices], required=False)
    tolerance = forms.IntegerField(label="Late after (min)", min_value=1, max_value=MOST_TOLERANCE)

    def defaults(self) -> dict[str, Any]:
        return super().defaults() | {"tolerance": USUAL_TOLERANCE}

    def report(self) -> Delivered:
        scope, data = self.scope(), self.cleaned_data
        return Delivered(scope, data["by"] or usual_grain(scope.period), data["tolerance"])


class RunOutsForm(DeliveredForm):
    """A list carries the report's filters that it does not show, for the way back."""

    unshown: tuple[str, ...] = ("by", "tolerance")
    station = id_field()

    def __init__(self, query: Any, user: User) -> None:
        super().__init__(query, user)
        for name in self.unshown:
            self.fields[name].widget = forms.HiddenInput()


class StopsForm(RunOutsForm):
    unshown = ("by",)
    show = forms.ChoiceField(label="Stops", choices=list(LISTED.items()))
    cause = forms.ChoiceField(choices=[("", "Any"), *CAUSE_LABELS.items()], required=False)
    tanker = id_field()

    def defaults(self) -> dict[str, Any]:
        return super().defaults() | {"show": "recorded"}

    def stops(self, report: Delivered) -> StopList:
        data = self.cleaned_data
        return StopList(report, data["show"], data["station"], data["tanker"], data["cause"])


class UnloadingForm(forms.Form):
    minutes = forms.IntegerField(validators=between(0, DAY))
    seen = forms.IntegerField(validators=between(0, DAY))
