"""Checks a list of changes: each by its form, and then all of them together."""

import sys
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError

from reports.studies.changes.base import ChangeForm
from reports.studies.changes.context import ChangeContext
from reports.studies.changes.kinds import KINDS, describe
from reports.studies.days.model import Json

MOST_CHANGES = 20


def clean_changes(raw: Any, context: ChangeContext) -> list[Json]:
    """Raise ValidationError keyed like "0.tanker", or like "0" for a change as a whole."""
    if not isinstance(raw, list) or not 0 < len(raw) <= MOST_CHANGES:
        raise ValidationError({NON_FIELD_ERRORS: f"Give a list of 1 to {MOST_CHANGES} changes."})
    changes, errors = [], {}
    for place, entry in enumerate(raw):
        try:
            changes.append(_clean(entry, context))
        except ValidationError as error:
            for name, messages in error.message_dict.items():
                errors[f"{place}" if name == NON_FIELD_ERRORS else f"{place}.{name}"] = messages
    if errors:
        raise ValidationError(errors)
    check_together(changes)
    return changes


def _clean(entry: Any, context: ChangeContext) -> Json:
    if not isinstance(entry, dict):
        raise ValidationError({NON_FIELD_ERRORS: "A change is an object with a kind."})
    kind = entry.get("kind")
    if not isinstance(kind, str) or kind not in KINDS:
        raise ValidationError({"kind": f"Choose one of {', '.join(KINDS)}."})
    data = {name: value for name, value in entry.items() if name != "kind"}
    form = KINDS[kind].form_class(data, context=context)
    if errors := dict(_misfits(form, data)) or form.errors:
        raise ValidationError(dict(errors))
    return form.change()


def _misfits(form: ChangeForm, data: Json) -> Iterator[tuple[str, str]]:
    """A form would pass over an unknown field, and take any text for a tick."""
    for name, value in data.items():
        field = form.fields.get(name)
        if field is None:
            yield name, f"This change has no such field. It takes {', '.join(form.fields)}."
        elif isinstance(field, forms.BooleanField) and not isinstance(value, bool | None):
            yield name, "Give true or false."
        elif isinstance(field, forms.CharField) and not isinstance(value, str | None):
            yield name, "Give text."
        elif isinstance(field, forms.FloatField) and _is_no_float(value):
            yield name, f"Give a number from {field.min_value:,} to {field.max_value:,}."


def _is_no_float(value: Any) -> bool:
    """`float` would take true for 1, and overflow on a huge integer."""
    return isinstance(value, bool) or (isinstance(value, int) and abs(value) > sys.float_info.max)


def check_together(changes: Sequence[Json]) -> None:
    """Raise ValidationError, keyed by the place of the later of two that contradict each other."""
    if len(changes) > MOST_CHANGES:
        raise ValidationError({NON_FIELD_ERRORS: f"A study takes at most {MOST_CHANGES} changes."})
    errors = {
        str(place): f"“{describe(other)}” cannot go with “{describe(one)}”: {why}."
        for (_, one), (place, other) in combinations(enumerate(changes), 2)
        if (why := _contradiction(one, other) or _contradiction(other, one))
    }
    if errors:
        raise ValidationError(errors)


def _contradiction(one: Json, other: Json) -> str:
    kind = one["kind"]
    if kind == "remove_tanker" and one["tanker"] in _tankers(other):
        return "that tanker is removed"
    if kind != other["kind"]:
        return ""
    if kind in ("move_tanker", "refit_tanker") and one["tanker"] == other["tanker"]:
        return "they are for the same tanker"
    if kind == "longer_shift" and _overlap(one["tankers"], other["tankers"]):
        return "they lengthen the same shifts"
    if kind == "together" and _overlap(one["depots"], other["depots"]):
        return "they share a depot, so name all the depots in one"
    if kind == "another_terminal" and _overlap(one["tankers"], other["tankers"]):
        if one["instead"]:
            return "a tanker that loads only at one terminal cannot have another"
        if one["terminal"] and one["terminal"] == other["terminal"]:
            return "they open the same terminal"
    if kind in ("wider_windows", "volume") and all(
        not one.get(name) or not other.get(name) or one[name] == other[name]
        for name in ("station", "product")
    ):
        return "they alter the same orders"
    return ""


def _tankers(change: Json) -> list[str]:
    return [change["tanker"]] if "tanker" in change else change.get("tankers", [])


def _overlap(ours: list[str], theirs: list[str]) -> bool:
    """An empty list stands for all."""
    return not ours or not theirs or bool({*ours} & {*theirs})
