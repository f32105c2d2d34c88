"""The road from a file to typed rows that all kinds share."""

import datetime
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from imports.formats.rivals import header_notes, rival_keys
from imports.formats.stated_units import DURATION, VOLUME, Dimension, find_units
from imports.formats.suggestions import Suggestions
from imports.formats.title_dates import date_of_titles
from sheets.book import open_book
from sheets.cells.base import CellType
from sheets.columns import Schema, check_no_twins, find_label
from sheets.errors import SheetError, quoted, some_of
from sheets.grid import Grid, Options, cell_at, squash, text_of, word_set
from sheets.records import Records, read_records
from sheets.table import Table, Targets, best_header, drop_non_data, find_table

Wanted = dict[str, tuple[int, CellType]]

ROWS_ABOVE_AND_BELOW = 100  # room for titles and totals


@dataclass
class Heading:
    label: str
    target: str  # "" when the column is not read
    examples: list[str]


@dataclass
class Parsed:
    """A file as it was understood. While anything is in `stops`, it cannot be imported."""

    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    header_line: int | None = None
    headings: list[Heading] = field(default_factory=list)  # none for a matrix
    records: Records = field(default_factory=Records)
    notes: list[str] = field(default_factory=list)
    stops: list[SheetError] = field(default_factory=list)
    densities: dict[str, float] = field(default_factory=dict)  # that weights were converted by
    is_dated_by_title: bool = False

    def prefer_date(self, date: datetime.date | None) -> None:
        """A day that a person gives outranks the title's."""
        dates = self.records.columns.get("date")
        if date and self.is_dated_by_title and dates and dates[0] != date:
            dates[:] = [date] * len(dates)
            self.notes.append(f"The date that was given, {date}, is used instead of the title's.")


class Format:
    name: ClassVar[str]
    schema: ClassVar[Schema]
    keys: ClassVar[tuple[str, ...]]  # the columns that say what a row is about
    stored_by: ClassVar[tuple[str, ...]] = ()  # the keys whose rivals an importer may prefer
    titles: ClassVar[str]  # what a sheet of this kind may be called
    spans: ClassVar[Mapping[str, tuple[str, str]]] = {}  # columns that hold two others
    most_rows: ClassVar[int] = 100_000
    # The columns whose unit may stand elsewhere, and the column that holds units.
    measured: ClassVar[Mapping[str, Dimension]] = {
        "service_minutes": DURATION,
        "max_tanker_litres": VOLUME,
    }
    unit_column: ClassVar[str] = ""

    @property
    def defaults(self) -> list[str]:
        """The columns that a person may give for the whole file."""
        return [name for name in ("depot", "date") if name in self.schema.columns]

    def parse(self, content: bytes, options: Options, products: Iterable[str] = ()) -> Parsed:
        """Read a file. `products` are the company's names for them, or those with densities."""
        parsed = Parsed(densities=dict(products) if isinstance(products, Mapping) else {})
        try:
            options = replace(options, mapping=self._resolved(options.mapping))
            grid = self._open(content, options, parsed)
            parsed.records = self.read(grid, options, frozenset(map(squash, products)), parsed)
        except SheetError as error:
            parsed.stops.append(error)
        parsed.notes += parsed.records.notes
        parsed.stops += parsed.records.questions.values()
        if not parsed.records.lines and not parsed.stops:
            parsed.notes.append(f"There are no {self.name} below the header.")
        return parsed

    def _resolved(self, mapping: Mapping[str, str]) -> dict[str, str]:
        return {header: target and self.column_named(target) for header, target in mapping.items()}

    def column_named(self, text: str) -> str:
        if found := self.schema.matches(text):
            return min(found, key=found.__getitem__)
        raise SheetError(
            f"{quoted(text)} is not a column of {self.name}."
            f"{Suggestions(self.schema.columns).offer(text)} "
            f"The columns are {', '.join(self.schema.columns)}."
        )

    def _open(self, content: bytes, options: Options, parsed: Parsed) -> Grid:
        def fit(grid: Grid) -> int:
            return self.fit(grid, options)

        def is_named_for_it(title: str) -> bool:
            return any(word in squash(title) for word in word_set(self.titles))

        book = open_book(content, options, self.most_rows + ROWS_ABOVE_AND_BELOW, fit)
        parsed.sheets = book.titles
        grid = book.pick(fit, is_named_for_it)
        parsed.sheet = grid.title
        parsed.notes += book.notes
        return grid

    def fit(self, grid: Grid, options: Options) -> int:
        return best_header(grid, self.schema, options.mapping)[1]

    def read(
        self, grid: Grid, options: Options, products: frozenset[str], parsed: Parsed
    ) -> Records:
        table = find_table(grid, self.schema, options)
        objections: dict[int, str] = {}
        targets = self._propose(table, options, products, objections)
        table.mapped = {find_label(table.labels, header) for header in options.mapping}
        self.complete(table, targets, products)
        parsed.header_line = table.header_line
        parsed.headings = _headings(table, targets)
        parsed.notes += objections.values()
        self.check_required(table.labels, targets)
        check_no_twins(table.labels, targets, options.mapping)
        drop_non_data(table, self.key_indices(targets))
        self.find_units(table, targets)
        for heading, target in zip(parsed.headings, targets, strict=True):
            heading.target = target or ""
        table.notes[:0] = header_notes(self.schema, table, targets, objections)
        records = read_records(table, self.wanted(table, targets), options)
        for name, ends in self.spans.items():
            _spread(records, name, ends)
        for name in self.keys:
            require(records, name)
        for name in self.stored_by:
            if rivals := rival_keys(self.schema, table, targets, name):
                records.rivals[name] = rivals
        self.settle(records, table, targets, options, parsed)
        self.finish(records)
        return records

    def _propose(
        self, table: Table, options: Options, products: frozenset[str], objections: dict[int, str]
    ) -> Targets:
        def doubt(index: int, name: str) -> int | None:
            if why := self.objection(table, index, name):
                objections[index] = f"{quoted(table.labels[index])} is not read as {name}: {why}."
                return None
            return self.doubt(table, index, name, products)

        return self.schema.propose(table.labels, options.mapping, doubt)

    def objection(self, table: Table, index: int, name: str) -> str:
        """Return why a header is not the column that it is spelt like, if it is not."""
        return self.schema.columns[name].type.objection(table.labels[index])

    def doubt(self, table: Table, index: int, name: str, products: frozenset[str]) -> int | None:
        """Return more than 0 where a column should give way to its rivals, None to all."""
        return 0

    def dimension_of(self, table: Table, index: int, target: str) -> Dimension | None:
        return self.measured.get(target)

    def find_units(self, table: Table, targets: Targets) -> None:
        measured = [
            (index, dimension)
            for index, target in enumerate(targets)
            if target and (dimension := self.dimension_of(table, index, target))
        ]
        find_units(table, targets, measured, self.unit_column)

    def settle(
        self, records: Records, table: Table, targets: Targets, options: Options, parsed: Parsed
    ) -> None:
        """Do what needs the table beside its records: its titles, headers and unread cells."""

    def complete(self, table: Table, targets: Targets, products: frozenset[str]) -> None:
        """Assign the columns that are known by their pattern and not by a spelling."""

    def key_indices(self, targets: Targets) -> list[int]:
        """Return the columns that tell a row of data from a total."""
        return [at for at, target in enumerate(targets) if target in self.keys]

    def required(self, targets: Targets) -> list[str]:
        return [name for name, column in self.schema.columns.items() if column.required]

    def check_required(self, labels: Sequence[str], targets: Targets) -> None:
        if missing := [name for name in self.required(targets) if name not in targets]:
            raise SheetError(
                f"No column was recognised as {' or '.join(missing)}. "
                f"The headers are {some_of([quoted(label) for label in labels], 20)}.",
                "mapping",
            )

    def wanted(self, table: Table, targets: Targets) -> Wanted:
        columns = self.schema.columns
        return {
            name: (targets.index(name), columns[name].type)
            for name in columns
            if name in targets and name != self.unit_column
        }

    def finish(self, records: Records) -> None:
        """Bring the columns to their plain form, and check what spans cells or rows."""
        raise NotImplementedError


