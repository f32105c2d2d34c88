"""Reads what an order asks for: its litres, their range and value, and its prize."""

from collections.abc import Mapping
from typing import TypedDict

from planning.solver.files.fields import Field
from planning.solver.model import limits
from planning.solver.model.problem import Product


class OrderLitres(TypedDict):
    litres: dict[str, int]
    max_litres: dict[str, int]
    litre_value: dict[str, float]
    min_drop_litres: int
    prize: float | None


def parse_order_litres(entry: Field, products: Mapping[str, Product]) -> OrderLitres:
    """A figure that could change no plan reads as unset."""
    litres = {p: amount for p, amount in _lines(entry["litres"], products).items() if amount}
    prize = entry["prize"].number() if entry["prize"].given else None
    if not litres and prize is None:
        unless = ", unless the order has a prize" if entry["max_litres"].given else ""
        entry["litres"].refuse(f"needs more than 0 litres of at least one product{unless}")
    tops = entry.get("max_litres", {})
    most = _lines(tops, products)
    for product, amount in most.items():
        if amount < (least := litres.get(product, 0)):
            tops[product].refuse(f"is {amount:,}, which is under the order's {least:,} litres")
    most = {p: amount for p, amount in most.items() if amount > litres.get(p, 0)}
    if not litres and not most:
        entry["litres"].refuse("needs more than 0 litres of a product, here or in max_litres")
    rates = entry.get("litre_value", {}).record(products, "product")
    values = {product: rates[product].number() for product in rates.value}
    least_drop = entry.get("min_drop_litres", 0).whole(0, limits.MAX_LITRES)
    return OrderLitres(
        litres=litres,
        max_litres=most,
        litre_value={p: rate for p, rate in values.items() if rate and (p in litres or p in most)},
        min_drop_litres=least_drop if most else 0,
        prize=prize,
    )


def _lines(lines: Field, products: Mapping[str, Product]) -> dict[str, int]:
    lines.record(products, "product")
    return {product: lines[product].whole(0, limits.MAX_LITRES) for product in lines.value}
