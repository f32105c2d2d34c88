"""Imports of records that are compared one by one, as dictionaries of their columns."""

import math
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from django.db.models import QuerySet

from accounts.audit import Record, change_between, new_change
from accounts.models import Change
from fleet.models import Depot
from fleet.terminals import without_bare_terminals
from imports.importers.base import BATCH, IN_AN_IMPORT, SHOWN, Entry, Importer, batches
from imports.importers.earlier_keys import keep_earlier_key
from imports.importers.names import Names, RowError, code_key
from portal.clock import ClockField, format_clock, past_midnight
from portal.figures import plain, yes_or_no
from sheets.errors import SheetError
from sheets.export import Rows
from sheets.grid import tidy

Values = dict[str, Any]

NO_DEPOT = "There is no depot to import into. An administrator adds one."


class Edit(NamedTuple):
    record: Any
    before: Values  # empty for a new record
    after: Values


class EditImporter(Importer):
    model: ClassVar[type[Record]]
    fields: ClassVar[tuple[str, ...]]  # the columns that are fields of the model, by one name
    links: ClassVar[tuple[str, ...]]  # the model's other fields that `assign` sets
    # Columns that are not plain fields, each with what an empty cell stands for.
    others: ClassVar[Values] = {}
    span: ClassVar[tuple[str, str] | None] = None  # the times that may run past midnight

    @cached_property
    def edits(self) -> list[Edit]:
        return []

    @cached_property
    def defaults(self) -> Values:
        return {name: getattr(self.model(), name) for name in self.fields} | self.others

    @cached_property
    def clocks(self) -> set[str]:
        return {each.name for each in self.model._meta.fields if isinstance(each, ClockField)}

    def stored(self) -> QuerySet[Any]:
        """Return the user's records, with whatever `values` and `describe` read."""
        raise NotImplementedError

    def values(self, record: Any) -> Values:
        return {name: getattr(record, name) for name in self.fields}

    def assign(self, record: Any, values: Values) -> None:
        for name in self.fields:
            setattr(record, name, values[name])

    def write_parts(self) -> None:
        """Store the rows that belong to the edited records, such as an order's lines."""

    def merged(self, before: Values, given: Values) -> Values:
        """Lay a row over what is stored. An empty cell gives its field the default."""
        after = dict(before or self.defaults)
        for name, value in given.items():
            if value is None:
                value = self.defaults.get(name)
            elif isinstance(self.defaults.get(name), Decimal):
                value = round(Decimal(str(value)), 4)
            if name not in before or not _is_alike(before[name], value):
                after[name] = value
        if not self.span:
            return after
        start, end = (after[name] for name in self.span)
        after[self.span[1]] = end = past_midnight(start, end)
        if start is not None and end is not None and end < start:
            raise RowError(f"The time under {self.span[1]} is before the one under {self.span[0]}.")
        return after

    def count(self, line: int, label: str, edit: Edit) -> None:
        preview = self.preview
        if edit.before == edit.after:
            preview.unchanged += 1
            return
        self.edits.append(edit)
        self.digest.update(repr((edit.before, edit.after)).encode())
        preview.changed += bool(edit.before)
        preview.added += not edit.before
        entries = preview.changes if edit.before else preview.additions
        if len(entries) < SHOWN:
            old = edit.before or self.defaults
            differences = [
                (name, self.text(name, old.get(name)), self.text(name, value))
                for name, value in edit.after.items()
                if name not in ("code", "station")
            ]
            entries.append(Entry(line, label, [each for each in differences if each[1] != each[2]]))

    def cell(self, name: str, value: Any) -> Any:
        """Return a value as it is exported."""
        return format_clock(value) if name in self.clocks else value

    def text(self, name: str, value: Any) -> str:
        cell = None if value is None else self.cell(name, value)
        if isinstance(cell, bool):
            return yes_or_no(cell)
        return plain(cell) if isinstance(cell, int | float | Decimal | None) else str(cell)

    def write(self) -> None:
        described = {edit.record.pk: edit.record.describe() for edit in self.edits if edit.before}
        for edit in self.edits:
            self.assign(edit.record, edit.after)
        added = [edit.record for edit in self.edits if not edit.before]
        self.model.objects.bulk_create(added, BATCH)
        # An upsert is many times quicker than bulk_update.
        self.model.objects.bulk_create(
            [edit.record for edit in self.edits if edit.before],
            BATCH,
            update_conflicts=True,
            unique_fields=[self.model._meta.pk.name],
            update_fields=[*self.fields, *self.links],
        )
        self.write_parts()
        trail = [new_change(self.user, record, "Added") for record in added]
        for keys in batches(described):
            for record in self.stored().filter(pk__in=keys):
                before = described[record.pk]
                if change := change_between(self.user, record, before, record.describe()):
                    trail.append(change)
        for change in trail:
            change.action += IN_AN_IMPORT
        Change.objects.bulk_create(trail, BATCH)


