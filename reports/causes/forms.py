from datetime import timedelta

from reports.causes.report import CENTS, ChangeReport
from reports.forms import ScopeForm, date_field
from reports.periods import Period


class ChangeForm(ScopeForm):
    usual_period = "Last week"

    against_start = date_field("Against, from", required=False)
    against_end = date_field("Against, to", required=False)

    def clean(self) -> None:
        super().clean()
        self.check_period("against_start", "against_end")

    def against(self) -> Period:
        """With one end given it is as long as the period. With neither it is the one before."""
        period = self.scope().period
        start, end = self.cleaned_data["against_start"], self.cleaned_data["against_end"]
        span = timedelta(period.days - 1)
        return Period(start or end - span, end or start + span) if start or end else period.previous

    def report(self, places: int = CENTS) -> ChangeReport:
        return ChangeReport(self.scope(), self.against(), places)
