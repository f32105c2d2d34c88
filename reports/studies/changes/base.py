"""What the forms of all changes share."""

from collections.abc import Iterable
from typing import Any, ClassVar

from django import forms

from fleet.models.base import Coded
from reports.studies.changes.context import ChangeContext
from reports.studies.days.model import Json


class ContextForm(forms.Form):
    # For each field that offers rows: the name of the context's list of them.
    offers: ClassVar[dict[str, str]] = {}

    def __init__(self, *args: Any, context: ChangeContext, **options: Any) -> None:
        super().__init__(*args, **options)
        self.context = context
        for name, rows in self.offers.items():
            self.fields[name].offer(getattr(context, rows))  # type: ignore[attr-defined]


class ChangeForm(ContextForm):
    kind: ClassVar[str]
    alters_nothing: ClassVar[str]  # why it is refused when no stored day would differ
    subject: ClassVar[str] = ""  # the field whose rows a day must have to be altered

    def change(self) -> Json:
        return {"kind": self.kind} | self.details()

    def details(self) -> Json:
        return {name: code_of(value) for name, value in self.cleaned_data.items()}

    @staticmethod
    def describe(change: Json) -> str:
        raise NotImplementedError

    def check(self) -> None:
        """Refuse valid fields that do not go together."""

    def dates(self) -> Iterable[str]:
        """Return the stored days that it might alter."""
        chosen = self.cleaned_data.get(self.subject)
        if not chosen:
            return self.context.stored_days
        dates = set()
        for row in chosen if isinstance(chosen, list) else [chosen]:
            dates |= set(its := self.context.dates_with(row))
            if not its:
                self.add_error(self.subject, f"{row.code} is in no stored day of this period.")
        return sorted(dates)

    def clean(self) -> None:
        if not self.errors:
            self.check()
        dates = () if self.errors else self.dates()
        if not self.errors and not self.context.may_be_altered_by(self.change(), dates):
            self.add_error(None, self.alters_nothing)


def code_of(value: Any) -> Any:
    if isinstance(value, list):
        return [*map(code_of, value)]
    return value.code if isinstance(value, Coded) else value
