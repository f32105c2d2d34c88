"""What an order asks for of one product: so many litres, or any amount in a range."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple, Self, TypeVar

from portal.figures import grouped

Key = TypeVar("Key")

# As `LITRES` and `BETWEEN` in grid-cells.js: 5000, 5,000, 5.000, 5 000 L or 5000.00.
_LITRES = re.compile(
    r"(\d{1,9}|[1-9]\d{0,2}([,. '’])\d{3}(?:\2\d{3}){0,2})(?:[.,]0{1,2})? ?l?", re.I | re.ASCII
)
_BETWEEN = re.compile(r"[-–—]|\.\.|to", re.I)


class Line(NamedTuple):
    litres: int  # the least
    max_litres: int | None = None  # None: as `litres`
    litre_value: Decimal = Decimal(0)

    @classmethod
    def of(cls, amount: "int | Line") -> Self:
        """Return the one form that is stored, in which a range always has some width."""
        least, most, value = amount if isinstance(amount, Line) else Line(amount)
        return cls(least, None if most == least else most, Decimal(str(value)))

    @classmethod
    def parse(cls, text: str) -> Self | None:
        """Read `4000` or `4,000-9,000`, or return None."""
        ends = [_LITRES.fullmatch(" ".join(end.split())) for end in _BETWEEN.split(text)]
        figures = [int(re.sub(r"\D", "", end[1])) for end in ends if end]
        return cls.of(Line(figures[0], figures[-1])) if len(figures) == len(ends) <= 2 else None

    @property
    def most(self) -> int:
        return self.litres if self.max_litres is None else self.max_litres

    @property
    def without_value(self) -> "Line":
        return Line(self.litres, self.max_litres)

    def __str__(self) -> str:
        return span_of(self.litres, self.most)


NOTHING = Line(0)


def span_of(least: int, most: int) -> str:
    return grouped(least) if most == least else f"{grouped(least)}–{grouped(most)}"


def revised(
    stored: Mapping[Key, Line],
    litres: Mapping[Key, int] | None = None,
    most: Mapping[Key, int] | None = None,
    values: Mapping[Key, Decimal] | None = None,
) -> dict[Key, Line]:
    """Lay what a program or a sheet says over an order's lines. What it has no word for stays.

    So a range outlives a change to its least, unless that passes its top or removes the product.
    """
    if litres is None:
        litres = {key: line.litres for key, line in stored.items()}
    if most is None:
        most = {
            key: line.max_litres
            for key, line in stored.items()
            if line.max_litres and line.max_litres > litres.get(key, 0)
            if litres.get(key) or not line.litres
        }
    if values is None:
        values = {key: line.litre_value for key, line in stored.items()}
    return {
        key: Line.of(Line(litres.get(key, 0), most.get(key), values.get(key, Decimal(0))))
        for key in {**litres, **most}
        if litres.get(key) or most.get(key)
    }
