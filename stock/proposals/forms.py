"""Reads what a dispatcher changed on the page. It comes as one field, however long the day."""

import json
from collections.abc import Mapping
from typing import Any, TypedDict

from django.core.exceptions import BadRequest, ValidationError

from orders.forms import LitresField
from portal.clock import ClockInput
from stock.proposals.choices import Choice, ChoiceError

LONGEST_TEXT = 40


class Typed(TypedDict, total=False):
    """Only what differs from the proposal, as it was typed."""

    ticked: bool
    required: bool
    litres: dict[str, str]  # by product
    window: list[str]


def typed_in(text: str) -> dict[int, Typed]:
    """Return the entries by station."""
    try:
        entries = json.loads(text or "{}")
        if all(_is_id(key) and _is_typed(entry) for key, entry in entries.items()):
            return {int(key): entry for key, entry in entries.items()}
    except (ValueError, TypeError, AttributeError, RecursionError):
        pass
    raise BadRequest("These are not choices among proposals.")


def _is_id(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 19


def _is_typed(entry: Any) -> bool:
    litres, window = entry.get("litres", {}), entry.get("window", ["", ""])
    return (
        entry.keys() <= Typed.__annotations__.keys()
        and all(isinstance(entry.get(name, True), bool) for name in ("ticked", "required"))
        and all(map(_is_id, litres))
        and isinstance(window, list)
        and len(window) == 2
        and all(
            isinstance(text, str) and len(text) <= LONGEST_TEXT and text.isprintable()
            for text in (*litres.values(), *window)
        )
    )


def choices_in(typed: Mapping[int, Typed]) -> dict[int, Choice]:
    """Raises ChoiceError."""
    choices, faults = {}, {}
    for station, entry in typed.items():
        try:
            choices[station] = _choice(entry)
        except ValidationError as error:
            faults[station] = error.messages[0]
    if faults:
        raise ChoiceError(faults)
    return choices


def _choice(entry: Typed) -> Choice:
    if entry.get("ticked") is False:
        return Choice(is_ticked=False)
    litres, clock = LitresField(required=False), ClockInput(required=False)
    lines = {int(pk): litres.clean(text) for pk, text in entry.get("litres", {}).items()}
    earliest, latest = map(clock.clean, entry.get("window", ["", ""]))
    window = (earliest, latest) if "window" in entry else None
    return Choice(entry.get("ticked"), lines, window, entry.get("required"))
