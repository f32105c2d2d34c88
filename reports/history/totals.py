"""The figures that history reports, and how each is shown."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from portal import figures


@dataclass
class Totals:
    cost: Decimal = Decimal(0)
    km: float = 0.0
    litres: int = 0
    capacity: int = 0  # of the tankers, once for each trip
    trips: int = 0
    unserved_litres: int = 0

    def add(self, other: "Totals") -> None:
        self.cost += other.cost
        self.km += other.km
        self.litres += other.litres
        self.capacity += other.capacity
        self.trips += other.trips
        self.unserved_litres += other.unserved_litres

    @property
    def cost_per_1000_litres(self) -> Decimal | None:
        return self.cost * 1000 / self.litres if self.litres else None

    @property
    def fill_percent(self) -> float | None:
        return 100 * self.litres / self.capacity if self.capacity else None


class Measure(NamedTuple):
    key: str  # an attribute of Totals
    label: str
    unit: str  # "money" stands for the currency
    places: int
    better: int = 0  # 1 where more is better, -1 where less is

    def of(self, totals: Totals) -> figures.Number:
        return getattr(totals, self.key)

    def rounded(self, totals: Totals) -> figures.Number:
        value: Any = self.of(totals)
        return None if value is None else round(value, self.places)

    def shown(self, totals: Totals) -> str:
        return figures.grouped(self.of(totals), self.places) or "–"

    def change_percent(self, now: Totals, before: Totals) -> float | None:
        new, old = self.of(now), self.of(before)
        return 100 * (float(new) / float(old) - 1) if new is not None and old else None


MEASURES = (
    Measure("cost", "Cost", "money", 2),
    Measure("km", "Distance", "km", 1),
    Measure("litres", "Delivered", "L", 0),
    Measure("cost_per_1000_litres", "Cost per 1,000 L", "money", 2, better=-1),
    Measure("fill_percent", "Fill rate", "%", 1, better=1),
    Measure("trips", "Trips", "", 0),
    Measure("unserved_litres", "Unserved", "L", 0, better=-1),
)
TANKER_MEASURES = MEASURES[:-1]  # an unserved order is no tanker's
