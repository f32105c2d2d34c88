import datetime
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, TypeVar

from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from accounts.models import User
from accounts.scoping import Scoped, require
from imports.formats.base import Parsed
from sheets.errors import SheetError
from sheets.export import Rows

Item = TypeVar("Item")

SHOWN = 100  # entries of each sort in a preview
BATCH = 500
IN_AN_IMPORT = " in an import"  # ends each action in the audit trail


class NotImportedError(Exception):
    """Nothing was written."""


class Entry(NamedTuple):
    line: int
    label: str
    values: list[tuple[str, str, str]]  # column, before and after


@dataclass
class Preview:
    """What an import would do. The entries are the first few; the counts are whole."""

    added: int = 0
    changed: int = 0
    unchanged: int = 0
    untimed: int = 0  # new stations for which the file gives no unloading time
    additions: list[Entry] = field(default_factory=list)
    changes: list[Entry] = field(default_factory=list)
    refusals: list[tuple[int, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    stops: list[SheetError] = field(default_factory=list)
    fingerprint: str = ""

    @property
    def refused(self) -> int:
        return len({line for line, _ in self.refusals})

    def summary(self) -> str:
        counts = f"{self.added:,} added, {self.changed:,} changed, {self.unchanged:,} unchanged"
        return f"{counts}, {self.refused:,} refused" if self.refusals else counts


class Importer:
    """One comparison of a file with the database. `user` is None for the command line.

    `depot` and `date` are for rows that give none, and `unloading_minutes` for new stations.
    """

    model: ClassVar[type[Scoped]]
    header: ClassVar[tuple[str, ...]]  # of the template and the export

    def __init__(
        self,
        user: User | None,
        depot: str = "",
        date: datetime.date | None = None,
        unloading_minutes: int | None = None,
    ) -> None:
        self.user, self.depot, self.date = user, depot, date
        self.unloading_minutes = unloading_minutes
        self.preview = Preview()
        self.digest = hashlib.sha256()
        self.is_writing = False

    def review(self, parsed: Parsed) -> Preview:
        preview, self.parsed, self.records = self.preview, parsed, parsed.records
        preview.stops += parsed.stops
        if self.records.lines:
            self.compare()
        preview.refusals = self.records.refusals()
        self.digest.update(repr((preview.refusals, preview.unchanged)).encode())
        preview.fingerprint = self.digest.hexdigest()
        return preview

    def apply(self, parsed: Parsed, skip_bad_rows: bool, previewed: str | None = None) -> Preview:
        """Write everything or nothing. `previewed` is the fingerprint that the user agreed to."""
        require(self.user is None or self.model.may_change(self.user))
        self.is_writing = True
        try:
            with transaction.atomic():
                preview = self.review(parsed)
                if previewed not in (None, preview.fingerprint):
                    raise NotImportedError("The data changed after the preview. Check it again.")
                if preview.stops:
                    raise NotImportedError("The file cannot be read as it stands.")
                if preview.refusals and not skip_bad_rows:
                    raise NotImportedError("Some rows were refused. Correct them, or skip them.")
                self.write()
        except IntegrityError:
            raise NotImportedError("Someone else has just added one of these. Try again.") from None
        return preview

    def visible(self, model: type[Scoped]) -> QuerySet[Any]:
        return model.objects.visible_to(self.user) if self.user else model.objects.all()

    def held(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        """Keep others from editing these rows between the comparison and the write."""
        rows = rows.order_by("pk")
        return rows.select_for_update(no_key=True, of=["self"]) if self.is_writing else rows

    def compare(self) -> None:
        raise NotImplementedError

    def write(self) -> None:
        raise NotImplementedError

    def export(self) -> tuple[Sequence[str], Rows]:
        """Return all that the user may see, as a table that imports back unchanged."""
        raise NotImplementedError


def batches(items: Iterable[Item], size: int = BATCH) -> Iterator[list[Item]]:
    listed = list(items)
    return (listed[start : start + size] for start in range(0, len(listed), size))
