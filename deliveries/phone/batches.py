"""Reads the entries that a phone sends, and records each that it can."""

import datetime
import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import orjson

from deliveries.entries import Entry, EntryError
from deliveries.models import DriverDay, Source
from deliveries.phone.dips import record_dips
from deliveries.recording import record

MOST_BYTES = 100_000
MOST_ENTRIES = 25
LARGEST_NUMBER = 2**31 - 1
DIPS = "dips"  # the kind of entry that is no report


class DipsEntry(NamedTuple):
    """Its levels are read only when it is recorded, so that a bad one refuses no other entry."""

    entry: Entry
    before: object
    after: object


class BatchError(Exception):
    """Nothing of the batch was recorded. `index` is that of the entry at fault, if one is."""

    def __init__(self, message: str, index: int | None = None) -> None:
        super().__init__(message)
        self.index = index


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError("must be text")
    return value


def _number(value: object) -> int:
    if type(value) is not int or not 0 <= value <= LARGEST_NUMBER:
        raise ValueError(f"must be a whole number from 0 to {LARGEST_NUMBER:,}")
    return value


def _moment(value: object) -> datetime.datetime:
    try:
        moment = datetime.datetime.fromisoformat(_text(value))
    except ValueError:
        moment = None
    if not (moment and moment.tzinfo and 1970 <= moment.year < datetime.MAXYEAR):
        raise ValueError("must be a time with its zone, such as 2030-01-31T06:30:00Z")
    return moment


def _litres(value: object) -> dict[int, int]:
    if not isinstance(value, dict) or not all(re.fullmatch("[0-9]{1,9}", pk) for pk in value):
        raise ValueError("must give litres by product id")
    return {int(pk): _number(litres) for pk, litres in value.items()}


READERS: dict[str, Callable[[object], Any]] = {
    **dict.fromkeys(("key", "kind", "reason", "note", "corrects"), _text),
    **dict.fromkeys(("plan", "trip", "stop", "minutes"), _number),
    **dict.fromkeys(("at", "entered_at"), _moment),
    "litres": _litres,
}


def entries_in(body: bytes) -> list[Entry | DipsEntry]:
    """Raises BatchError."""
    try:
        batch = orjson.loads(body)
    except orjson.JSONDecodeError as error:
        raise BatchError(f"The body is not JSON: {error}.") from None
    if not isinstance(batch, dict) or not isinstance(batch.get("entries"), list):
        raise BatchError('Send an object with a list of "entries".')
    if len(batch["entries"]) > MOST_ENTRIES:
        raise BatchError(f"Send at most {MOST_ENTRIES} entries at a time.")
    return [_entry(index, fields) for index, fields in enumerate(batch["entries"])]


def _entry(index: int, fields: object) -> Entry | DipsEntry:
    place = f"Entry {index + 1}"
    if not isinstance(fields, dict):
        raise BatchError(f"{place} must be an object.", index)
    is_dips, read = fields.get("kind") == DIPS, {}
    levels = [fields.pop(name, None) for name in ("before", "after") if is_dips]
    for name, value in fields.items():
        if name not in READERS:
            raise BatchError(f"{place} has an unknown field, {name[:40]!r}.", index)
        try:
            if value is not None:
                read[name] = READERS[name](value)
        except ValueError as error:
            raise BatchError(f"{place}: {name} {error}.", index) from None
    if missing := [name for name in ("key", "kind") if name not in read]:
        raise BatchError(f"{place} has no {missing[0]}.", index)
    return DipsEntry(Entry(**read), *levels) if is_dips else Entry(**read)


def _levels(field: str, value: object) -> dict[int, int]:
    try:
        return {} if value is None else _litres(value)
    except ValueError:
        raise EntryError(field, "Give each tank's dip in whole litres.") from None


def record_each(day: DriverDay, entries: Iterable[Entry | DipsEntry]) -> list[dict[str, str]]:
    """Return a result for each entry. One that is refused does not hold up the rest."""
    results = []
    for each in entries:
        entry = each.entry if isinstance(each, DipsEntry) else each
        try:
            if isinstance(each, DipsEntry):
                record_dips(
                    day, entry, _levels("before", each.before), _levels("after", each.after)
                )
            else:
                record(day, entry, Source.PHONE)
            result = {"status": "sent"}
        except EntryError as error:
            result = {"status": "refused", "field": error.field, "cause": str(error)}
        results.append({"key": entry.key, **result})
    return results
