"""What a table may hold, and which of a file's headers stands for what."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from sheets.cells.base import CellType
from sheets.errors import SheetError, quoted
from sheets.grid import plain_text, squash, word_set

BRACKETED = re.compile(r"[(\[【][^)\]】]*[)\]】]")
UNITS = word_set(
    "g, mm, cm, ml, l, lt, ltr, litre, litres, liter, liters, litros, kl, hl, m3, gal, kg, t, "
    "tonnes, km, m, mi, miles, min, mins, minutes, h, hr, hrs, hours, s, sec, seconds, deg, "
    "degrees, dd, wgs84, eur, usd, gbp, thb, hh:mm, yyyy-mm-dd, dd/mm/yyyy, mm/dd/yyyy, yes/no, "
    "y/n, unit, units, ลิตร, กม"
)
JOINING_WORDS = word_set("of, the, in, de, del, la, du, da, do, di, della, der, des, van")
LONGEST_HEADER = 120

Rank = tuple[int, int]


@dataclass(frozen=True)
class Column:
    name: str
    type: CellType
    meaning: str
    spellings: str = ""  # other headers for it, the surest first, with commas between
    required: bool = False
    several: bool = False  # more than one of a file's columns may be this one


class Schema:
    """A table's columns. `subject` holds words that add nothing, as "station" in "station name".

    `is_unit` knows the table's own units, where a row of them stands under the header.
    """

    def __init__(
        self,
        columns: Sequence[Column],
        subject: str = "",
        is_unit: Callable[[str], bool] = lambda text: False,
    ) -> None:
        self.is_unit = is_unit
        self.columns = {column.name: column for column in columns}
        self.required = {column.name for column in columns if column.required}
        self.fillers = word_set(subject) | JOINING_WORDS
        self.spellings: dict[str, dict[str, int]] = {}
        for column in columns:
            for rank, spelling in enumerate([column.name, *column.spellings.split(",")]):
                if key := squash(spelling):
                    self.spellings.setdefault(key, {}).setdefault(column.name, rank)

    def matches(self, label: str) -> dict[str, Rank]:
        """Return the columns that a header could be, each with a rank: the lower, the surer."""
        for loss, form in enumerate(self._forms(plain_text(label[:LONGEST_HEADER]))):
            if found := self.spellings.get(squash(form)):
                return {name: (rank, loss) for name, rank in found.items()}
        return {}

    def _forms(self, label: str) -> Iterator[str]:
        yield label
        bare = BRACKETED.sub(" ", label)
        yield bare
        words = [squash(word) for word in re.split(r"[\s_.,'’-]+", bare) if word]
        if len(words) > 1:
            yield "".join(word for word in words if word not in JOINING_WORDS)
            yield "".join(word for word in words if word not in self.fillers)
            if words[-1] in UNITS:
                yield "".join(word for word in words[:-1] if word not in JOINING_WORDS)
                yield "".join(word for word in words[:-1] if word not in self.fillers)
        if re.search("[\u0370-\uffdf]", label):  # the same word in two scripts
            yield re.sub("[^a-z]", "", label)

    def fit(self, labels: Sequence[str], mapping: Mapping[str, str]) -> int:
        """Score a row as a header. Required columns count double."""
        chosen = {squash(label): target for label, target in mapping.items() if target}
        names = {
            chosen.get(squash(label)) or next(iter(self.matches(label)), "")
            for label in labels
            if label
        }
        return len(names - {""}) + len(names & self.required)

    def propose(self, labels: Sequence[str], mapping: Mapping[str, str]) -> list[str | None]:
        """Return each header's column: "" where the mapping says none, None where none is known."""
        targets: list[str | None] = [None] * len(labels)
        for header, target in reversed(list(mapping.items())):  # the later of two rivals wins
            index = find_label(labels, header)
            if index is not None and targets[index] is None:
                targets[index] = target if self._is_free(target, targets) else ""
        ranked = sorted(
            (rank, index, name)
            for index, label in enumerate(labels)
            for name, rank in self.matches(label).items()
        )
        offers = [(index, name) for _, index, name in ranked if targets[index] is None]
        for index, name in offers:
            if targets[index] is None and name not in targets:
                targets[index] = name
        # A plate is a tanker's name beside a code, and its code where there is no other.
        for index, name in offers:
            if (
                name in self.required
                and name not in targets
                and targets[index] not in self.required
            ):
                targets[index] = name
        return targets

    def _is_free(self, target: str, targets: Sequence[str | None]) -> bool:
        return target not in targets or (target in self.columns and self.columns[target].several)


def find_label(labels: Sequence[str], header: str) -> int | None:
    if header in labels:
        return labels.index(header)
    key = squash(header)
    return next((index for index, label in enumerate(labels) if key and squash(label) == key), None)


def check_no_twins(
    labels: Sequence[str], targets: Sequence[str | None], mapping: Mapping[str, str]
) -> None:
    """Refuse to pick between two columns with one header, unless a person has."""
    unread = [label for label, target in zip(labels, targets, strict=True) if not target]
    for label, target in zip(labels, targets, strict=True):
        for twin in unread if target and label not in mapping else ():
            if twin.startswith(f"{label} (column ") and twin not in mapping:
                raise SheetError(
                    f"Two columns could be {target}: {quoted(label)} and {quoted(twin)}.", "mapping"
                )
