"""Opening hours by weekday, read by the same parser as the pages' and kept as its text."""

import importlib
import re
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from types import ModuleType

from sheets.cells.base import CellType, Context, Reader
from sheets.cells.times import DAY, Span
from sheets.errors import CellError
from sheets.grid import Cell, plain_text, squash, text_of, word_set

# Each weekday's column, from Monday, with its other headers.
DAYS = {
    "monday": "mon, lunes, lundi, montag, lunedì, segunda, maandag, จันทร์",
    "tuesday": "tue, tues, martes, mardi, dienstag, martedì, terça, dinsdag, อังคาร",
    "wednesday": "wed, miércoles, mercredi, mittwoch, mercoledì, quarta, woensdag, พุธ",
    "thursday": "thu, thur, thurs, jueves, jeudi, donnerstag, giovedì, quinta, donderdag, พฤหัสบดี",
    "friday": "fri, viernes, vendredi, freitag, venerdì, sexta, vrijdag, ศุกร์",
    "saturday": "sat, sábado, samedi, samstag, sabato, zaterdag, เสาร์",
    "sunday": "sun, domingo, dimanche, sonntag, domenica, zondag, อาทิตย์",
}
CLOSED = word_set("closed, shut, off, cerrado, fermé, geschlossen, chiuso, fechado, gesloten, ปิด")
LIKE_HOURS = re.compile(r"\d\D{0,5}(?:[-–—~]| to | bis | a ) ?\d|24 ?h|24/7|all day")


@contextmanager
def _parser() -> Iterator[ModuleType]:
    """It brings in Django, though no settings, so only a file with such hours loads it."""
    import django_stubs_ext
    from django.core.exceptions import ValidationError

    if "fleet.week" not in sys.modules:
        django_stubs_ext.monkeypatch()  # as the settings do, before any field is defined
    try:
        yield importlib.import_module("fleet.week")
    except ValidationError as error:
        raise CellError(f"cannot be read: {error.message.removesuffix('.')}") from None


class WeekHours(CellType):
    """Such as "Mon-Fri 06:00-12:00, 14:00-18:00; Sun closed"."""

    def reader(self, cells: Collection[Cell], context: Context) -> Reader:
        return self.read

    def read(self, cell: Cell) -> str:
        text = "\n".join(map(text_of, str(cell).splitlines()))
        with _parser() as week:
            return week.format_week(week.parse_week(text))

    def reads(self, cell: Cell) -> bool:
        try:
            return bool(re.match(r"[^\W\d]", text_of(cell)) and self.read(cell))
        except CellError:
            return False


class DayHours(CellType):
    """One day's periods, in any way that a spreadsheet writes times, or "closed"."""

    def is_nothing(self, cell: Cell) -> bool:
        return text_of(cell) == ""  # a dash may well mean closed

    def reader(self, cells: Collection[Cell], context: Context) -> Reader:
        return self.read

    def read(self, cell: Cell) -> str:
        text = "; ".join(map(plain_text, str(cell).splitlines()))
        if squash(text) in CLOSED:
            return "closed"
        parts = re.split(r"[;&]|,(?!\d\d(?:[- ]|$))| and |/(?!7$)", text)
        try:
            spans = [Span().read(part) for part in parts if squash(part)]
        except CellError:
            spans = []
        if not spans:
            raise CellError("is not a day's hours; write 06:00-18:00 or closed, or leave it empty")
        periods = [(opens or 0, DAY if closes is None else closes) for opens, closes in spans]
        with _parser() as week:
            return week.format_periods(week.checked_periods(periods))


def looks_like_hours(cell: Cell) -> bool:
    text = plain_text(cell)
    return isinstance(cell, str) and (squash(text) in CLOSED or bool(LIKE_HOURS.search(text)))
