"""How one tanker, or several together, spent a period."""

from dataclasses import dataclass, fields
from decimal import Decimal

from reports.ledger.sums import as_money


@dataclass
class Use:
    """The four counts of days add up to the period. The rest are the ledger's sums."""

    days_used: int = 0
    days_idle: int = 0
    days_off_road: int = 0
    days_unplanned: int = 0  # no approved plan could have used it
    trips: int = 0
    litres: int = 0
    capacity: int = 0
    km: float = 0.0
    cost: int = 0
    driving_minutes: float = 0.0
    loading_minutes: float = 0.0
    unloading_minutes: float = 0.0
    waiting_minutes: float = 0.0
    break_minutes: float = 0.0

    def __add__(self, other: "Use") -> "Use":
        return Use(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))

    @property
    def days_available(self) -> int:
        return self.days_used + self.days_idle

    @property
    def used_percent(self) -> float | None:
        return 100 * self.days_used / self.days_available if self.days_available else None

    @property
    def driving_hours(self) -> float:
        return self.driving_minutes / 60

    @property
    def loading_hours(self) -> float:
        return self.loading_minutes / 60

    @property
    def unloading_hours(self) -> float:
        return self.unloading_minutes / 60

    @property
    def waiting_hours(self) -> float:
        return max(self.waiting_minutes - self.break_minutes, 0.0) / 60

    @property
    def break_hours(self) -> float:
        return self.break_minutes / 60

    @property
    def duty_hours(self) -> float:
        worked = self.driving_hours + self.loading_hours + self.unloading_hours
        return worked + self.waiting_minutes / 60

    @property
    def fill_percent(self) -> float | None:
        return 100 * self.litres / self.capacity if self.capacity else None

    @property
    def money(self) -> Decimal:
        return as_money(self.cost)

    @property
    def cost_per_km(self) -> Decimal | None:
        return self.money / Decimal(self.km) if self.km else None

    @property
    def cost_per_1000_litres(self) -> Decimal | None:
        return self.money * 1000 / self.litres if self.litres else None
