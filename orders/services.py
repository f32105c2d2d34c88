"""Writes that pages, imports and the API share. Call them inside `accounts.audit.editing`."""

from collections.abc import Collection, Mapping

from django.core.exceptions import ValidationError

from fleet.models import Product
from orders.lines import Line
from orders.models import BACKWARDS, Order, OrderLine

__all__ = ["NO_LEAST", "NO_LITRES", "Line", "fault_of", "line_rows", "set_lines"]

NO_LITRES = "An order needs litres of at least one product."
NO_LEAST = "Only an optional order may have no least litres at all."


def fault_of(lines: Collection[Line], is_optional: bool) -> str:
    """Return why these cannot be an order's lines, or nothing."""
    if any(line.most < line.litres for line in lines):
        return BACKWARDS
    if not any(line.most for line in lines):
        return NO_LITRES
    return "" if is_optional or any(line.litres for line in lines) else NO_LEAST


def set_lines(order: Order, litres: Mapping[Product, int | Line]) -> None:
    """Replace what an order asks for. A product with no litres gets no line."""
    lines = {product: Line.of(amount) for product, amount in litres.items()}
    if fault := fault_of(lines.values(), order.is_optional):
        raise ValidationError(fault)
    OrderLine.objects.filter(order=order).delete()
    OrderLine.objects.bulk_create(line_rows(order, {key.pk: lines[key] for key in lines}))


def line_rows(order: Order, lines: Mapping[int, Line]) -> list[OrderLine]:
    """Return unsaved rows for lines by product id, for those who write many orders at once."""
    return [
        OrderLine(order_id=order.pk, product_id=product, **line._asdict())
        for product, line in lines.items()
        if line.most
    ]
