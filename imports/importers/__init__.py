"""Compares a parsed file with what is stored, writes the difference, and exports."""

from imports.formats import register_format
from imports.formats.base import Format
from imports.importers.base import Importer
from imports.importers.distances import DistanceImporter
from imports.importers.orders import OrderImporter
from imports.importers.prices import PriceImporter
from imports.importers.stations import StationImporter
from imports.importers.tankers import TankerImporter

IMPORTERS: dict[str, type[Importer]] = {
    "stations": StationImporter,
    "tankers": TankerImporter,
    "orders": OrderImporter,
    "distances": DistanceImporter,
    "prices": PriceImporter,
}


def register_importer(kind: Format, importer: type[Importer]) -> None:
    """Give an upper app's records the import pages, the templates, the export and the command."""
    register_format(kind)
    IMPORTERS[kind.name] = importer
