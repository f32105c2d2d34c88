"""A tank's volumes as sheets state them."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

from imports.formats.units import VOLUME_UNITS, other_than
from sheets.cells.base import Context, Reader
from sheets.cells.numbers import Number, written
from sheets.cells.units import unit_words
from sheets.errors import CellError
from sheets.grid import Cell, text_of, word_set

MOST_LITRES, MOST_READ_LITRES = 1_000_000, 10_000_000
PERCENT = re.compile(r"(?i)%|(?<![a-z])(?:pct|per ?cent|prozent|porcentaje|pourcent)")
HEIGHTS = word_set("mm, cm, inch, inches, height, depth, höhe, altura, hauteur, мм, см")
PERCENTAGE = Number(0, 100)
PLAINLY_LITRES = 500  # no tank holds so many cubic metres


@dataclass(frozen=True)
class Volume(Number):
    def objection(self, label: str) -> str:
        if HEIGHTS.intersection(unit_words(label)) or label.lower().endswith(("(in)", "(m)")):
            return "it is a height"
        return "it is a percentage" if PERCENT.search(label) else super().objection(label)

    def reader(self, cells: Collection[Cell], context: Context) -> Reader:
        read = super().reader(cells, context)

        def read_few_too(cell: Cell) -> int:
            """Among thousands, 12.5 is a tank that is all but dry, and not cubic metres."""
            try:
                return read(cell)
            except CellError:
                number = written(cell)
                figures = set(number.values.values())
                if len(figures) == 1 and not number.unit and 0 < min(figures) < 50 and is_plain():
                    return round(figures.pop())
                raise

        @cache
        def is_plain() -> bool:
            sizes = (min(written(cell).values.values(), default=0) for cell in cells)
            return any(size >= PLAINLY_LITRES for size in sizes)

        return read_few_too


class Share(NamedTuple):
    """A part of the capacity. A bare 95 may yet be litres, in a tank that is small enough."""

    percent: float
    or_litres: int | None = None


@dataclass(frozen=True)
class VolumeOrShare(Volume):
    bare_percent: tuple[float, float] | None = None  # figures with no unit that mean a percentage

    def objection(self, label: str) -> str:
        return "" if PERCENT.search(label) else super().objection(label)

    def reader(self, cells: Collection[Cell], context: Context) -> Reader:
        is_headed = PERCENT.search(context.label)
        figures = {
            cell: text_of(cell).partition("%")[0].strip()
            for cell in cells
            if is_headed or "%" in text_of(cell)
        }
        read_percent = PERCENTAGE.reader(figures.values(), replace(context, label="", unit=""))
        read_litres = super().reader([cell for cell in cells if cell not in figures], context)
        has_unit = context.unit or self.unit_in(context.label)

        def read(cell: Cell) -> int | Share:
            if cell in figures:
                percent = read_percent(figures[cell])
                # A cell that shows 95% holds 0.95.
                is_fraction = percent <= 1 and isinstance(cell, float)
                return Share(100 * percent if is_fraction else percent)
            number = written(cell)
            if not has_unit and not number.unit and len(set(number.values.values())) == 1:
                figure = number.values.popitem()[1]
                if 0 < figure < 1 or (figure == 1 and self.bare_percent):
                    return Share(100 * figure, 1 if figure == 1 else None)
                if self.bare_percent and self.bare_percent[0] <= figure <= self.bare_percent[1]:
                    return Share(figure, round(figure))
            return read_litres(cell)

        return read


_AS_LITRES: dict[str, Any] = {
    "usual": (50, 200_000),
    "whole": True,
    "rounds": True,
    "units": VOLUME_UNITS,
    "foreign": other_than(VOLUME_UNITS),
}
LEVEL = Volume(0, MOST_READ_LITRES, **_AS_LITRES)
CAPACITY = Volume(1, MOST_LITRES, **_AS_LITRES)
LITRES = Volume(0, MOST_LITRES, **_AS_LITRES)
SAFE_FILL = VolumeOrShare(1, MOST_LITRES, **_AS_LITRES, bare_percent=(50, 100))
HEEL = VolumeOrShare(0, MOST_LITRES, **_AS_LITRES)
