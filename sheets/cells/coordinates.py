"""Latitudes and longitudes: in decimal degrees, or in degrees, minutes and seconds."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from sheets.cells.base import CellType, Context, Reader
from sheets.cells.numbers import SIGNS, written
from sheets.errors import CellError
from sheets.grid import Cell, plain_text

PART = r"\d{1,3}(?:[.,]\d+)?"
ANGLE = re.compile(
    rf"(?P<before>[-+nsew]?) ?(?P<degrees>{PART}) ?[°od:]? ?"
    rf"(?:(?<=\D)(?P<minutes>{PART}) ?['′:]? ?(?:(?<=\D)(?P<seconds>{PART}) ?[\"”'′]*)?)?"
    r" ?(?P<after>[nsew]?)"
)
# Tried in turn, until one cuts the cell in two.
BETWEEN = [
    re.compile(pattern)
    for pattern in (r"[;|/]", r", ", r"(?<=[nsew]),? ?(?=\d)", r" (?=[nsew] ?\d)", r" ", r",")
]
TWO_WITH_COMMAS = re.compile(r"(-?\d+,\d+),(-?\d+,\d+)")


@dataclass(frozen=True)
class Degrees(CellType):
    name: str
    limit: int
    sides: str  # the positive side's letter, then the negative's

    def decimal_marks(self, cells: Collection[Cell]) -> set[str]:
        return {mark for cell in cells if isinstance(cell, str) for mark in ".," if mark in cell}

    def reader(self, cells: Collection[Cell], context: Context) -> Reader:
        return self.read

    def read(self, cell: Cell) -> float:
        value = self._value(cell)
        if not abs(value) <= self.limit:
            hint = "; are latitude and longitude swapped?" if abs(value) <= 180 else ""
            raise CellError(
                f"is not a {self.name}, which is from -{self.limit} to {self.limit}{hint}"
            )
        return float(f"{value:.15g}")

    def _value(self, cell: Cell) -> float:
        number = written(cell)
        if number.values and not number.unit:
            return min(number.values.values(), key=abs)  # 45.512 is never thousands
        angle = ANGLE.fullmatch(plain_text(cell).translate(SIGNS))
        if angle and (side := angle["before"] + angle["after"]) in ("", "+", "-", *self.sides):
            degrees, minutes, seconds = (
                float((angle[part] or "0").replace(",", "."))
                for part in ("degrees", "minutes", "seconds")
            )
            if minutes < 60 and seconds <= 60:
                value = round(degrees + minutes / 60 + seconds / 3600, 7)
                return -value if side in ("-", self.sides[1]) else value
        raise CellError(f"is not a {self.name} in degrees")


LATITUDE = Degrees("latitude", 90, "ns")
LONGITUDE = Degrees("longitude", 180, "ew")


class Point(CellType):
    """Both in one cell. Latitude comes first unless the header, a letter or POINT() says not."""

    def reader(self, cells: Collection[Cell], context: Context) -> Reader:
        longitude_first = bool(re.search(r"(lon|lng).*lat", context.label.lower()))
        return lambda cell: self.read(cell, longitude_first)

    def read(self, cell: Cell, longitude_first: bool) -> tuple[float, float]:
        text = plain_text(cell)
        inside = text.removeprefix("point").strip("()[] ")
        both = TWO_WITH_COMMAS.fullmatch(inside)
        cuts = [both.groups()] if both else (between.split(inside) for between in BETWEEN)
        halves = next((cut for cut in cuts if len(cut) == 2), None)
        if not halves or re.fullmatch(r"-?\d+,\d+", inside):
            raise CellError("is not a latitude and a longitude; write them like 45.51, 9.21")
        first, second = (half.strip() for half in halves)
        if re.search("[ew]", first) or (
            (longitude_first or text.startswith("point")) and not re.search("[ns]", first)
        ):
            first, second = second, first
        return LATITUDE.read(first), LONGITUDE.read(second)
