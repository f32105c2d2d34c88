"""What proposing needs to know of a station, and what it makes of it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

from planning.solver.model.problem import Period
from stock.forecasting.outlook import Outlook
from stock.forecasting.records import Inflow


class Urgency(IntEnum):
    MUST = 0  # it may run dry before the next delivery day
    SHOULD = 1  # it will have to be served on that day
    COULD = 2  # it has room for a worthwhile drop
    NO_NEED = 3

    @property
    def words(self) -> str:
        return "No need" if self is Urgency.NO_NEED else f"{self.name.capitalize()} go"


class Ordered(NamedTuple):
    """An order that no approved plan delivers yet, for the date or before it."""

    opens: float  # in the forecasts' minutes
    sure: Mapping[str, int]  # nothing, if it is optional
    most: Mapping[str, int]


@dataclass(frozen=True, eq=False)
class ManagedStation:
    """A station on the date to plan. Its outlooks hold the recorded and approved deliveries."""

    id: str
    products: Mapping[str, Outlook]
    midnight: float  # that begins the date
    windows: Sequence[Period]  # in minutes from then; none if it cannot be served on the date
    next_chances: Sequence[Period]  # its first window on each of its next two delivery days
    not_before: float = 0.0  # from midnight: when the first tanker starts, or else now
    service_minutes: float = 0.0
    tankers: frozenset[str] | None = None
    min_drop_litres: Mapping[str, int] = field(default_factory=dict)
    stale: frozenset[str] = frozenset()  # the products whose readings are
    # The products that are on order already, with the room that their top-ups may take.
    on_order: Mapping[str, int] = field(default_factory=dict)

    def with_orders(self, orders: Iterable[Ordered]) -> "ManagedStation":
        """Count on these, so that nothing is ordered twice."""
        products, on_order = dict(self.products), dict(self.on_order)
        for opens, sure, most in orders:
            for product in most.keys() & products.keys():
                outlook, litres = products[product], sure.get(product, 0)
                products[product] = outlook.receiving([Inflow(max(opens, outlook.read_at), litres)])
                on_order[product] = on_order.get(product, 0) + most[product] - litres
        return replace(self, products=products, on_order=on_order)


@dataclass(frozen=True)
class Proposal:
    """An order for one station. Its windows are in minutes from the date's midnight."""

    station: str
    urgency: Urgency
    litres: Mapping[str, int]
    max_litres: Mapping[str, int]  # of every product that it may get
    litre_value: Mapping[str, float]
    min_drop_litres: int
    prize: float | None
    windows: Sequence[Period]
    priority: str
    may_split: bool
    runs_out: float | None  # at its usual sales, with no delivery
    reason: str
