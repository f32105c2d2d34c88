"""A depot's day as a problem file: its tankers, where they load, and the stations with tanks."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fleet.models import Depot, Product, Station
from fleet.roads import roads_between
from orders.models import Order
from planning.snapshots.day import Day
from planning.snapshots.snapshot import problem_without_travel
from planning.snapshots.travel import travel_entry
from planning.solver.model.limits import MAX_PRODUCTS, MAX_SITES, MAX_TANKERS
from portal import company
from stock.outlooks import ProductStock

FURTHEST_DAYS = 14

Stock = Mapping[Station, Sequence[ProductStock]]


class CannotProposeError(Exception):
    """Why nothing was proposed or accepted, in a dispatcher's words."""


def is_within_reach(date: datetime.date) -> bool:
    return 0 <= (date - company.today()).days <= FURTHEST_DAYS


def require_within_reach(date: datetime.date) -> None:
    if not is_within_reach(date):
        raise CannotProposeError(
            f"Orders are proposed for today, or for up to {FURTHEST_DAYS} days ahead."
        )


@dataclass(frozen=True)
class _StockDay(Day):
    stock: Stock
    placed: Sequence[Order]

    @cached_property
    def orders(self) -> list[Order]:
        return list(self.placed)

    @cached_property
    def stations(self) -> list[Station]:
        return list(dict.fromkeys([*self.stock, *(order.station for order in self.placed)]))

    @cached_property
    def products(self) -> list[Product]:
        ordered = {line.product for order in self.placed for line in order.lines.all()}
        stocked = {each.product for own in self.stock.values() for each in own}
        return sorted(ordered | stocked, key=lambda product: product.pk)


def problem_file(
    date: datetime.date, depots: Sequence[Depot], stock: Stock, orders: Sequence[Order] = ()
) -> dict[str, Any]:
    """Its distances are stored or estimated. No routing engine is asked."""
    day = _StockDay(date, depots, stock, orders)
    for count, most, things in (
        (len(day.sites), MAX_SITES, "depots and stations with tanks"),
        (len(day.shifts), MAX_TANKERS, "shifts"),
        (len(day.products), MAX_PRODUCTS, "products in tanks"),
    ):
        if count > most:
            raise CannotProposeError(
                f"{depots[0].label} has {count:,} {things}; one plan takes at most {most:,}."
            )
    travel = travel_entry([site.code for site in day.sites], roads_between(day.sites))
    return problem_without_travel(day) | {"travel": travel}
