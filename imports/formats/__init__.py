"""What each kind of spreadsheet holds and how it is read. Needs neither Django nor a database."""

from imports.formats.base import Format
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
