"""Stored trips with their stops and drops, and what that puts in each compartment."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from django.db.models import QuerySet

from planning.models import Drop, Stop, Trip


class Delivery(NamedTuple):
    stop: Stop
    drops: list[Drop]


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


@dataclass
class LoadedTrip:
    trip: Trip
    deliveries: list[Delivery]

    @cached_property
    def loads(self) -> list[Load]:
        loads = [Load(number, size) for number, size in enumerate(self.trip.compartments, start=1)]
        for stop, drops in self.deliveries:
            for drop in drops:
                load = loads[drop.compartment - 1]
                load.product_id, load.product_name = drop.product_id, drop.product_name
                load.draws.append((stop, drop.litres))
        return loads


def loaded_trips(trips: QuerySet[Trip], drops_of: QuerySet[Trip] | None = None) -> list[LoadedTrip]:
    """Read trips whole in three queries. A prefetch takes several times as long.

    With `drops_of`, the stops of any other trips come with no drops.
    """
    rows = list(trips)
    drops: dict[int, list[Drop]] = defaultdict(list)
    for drop in Drop.objects.filter(stop__trip__in=trips if drops_of is None else drops_of):
        drops[drop.stop_id].append(drop)
    deliveries: dict[int, list[Delivery]] = defaultdict(list)
    for stop in Stop.objects.filter(trip__in=trips):
        deliveries[stop.trip_id].append(Delivery(stop, drops[stop.pk]))
    return [LoadedTrip(trip, deliveries[trip.pk]) for trip in rows]
