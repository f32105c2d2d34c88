"""Cells that hold a date, a time of day, or both, with or without an offset from UTC."""

import contextlib
import datetime
import re
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from sheets.cells.base import CellType, Context, Reader
from sheets.cells.dates import FIRST_YEAR, LAST_YEAR, SERIAL_ZERO, Date, readings_of
from sheets.cells.times import Time
from sheets.errors import CellError
from sheets.grid import Cell, plain_text

DAY_SECONDS = 86_400
ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.+Z-]*|\d{8}T\d{4}[\d.+Z-]*")
SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
UNIX_TIME = re.compile(r"(1\d{9})(?:\d{3})?")
CLOCK = re.compile(
    r"(?:^|(?<=[\s,t_-]))(?P<clock>\d\d?[:h]\d\d)(?::(?P<second>[0-5]\d)(?:[.,]\d+)?)?"
    r" ?(?P<half>[ap]\.?m\.?)? ?(?:h|hrs?|uhr|uur|น\.?)?"
    r" ?(?P<utc>z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?$"
)
# After a date, "6.30", "0630", "6 am" and "6h" are times too.
OTHER_CLOCK = re.compile(r"(?P<date>.*\d.*),? (?P<clock>\d\d?(?:\.?\d\d)? ?(?:[ap]m|h|uhr)?)")
IN_UTC = re.compile(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z]| ?[+-])")
NOT_A_TIME = "is not a date and time; write it like 2026-03-25 06:30"


class Stamp(NamedTuple):
    date: datetime.date | None
    seconds: int | None  # from midnight
    zone: datetime.tzinfo | None = None


class _Parts(NamedTuple):
    """A cell whose date, and perhaps time, must be read with the rest of the column's."""

    date: str
    clock: Cell | None
    seconds: int = 0
    zone: datetime.tzinfo | None = None


class Stamps(CellType):
    def reader(self, cells: Collection[Cell], context: Context) -> Reader:
        known = {cell: _plain_stamp(cell) or _parts(cell) for cell in cells}
        parts = [each for each in known.values() if isinstance(each, _Parts)]
        dates = dict.fromkeys(each.date for each in parts if each.date)
        clocks = {each.clock for each in parts if each.clock is not None}
        read_date = cache(Date().reader(dates, context))
        read_clock = cache(Time().reader(clocks, context))
        zone = datetime.UTC if IN_UTC.search(context.label) else None

        def read(cell: Cell) -> Stamp:
            found = known[cell]
            if isinstance(found, _Parts):
                try:
                    date = read_date(found.date) if found.date else None
                    minutes = None if found.clock is None else read_clock(found.clock)
                except CellError as error:
                    is_telling = error.setting or "first" in str(error)
                    raise error if is_telling else CellError(NOT_A_TIME) from None
                if (minutes or 0) * 60 > DAY_SECONDS:
                    raise CellError(NOT_A_TIME)
                found = Stamp(
                    date, None if minutes is None else minutes * 60 + found.seconds, found.zone
                )
            if found.date and not FIRST_YEAR <= found.date.year <= LAST_YEAR:
                raise CellError(NOT_A_TIME)
            return found._replace(zone=zone) if zone and not found.zone else found

        return read


def _plain_stamp(cell: Cell) -> Stamp | None:
    """Read what leaves no doubt: typed cells, ISO 8601, a spreadsheet's serial, and Unix time."""
    if isinstance(cell, str) and ISO.fullmatch(cell):
        with contextlib.suppress(ValueError):
            cell = datetime.datetime.fromisoformat(cell)
    if isinstance(cell, datetime.datetime):
        date = cell.date() if cell.year > 1900 else None
        return Stamp(date, _seconds(cell.time()), cell.tzinfo)
    if isinstance(cell, datetime.date):
        return Stamp(cell, None)
    if isinstance(cell, datetime.time):
        return Stamp(None, _seconds(cell))
    text = plain_text(cell)
    if SERIAL.fullmatch(text):
        days, seconds = divmod(round(float(text.replace(",", ".")) * DAY_SECONDS), DAY_SECONDS)
        return Stamp(SERIAL_ZERO + datetime.timedelta(days), None if len(text) == 5 else seconds)
    if found := UNIX_TIME.fullmatch(text):
        return _plain_stamp(datetime.datetime.fromtimestamp(int(found[1]), datetime.UTC))
    return None


def _seconds(time: datetime.time) -> int:
    """A spreadsheet may hold 06:00 as 05:59:59.999."""
    return time.hour * 3600 + time.minute * 60 + time.second + (time.microsecond >= 990_000)


def _parts(cell: Cell) -> _Parts:
    text = plain_text(cell)[:100]
    if found := CLOCK.search(text):
        date = re.sub(r"(?:(?<=\d)t|[\s,_-]| at| um| à)+$", "", text[: found.start()])
        clock = f"{found['clock']}{found['half'] or ''}"
        return _Parts(date, clock, int(found["second"] or 0), _zone(found))
    if (found := OTHER_CLOCK.fullmatch(text)) and readings_of(found["date"]):
        return _Parts(found["date"], found["clock"])
    if ":" not in text and readings_of(text):
        return _Parts(text, None)
    # A time after a date that was not understood must not pass for a time alone.
    return _Parts("", cell if len(re.findall(r"\d+", text)) <= 3 else "?")


def _zone(found: re.Match[str]) -> datetime.tzinfo | None:
    if not found["sign"]:
        return datetime.UTC if found["utc"] else None
    ahead = datetime.timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
    return datetime.timezone(ahead if found["sign"] == "+" else -ahead)
