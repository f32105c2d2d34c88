"""What the plan page's controls send."""

from typing import Any

from django import forms
from django.core.exceptions import BadRequest
from django.http import QueryDict

from planning.editing.moves import Destination

OUT, SHARES = "out", "shares"


def destination_value(destination: Destination) -> str:
    if destination.in_shares:
        return SHARES
    if destination.trip is not None:
        return f"trip:{destination.trip}:{destination.position or ''}".removesuffix(":")
    return OUT if destination.tanker is None else f"tanker:{destination.tanker}"


class DestinationField(forms.RegexField):
    """Reads what `destination_value` writes."""

    def __init__(self) -> None:
        super().__init__(rf"^({OUT}|{SHARES}|tanker:.+|trip(:[0-9]{{1,9}}){{1,2}})$")

    def clean(self, value: Any) -> Destination:
        kind, _, rest = super().clean(value).partition(":")
        if kind == "trip":
            number, _, position = rest.partition(":")
            return Destination(int(number), int(position) if position else None)
        return Destination(tanker=rest or None, in_shares=kind == SHARES)


class RevisionForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)

    @classmethod
    def read(cls, data: QueryDict) -> dict[str, Any]:
        """For input that no person types, where a fault can only be a program's."""
        form = cls(data)
        if not form.is_valid():
            raise BadRequest(f"Missing or malformed: {', '.join(form.errors)}.")
        return form.cleaned_data


class PickUpForm(RevisionForm):
    order = forms.IntegerField()
    source = forms.IntegerField(required=False)


class MoveForm(PickUpForm):
    to = DestinationField()


class TripForm(RevisionForm):
    trip = forms.IntegerField()


class LoadAtForm(TripForm):
    depot = forms.CharField(strip=False)


class LockForm(TripForm):
    locked = forms.BooleanField(required=False)
