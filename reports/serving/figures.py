"""The figures that stations are compared by. Each is one sum of the ledger over another."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from reports.ledger.sums import PLACES
from reports.quantities import MONEY, Quantity

Sums = Mapping[str, float]

PER_1000_LITRES = 1000 / 10**PLACES  # from ledger units a litre


@dataclass(frozen=True, eq=False)
class Figure(Quantity):
    top: str = ""
    bottom: str = ""
    scale: float = 1

    def of(self, sums: Sums) -> float | None:
        below = sums[self.bottom]
        return self.scale * sums[self.top] / below if below else None


def _per_1000_litres(key: str, label: str, column: str) -> Figure:
    return Figure(key, label, MONEY, 2, column, "litres", PER_1000_LITRES)


RATE = _per_1000_litres("cost_per_1000_litres", "Cost per 1,000 L", "cost")
DROP = Figure("drop_litres", "Drop size", "L", 0, "litres", "visits")
DISTANCE = Figure("depot_km", "From the depot", "km", 1, "direct_km", "visits", 0.5)
WINDOW = Figure("window_hours", "Window", "h", 1, "window_minutes", "visits", 1 / 60)
RESTRICTED = Figure(
    "restricted_percent", "Visits closed to the largest tanker", "%", 0,
    "small_tankers_only", "visits", 100,
)  # fmt: skip
TANKER = Figure("tanker_litres", "Size of its tankers", "L", 0, "capacity", "trips")
FILL = Figure("fill_percent", "Fill rate of its trips", "%", 0, "litres", "capacity", 100)
ALONE = Figure(
    "round_trip_percent", "Km borne, of a trip to it alone", "%", 0, "km", "direct_km", 100
)
UNLOADING = Figure(
    "unloading_minutes", "Unloading, each visit", "min", 0, "unloading_minutes", "visits"
)
WAITING = Figure(
    "waiting_minutes", "Waits and breaks, each visit", "min", 0, "waiting_minutes", "visits"
)
FIGURES = (RATE, DROP, DISTANCE, WINDOW, RESTRICTED, TANKER, FILL, ALONE, UNLOADING, WAITING)

FIXED = _per_1000_litres("fixed_cost", "Tankers' fixed cost", "fixed_cost")
SURCHARGE = _per_1000_litres("surcharge", "Fuel surcharge", "surcharge")
PARTS = (
    _per_1000_litres("km_cost", "Distance", "km_cost"),
    _per_1000_litres("hour_cost", "Working time", "hour_cost"),
    FIXED,
    _per_1000_litres("trip_cost", "Cost per trip", "trip_cost"),
    _per_1000_litres("wait_cost", "Waits and breaks", "wait_cost"),
    SURCHARGE,
)

COLUMNS = sorted(
    {column for figure in (*FIGURES, *PARTS) for column in (figure.top, figure.bottom)}
    | {"driving_minutes", "loading_minutes"}
)


def added(rows: Iterable[Sums]) -> Sums:
    listed = list(rows)
    if len(listed) == 1:
        return listed[0]
    return {column: sum(row[column] for row in listed) for column in COLUMNS}
