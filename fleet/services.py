"""Writes that pages, imports and the API share. Call them inside `accounts.audit.editing`."""

from collections.abc import Sequence
from typing import NamedTuple

from django.core.exceptions import ValidationError

from fleet.models import MAX_COMPARTMENTS, Compartment, Product, Tanker


class CompartmentSpec(NamedTuple):
    litres: int
    products: Sequence[Product] = ()  # none takes any product


def set_compartments(tanker: Tanker, layout: Sequence[CompartmentSpec]) -> None:
    """Replace a tanker's compartments, front to back."""
    if not 1 <= len(layout) <= MAX_COMPARTMENTS:
        raise ValidationError(f"A tanker has from 1 to {MAX_COMPARTMENTS} compartments.")
    Compartment.objects.filter(tanker=tanker).delete()
    for position, spec in enumerate(layout, start=1):
        compartment = tanker.compartments.create(position=position, litres=spec.litres)
        compartment.products.add(*spec.products)
