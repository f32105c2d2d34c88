"""An order's quantity: a volume, or a weight that its product's density turns into litres."""

import itertools
import math
import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from imports.formats import common
from imports.formats.stated_units import QUANTITY, topics_of
from imports.formats.units import CURRENCIES, KG_UNITS, other_than
from sheets.cells.base import CellType, Context, Reader
from sheets.cells.numbers import Number, nearest_whole, shown, written
from sheets.cells.units import CURRENCY_SIGN, unit_in, unit_words
from sheets.errors import CellError, quoted
from sheets.grid import Cell, cell_at, squash, word_set
from sheets.records import Records
from sheets.table import Table

LITRES = common.litres(0, 1_000_000)
KILOGRAMS = Number(0, 1_000_000, usual=(40, 200_000), units=KG_UNITS)
NO_QUANTITIES = other_than(QUANTITY.units)
MONEY_WORDS = CURRENCIES | word_set(
    "price, cost, value, rate, vat, tax, currency, curr, precio, importe, valor, iva, moneda, "
    "preis, betrag, wert, nettowert, mwst, währung, prix, montant, tva, devise, prezzo, importo, "
    "preço, prijs, bedrag, cena, kwota, wartość, tutar, цена, сумма, ราคา, 金额, 单价"
)
RANGE = re.compile(r"\d[\d,. ]{0,12}[-–] ?\d[\d,. ]{0,12}")
OF_A_SUM = word_set("net, gross, line, sales")


class Weight(NamedTuple):
    kg: float
    unit: str
    label: str


class Quantity(CellType):
    def decimal_marks(self, cells: Collection[Cell]) -> set[str]:
        return LITRES.decimal_marks(cells)

    def reader(self, cells: Collection[Cell], context: Context) -> Reader:
        heading = unit_in(context.label, QUANTITY.units) or context.unit
        is_weight = names_a_weight(context.label, context.unit)
        units = {cell: _own_unit(cell) for cell in cells}
        weights = {cell for cell, own in units.items() if (own in KG_UNITS if own else is_weight)}
        read_litres = LITRES.reader([cell for cell in cells if cell not in weights], context)
        read_kg = KILOGRAMS.reader(weights, replace(context, notes=[]))

        def read(cell: Cell) -> object:
            if isinstance(cell, str) and RANGE.fullmatch(cell):
                raise CellError("is not a number; give the top of a range under max_litres")
            if cell not in weights:
                return read_litres(cell)
            kg = read_kg(cell)
            if kg and not (units[cell] or heading):
                raise CellError("is a weight with no unit; end its header with (kg) or (t)")
            return kg and Weight(kg, units[cell] or heading, context.label)

        return read


def _own_unit(cell: Cell) -> str:
    return squash(written(cell).unit) if isinstance(cell, str) and not cell.isdecimal() else ""


def weights_to_litres(records: Records, densities: Mapping[str, float]) -> None:
    products, volumes = records.columns["product"], records.columns["litres"]
    loosely = {squash(name): density for name, density in densities.items()}
    exactly = {name.lower(): density for name, density in densities.items()}
    used: dict[str, float] = {}
    for position, weight in enumerate(volumes):
        if not isinstance(weight, Weight):
            continue
        volumes[position], product = None, products[position]
        if position in records.problems:
            continue
        if not (density := exactly.get(product.lower()) or loosely.get(squash(product))):
            why = "is not among the products" if densities else "has no density at hand"
            records.refuse(
                position,
                f"{weight.label}: {quoted(weight.unit)} is not litres, and {quoted(product)} "
                f"{why}. A weight is converted when it is imported, by a known product's density.",
            )
        elif weight.kg / density > LITRES.high:
            records.refuse(position, f"{weight.label}: this is over {shown(LITRES.high)} litres.")
        else:
            volumes[position], used[product] = nearest_whole(weight.kg / density), density
    if used:
        densities_used = ", ".join(f"{name} at {each:g} kg/L" for name, each in used.items())
        records.notes.append(f"Weights are converted to whole litres: {densities_used}.")


def names_a_weight(label: str, unit_in_title: str = "") -> bool:
    unit = unit_in(label, QUANTITY.units) or unit_in_title
    return unit in KG_UNITS if unit else "weight" in topics_of(label)


def names_money(label: str) -> bool:
    return bool(CURRENCY_SIGN.search(label) or MONEY_WORDS.intersection(unit_words(label)))


def why_no_quantity(table: Table, index: int) -> str:
    """Return what a column holds, if that is plainly neither a volume nor a weight."""
    label, examples = table.labels[index], table.examples(index, 20)
    units = [written(cell).unit for cell in examples]
    if names_money(label) or sum(map(names_money, units)) * 2 > len(units):
        return "it is money"
    if unit_in(label, QUANTITY.units) or any(squash(unit) in QUANTITY.units for unit in units):
        return ""
    if other := unit_in(label, NO_QUANTITIES):
        return f"it is in {other}"
    if "%" in label:
        return "it is a percentage"
    if "amount" in unit_words(label) and _amounts_are_money(table, index):
        return "it looks like money"
    return ""


def _amounts_are_money(table: Table, index: int) -> bool:
    """In accounts an amount is a sum of money, and at a pump it is litres."""
    if OF_A_SUM.intersection(unit_words(table.labels[index])):
        return True
    figures = [written(cell).values.values() for cell in table.examples(index, 20)]
    if any(len({*each}) == 1 and round(min(each), 1) != min(each) for each in figures):
        return True  # it has cents
    priced = [at for at, label in enumerate(table.labels) if at != index and names_money(label)]
    prices = [
        at for at in priced if "price" in topics_of(re.sub("(?i)currency", "", table.labels[at]))
    ]
    if priced and not prices:
        return True
    return any(_buys_round_litres(table, index, at) for at in prices)


def _buys_round_litres(table: Table, amount: int, price: int) -> bool:
    def is_round(row: Collection[Cell]) -> bool:
        amounts, prices = (written(cell).values.values() for cell in row)
        return any(
            each > 0 and math.isclose(total / each, round(total / each, -1), abs_tol=0.02)
            for total, each in itertools.product(amounts, prices)
        )

    return all(is_round((cell_at(row, amount), cell_at(row, price))) for row in table.rows[:3])
