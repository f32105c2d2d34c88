from typing import Any

from django import forms

from portal.forms import RecordForm
from stock.models import Tank
from stock.refreshing import changing_tanks


class MomentInput(forms.DateTimeInput):
    input_type = "datetime-local"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%dT%H:%M")


class TankForm(RecordForm[Tank]):
    class Meta:
        model = Tank
        fields = [
            "station",
            "code",
            "product",
            "capacity",
            "safe_fill",
            "heel",
            "daily_litres",
            "min_drop_litres",
            "counts_from",
            "retired",
        ]
        widgets = {"counts_from": MomentInput}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.pk:
            del self.fields["counts_from"]

    @property
    def has_started_afresh(self) -> bool:
        return self.instance.counts_from != self.cleaned_data.get("counts_from")

    def write(self) -> None:
        with changing_tanks([self.instance]):
            super().write()
