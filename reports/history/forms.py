from typing import Any

from django import forms

from accounts.models import User
from fleet.models import Tanker
from reports.forms import ScopeForm
from reports.history.report import Report
from reports.periods import Grain

USUAL_GRAINS = {"13 weeks": Grain.WEEK, "12 months": Grain.MONTH}


class ReportForm(ScopeForm):
    usual_period = "14 days"

    by = forms.ChoiceField(choices=Grain.choices)
    tanker = forms.ModelChoiceField(
        Tanker.objects.none(), required=False, empty_label="All tankers"
    )

    def __init__(self, query: Any, user: User) -> None:
        super().__init__(query, user)
        self.fields["tanker"].queryset = Tanker.objects.visible_to(user)  # type: ignore[attr-defined]

    def defaults(self) -> dict[str, Any]:
        return super().defaults() | {"by": Grain.DAY}

    def suited_to(self, usual_period: str) -> dict[str, Any]:
        return {"by": USUAL_GRAINS.get(usual_period)}

    def report(self) -> Report:
        scope, data = self.scope(), self.cleaned_data
        return Report(self.user, scope.period, data["by"], scope.depot, data["tanker"])
