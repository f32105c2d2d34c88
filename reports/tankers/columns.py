"""The report's figures, as its page and its workbook both list them."""

from typing import NamedTuple

from portal.figures import Number, grouped
from reports.tankers.use import Use


class Column(NamedTuple):
    key: str  # an attribute of Use
    label: str
    unit: str = ""  # "money" stands for the currency
    places: int = 0

    def unit_in(self, currency: str) -> str:
        return currency if self.unit == "money" else self.unit

    def rounded(self, use: Use) -> Number:
        value = getattr(use, self.key)
        return None if value is None else round(value, self.places)

    def shown(self, use: Use) -> str:
        return grouped(getattr(use, self.key), self.places) or "–"


DAYS = (
    Column("days_used", "Used", "days"),
    Column("days_idle", "Idle", "days"),
    Column("days_off_road", "Off the road", "days"),
    Column("days_unplanned", "No plan", "days"),
)
HOURS = (
    Column("driving_hours", "Driving", "h", 1),
    Column("loading_hours", "Loading", "h", 1),
    Column("unloading_hours", "Unloading", "h", 1),
    Column("waiting_hours", "Waiting", "h", 1),
    Column("break_hours", "Breaks", "h", 1),
)
WORK = (
    Column("trips", "Trips"),
    Column("litres", "Fuel", "L"),
    Column("fill_percent", "Fill", "%", 1),
    Column("km", "Distance", "km", 1),
    Column("money", "Cost", "money", 2),
    Column("cost_per_km", "Per km", "money", 2),
    Column("cost_per_1000_litres", "Per 1,000 L", "money", 2),
)