def _headings(table: Table, targets: Targets) -> list[Heading]:
    return [
        Heading(label, target or "", [text_of(cell) for cell in table.examples(index, 3)])
        for index, (label, target) in enumerate(zip(table.labels, targets, strict=True))
    ]


def keep_unread(records: Records, table: Table, targets: Targets) -> None:
    """Keep what may tell apart two rows that read alike, such as their line numbers."""
    if unread := [index for index, target in enumerate(targets) if not target]:
        records.unread = {
            line: tuple([cell_at(row, index) for index in unread])
            for line, row in zip(table.lines, table.rows, strict=True)
        }


def date_from_titles(
    records: Records, table: Table, titles: str, options: Options, parsed: Parsed
) -> None:
    """Date every row by the title. Over a column of dates, it must say that it is the day."""
    has_dates = any(records.columns.get("date", ()))
    if date := date_of_titles(table.remarks, word_set(titles), options, records.notes, has_dates):
        records.columns["date"] = [date] * len(records.lines)
        parsed.is_dated_by_title = True


def unused_mappings(parsed: Parsed, mapping: Mapping[str, str]) -> list[str]:
    labels = [heading.label for heading in parsed.headings]
    return [header for header in mapping if labels and find_label(labels, header) is None]


def _spread(records: Records, name: str, ends: tuple[str, str]) -> None:
    """Split a column of pairs in two. A value in a column of its own outranks it."""
    if (pairs := records.columns.pop(name, None)) is None:
        return
    for side, end in enumerate(ends):
        own = records.columns.get(end) or [None] * len(pairs)
        records.columns[end] = [
            pair[side] if value is None and pair else value
            for value, pair in zip(own, pairs, strict=True)
        ]


def require(records: Records, name: str) -> None:
    for position, value in enumerate(records.columns[name]):
        if value is None and position not in records.problems:
            records.refuse(position, f"Nothing is given for {name}.")


def drop_repeats(records: Records, key: Callable[[int], Hashable], noun: str = "") -> None:
    """Keep one of rows that are alike. Refuse a row that has an earlier one's key and differs."""
    firsts: dict[Hashable, int] = {}
    repeats = []
    for position in records.sound():
        first = firsts.setdefault(key(position), position)
        if first == position:
            continue
        one, other = _comparable(records.row(first)), _comparable(records.row(position))
        if differing := [name for name in one if one[name] != other[name]]:
            records.refuse(
                position,
                f"This {noun} is also in row {records.lines[first]}, "
                f"with other values for {', '.join(differing)}.",
            )
        else:
            repeats.append(position)
    if repeats:
        records.notes.append("Rows that repeat an earlier one exactly are read once.")
        records.drop(repeats)


def _comparable(row: dict[str, Any]) -> dict[str, Any]:
    return {name: value.lower() if isinstance(value, str) else value for name, value in row.items()}
