"""A day to plan. Volumes are litres, and times are real minutes from the date's midnight."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planning.solver.model.plan import Trip

PRIORITIES = ("high", "normal", "low")
ANY_TIME = (0.0, math.inf)
NO_TIME = (-1.0, -1.0)  # a window that has closed before any day begins

Period = tuple[float, float]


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
    windows: tuple[Period, ...] = (ANY_TIME,)  # for the start of loading; apart, and in order
    stock: Mapping[str, float] | None = None  # litres, or infinity; None is all products, unlimited
    surcharge: Mapping[str, float] = field(default_factory=dict)  # a litre; each is above zero

    def stock_of(self, product: str) -> float:
        return math.inf if self.stock is None else self.stock.get(product, 0.0)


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
class BreakRule:
    """A driver needs a break of `minutes` after so many minutes of driving, or on duty."""

    minutes: float
    after_driving: float = math.inf
    after_work: float = math.inf
    stops_count: bool = False  # any pause of that length restarts the count of driving


@dataclass(frozen=True)
class Resumption:
    """Where and when a tanker with begun trips is free again, and its driver's hours by then."""

    at: float
    site: str | None  # a depot; None is its last begun stop
    driven: float  # minutes, today
    driven_since_break: float
    rested_at: float  # when its last full break ended, or else its duty began

    # These follow from its begun trips.
    place: str  # that depot, or that stop's station
    began: float  # its duty
    parked_at: float  # since when it is known to stand still
    cost_home: float = 0.0  # of going straight home; set only in the rest of a day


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
    breaks: BreakRule | None = None
    max_driving_minutes: float = math.inf
    max_duty_minutes: float = math.inf
    hours_rule: str = ""  # what messages call the three fields above
    wait_cost: float = 0.0
    loads_at: tuple[str, ...] | None = None  # in the depots' order; None is its own alone
    resumes: Resumption | None = None

    @property
    def origin(self) -> str:
        """The site from which it goes to its first loading that is not begun."""
        return self.resumes.place if self.resumes else self.depot

    @property
    def driven(self) -> float:
        """Minutes, before that."""
        return self.resumes.driven if self.resumes else 0.0

    @property
    def driving_left(self) -> float:
        return self.max_driving_minutes - self.driven

    @property
    def duty_left(self) -> float:
        worked = self.resumes.at - self.resumes.began if self.resumes else 0.0
        return self.max_duty_minutes - worked

    @property
    def loading_depots(self) -> tuple[str, ...]:
        return (self.depot,) if self.loads_at is None else self.loads_at

    @cached_property
    def capacity(self) -> int:
        return sum(compartment.litres for compartment in self.compartments)


@dataclass(frozen=True)
class Order:
    id: str
    station: str
    litres: Mapping[str, int]  # by product, each above zero; empty only with a prize
    window: Period = ANY_TIME  # from its first opening to its last closing
    service_minutes: float = 0.0
    tankers: frozenset[str] | None = None  # None allows every tanker
    priority: str = "normal"
    may_split: bool = False
    gaps: tuple[Period, ...] = ()  # within `window`: from one closing to the next opening
    max_litres: Mapping[str, int] = field(default_factory=dict)  # each is above its `litres`
    litre_value: Mapping[str, float] = field(default_factory=dict)  # a litre; each is above zero
    min_drop_litres: int = 0  # of a product, unless it gets nothing or exactly its `litres`
    prize: float | None = None  # for serving it; an order with one, even 0, is optional

    @cached_property
    def windows(self) -> tuple[Period, ...]:
        edges = [self.window[0], *(edge for gap in self.gaps for edge in gap), self.window[1]]
        return tuple(zip(edges[::2], edges[1::2], strict=True))

    @cached_property
    def total_litres(self) -> int:
        return sum(self.litres.values())

    @cached_property
    def most(self) -> Mapping[str, int]:
        """Litres by product, at the top of the range."""
        return {**self.litres, **self.max_litres}

    @property
    def has_range(self) -> bool:
        return bool(self.max_litres)

    @property
    def is_optional(self) -> bool:
        return self.prize is not None

    @cached_property
    def full_value(self) -> float:
        """What its litres are worth at the top of the range."""
        return sum(rate * self.most.get(product, 0) for product, rate in self.litre_value.items())

    @cached_property
    def least_loads(self) -> list[Mapping[str, int]]:
        """Whatever serves it holds one of these: its `litres`, or else a product's least drop."""
        drop = max(self.min_drop_litres, 1)
        drops = ({product: drop} for product, most in self.most.items() if most >= drop)
        return [self.litres] if self.litres else list(drops)

    def allows(self, tanker: str) -> bool:
        return self.tankers is None or tanker in self.tankers

    def less(self, given: Mapping[str, int]) -> "Order":
        """Return what it still needs, and may still have, after these litres."""
        litres = Counter(self.litres) - Counter(given)
        room = Counter(self.max_litres) - Counter(given)
        return replace(self, litres=dict(litres), max_litres=dict(room))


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


