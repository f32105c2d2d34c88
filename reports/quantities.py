"""A figure that a report names, rounds and shows alike on its page and in its workbook."""

from dataclasses import dataclass
from typing import Any

from portal.figures import Number, grouped

MONEY = "money"  # a unit that stands for the currency


@dataclass(frozen=True, eq=False)
class Quantity:
    key: str  # unless `of` is replaced, the attribute that holds it
    label: str
    unit: str = ""
    places: int = 0

    def of(self, subject: Any) -> Number:
        value: Number = getattr(subject, self.key)
        return value

    def rounded(self, subject: Any) -> Number:
        value: Any = self.of(subject)
        return None if value is None else round(value, self.places)

    def shown(self, subject: Any) -> str:
        return self.written(self.of(subject)) or "–"

    def written(self, value: Number) -> str:
        return grouped(value, self.places)

    def unit_in(self, currency: str) -> str:
        return currency if self.unit == MONEY else self.unit

    def heading(self, currency: str) -> str:
        return f"{self.label} ({self.unit_in(currency)})" if self.unit else self.label


def signed(value: Number, places: int = 2, unit: str = "") -> str:
    """What rounds to nothing has no sign."""
    if value is None:
        return ""
    size = grouped(value, places).lstrip("-")
    sign = "" if not size.strip("0.") else "+" if value > 0 else "\N{MINUS SIGN}"
    return f"{sign}{size}{unit}"
