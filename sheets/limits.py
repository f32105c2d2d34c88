"""How much is read. Each limit is checked before the work that it bounds."""

from sheets.errors import SheetError

MEGABYTE = 1_000_000
MAX_BYTES = 50 * MEGABYTE
MAX_UNPACKED_BYTES = 250 * MEGABYTE
MAX_ROWS = 1_048_576  # what a spreadsheet holds
MAX_COLUMNS = 2_000
MAX_CELLS = 5_000_000
MAX_WORKBOOK_MEMORY = 1_000 * MEGABYTE
MAX_WORKBOOK_SECONDS = 60

STRAY_CELL = "If a stray cell lies far from the table, copy the table alone to a new file."


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise SheetError(f"The file is larger than the limit of {MAX_BYTES // MEGABYTE} MB.")


def check_size(rows: int, columns: int, most_rows: int) -> None:
    for count, most, noun in (
        (rows, most_rows, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > most:
            raise SheetError(f"The sheet spans {count:,} {noun}, and the limit is {most:,}.")
