"""What goes in each compartment of a stored trip."""

from dataclasses import dataclass, field

from planning.models import Stop, Trip


@dataclass
class Load:
    number: int
    size: int
    product_id: int | None = None
    product_name: str = ""
    draws: list[tuple[Stop, int]] = field(default_factory=list)  # each stop with its litres

    @property
    def litres(self) -> int:
        return sum(litres for _, litres in self.draws)

    @property
    def fill_percent(self) -> float:
        return 100 * self.litres / self.size


def loads_of(trip: Trip) -> list[Load]:
    """Prefetch `stops__drops` when calling this for many trips."""
    loads = [Load(number, size) for number, size in enumerate(trip.compartments, start=1)]
    for stop in trip.stops.all():
        for drop in stop.drops.all():
            load = loads[drop.compartment - 1]
            load.product_id, load.product_name = drop.product_id, drop.product_name
            load.draws.append((stop, drop.litres))
    return loads
