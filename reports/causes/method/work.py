"""The quantities and costs of some trips. Every field adds up over days, stations and tankers."""

import math
from collections.abc import Iterable
from typing import NamedTuple

Five = tuple[float, ...]  # one for each rate: of a shift, a trip, a km, work and waiting
NO_RISE: Five = (0.0,) * 5


class Work(NamedTuple):
    """Money is in ten-thousandths."""

    litres: float = 0
    capacity: float = 0  # once for each trip
    shifts: float = 0
    trips: float = 0
    km: float = 0
    driving_minutes: float = 0
    loading_minutes: float = 0
    unloading_minutes: float = 0
    waiting_minutes: float = 0
    fixed_cost: float = 0
    trip_cost: float = 0
    km_cost: float = 0
    hour_cost: float = 0
    wait_cost: float = 0
    surcharge: float = 0
    stops: float = 0
    # How much more each cost is than it would be at its tankers' midpoint rates.
    fixed_rise: float = 0
    trip_rise: float = 0
    km_rise: float = 0
    hour_rise: float = 0
    wait_rise: float = 0

    @property
    def quantities(self) -> Five:
        worked = self.driving_minutes + self.loading_minutes + self.unloading_minutes
        return self.shifts, self.trips, self.km, worked, self.waiting_minutes

    @property
    def costs(self) -> Five:
        return self.fixed_cost, self.trip_cost, self.km_cost, self.hour_cost, self.wait_cost

    @property
    def rises(self) -> Five:
        return self[-len(NO_RISE) :]

    @property
    def cost(self) -> float:
        return sum(self.costs) + self.surcharge

    def with_rises(self, rises: Five) -> "Work":
        return Work._make(self[: -len(NO_RISE)] + rises)

    def times(self, factor: float) -> "Work":
        return Work._make([value * factor for value in self])


NO_WORK = Work()


def total(works: Iterable[Work]) -> Work:
    """The order of the terms makes no difference, even to the last bit."""
    return Work(*map(math.fsum, zip(*works, strict=True)))


def ratio(top: float, bottom: float) -> float | None:
    return top / bottom if bottom else None


def midpoint(one: float | None, other: float | None) -> float:
    """A figure that one period lacks is taken from the other."""
    known = [value for value in (one, other) if value is not None]
    return sum(known) / len(known) if known else 0.0
