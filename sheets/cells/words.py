"""Text, codes, lists of codes, and one word out of a few."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from sheets.cells.base import CellType, Context, Reader
from sheets.errors import CellError
from sheets.grid import Cell, plain_text, squash, text_of, tidy

SHORTENED = re.compile(r"\d[.,]\d+E\+\d\d")
LISTED = re.compile(r'\s*"((?:[^"]|"")*)"\s*|([^,;/|+]+)')


@dataclass(frozen=True)
class Text(CellType):
    longest: int
    multiline: bool = False

    def is_nothing(self, cell: Cell) -> bool:
        return isinstance(cell, str) and not tidy(cell)

    def reader(self, cells: Collection[Cell], context: Context) -> Reader:
        return self.read

    def read(self, cell: Cell) -> str:
        text = text_of(cell)
        if self.multiline and isinstance(cell, str):
            text = "\n".join(map(tidy, cell.splitlines()))
        if len(text) > self.longest:
            raise CellError(f"is longer than {self.longest} characters")
        return text


@dataclass(frozen=True)
class Code(Text):
    def read(self, cell: Cell) -> str:
        if not isinstance(cell, str | float):
            raise CellError("was turned into a date by the spreadsheet; format the column as text")
        text = super().read(cell)
        if SHORTENED.fullmatch(text):
            raise CellError("lost digits in the spreadsheet; format the column as text")
        if not text.isprintable():
            raise CellError("holds a character that cannot be printed")
        return text


class Codes(CellType):
    def is_nothing(self, cell: Cell) -> bool:
        return cell in ("", "-", "–", "—")

    def reader(self, cells: Collection[Cell], context: Context) -> Reader:
        return lambda cell: split_codes(text_of(cell))


def split_codes(text: str) -> tuple[str, ...]:
    codes = (inside.replace('""', '"') or bare.strip() for inside, bare in LISTED.findall(text))
    return tuple(filter(None, codes))


def join_codes(codes: Iterable[str]) -> str:
    """Return what `split_codes` reads back, whatever marks the codes hold."""
    return ", ".join(
        code if re.fullmatch(r"\w[\w .-]*", code) else '"{}"'.format(code.replace('"', '""'))
        for code in codes
    )


class Choice(CellType):
    def __init__(self, spellings: Mapping[Any, str], expected: str) -> None:
        self.expected = expected
        self.values = {
            squash(word) or word.strip(): value
            for value, words in spellings.items()
            for word in words.split(",")
        }

    def reader(self, cells: Collection[Cell], context: Context) -> Reader:
        return self.read

    def read(self, cell: Cell) -> Any:
        text = plain_text(cell).removesuffix(".0")
        word = text if re.search(r"\d", text) else squash(text) or text
        if word not in self.values:
            raise CellError(f"is not {self.expected}")
        return self.values[word]


YES = (
    "yes, y, true, t, 1, x, ✓, ✔, si, sim, oui, ja, j, tak, ano, evet, igen, ya, có, wahr, vrai, "
    "verdadero, verdadeiro, vero, waar, да, так, истина, ναι, نعم, ใช่, มี, 是, 有, はい, あり, 예"
)
NO = (
    "no, n, false, f, 0, ✗, non, nein, nee, nej, nei, não, nie, ne, nem, hayır, tidak, không, "
    "falsch, faux, falso, onwaar, нет, ні, ложь, όχι, لا, ไม่, ไม่ใช่, ไม่มี, 否, 无, いいえ, なし, "
    "아니오"
)


def yes_or_no(more_yes: str = "yes", more_no: str = "no") -> Choice:
    return Choice({True: f"{YES}, {more_yes}", False: f"{NO}, {more_no}"}, "yes or no")
