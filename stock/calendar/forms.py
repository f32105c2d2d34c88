"""A new holiday or day off may be for several depots, and becomes a record for each."""

import copy
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q

from accounts.audit import editing
from fleet.models import Depot
from fleet.terminals import without_bare_terminals
from portal.forms import DateInput, RecordForm, choices_for
from stock.calendar.services import changing_sales
from stock.models import DayOff, SalesChange, Tank

Dated = TypeVar("Dated", SalesChange, DayOff)
LONGEST_CHANGE = 366  # days


class DepotsForm(RecordForm[Dated]):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.others: list[Dated] = []
        if not self.instance.pk:
            del self.fields["depot"]
            offered = without_bare_terminals(choices_for(self.user, Depot))
            self.fields["depots"] = forms.ModelMultipleChoiceField(
                offered, required=False, widget=forms.CheckboxSelectMultiple
            )
            if len(offered) == 1 or self.initial.get("depot"):
                self.initial["depots"] = [self.initial.get("depot") or offered[0].pk]

    def chosen_depots(self) -> list[Depot]:
        return list(self.cleaned_data.get("depots", ()))

    def clean(self) -> None:
        super().clean()
        if "depots" in self.cleaned_data:
            if depots := self.chosen_depots():
                self.instance.depot = depots[0]
            else:
                self.add_error("depots", "Choose at least one depot.")

    @transaction.atomic
    def write(self) -> None:
        for depot in self.chosen_depots()[1:]:
            self.others.append(other := copy.copy(self.instance))
            other.depot = depot
            self.write_other(other)
        super().write()

    def write_other(self, record: Dated) -> None:
        with editing(self.user, record):
            record.save()


class SalesChangeForm(DepotsForm[SalesChange]):
    class Meta:
        model = SalesChange
        fields = ["depot", "station", "product", "first_day", "last_day", "percent", "note"]
        widgets = {"first_day": DateInput, "last_day": DateInput}
        help_texts = {"last_day": "Empty is the first day only."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["last_day"].required = False
        station: Any = self.fields["station"]
        with_tanks = Q(pk__in=Tank.objects.values("station"))
        station.queryset = station.queryset.filter(with_tanks | Q(pk=self.instance.station_id))
        station.empty_label = "Every station"
        station.help_text = "For one station, no depot need be ticked."
        product: Any = self.fields["product"]
        product.empty_label, product.help_text = "Every product", ""

    def chosen_depots(self) -> list[Depot]:
        station = self.cleaned_data.get("station")
        return [station.depot] if station else super().chosen_depots()

    def clean(self) -> None:
        super().clean()
        data = self.cleaned_data
        if data.get("station") and "depot" in data:
            data["depot"] = data["station"].depot
        if data.get("first_day") and "last_day" in data:
            data["last_day"] = data["last_day"] or data["first_day"]
            if (data["last_day"] - data["first_day"]).days >= LONGEST_CHANGE:
                self.add_error("last_day", "A change lasts for a year at most.")

    def write(self) -> None:
        with changing_sales(self.instance):
            super().write()

    def write_other(self, record: SalesChange) -> None:
        with changing_sales(record):
            super().write_other(record)


class DayOffForm(DepotsForm[DayOff]):
    class Meta:
        model = DayOff
        fields = ["depot", "date", "weekday", "note"]
        widgets = {"date": DateInput}
        labels = {"weekday": "Or every"}

    def clean(self) -> None:
        super().clean()
        day = {name: self.cleaned_data.get(name) for name in ("date", "weekday")}
        if taken := DayOff.objects.filter(depot__in=self.chosen_depots(), **day).first():
            raise ValidationError(f"{taken.depot.label} already has {taken.when} off.")
