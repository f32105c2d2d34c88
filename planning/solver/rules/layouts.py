"""Tankers' compartments as the numbers that the loading test works on."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from planning.solver.model.problem import Compartment


class CompartmentLayout(NamedTuple):
    """Compartments, largest first, with or without a meter."""

    metered: bool
    litres: tuple[int, ...]
    products: tuple[int, ...]  # a bit for each product that it takes


def arrange(
    compartments: Sequence[Compartment], metered: bool, products: Iterable[str]
) -> tuple[CompartmentLayout, tuple[int, ...]]:
    """Return the layout, and where each of its compartments is on the tanker."""
    bits = [(1 << bit, product) for bit, product in enumerate(products)]
    rows = (
        (compartment.litres, sum(bit for bit, product in bits if compartment.takes(product)), index)
        for index, compartment in enumerate(compartments)
    )
    litres, takes, places = zip(*sorted(rows, reverse=True), strict=True)
    return CompartmentLayout(metered, litres, takes), places


class PlainLoader:
    """A `compartments.Loader` for one layout, numbered 0, that needs no compiler."""

    def __init__(self, layout: CompartmentLayout, products: int) -> None:
        self.products = products
        self.metered = [layout.metered]
        self.compartment_count = [len(layout.litres)]
        self.compartment_litres, self.compartment_products = [layout.litres], [layout.products]
        self.layout = self.need_count = self.spilt = self.searches = self.steps = 0
        self.product_litres, self.needs, self.need_end, self.need_in, self.stack = _arrays(5)
        self.seen_at, self.covered, self.last_added, self.next_need = _arrays(4)
        self.room, self.free = _arrays(2)


def _arrays(count: int) -> list[Any]:
    """Most tests touch few of their thousands of sets, so entries are made as they are met."""
    return [defaultdict(int) for _ in range(count)]
