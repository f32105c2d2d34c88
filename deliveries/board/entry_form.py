"""The form for anything that a driver's phone could have sent."""

import math
import uuid
from collections import Counter
from typing import Any

from django import forms
from django.http import QueryDict

from accounts.models import User
from deliveries.board.entering import enter
from deliveries.board.subjects import Subject
from deliveries.board.today import product_names
from deliveries.entries import (
    MOST_MINUTES_LATE,
    MOST_NOTE_CHARACTERS,
    WITH_LITRES,
    Entry,
    EntryError,
)
from deliveries.models import Kind, Reason, Report
from deliveries.progress.runs import Litres, litres_in
from orders.models import MAX_LINE_LITRES
from planning.display.times import minutes_at
from planning.models import Drop
from portal import figures
from portal.clock import ClockInput


def new_key() -> str:
    """Each form carries one, so that sending it twice makes one entry."""
    return f"desk-{uuid.uuid4().hex}"


class EntryForm(forms.Form):
    """Sent with only its key, it means "as planned, at the usual time"."""

    key = forms.CharField(widget=forms.HiddenInput, initial=new_key)
    outcome = forms.ChoiceField(
        choices=[(kind.value, kind.label) for kind in (Kind.DELIVERED, Kind.FAILED)],
        widget=forms.RadioSelect,
        required=False,
    )
    reason = forms.ChoiceField(
        choices=[("", "—"), *Reason.choices],
        required=False,
        help_text="Why it was short, or not delivered.",
    )
    minutes = forms.IntegerField(label="Minutes late", min_value=1, max_value=MOST_MINUTES_LATE)
    at = ClockInput(label="Time", required=False)
    note = forms.CharField(max_length=MOST_NOTE_CHARACTERS, required=False)

    def __init__(self, data: QueryDict | None, subject: Subject) -> None:
        super().__init__(data, initial=_initial(subject))
        self.subject = subject
        if not subject.stop:
            del self.fields["outcome"], self.fields["reason"]
        if subject.kind != Kind.LATE:
            del self.fields["minutes"]
        self.fields["at"].help_text = (
            "When it ended." if subject.stop or subject.kind == Kind.LOADED else "When it happened."
        )
        self.products: dict[str, int] = {}
        if subject.stop or subject.kind in WITH_LITRES:
            self._add_litres()

    def _add_litres(self) -> None:
        subject, names = self.subject, product_names()
        drops = Drop.objects.filter(stop__trip=subject.trip)
        planned = litres_in(drops.filter(stop=subject.stop) if subject.stop else drops)
        usual: Litres = planned
        if subject.kind == Kind.RETURNED and subject.run:
            planned, usual = subject.run.load, subject.run.left_on_board
        if subject.corrects and subject.corrects.litres:
            usual = subject.corrects.litres
        for pk in sorted({*planned, *usual}):
            word = "Loaded" if subject.kind == Kind.RETURNED else "Planned"
            self.products[f"litres_{pk}"] = pk
            self.fields[f"litres_{pk}"] = forms.IntegerField(
                label=f"Litres of {names[pk]}",
                help_text=f"{word}: {figures.litres(planned[pk])}",
                initial=usual[pk],
                min_value=0,
                max_value=MAX_LINE_LITRES,
                required=False,
            )

    @property
    def litres_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.products]

    def try_to_enter(self, user: User) -> Report | None:
        """If nothing was entered, the form's errors say why."""
        if not self.is_valid():
            return None
        try:
            is_timed = self.cleaned_data["at"] is not None
            return enter(user, self.subject.tanker.day, self._entry(), is_timed=is_timed)
        except EntryError as error:
            if error.field == "key":
                self._renew_key()
            else:
                self.add_error(error.field if error.field in self.fields else None, str(error))
        return None

    def _renew_key(self) -> None:
        self.add_error(
            None, "This form has been sent before. Check the day's log, then send it again."
        )
        data = self.data.copy()  # type: ignore[attr-defined]
        data["key"] = new_key()
        self.data = data

    def _entry(self) -> Entry:
        subject, given = self.subject, self.cleaned_data
        kind, litres = given.get("outcome") or subject.kind, None
        if kind != Kind.FAILED and self.products.keys() & self.data.keys():
            litres = +Counter({pk: given[name] or 0 for name, pk in self.products.items()})
        return Entry(
            key=given["key"],
            kind=kind,
            at=subject.time_typed(given["at"]),
            plan=subject.plan.pk,
            trip=subject.trip.number if subject.trip else None,
            stop=subject.stop.position if subject.stop else None,
            litres=litres,
            reason=given.get("reason", ""),
            minutes=given.get("minutes"),
            note=given["note"],
            corrects=subject.corrects.key if subject.corrects else "",
        )


def _initial(subject: Subject) -> dict[str, Any]:
    initial: dict[str, Any] = {"outcome": subject.kind}
    tanker, usual = subject.tanker, subject.usual_time()
    if usual and (minute := math.floor(minutes_at(tanker.day.date, usual))) >= 0:
        initial["at"] = tanker.clock(minute)
    if old := subject.corrects:
        initial |= {"reason": old.reason, "minutes": old.minutes, "note": old.note}
    return initial
