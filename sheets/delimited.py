"""Separated text to rows. Unlike a strict CSV reader, it survives a stray quote."""

import re
from collections import Counter
from collections.abc import Callable, Iterator

from sheets.errors import SheetError
from sheets.export import unguard
from sheets.grid import Grid, Row
from sheets.limits import check_size

SEPARATORS = "\t;|,"
DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
DECORATION = re.compile(r"\s*(```.*|[-=_+|:\s]{4,})")  # a code fence, or a rule under a header
TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how exports make Excel keep leading zeros
SAMPLE_LINES = 100
LINES_IN_A_CELL = 200


def read_delimited(text: str, most_rows: int, fit: Callable[[Grid], int]) -> Grid:
    """Split by the separator under which the header `fit`s best, or else the commonest."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\x00", "").rstrip("\n\x1a")
    if re.match(r"\s*(<[?!a-z]|%PDF|\{\s*\"|\[\s*[\[{])", text[:200], re.IGNORECASE):
        raise SheetError(
            "This is a web page, XML, JSON or PDF, whatever its name. Save it as CSV or XLSX."
        )
    check_size(text.count("\n") + 1, 1, most_rows)
    lines = text.split("\n")
    if declared := DECLARED.fullmatch(lines[0].strip()):
        lines[0], separator = "", declared[1]
    else:
        separator = max(SEPARATORS, key=lambda each: _merit(lines[:SAMPLE_LINES], each, fit))
    return _Splitter(lines, separator).grid(most_rows)


def _merit(lines: list[str], separator: str, fit: Callable[[Grid], int]) -> tuple[int, int, int]:
    if not any(separator in line for line in lines):
        return -1, 0, separator == ","
    grid = _Splitter([line[:20_000] for line in lines], separator).grid()
    widths = Counter(len(row) for row in grid.rows if len(row) > 1)
    return fit(grid), widths.total(), max(widths.values(), default=0)


class _Splitter:
    def __init__(self, lines: list[str], separator: str) -> None:
        self.lines, self.separator = lines, separator
        mark = re.escape(separator)
        end = rf" *(?={mark}|\Z)"
        self.proper = re.compile(rf' *"((?:[^"]|"")*+)"{end}')
        self.loose = re.compile(rf' *"(.*?)"{end}')  # quotes inside were not doubled
        self.bare = re.compile(rf"[^{mark}\n]*")
        self.unclosed = re.compile(rf'(?:^|{mark}) *"(?:[^"]|"")*+\Z')
        sample = (re.sub('"[^"]*"', "", line) for line in lines[:SAMPLE_LINES])
        widths = Counter(line.count(separator) + 1 for line in sample if separator in line)
        self.width = max(widths, key=widths.__getitem__, default=1)

    def grid(self, most_rows: int = 0) -> Grid:
        grid = Grid([], [], separator=self.separator)
        if most_rows:
            check_size(len(self.lines), self.width, most_rows)
        widest = 0
        for line, row in self._rows():
            if any(row):
                grid.rows.append(row)
                grid.lines.append(line)
                widest = max(widest, len(row))
                if most_rows and (widest == len(row) > self.width):
                    check_size(len(grid.rows), widest, most_rows)
        return grid

    def _rows(self) -> Iterator[tuple[int, Row]]:
        known: dict[str, str] = {}  # long tables repeat their values, so each is kept once
        resume = 0
        for index, line in enumerate(self.lines):
            if index < resume or DECORATION.fullmatch(line):
                continue
            if '"' in line:
                cells, used = self._quoted_row(index)
                resume = index + used
            else:
                cells = line.split(self.separator)
            yield (
                index + 1,
                [known.get(cell) or known.setdefault(cell, _cleaned(cell)) for cell in cells],
            )

    def _quoted_row(self, index: int) -> tuple[list[str], int]:
        """Return a row's cells, and the number of lines that it takes."""
        line = self.lines[index]
        if (cells := self._split(line, self.proper)) is not None:
            return cells, 1
        literal = [_without_stray_quote(cell) for cell in line.split(self.separator)]
        if self.unclosed.search(line) and (spanning := self._spanning_row(index, literal)):
            return spanning
        loose = self._split(line, self.loose, lenient=True) or literal
        return (literal if len(literal) == self.width > len(loose) else loose), 1

    def _spanning_row(self, index: int, first: list[str]) -> tuple[list[str], int] | None:
        """Read on for the closing quote, unless that would swallow rows."""
        text = self.lines[index]
        for used, line in enumerate(self.lines[index + 1 : index + LINES_IN_A_CELL], start=2):
            if self._are_both_rows(first, line.split(self.separator)):
                return None
            text += "\n" + line
            if '"' in line:
                if (cells := self._split(text, self.proper)) is not None:
                    return cells, used
                if not self.unclosed.search(text):
                    return None
        return None

    def _are_both_rows(self, first: list[str], later: list[str]) -> bool:
        return len(first) == len(later) == self.width > 2 and all(
            one.strip()[0].isdigit() == other.strip()[0].isdigit()
            for one, other in zip(first, later, strict=True)
            if one.strip() and other.strip()
        )

    def _split(self, text: str, quoted: re.Pattern[str], lenient: bool = False) -> list[str] | None:
        cells, position = [], 0
        while position <= len(text):
            if match := quoted.match(text, position):
                cells.append(match[1].replace('""', '"'))
            elif match := self.bare.match(text, position):
                opens_quote = match[0].lstrip(" ").startswith('"')
                if (opens_quote and not lenient) or text.startswith("\n", match.end()):
                    return None
                cells.append(_without_stray_quote(match[0]))
            position = match.end() + 1 if match else len(text) + 1
        return cells


def _without_stray_quote(cell: str) -> str:
    text = cell.strip()
    if len(text) > 1 and text[0] == text[-1] == '"':
        return text[1:-1]
    return text[1:] if text.startswith('"') and text.count('"') == 1 else cell


def _cleaned(cell: str) -> str:
    text = cell.strip()
    if text.startswith("=") and (formula := TEXT_FORMULA.fullmatch(text)):
        return formula[1]
    # The guarded mark may be a tab or a line end, so the guard comes off before the spaces.
    return unguard(cell.lstrip()).strip() if text.startswith("'") else text
