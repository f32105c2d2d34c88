"""A day to plan. Volumes are litres, and times are minutes from midnight of the plan's date."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planning.solver.model.plan import Trip

PRIORITIES = ("high", "normal", "low")
ANY_TIME = (0.0, math.inf)


@dataclass(frozen=True)
class Product:
    id: str
    name: str = ""
    density: float = 0.84


@dataclass(frozen=True)
class Depot:
    id: str
    name: str = ""
    lat: float | None = None
    lon: float | None = None
    loading_minutes: float = 0.0


@dataclass(frozen=True)
class Station:
    id: str
    name: str = ""
    lat: float | None = None
    lon: float | None = None


@dataclass(frozen=True)
class Compartment:
    litres: int
    products: frozenset[str] | None = None  # None takes any product

    def takes(self, product: str) -> bool:
        return self.products is None or product in self.products


@dataclass(frozen=True)
class Tanker:
    """An entry of the problem file's `vehicles`."""

    id: str
    depot: str
    compartments: tuple[Compartment, ...]
    metered: bool = True
    fixed_cost: float = 0.0
    trip_cost: float = 0.0
    km_cost: float = 1.0
    hour_cost: float = 0.0
    max_trips: int = 1
    shift: tuple[float, float] = ANY_TIME
    max_trip_km: float = math.inf
    max_payload_kg: float = math.inf

    @cached_property
    def capacity(self) -> int:
        return sum(compartment.litres for compartment in self.compartments)


@dataclass(frozen=True)
class Order:
    id: str
    station: str
    litres: Mapping[str, int]  # by product; every value is above zero
    window: tuple[float, float] = ANY_TIME
    service_minutes: float = 0.0
    tankers: frozenset[str] | None = None  # None allows every tanker
    priority: str = "normal"
    may_split: bool = False

    @cached_property
    def total_litres(self) -> int:
        return sum(self.litres.values())

    def allows(self, tanker: str) -> bool:
        return self.tankers is None or tanker in self.tankers


@dataclass(frozen=True, eq=False)
class Travel:
    """Square matrices over every site, row = from. No road is `inf` in both; the diagonal is 0."""

    index: Mapping[str, int]
    km: NDArray[np.float64]
    minutes: NDArray[np.float64]

    def leg(self, origin: str, destination: str) -> tuple[float, float]:
        """Return (km, minutes)."""
        cell = self.index[origin], self.index[destination]
        return float(self.km[cell]), float(self.minutes[cell])


@dataclass(frozen=True, eq=False)
class Problem:
    """Each mapping is keyed by id, in the file's order."""

    products: Mapping[str, Product]
    depots: Mapping[str, Depot]
    stations: Mapping[str, Station]
    tankers: Mapping[str, Tanker]
    orders: Mapping[str, Order]
    travel: Travel
    name: str = ""
    locked_trips: tuple[Trip, ...] = ()  # every plan holds these exactly as they are
