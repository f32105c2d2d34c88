"""The list of changes on the What if page, each with the form of its kind."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import BadRequest, ValidationError

from reports.studies.changes import KINDS, ChangeContext, ChangeKind, check_together
from reports.studies.changes.base import ChangeForm
from reports.studies.changes.cleaning import MOST_CHANGES
from reports.studies.changes.tankers import RATES

SELDOM_NEEDED = {"add_tanker": (*RATES, "max_trips", "max_payload_kg", "shift_start", "shift_end")}


@dataclass
class Entry:
    kind: ChangeKind
    form: ChangeForm

    @property
    def _seldom(self) -> tuple[str, ...]:
        return SELDOM_NEEDED.get(self.form.kind, ())

    @property
    def usual_fields(self) -> list[forms.BoundField]:
        return [field for field in self.form if field.name not in self._seldom]

    @property
    def folded_fields(self) -> list[forms.BoundField]:
        return [self.form[name] for name in self._seldom]

    @property
    def is_unfolded(self) -> bool:
        return any(field.errors or field.value() for field in self.folded_fields)


class ChangeList:
    """The page sends each change's kind in `kinds`, and its fields with its place as a prefix."""

    def __init__(self, context: ChangeContext) -> None:
        self.context = context
        self.entries: list[Entry] = []

    @property
    def has_room(self) -> bool:
        return len(self.entries) < MOST_CHANGES

    def add(self, kind: str, data: Any = None, initial: dict[str, Any] | None = None) -> None:
        if kind not in KINDS or not self.has_room:
            raise BadRequest(f"A study takes at most {MOST_CHANGES} changes, of the known kinds.")
        prefix = _prefix(len(self.entries))
        form = KINDS[kind].form_class(data, context=self.context, prefix=prefix, initial=initial)
        for field in form.fields.values():
            if isinstance(field, forms.MultipleChoiceField):
                field.widget = forms.CheckboxSelectMultiple(choices=field.widget.choices)
        self.entries.append(Entry(KINDS[kind], form))

    def prefill(self, query: Any) -> None:
        """A link's `depot` is the report's, by its id, so only a code counts as the change's."""
        if (kind := query.get("kind")) in KINDS:
            self.add(kind, initial=_typed(kind, query, ""))

    def bind(self, data: Any) -> None:
        for kind in data.getlist("kinds"):
            self.add(kind, data)

    def redraw(self, data: Any) -> None:
        """Keep what was typed without judging it, and add or remove the change asked for."""
        for place, kind in enumerate(data.getlist("kinds")):
            if str(place) != data.get("remove"):
                self.add(kind, initial=_typed(kind, data, f"{_prefix(place)}-"))
        if kind := data.get("add"):
            self.add(kind)

    def cleaned(self) -> list[dict[str, Any]] | None:
        """Return None if any of the forms has errors."""
        if any(entry.form.errors for entry in self.entries):
            return None
        changes = [entry.form.change() for entry in self.entries]
        try:
            check_together(changes)
        except ValidationError as error:
            for place, messages in error.message_dict.items():
                self.entries[int(place)].form.add_error(None, " ".join(messages))
            return None
        return changes


def _prefix(place: int) -> str:
    return f"change{place}"


def _typed(kind: str, data: Any, prefix: str) -> dict[str, Any]:
    fields = KINDS[kind].form_class.base_fields if kind in KINDS else {}
    return {
        name: field.widget.value_from_datadict(data, {}, prefix + name)
        for name, field in fields.items()
        if prefix + name in data
    }
