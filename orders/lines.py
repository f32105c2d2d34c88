"""What an order asks for of one product: so many litres, or any amount in a range."""

from decimal import Decimal
from typing import NamedTuple, Self

from portal.figures import grouped


class Line(NamedTuple):
    litres: int  # the least
    max_litres: int | None = None  # None: as `litres`
    litre_value: Decimal = Decimal(0)

    @classmethod
    def of(cls, amount: "int | Line") -> Self:
        """Return the one form that is stored, in which a range always has some width."""
        least, most, value = amount if isinstance(amount, Line) else Line(amount)
        return cls(least, None if most == least else most, Decimal(str(value)))

    @property
    def most(self) -> int:
        return self.litres if self.max_litres is None else self.max_litres

    def __str__(self) -> str:
        return span_of(self.litres, self.most)


def span_of(least: int, most: int) -> str:
    return grouped(least) if most == least else f"{grouped(least)}–{grouped(most)}"
