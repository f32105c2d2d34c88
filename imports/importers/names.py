from collections.abc import Iterable
from functools import cached_property
from typing import Generic, TypeVar

from fleet.models import Product
from fleet.models.base import Coded
from imports.formats.suggestions import Suggestions
from sheets.errors import quoted
from sheets.grid import squash, tidy

Named = TypeVar("Named", bound=Coded)


class RowError(ValueError):
    """A row was read, and cannot be stored."""


def code_key(code: str) -> str:
    return tidy(code).lower()


class Names(Generic[Named]):
    """Finds a record by its code, or by a name that only one has."""

    def __init__(self, rows: Iterable[Named], noun: str, loose: bool = False) -> None:
        """With `loose`, spaces and punctuation in a code do not count either."""
        self.rows, self.noun, self.loose = list(rows), noun, loose
        self.by_code = {code_key(row.code): row for row in self.rows}
        self.causes: dict[str, str] = {}

    @cached_property
    def by_name(self) -> dict[str, set[Named]]:
        found: dict[str, set[Named]] = {}
        for row in self.rows:
            for name in (row.name, row.code) if self.loose else (row.name,):
                if key := squash(name):
                    found.setdefault(key, set()).add(row)
        return found

    @cached_property
    def suggestions(self) -> Suggestions:
        active = [row for row in self.rows if not row.retired]
        return Suggestions([*(row.code for row in active), *(r.name for r in active if r.name)])

    def get(self, text: str) -> Named | None:
        if row := self.by_code.get(code_key(text)):
            return row
        named = self.by_name.get(squash(text), set())
        return next(iter(named)) if len(named) == 1 else None

    def has_name(self, text: str) -> bool:
        return squash(text) in self.by_name

    def find(self, text: str) -> Named:
        if row := self.get(text):
            return row
        if self.has_name(text):
            raise RowError(f"More than one {self.noun} is named {quoted(text)}. Give the code.")
        if text not in self.causes:
            offer = self.suggestions.offer(text)
            self.causes[text] = f"There is no {self.noun} {quoted(text)}.{offer}"
        raise RowError(self.causes[text])

    def require_active(self, codes: Iterable[str]) -> None:
        for code in codes:
            if self.find(code).retired:
                raise RowError(f"The {self.noun} {quoted(code)} is retired.")


def product_names() -> dict[str, float]:
    """Return each product's name and code, with its density. A code outranks a name."""
    products = list(Product.objects.values_list("code", "name", "density"))
    named = {name: float(density) for _, name, density in products if name}
    return named | {code: float(density) for code, _, density in products}