class CodedImporter(EditImporter):
    """Records such as stations and tankers: each has a code and a depot."""

    links: ClassVar[tuple[str, ...]] = ("depot",)

    @cached_property
    def depots(self) -> Names[Depot]:
        return Names(self.visible(Depot), "depot")

    def values(self, record: Any) -> Values:
        return super().values(record) | {"depot": record.depot.code}

    def assign(self, record: Any, values: Values) -> None:
        super().assign(record, values)
        record.depot = self.depots.find(values["depot"])

    def every_code(self) -> QuerySet[Any]:
        """Return all the records that share these codes, whoever may see them."""
        return self.model.objects.all()

    def compare(self) -> None:
        self.known = {code_key(record.code): record for record in self.held(self.stored())}
        taken = set(map(code_key, self.every_code().values_list("code", flat=True)))
        home = self._default_depot()
        self.preview.warnings += keep_earlier_key(
            self.records, "code", lambda code: code_key(code) in self.known, self._is_meant
        )
        self.recognise()
        for position in self.records.sound():
            given = self.records.row(position)
            key = code_key(given["code"])
            record = self.known.get(key)
            try:
                if not record and key in taken:
                    raise RowError(self.why_taken(key))
                before = self.values(record) if record else {}
                after = self._after(before, given, home)
            except RowError as error:
                self.records.refuse(position, str(error))
            else:
                edit = Edit(record or self.model(), before, after)
                self.count(self.records.lines[position], after["code"], edit)
        self._warn_of_lost_zeros()

    def _is_meant(self, position: int, code: str) -> bool:
        record = self.known.get(code_key(code))
        return record is not None and self.resembles(self.records.row(position), record)

    def resembles(self, given: Values, record: Any) -> bool:
        """Say whether a row describes this record, whatever its code."""
        raise NotImplementedError

    def recognise(self) -> None:
        """Give rows that came with no code those of the stored records that they mean."""

    def why_taken(self, key: str) -> str:
        return "This code is in use at a depot that you do not work at."

    def resolve(self, before: Values, given: Values) -> None:
        """Put the codes of stored records in place of the row's own words for them."""

    def settle(self, before: Values, after: Values) -> None:
        """Check and tidy what spans a changed record's columns, or raise RowError."""

    def _default_depot(self) -> str:
        active = list(without_bare_terminals(self.visible(Depot)).filter(retired=False))
        try:
            if not self.depots.rows:
                raise RowError(NO_DEPOT)
            if self.depot:
                return self.depots.find(self.depot).code
        except RowError as error:
            self.preview.stops.append(SheetError(str(error)))
        return active[0].code if len(active) == 1 else ""

    def _after(self, before: Values, given: Values, home: str) -> Values:
        if not (named := given.get("depot") or before.get("depot") or home):
            if "depot" not in given and not self.preview.stops:
                self.preview.stops.append(SheetError("The file names no depot.", "depot"))
            raise RowError("Nothing is given for depot.")
        given |= {"code": before.get("code", given["code"]), "depot": self.depots.find(named).code}
        self.resolve(before, given)
        after = self.merged(before, given)
        if after != before:
            self.settle(before, after)
        if after != before and not after["retired"]:
            self.depots.require_active([after["depot"]])
        return after

    def _warn_of_lost_zeros(self) -> None:
        padded = {key.lstrip("0"): row for key, row in self.known.items() if key.startswith("0")}
        self.preview.warnings += [
            f"{edit.after['code']} is new, but {twin.code} exists. Were its leading zeros lost?"
            for edit in self.edits
            if not edit.before and (twin := padded.get(edit.after["code"].lower()))
        ]

    def export(self) -> tuple[Sequence[str], Rows]:
        rows = map(self.values, self.stored().iterator(BATCH))
        return self.header, ([self.cell(name, row[name]) for name in self.header] for row in rows)


def _is_alike(stored: Any, read: Any) -> bool:
    """A spreadsheet keeps 15 digits, and the reader tidies spaces. Neither is a change."""
    if isinstance(stored, float) and isinstance(read, int | float):
        return math.isclose(stored, read, rel_tol=1e-13, abs_tol=1e-13)
    if isinstance(stored, str) and isinstance(read, str):
        return stored == read or tidy(stored) == tidy(read)
    return False
