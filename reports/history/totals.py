"""The figures that history reports, and how each is shown."""

from dataclasses import dataclass
from decimal import Decimal

from portal.figures import Number
from reports.quantities import MONEY, Quantity


@dataclass
class Totals:
    """The first seven are as planned. The rest are 0 in a report that has no records."""

    cost: Decimal = Decimal(0)
    km: float = 0.0
    litres: int = 0
    capacity: int = 0  # of the tankers, once for each trip
    trips: int = 0
    unserved_litres: int = 0
    stops: int = 0  # of the approved plans
    records: int = 0  # of a delivery, or of a failure
    off_plan_records: int = 0  # of stops that a replan took from their tankers
    due_litres: int = 0  # planned for the stops that have records
    delivered_litres: int = 0
    short_litres: int = 0  # stop by stop, so that too much at one does not hide too little
    failed_stops: int = 0

    def add(self, other: "Totals") -> None:
        self.cost += other.cost
        self.km += other.km
        self.litres += other.litres
        self.capacity += other.capacity
        self.trips += other.trips
        self.unserved_litres += other.unserved_litres
        self.stops += other.stops
        self.records += other.records
        self.off_plan_records += other.off_plan_records
        self.due_litres += other.due_litres
        self.delivered_litres += other.delivered_litres
        self.short_litres += other.short_litres
        self.failed_stops += other.failed_stops

    @property
    def cost_per_1000_litres(self) -> Decimal | None:
        return self.cost * 1000 / self.litres if self.litres else None

    @property
    def fill_percent(self) -> float | None:
        return 100 * self.litres / self.capacity if self.capacity else None

    @property
    def recorded_stops(self) -> int:
        return self.records - self.off_plan_records

    @property
    def recorded_percent(self) -> float | None:
        return 100 * self.recorded_stops / self.stops if self.stops else None


@dataclass(frozen=True, eq=False)
class Measure(Quantity):
    better: int = 0  # 1 where more is better, -1 where less is
    title: str = ""  # its name where no heading says whether it is planned or recorded
    needs_records: bool = False  # without any it is unknown, not 0

    def of(self, totals: Totals) -> Number:
        return None if self.needs_records and not totals.records else getattr(totals, self.key)

    def change_percent(self, now: Totals, before: Totals) -> float | None:
        new, old = self.of(now), self.of(before)
        return 100 * (float(new) / float(old) - 1) if new is not None and old else None


MEASURES = (
    Measure("cost", "Cost", MONEY, 2, title="Planned cost"),
    Measure("km", "Distance", "km", 1, title="Planned distance"),
    Measure("litres", "Volume", "L", 0, title="Planned litres"),
    Measure("cost_per_1000_litres", "Per 1,000 L", MONEY, 2, -1, "Planned per 1,000 L"),
    Measure("fill_percent", "Fill rate", "%", 1, 1, "Planned fill rate"),
    Measure("trips", "Trips", "", 0, title="Planned trips"),
    Measure("unserved_litres", "Unserved", "L", 0, -1, "Unserved"),
)
TANKER_MEASURES = MEASURES[:-1]  # an unserved order is no tanker's

RECORDED = Measure("recorded_percent", "Stops", "%", 1, title="Stops with a record")
DELIVERED = Measure("delivered_litres", "Delivered", "L", 0, 0, "Delivered", needs_records=True)
SHORT = Measure("short_litres", "Short", "L", 0, 0, "Short of plan", needs_records=True)
FAILED = Measure("failed_stops", "Failed", "", 0, 0, "Failed stops", needs_records=True)
FACTS = (RECORDED, DELIVERED, SHORT, FAILED)
