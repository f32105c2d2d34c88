"""The `import_table` command, as far as it needs no Django."""

import argparse
import datetime
import io
import json
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Protocol

from imports.formats import FORMATS
from imports.formats.base import Parsed, unused_mappings
from imports.formats.places import Place, doubts_about
from imports.formats.product_columns import OF_PRODUCT
from sheets.cells.dates import ORDERS
from sheets.cells.times import Time
from sheets.errors import SheetError, quoted, some_of
from sheets.grid import Options
from sheets.limits import MAX_BYTES

DESCRIPTION = "Imports records, such as stations, tankers or orders, from a spreadsheet."
REFUSED = 2
DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ","}
REMEDIES = {
    "date_order": "Say which with --date-order dmy or --date-order mdy.",
    "decimal": "Say which mark is the decimal one with --decimal point or --decimal comma.",
    "encoding": "Name it with --encoding, or save the file as UTF-8.",
    "header_line": "Check --header-line.",
    "mapping": 'Say what a header means with --map "Header=column".',
    "sheet": "Name one with --sheet.",
    "depot": "Add a depot column, or give --depot.",
    "date": "Add a date column, or give --date.",
}


class Output(Protocol):
    def write(self, text: str, /) -> object: ...


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("kind", metavar="KIND", choices=list(FORMATS), help=", ".join(FORMATS))
    add("file", metavar="FILE", help="CSV, TSV, XLSX, XLS or ODS; - reads standard input")
    add(
        "--map",
        action="append",
        default=[],
        type=_header_and_column,
        metavar="HEADER=COLUMN",
        help="what a header means; with nothing after = its column is not read",
    )
    add("--parse-only", action="store_true", help="print the rows as JSON; needs no database")
    add("--dry-run", action="store_true", help="say what would change, and change nothing")
    add("--skip-bad-rows", action="store_true", help="import the other rows")
    add("--depot", default="", metavar="CODE", help="for new rows that name no depot")
    add("--date", type=_date, metavar="YYYY-MM-DD", help="for orders and prices that have no date")
    add("--date-order", choices=list(ORDERS), default="", help="how to read 03/04/2026")
    add("--decimal", choices=list(DECIMALS), metavar="{point,comma}", help="how to read 1.234")
    add("--encoding", default="", help="a text file's encoding, such as cp1250")
    add("--sheet", default="", metavar="TITLE", help="the sheet of a workbook")
    add("--header-line", type=int, metavar="N", help="the line that holds the header")


def _header_and_column(text: str) -> tuple[str, str]:
    header, equals, column = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not like Header=column")
    return header.strip(), column.strip()


def _date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not like 2026-03-25") from None


def parse_file(given: dict[str, Any], products: Iterable[str] = ()) -> Parsed:
    options = Options(
        encoding=given["encoding"],
        sheet=given["sheet"],
        header_line=given["header_line"],
        decimal=DECIMALS.get(given["decimal"], ""),
        date_order=given["date_order"],
        mapping=dict(given["map"]),
    )
    try:
        with sys.stdin.buffer if given["file"] == "-" else Path(given["file"]).open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        return Parsed(stops=[SheetError(f"{given['file']} cannot be read: {error.strerror}.")])
    parsed = FORMATS[given["kind"]].parse(content, options, products)
    parsed.prefer_date(given["date"])
    for header in unused_mappings(parsed, options.mapping):
        parsed.stops.append(SheetError(f"--map names {quoted(header)}, which is not a header."))
    return parsed


def report(
    errors: Output,
    parsed: Parsed,
    stops: Iterable[SheetError],
    refusals: Iterable[tuple[int, str]],
    warnings: Iterable[str],
) -> None:
    """Say how the file was read, and what was wrong with it."""
    headings = parsed.headings
    renamed = [
        f"{quoted(each.label)} as {each.target.replace(OF_PRODUCT, 'litres of ', 1)}"
        for each in headings
        if each.target not in ("", each.label.lower())
    ]
    unread = [quoted(each.label) for each in headings if each.examples and not each.target]
    messages = [
        *([f"note: Read {', '.join(renamed)}."] if renamed else []),
        *([f"note: Columns that were not read: {some_of(unread, 20)}."] if unread else []),
        *(f"note: {note}" for note in parsed.notes),
        *(f"warning: {warning}" for warning in warnings),
        *(f"line {line}: {cause}" for line, cause in refusals),
        *(f"error: {stop} {REMEDIES.get(stop.setting, '')}".rstrip() for stop in stops),
    ]
    for message in messages:
        errors.write(f"{message}\n")


def print_rows(given: dict[str, Any], output: Output, errors: Output) -> int:
    """Do what --parse-only does, and return the exit status."""
    parsed, kind = parse_file(given), given["kind"]
    records, columns = parsed.records, FORMATS[kind].schema.columns
    defaults = {name: given[name] for name in FORMATS[kind].defaults if given[name]}
    times = [name for name in records.columns if isinstance(columns[name].type, Time)]
    encode = json.JSONEncoder(ensure_ascii=False, default=_iso).encode
    places = []
    for position in records.sound():
        row = records.row(position)
        row |= {name: value for name, value in defaults.items() if row.get(name) is None}
        output.write(encode(_plain(row, times)) + "\n")
        if row.get("lat") is not None:
            places.append(Place(row["code"], (row["lat"], row["lon"])))
    report(errors, parsed, parsed.stops, records.refusals(), doubts_about(places))
    return REFUSED if parsed.stops or (records.problems and not given["skip_bad_rows"]) else 0


def _iso(value: datetime.date) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(timespec="seconds" if value.second else "minutes")
    return value.isoformat()


def _plain(row: dict[str, Any], times: list[str]) -> dict[str, Any]:
    for name, value in row.items():
        if name in times and value is not None:
            row[name] = f"{value // 60:02}:{value % 60:02}"
        elif isinstance(value, float) and value.is_integer():
            row[name] = int(value)
    if "compartments" in row:
        row["compartments"] = [
            hold._asdict() if hold.products else hold.litres for hold in row["compartments"]
        ]
    return row


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser("tankroute import_table", description=DESCRIPTION)
    add_arguments(parser)
    given = vars(parser.parse_args(arguments))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # as JSON is, whatever the locale
    try:
        status = print_rows(given, sys.stdout, sys.stderr)
        sys.stdout.flush()
    except BrokenPipeError:  # as when piped to `head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status
