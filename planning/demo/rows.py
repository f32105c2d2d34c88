"""Small steps that both demo companies share."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.db.models.functions import Lower
from django.db.models.lookups import In

from fleet.models import Depot, Product, Site, Station, Tanker
from fleet.services import CompartmentSpec, set_compartments
from orders.models import Order, OrderLine

PRODUCTS = {
    "diesel": ("Diesel", "0.835"),
    "gas95": ("Petrol 95", "0.745"),
    "gas91": ("Petrol 91", "0.74"),
    "hvo": ("HVO", "0.78"),
}


def demo_products() -> dict[str, Product]:
    return {
        code: Product.objects.get_or_create(
            code__iexact=code, defaults={"code": code, "name": name, "density": Decimal(density)}
        )[0]
        for code, (name, density) in PRODUCTS.items()
    }


def codes_are_free(site_codes: Iterable[str], tanker_codes: Iterable[str]) -> bool:
    """Whether a demo company can be added without touching anything that is there."""
    return not any(
        model.objects.filter(In(Lower("code"), [code.lower() for code in codes])).exists()
        for model, codes in ((Site, site_codes), (Tanker, tanker_codes))
    )


def add_tanker(depot: Depot, layout: Sequence[CompartmentSpec], **fields: Any) -> Tanker:
    tanker = Tanker.objects.create(depot=depot, **fields)
    set_compartments(tanker, layout)
    return tanker


def add_order(
    date: datetime.date, station: Station, litres: Mapping[Product, int], **fields: Any
) -> Order:
    order = Order.objects.create(date=date, station=station, **fields)
    OrderLine.objects.bulk_create(
        OrderLine(order=order, product=product, litres=amount) for product, amount in litres.items()
    )
    return order


def stations_to_supply(depots: Sequence[Depot], date: datetime.date) -> dict[str, Station]:
    """Return the depots' stations by code, or none when the date has its orders already."""
    if Order.objects.filter(date=date, station__depot__in=depots).exists():
        return {}
    stations = Station.objects.filter(depot__in=depots, retired=False)
    return {row.code: row for row in stations.prefetch_related("opening_periods")}
