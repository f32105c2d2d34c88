from typing import Any

from django import forms

from deliveries.models import Driver
from fleet.models import Depot
from portal.forms import RecordForm, choices_for


class DriverForm(RecordForm[Driver]):
    class Meta:
        model = Driver
        fields = ["code", "name", "depot", "phone", "retired"]
        widgets = {"phone": forms.TelInput}
        help_texts = {
            "code": "Such as a staff number or initials.",
            "phone": "Only this depot's people and administrators see it.",
            "retired": "Can no longer be given a day. Past days keep their driver.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        depots = choices_for(self.user, Depot)
        if not self.instance.pk and len(depots) == 1:
            self.initial.setdefault("depot", depots[0].pk)
