"""The choices and checks that a record's page and its admin form share."""

from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from accounts.models import User
from fleet.models import Depot, Distance, Site, Tanker
from fleet.services import check_products
from fleet.terminals import check_loads_at, check_road_ends, road_ends_for, terminals_for

LOADING_HOURS = "Loading starts by then. May be past midnight."


class BaseDepotForm(forms.ModelForm[Depot]):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "fuel" in self.fields:  # the admin's read-only form has no fields
            self.fields["fuel"].required = False
            self.fields["closes"].help_text = LOADING_HOURS

    def clean_fuel(self) -> str:
        return self.cleaned_data["fuel"] or self.instance.fuel

    def clean_products(self) -> Any:
        check_products(self.cleaned_data.get("fuel", Site.Fuel.ALL), self.cleaned_data["products"])
        return self.cleaned_data["products"]

    def clean_serves(self) -> Any:
        return self.cleaned_data["serves"].exclude(pk=self.instance.pk)


class BaseTankerForm(forms.ModelForm[Tanker]):
    wider_choices = {"loads_at": terminals_for}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "wait_cost" in self.fields:
            self.fields["wait_cost"].required = False

    def clean_wait_cost(self) -> Decimal:
        if "wait_cost" not in self.data:
            return self.instance.wait_cost
        return self.cleaned_data["wait_cost"] or Decimal(0)

    def clean(self) -> None:
        super().clean()
        if home := self.cleaned_data.get("depot"):
            try:
                check_loads_at(home, self.cleaned_data.get("loads_at", ()))
            except ValidationError as error:
                self.add_error("loads_at", error)


class BaseDistanceForm(forms.ModelForm[Distance]):
    wider_choices = {"origin": road_ends_for, "destination": road_ends_for}
    user: User

    def clean(self) -> None:
        super().clean()
        origin, destination = self.cleaned_data.get("origin"), self.cleaned_data.get("destination")
        if origin and destination:
            check_road_ends(self.user, origin, destination)
