"""The figures behind the causes."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from portal.figures import grouped
from reports.causes.method.causes import Cause
from reports.causes.method.work import Work
from reports.ledger.sums import PLACES
from reports.quantities import MONEY, Quantity

LEDGER_UNITS = 10**PLACES  # to one of the currency
MOST_EXTRA_PLACES = 2


@dataclass(frozen=True, eq=False)
class Measure(Quantity):
    top: Callable[[Work], float] = lambda work: 0
    bottom: Callable[[Work], float] = lambda work: 1
    is_count: bool = False  # whole, except in a station's share of it

    def of(self, work: Work) -> float | None:
        bottom = self.bottom(work)
        return self.top(work) / bottom if bottom else None

    def shown(self, work: Work, extra_places: int = 0) -> str:
        text = grouped(self.of(work), self.places + extra_places) or "–"
        return text.removesuffix(".0") if self.is_count else text

    def told(self, before: Work, after: Work, currency: str) -> str:
        """Return "Fill rate fell from 84.0% to 79.0%", with more decimals where those differ."""
        unit = self.unit_in(currency)
        unit = unit if unit in {"", "%"} else f" {unit}"
        old, new = self.of(before), self.of(after)
        if old is None or new is None:
            return ""
        for extra in range(MOST_EXTRA_PLACES + 1):
            was, now = self.shown(before, extra), self.shown(after, extra)
            if was != now:
                verb = "rose" if new > old else "fell"
                return f"{self.label} {verb} from {was}{unit if unit == '%' else ''} to {now}{unit}"
        return f"{self.label} stayed at {self.shown(after)}{unit}"


def _trips(work: Work) -> float:
    return work.trips


def _thousands(work: Work) -> float:
    return work.litres / 1000


def _money(key: str, label: str, top: Callable[[Work], float]) -> Measure:
    return Measure(key, label, MONEY, 2, lambda w: top(w) / LEDGER_UNITS, _thousands)


LITRES = Measure("litres", "Volume", "L", 0, lambda w: w.litres)
COST = Measure("cost", "Cost", MONEY, 2, lambda w: w.cost / LEDGER_UNITS)
UNIT_COST = _money("cost_per_1000_litres", "Cost per 1,000 L", lambda w: w.cost)
TRIPS = Measure("trips", "Trips", "", 0, _trips)
TRIP_KM = Measure("km_per_trip", "Average trip", "km", 1, lambda w: w.km, _trips)
UNIT_KM = Measure("km_per_1000_litres", "Distance per 1,000 L", "km", 2, lambda w: w.km, _thousands)
SPEED = Measure("km_per_hour", "Speed", "km/h", 1, lambda w: 60 * w.km, lambda w: w.driving_minutes)
FILL = Measure("fill_percent", "Fill rate", "%", 1, lambda w: 100 * w.litres, lambda w: w.capacity)
DROP = Measure("litres_per_stop", "Volume per stop", "L", 0, lambda w: w.litres, lambda w: w.stops)
HANDLING = Measure(
    "handling_minutes_per_1000_litres",
    "Loading and unloading per 1,000 L",
    "min",
    1,
    lambda w: w.loading_minutes + w.unloading_minutes,
    _thousands,
)
SHIFTS = Measure("shifts", "Shifts", "", 1, lambda w: w.shifts, is_count=True)
SHIFT_LITRES = Measure(
    "litres_per_shift", "Volume per shift", "L", 0, lambda w: w.litres, lambda w: w.shifts
)
SIZE = Measure("capacity_per_trip", "Average tanker", "L", 0, lambda w: w.capacity, _trips)
WAITING = Measure("waiting_minutes", "Waits and breaks", "min", 0, lambda w: w.waiting_minutes)
UNIT_WAITING = Measure(
    "waiting_minutes_per_1000_litres",
    "Waits and breaks per 1,000 L",
    "min",
    1,
    WAITING.top,
    _thousands,
)
SURCHARGE = _money("surcharge_per_1000_litres", "Surcharge per 1,000 L", lambda w: w.surcharge)
RATE_LEVEL = Measure(
    "rate_level",
    "Level of rates, 100 at midpoint",
    "",
    1,
    lambda w: 100 * sum(w.costs),
    lambda w: sum(w.costs) - sum(w.rises),
)

BEHIND = {
    Cause.VOLUME: (LITRES, TRIPS),
    Cause.DISTANCE: (TRIP_KM, SPEED, UNIT_KM),
    Cause.FILL: (FILL, DROP, HANDLING),
    Cause.TANKERS: (SHIFTS, SHIFT_LITRES, SIZE),
    Cause.WAITING: (UNIT_WAITING, WAITING),
    Cause.RATES: (RATE_LEVEL, UNIT_COST),
    Cause.PRICES: (SURCHARGE,),
}
COLUMNS = {
    Cause.VOLUME: (LITRES,),
    Cause.DISTANCE: (TRIP_KM, SPEED, LITRES),
    Cause.FILL: (FILL, replace(HANDLING, label="Handling per 1,000 L"), LITRES),
    Cause.TANKERS: (SHIFTS, SHIFT_LITRES, SIZE),
    Cause.WAITING: (WAITING, LITRES),
    Cause.RATES: (RATE_LEVEL, LITRES),
    Cause.PRICES: (SURCHARGE, LITRES),
}