@dataclass(frozen=True)
class ClockChange:
    """So many real minutes after midnight, the clocks go forward `by` minutes, or back."""

    at: float
    by: float


@dataclass(frozen=True)
class PreviousTrip:
    """A trip that the plan being replaced had still to make. It may no longer be possible."""

    tanker: str
    orders: tuple[str, ...]
    loads_at: str | None = None  # None is the tanker's own depot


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
    clock_changes: tuple[ClockChange, ...] = ()  # only for the times that messages show
    not_before: float = 0.0  # only for a locked or begun trip may a tanker set out or load earlier
    begun_trips: tuple[Trip, ...] = ()
    previous_trips: tuple[PreviousTrip, ...] = ()  # in driving order
    change_cost: float = 0.0  # what an order must save to leave its previous tanker

    @cached_property
    def begun_days(self) -> Mapping[str, list[Trip]]:
        """The begun trips of each tanker that has any, in driving order."""
        days: dict[str, list[Trip]] = {}
        for trip in sorted(self.begun_trips, key=lambda trip: (trip.start, trip.end)):
            days.setdefault(trip.tanker, []).append(trip)
        return days

    @cached_property
    def given_by_begun(self) -> Mapping[str, Mapping[str, int]]:
        """The litres that begun trips bring to each order at which they stop."""
        given: dict[str, Counter[str]] = {}
        for stop in (stop for trip in self.begun_trips for stop in trip.stops):
            litres = given.setdefault(stop.order, Counter())
            for drop in stop.drops:
                litres[drop.product] += drop.litres
        return given

    @cached_property
    def left_by_begun(self) -> Mapping[str, Mapping[str, int]]:
        """The least litres still to go of each order on a begun trip. With none, it is complete.

        An order of no least litres is not here until it has been brought something.
        """
        return {
            name: order.less(given).litres
            for name, given in self.given_by_begun.items()
            if (order := self.orders[name]).litres or given
        }

    def still_wanted(self, order_id: str) -> Order:
        """Return an order as the begun trips leave it. One that they complete takes no more."""
        order = self.orders[order_id]
        if order_id not in self.left_by_begun:
            return order
        rest = order.less(self.given_by_begun[order_id])
        return rest if rest.litres else replace(rest, max_litres={})

    @cached_property
    def tankers_with_locks(self) -> frozenset[str]:
        return frozenset(trip.tanker for trip in self.locked_trips)

    def earliest_move(self, tanker: Tanker) -> float:
        """Return when it may leave its origin. A day that opens with a locked trip may sooner."""
        if not (resumes := tanker.resumes):
            return max(tanker.shift[0], self.not_before)
        return max(resumes.at, self.not_before) if resumes.site else resumes.at

    def loading_windows(self, depot: str) -> tuple[Period, ...]:
        """Return when a trip that is not locked may start loading there."""
        windows, now = self.depots[depot].windows, self.not_before
        left = tuple((max(opens, now), closes) for opens, closes in windows if closes >= now)
        return left or (NO_TIME,)
