"""The forms that open another terminal, and that plan depots together."""

from collections.abc import Iterable

from django import forms

from fleet.models.supply import MAX_PRICE
from planning.solver.model.wording import listing
from portal.clock import DAY
from portal.figures import plain
from reports.studies.changes.base import ChangeForm
from reports.studies.changes.fields import CodeField, CodesField
from reports.studies.days.model import Json

_OF_A_NEW_ONE = ("name", "lat", "lon", "loading_minutes", "price_difference")


def _figure(label: str, most: float, help_text: str = "") -> forms.FloatField:
    return forms.FloatField(
        label=label, required=False, min_value=-most, max_value=most, help_text=help_text
    )


class AnotherTerminalForm(ChangeForm):
    kind, subject = "another_terminal", "tankers"
    offers = {"terminal": "terminals", "tankers": "tankers"}
    alters_nothing = "Those tankers could load there already, on every stored day."

    terminal = CodeField(
        required=False,
        blank="A new one, described below",
        help_text="One that exists has its own prices, allocations, products and hours.",
    )
    name = forms.CharField(label="New terminal's name", required=False, max_length=200)
    lat = _figure("Latitude", 90)
    lon = _figure("Longitude", 180)
    loading_minutes = forms.IntegerField(required=False, min_value=0, max_value=DAY)
    price_difference = _figure(
        "Price difference a litre",
        MAX_PRICE,
        "Against the day's cheapest source. Negative is cheaper.",
    )
    tankers = CodesField(required=False, help_text="Choose none for all of them.")
    instead = forms.BooleanField(label="They load only there", required=False)

    def check(self) -> None:
        given = self.cleaned_data
        if given["terminal"]:
            for name in [each for each in _OF_A_NEW_ONE if given[each] not in (None, "")]:
                self.add_error(name, "This is only for a new terminal. Leave it empty.")
            return
        for name in [each for each in ("lat", "lon", "loading_minutes") if given[each] is None]:
            self.add_error(name, "A new terminal needs this. Or choose one that exists.")

    def details(self) -> Json:
        details = super().details()
        if terminal := self.cleaned_data["terminal"]:
            return details | {"name": terminal.label}
        difference = details["price_difference"] or 0
        return details | {"name": details["name"] or "New terminal", "price_difference": difference}

    @staticmethod
    def describe(change: Json) -> str:
        place, difference = change["name"], change["price_difference"]
        if not change["terminal"]:
            price = f"{plain(abs(difference))} a litre {'dearer' if difference > 0 else 'cheaper'}"
            facts = [plain(round(change[name], 5)) for name in ("lat", "lon")]
            facts += [price] * bool(difference)
            place += f" ({', '.join(facts)})"
        who = listing(change["tankers"]) or "All tankers"
        return f"{who} {'may load only' if change['instead'] else 'may also load'} at {place}"


class TogetherForm(ChangeForm):
    kind = "together"
    offers = {"depots": "depots"}
    alters_nothing = "No day of this period has separate plans for those depots."

    depots = CodesField(required=False, help_text="Choose none for all of the study's depots.")

    def check(self) -> None:
        if len(self.cleaned_data["depots"] or self.context.depots) < 2:
            self.add_error("depots", "It takes at least two depots to plan them together.")

    def dates(self) -> Iterable[str]:
        return [date for date, plans in self.context.stored_days.items() if len(plans) > 1]

    @staticmethod
    def describe(change: Json) -> str:
        return f"{listing(change['depots']) or 'All depots'} planned together"
