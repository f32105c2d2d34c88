"""The raw values of the rows that a plan rests on, as a snapshot keeps them.

Values go by field name and hold no wording, so labels and formats are free to change. Every field
counts unless it is listed here, so a new one is never overlooked.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypedDict

from django.db.models import Field, Model

from fleet.models import Compartment, Depot, Product, Station, Tanker
from fleet.models.base import Coded
from orders.models import Order, OrderLine
from planning.snapshots.day import Day

Values = dict[str, Any]

KINDS: dict[str, type[Model]] = {
    "order": Order,
    "tanker": Tanker,
    "depot": Depot,
    "station": Station,
    "product": Product,
}

_ANY_SITE = {"name", "address", "note", "kind"}
NOT_COMPARED: dict[type[Model], set[str]] = {
    Order: {"reference", "note"},
    Tanker: {"name"},
    Product: {"name"},
    # Depots and stations share a table, so each has columns that only the other uses.
    Depot: _ANY_SITE | {"depot", "opens", "closes", "service_minutes", "max_tanker_litres"},
    Station: _ANY_SITE | {"loading_minutes"},
    # A part is stored under its record, by its place or its key.
    Compartment: {"tanker", "position"},
    OrderLine: {"order", "product"},
}


@dataclass(frozen=True)
class Parts:
    """Rows that belong to a record. Saving replaces them, so their ids mean nothing."""

    name: str  # the record's manager for them
    model: type[Model]
    key: str = ""  # the field that tells them apart; otherwise their place does, from 1


PARTS: dict[type[Model], list[Parts]] = {
    Tanker: [Parts("compartments", Compartment)],
    Order: [Parts("lines", OrderLine, key="product")],
}


class Described(TypedDict):
    name: str  # to speak of a row that has left the day
    values: Values


def describe_rows(day: Day) -> dict[str, Described]:
    """Return an entry under "kind:pk" for every row that a plan rests on."""
    named: dict[str, list[tuple[Model, str]]] = {
        "order": [(row, row.station.label) for row in day.orders],
        "tanker": [(row, row.code) for row in day.tankers],
        "depot": [(row, row.label) for row in day.depots],
        "station": [(row, row.label) for row in day.stations],
        "product": [(row, row.label) for row in day.products],
    }
    described: dict[str, Described] = {}
    for kind, rows in named.items():
        reader = _Reader(KINDS[kind])
        for row, name in rows:
            described[f"{kind}:{row.pk}"] = {"name": name, "values": reader.values_of(row)}
    return described


def compared_fields(model: type[Model]) -> list[Field]:
    passed_over = NOT_COMPARED.get(model, ())
    fields: list[Field] = [*model._meta.concrete_fields, *model._meta.many_to_many]
    return [field for field in fields if not field.primary_key and field.name not in passed_over]


def read_values(model: type[Model], stored: Values) -> Values:
    """Return stored values as today's fields would hold them, ready to compare.

    A field that was added since has its default, as the rows did. One that was removed is dropped.
    """
    values = {field.name: _read(field, stored) for field in compared_fields(model)}
    for parts in PARTS.get(model, ()):
        entries = stored.get(parts.name, {})
        values[parts.name] = {key: read_values(parts.model, entries[key]) for key in entries}
    return values


def _read(field: Field, stored: Values) -> Any:
    if field.is_relation:
        return stored.get(field.name, [] if field.many_to_many else None)
    if field.name in stored:
        return field.to_python(stored[field.name])
    if field.has_db_default() and not field.has_default():
        return field.to_python(field.db_default)
    return field.to_python(field.get_default())


class _Reader:
    """Looks a model's fields up once, for a day's thousands of rows."""

    def __init__(self, model: type[Model]) -> None:
        self.fields = compared_fields(model)
        self.parts = {parts: _Reader(parts.model) for parts in PARTS.get(model, ())}

    def values_of(self, row: Model) -> Values:
        values = {field.name: _raw(field, getattr(row, field.name)) for field in self.fields}
        for parts, reader in self.parts.items():
            values[parts.name] = {key: reader.values_of(part) for key, part in _keyed(row, parts)}
        return values


def _keyed(row: Model, parts: Parts) -> Iterator[tuple[str, Model]]:
    for place, part in enumerate(getattr(row, parts.name).all(), start=1):
        yield str(_identity(getattr(part, parts.key)) if parts.key else place), part


def _raw(field: Field, value: Any) -> Any:
    if field.many_to_many:
        return sorted(map(_identity, value.all()))  # here, as each database has its own collation
    if field.is_relation:
        return _identity(value)
    # Decimals and dates go as text, which their fields read back exactly.
    return value if isinstance(value, str | int | float | list | dict | None) else str(value)


def _identity(value: Any) -> Any:
    """A row goes by its code, as in the problem file."""
    return value.code if isinstance(value, Coded) else getattr(value, "pk", value)
