"""Strict reading of JSON values. Every error names the field, as in `orders[3].window`."""

import difflib
import json
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any, NoReturn

from planning.solver.model.errors import ProblemError
from planning.solver.model.limits import MAX_FIGURE, MAX_TEXT

_ABSENT: Any = object()


class _RepeatsKey(dict[str, Any]):
    """An object that states a key twice. It is refused later, when its place is known."""

    key: str


def object_from_pairs(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """An `object_pairs_hook` for the JSON parser, which would keep a repeated key's last value."""
    members = dict(pairs)
    if len(members) == len(pairs):
        return members
    marked = _RepeatsKey(members)
    marked.key = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return marked


def show(value: object) -> str:
    """Describe a value briefly, on one line."""
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, int) and abs(value) > 10**30:
        return "a number of more than 30 digits"
    if isinstance(value, str):
        short = value if len(value) <= 40 else value[:40] + "..."
        return json.dumps(short, ensure_ascii=not short.isprintable())
    if value is None or isinstance(value, int | float):
        return json.dumps(value)
    return f"a {type(value).__name__}"


@dataclass(frozen=True)
class Field:
    """A JSON value and its place in the file."""

    value: Any
    path: str = ""

    def refuse(self, cause: str) -> NoReturn:
        raise ProblemError(f"{self.path or 'The top level'}: {cause}.")

    def _expect(self, kind: str) -> NoReturn:
        if not self.given:
            self.refuse("this field is required")
        self.refuse(f"must be {kind}, not {show(self.value)}")

    @property
    def given(self) -> bool:
        return self.value is not _ABSENT

    def __getitem__(self, key: str) -> "Field":
        return self.get(key, _ABSENT)

    def get(self, key: str, default: object) -> "Field":
        label = key if isinstance(key, str) and key.isidentifier() and len(key) < 40 else show(key)
        return Field(self.value.get(key, default), f"{self.path}.{label}" if self.path else label)

    def record(self, known: Collection[str] | None = None, noun: str = "field") -> "Field":
        """Require an object, with no key outside `known` if that is given."""
        if not isinstance(self.value, dict):
            self._expect("an object")
        if isinstance(self.value, _RepeatsKey):
            self[self.value.key].refuse("is given twice")
        for key in self.value:
            if known is not None and key not in known:
                self[key].refuse(f"unknown {noun}{_suggestion(str(key), known)}")
        return self

    def sequence(self, most: int | None = None) -> list[Any] | tuple[Any, ...]:
        if not isinstance(self.value, list | tuple):
            self._expect("a list")
        if most is not None and len(self.value) > most:
            self.refuse(f"has {len(self.value):,} entries; the limit is {most:,}")
        return self.value

    def entries(self, most: int | None = None) -> Iterator["Field"]:
        values = self.sequence(most)
        return (Field(value, f"{self.path}[{i}]") for i, value in enumerate(values))

    def text(self, longest: int = MAX_TEXT) -> str:
        if not isinstance(self.value, str):
            self._expect("text")
        if len(self.value) > longest:
            self.refuse(f"has {len(self.value):,} characters; the limit is {longest:,}")
        try:
            self.value.encode()
        except UnicodeEncodeError:
            self.refuse("is not valid Unicode")
        return self.value

    def reference(self, known: Collection[str], noun: str) -> str:
        if isinstance(self.value, str) and self.value in known:
            return self.value
        name = self.text()
        self.refuse(f"unknown {noun} {show(name)}{_suggestion(name, known)}")

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            self._expect("true or false")
        return self.value

    def number(self, least: float = 0, most: float = MAX_FIGURE) -> float:
        if isinstance(self.value, bool) or not isinstance(self.value, int | float):
            self._expect("a number")
        if not least <= self.value <= most:  # NaN fails too
            self._expect(f"a number from {least:,} to {most:,}")
        return float(self.value)

    def whole(self, least: int, most: int) -> int:
        number = self.number(least, most)
        if not number.is_integer():
            self._expect("a whole number")
        return int(number)

    def period(self) -> tuple[float, float]:
        if len(self.sequence()) != 2:
            self.refuse("must be a pair, [start, end]")
        start, end = (entry.number() for entry in self.entries())
        if end < start:
            self.refuse(f"ends at {end:g}, before it starts at {start:g}")
        return start, end


def _suggestion(name: str, known: Collection[str]) -> str:
    close = difflib.get_close_matches(name[:MAX_TEXT], list(known), n=1, cutoff=0.75)
    return f" (did you mean {show(close[0])}?)" if close else ""
