"""Tables as CSV or XLSX files in which text stays text, whatever it looks like."""

import csv
import datetime
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import xlsxwriter

from sheets.errors import SheetError
from sheets.limits import MAX_ROWS

Rows = Iterable[Sequence[object]]

# A spreadsheet runs a CSV cell that starts with one of these marks, unless an apostrophe leads.
RUNS_AS_FORMULA = ("=", "+", "-", "@", "\t", "\r", "\n")
GUARDED = re.compile(r"'+[=+\-@\t\r\n0-9]")
NUMBER_FORMATS = {
    datetime.datetime: "yyyy-mm-dd hh:mm",
    datetime.date: "yyyy-mm-dd",
    datetime.time: "hh:mm",
}
TITLE_LENGTH = 31
NARROWEST, WIDEST, ROWS_MEASURED = 8, 50, 200


def guard(text: str) -> str:
    return f"'{text}" if text.startswith(RUNS_AS_FORMULA) or GUARDED.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if GUARDED.match(text) else text


def to_csv(header: Sequence[str], rows: Rows) -> bytes:
    """Return UTF-8 with a byte-order mark, without which Excel takes it for a code page."""
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(map(guard, header))
    writer.writerows(map(_csv_cell, row) for row in rows)
    return output.getvalue().encode("utf-8-sig")


def _csv_cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float | Decimal):
        text = str(round(value, 15) if isinstance(value, float) else value).removesuffix(".0")
        return f"{Decimal(text):f}" if "e" in text.lower() else text
    if isinstance(value, datetime.datetime):
        return value.replace(tzinfo=None).isoformat(" ", "seconds")
    if isinstance(value, datetime.time):
        return value.isoformat("minutes")
    return guard(str(value))


def to_xlsx(sheets: Mapping[str, tuple[Sequence[str], Rows]]) -> bytes:
    """Return a workbook. A moment is written as its own clock reads, with no time zone."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": True, "remove_timezone": True}) as book:
        styles = {
            kind: book.add_format({"num_format": code}) for kind, code in NUMBER_FORMATS.items()
        }
        styles[str] = book.add_format({"num_format": "@"})  # stays text when someone retypes it
        bold = book.add_format({"bold": True, "bottom": 1, "num_format": "@"})
        for title, (header, rows) in zip(_titles(sheets), sheets.values(), strict=True):
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for column, label in enumerate(header):
                sheet.write_string(0, column, label, bold)
            widths = dict(enumerate(map(len, header)))
            for line, row in enumerate(rows, start=1):
                if line == MAX_ROWS:
                    raise SheetError(f"A workbook's sheet holds at most {MAX_ROWS:,} rows.")
                for column, value in enumerate(row):
                    _write_cell(sheet, line, column, value, styles)
                    if line <= ROWS_MEASURED:
                        widths[column] = max(widths.get(column, 0), len(_csv_cell(value)))
            for column, width in widths.items():
                sheet.set_column(column, column, min(max(width + 2, NARROWEST), WIDEST))
    return output.getvalue()


def _write_cell(sheet: Any, line: int, column: int, value: object, styles: dict[type, Any]) -> None:
    if value is None or value == "":
        return
    if isinstance(value, bool):
        sheet.write_string(line, column, _csv_cell(value))
    elif isinstance(value, int | float | Decimal) and math.isfinite(value):
        sheet.write_number(line, column, value)
    elif isinstance(value, datetime.date | datetime.time):
        kind = next(kind for kind in NUMBER_FORMATS if isinstance(value, kind))
        sheet.write_datetime(line, column, value, styles[kind])
    elif str(value).startswith("<r>") and str(value).endswith("</r>"):
        # XlsxWriter would take this for its own markup, and write it unescaped.
        sheet.write_rich_string(line, column, "<", "r", str(value)[2:], styles[str])
    else:
        sheet.write_string(line, column, str(value), styles[str])


def _titles(wanted: Iterable[str]) -> list[str]:
    """Return titles that Excel accepts: short, distinct and free of its reserved marks."""
    titles: dict[str, str] = {}
    for text in wanted:
        stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", text)[:TITLE_LENGTH].strip("' ") or "Sheet"
        title, copy = stem, 1
        while title.lower() in titles:
            copy += 1
            title = f"{stem[: TITLE_LENGTH - 5]} {copy}"
        titles[title.lower()] = title
    return list(titles.values())
