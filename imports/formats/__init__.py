"""What each kind of spreadsheet holds and how it is read. Needs neither Django nor a database."""

from imports.formats.base import Format, Parsed
from imports.formats.distances import Distances
from imports.formats.orders import Orders
from imports.formats.prices import Prices
from imports.formats.stations import Stations
from imports.formats.tankers import Tankers

FORMATS: dict[str, Format] = {
    each.name: each for each in (Stations(), Tankers(), Orders(), Distances(), Prices())
}


def register_format(kind: Format) -> None:
    """Add a kind from an app above this one, before the addresses or arguments are read."""
    FORMATS[kind.name] = kind


def likelier_kind(kind: str, parsed: Parsed) -> str:
    """Return another kind that the file's headers plainly suit better, or ""."""
    labels = [heading.label for heading in parsed.headings]

    def merit(other: Format) -> int:
        targets = other.schema.propose(labels, {})
        is_whole = all(name in targets for name in other.required(targets))
        return other.schema.fit(labels, {}) if is_whole or other.name == kind else 0

    merits = {name: merit(other) for name, other in FORMATS.items()}
    best = max(merits, key=merits.__getitem__)
    return best if merits[best] >= merits[kind] + 2 else ""
