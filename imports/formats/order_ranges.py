"""The columns of an order's range of litres, their value, and its being optional."""

from imports.formats import common
from imports.formats.product_columns import is_of_product
from sheets.cells.numbers import Number
from sheets.columns import Column
from sheets.errors import quoted
from sheets.records import Records
from sheets.table import Table, Targets

COLUMNS = [
    Column(
        "max_litres",
        common.litres(0, 1_000_000),
        "The most litres of that product, if the plan may top it up",
        "max liters, maximum litres, maximum liters, most litres, up to litres",
    ),
    Column(
        "litre_value",
        Number(0, 1_000_000, usual=(0, 100), money=True),
        "What each litre delivered today saves later",
        "liter value, value of a litre",
    ),
    Column(
        "min_drop_litres",
        common.litres(0, 1_000_000),
        "The smallest drop of a product that is topped up",
        "min drop, minimum drop, least drop",
    ),
    Column(
        "prize",
        Number(0, 1_000_000_000, money=True),
        "Any figure, even 0, makes the order optional: what the visit itself is worth",
        "worth of a visit",
    ),
]


def leave_unread_beside_product_columns(table: Table, targets: Targets) -> None:
    """In a row of several products, nothing says which of them a range or a value is for."""
    if not any(map(is_of_product, targets)):
        return
    for index, target in enumerate(targets):
        if target in ("max_litres", "litre_value"):
            targets[index] = ""
            table.notes.append(
                f"{quoted(table.labels[index])} is not read: it needs a row for each product."
            )


def start_open_ranges_at_zero(records: Records) -> None:
    """A row that gives only its most litres has no least."""
    litres = records.columns["litres"]
    for position, most in enumerate(records.columns.get("max_litres", ())):
        if most and litres[position] is None:
            litres[position] = 0
