"""The raw values of the rows that a plan rests on, as a snapshot keeps them.

Values go by field name and hold no wording, so labels and formats are free to change. Every field
counts unless it is listed here, so a new one is never overlooked.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypedDict

from django.db.models import Field, Model

from fleet.models import Compartment, Depot, HoursRule, Product, Station, Tanker
from fleet.models.base import Coded
from orders.models import Order, OrderLine
from planning.snapshots.day import Day
from planning.snapshots.opening import own_hours
from portal import company

Values = dict[str, Any]

KINDS: dict[str, type[Model]] = {
    "order": Order,
    "tanker": Tanker,
    "rule": HoursRule,
    "depot": Depot,
    "terminal": Depot,
    "station": Station,
    "product": Product,
}

_ANY_SITE = {"name", "address", "note", "kind"}
NOT_COMPARED: dict[type[Model], set[str]] = {
    Order: {"reference", "note", "one_off", "proposed", "reason"},
    Tanker: {"name"},
    Product: {"name"},
    HoursRule: {"name", "retired"},
    # Depots and stations share a table, so each has columns that only the other uses.
    # Whom a terminal serves is not for each of them to see. It shows in their tankers' `loads_at`.
    Depot: _ANY_SITE | {"depot", "service_minutes", "max_tanker_litres", "serves"},
    Station: _ANY_SITE | {"loading_minutes", "fuel", "products", "serves"},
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


# Dated and weekly rows count only as far as they bear on the day, so they are kept as what they
# come to. These are the names of such values, each with what a snapshot that lacks it holds.
OF_THE_DAY: dict[type[Model], Values] = {
    Depot: {"own_hours": None, "prices": {}, "allocations": {}},
    Station: {"own_hours": None},
}


class Described(TypedDict):
    name: str  # to speak of a row that has left the day
    values: Values


@company.read_once()
def describe_rows(day: Day) -> dict[str, Described]:
    """Return an entry under "kind:pk" for every row that a plan rests on."""
    named: dict[str, list[tuple[Model, str]]] = {
        "order": [(row, row.station.label) for row in day.orders],
        "tanker": [(row, row.code) for row in day.tankers],
        "rule": [(row, row.label) for row in day.rules],
        "depot": [(row, row.label) for row in day.loading_sites[: len(day.depots)]],
        "terminal": [(row, row.label) for row in day.terminals],
        "station": [(row, row.label) for row in day.stations],
        "product": [(row, row.label) for row in day.products],
    }
    described: dict[str, Described] = {}
    of_the_day = dict(_of_the_day(day))
    for kind, rows in named.items():
        reader = _Reader(KINDS[kind])
        for row, name in rows:
            values = reader.values_of(row) | of_the_day.get(row, {})
            described[f"{kind}:{row.pk}"] = {"name": name, "values": values}
    return described


def _of_the_day(day: Day) -> Iterator[tuple[Model, Values]]:
    orders: dict[Station, list[Order]] = {}
    for order in day.orders:
        orders.setdefault(order.station, []).append(order)
    for station, its in orders.items():
        yield station, {"own_hours": own_hours(station, day.date, day.reach, its)}
    for tanker, depots in day.sources.items():
        loads_at = [] if depots == [tanker.depot] else [depot.code for depot in depots]
        yield tanker, {"loads_at": loads_at, "hours_rule": _identity(tanker.followed_rule)}
    for depot in day.loading_sites:
        offers = day.supply.at(depot)
        values = {
            "own_hours": own_hours(depot, day.date, day.reach),
            "prices": {
                each.product.code: float(each.price.price)
                for each in offers
                if each.price and day.supply.has_choice(each.product)
            },
            # As granted. What other plans draw of it is for approval to check.
            "allocations": {
                each.product.code: each.allocation for each in offers if each.allocation is not None
            },
        }
        yield depot, values


def compared_fields(model: type[Model]) -> list[Field]:
    passed_over = NOT_COMPARED.get(model, ())
    fields: list[Field] = [*model._meta.concrete_fields, *model._meta.many_to_many]
    return [field for field in fields if not field.primary_key and field.name not in passed_over]


def read_values(model: type[Model], stored: Values) -> Values:
    """Return stored values as today's fields would hold them, ready to compare.

    A field that was added since has its default, as the rows did. One that was removed is dropped.
    """
    values = {field.name: _read(field, stored) for field in compared_fields(model)}
    values |= {name: stored.get(name, usual) for name, usual in OF_THE_DAY.get(model, {}).items()}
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
