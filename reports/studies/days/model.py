"""A stored day, held so that it can be changed. Times are real minutes; codes are today's."""

import datetime
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from portal.day_clock import DayClock

Json = dict[str, Any]
Span = tuple[float, float]


class Shift(NamedTuple):
    vehicle: str  # its id in the problem file
    start: float
    end: float  # may be infinite
    # Where another day's plan had the tanker on the road: the minutes lost, or the end cut short.
    held_back: float = 0
    is_cut_short: bool = False


@dataclass
class Tanker:
    code: str
    depot: str
    loads_at: list[str]
    shifts: list[Shift]
    fields: Json  # the rest of a vehicle's entry. Compartments name every product that they take.
    lawful_duty: float | None = None  # the longest that its drivers' rule allows

    @property
    def capacity(self) -> int:
        layout = self.fields["compartments"]
        return sum(each["litres"] if isinstance(each, dict) else each for each in layout)


@dataclass
class Order:
    fields: Json  # its entry, less `window`, `windows` and `vehicles`
    windows: list[Span]  # empty where the station is shut throughout
    asked: Span | None  # its own window, before opening hours; None where that is not known
    pins: set[str] | None  # the only tankers that may serve it
    before_growth: Json | None = None  # its litres, where a study has raised them
    # By product: how far the price that surcharges count from is above that of its stored day.
    price_shift: dict[str, float] = field(default_factory=dict)


@dataclass
class Station:
    fields: Json
    hours: list[Span] | None  # None is always open
    largest_tanker: float = math.inf
    is_retired: bool = False


@dataclass
class Offer:
    left: float  # litres; infinite where there is no allocation
    surcharge: float


@dataclass
class Place:
    """A depot or terminal in one problem."""

    fields: Json  # its entry, less `windows`, `stock` and `surcharge`
    windows: list[Span] | None = None
    # The stored figures speak only of these hours and products. None is a product that it lacks.
    known_for: Span | None = None
    offers: dict[str, Offer | None] = field(default_factory=dict)


@dataclass
class Source:
    """All that is known of a depot or terminal on a date, whether or not anybody loaded there."""

    fields: Json
    hours: list[Span] | None = None
    products: set[str] | None = None  # None is every product
    prices: dict[str, float] = field(default_factory=dict)
    granted: dict[str, int] = field(default_factory=dict)  # its allocations
    drawn: dict[str, int] = field(default_factory=dict)  # by approved plans outside the study
    above_cheapest: float | None = None  # stands for prices at a terminal that does not exist

    def left(self, product: str) -> float:
        return max(self.granted.get(product, math.inf) - self.drawn.get(product, 0), 0)


@dataclass
class Group:
    """Depots that are planned together: one problem."""

    name: str
    homes: dict[str, list[str]]  # each depot, and where its tankers loaded
    products: dict[str, Json]
    places: dict[str, Place]
    stations: dict[str, Station]
    tankers: dict[str, Tanker]
    orders: dict[str, Order]
    working: Span  # the hours for which the orders' windows were worked out
    snapshots: list[int]  # those whose roads it has; the first that knows a pair counts
    base_prices: dict[str, float] = field(default_factory=dict)  # what surcharges count from
    drew: dict[tuple[str, str], int] = field(default_factory=dict)  # litres, by place and product
    clock_changes: list[Json] = field(default_factory=list)


@dataclass
class StoredDay:
    date: datetime.date
    clock: DayClock
    groups: list[Group]
    sources: dict[str, Source]
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def group_at(self, depot: str) -> Group | None:
        return next((group for group in self.groups if depot in group.homes), None)

    def tankers(self, codes: Iterable[str] = ()) -> Iterator[tuple[Group, Tanker]]:
        """Yield those with these codes, or all if none is given."""
        wanted = set(codes)
        for group in self.groups:
            for tanker in list(group.tankers.values()):
                if not wanted or tanker.code in wanted:
                    yield group, tanker


def working_hours(tankers: Iterable[Tanker]) -> Span | None:
    shifts = [shift for tanker in tankers for shift in tanker.shifts]
    return (min(s.start for s in shifts), max(s.end for s in shifts)) if shifts else None


def covers(outer: Span | None, inner: Span | None) -> bool:
    return inner is None or (outer is not None and outer[0] <= inner[0] and inner[1] <= outer[1])


def users_of(group: Group) -> dict[str, list[Tanker]]:
    """Return the tankers that may load at each place."""
    users: dict[str, list[Tanker]] = {}
    for tanker in group.tankers.values():
        for code in tanker.loads_at:
            users.setdefault(code, []).append(tanker)
    return users
