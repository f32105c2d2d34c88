"""Writes that pages, imports and the API share. Call them inside `accounts.audit.editing`."""

from collections.abc import Mapping

from django.core.exceptions import ValidationError

from fleet.models import Product
from orders.models import Order, OrderLine

NO_LITRES = "An order needs litres of at least one product."


def set_lines(order: Order, litres: Mapping[Product, int]) -> None:
    """Replace what an order asks for. A product with no litres gets no line."""
    lines = [OrderLine(order=order, product=key, litres=n) for key, n in litres.items() if n]
    if not lines:
        raise ValidationError(NO_LITRES)
    OrderLine.objects.filter(order=order).delete()
    OrderLine.objects.bulk_create(lines)
