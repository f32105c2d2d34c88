"""What the solver returns, and the bare routes that the evaluator turns into it."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass, field
from operator import add
from typing import Any


@dataclass(frozen=True)
class Drop:
    compartment: int  # counts from 1
    product: str
    litres: int


@dataclass(frozen=True)
class Stop:
    order: str
    start: float  # unloading begins
    drops: tuple[Drop, ...]
    arrival: float
    end: float
    km: float  # from the site before

    @property
    def litres(self) -> int:
        return sum(drop.litres for drop in self.drops)


@dataclass(frozen=True)
class Costs:
    fixed: float = 0.0  # a tanker's first trip of the day carries its fixed cost
    trip: float = 0.0
    km: float = 0.0
    hours: float = 0.0
    waiting: float = 0.0  # waits and breaks, until the next trip's loading
    surcharge: float = 0.0

    @property
    def total(self) -> float:
        return self.fixed + self.trip + self.km + self.hours + self.waiting + self.surcharge

    def __add__(self, other: "Costs") -> "Costs":
        return Costs(*map(add, astuple(self), astuple(other)))


@dataclass(frozen=True)
class Break:
    start: float
    minutes: float

    @property
    def end(self) -> float:
        return self.start + self.minutes


@dataclass(frozen=True)
class Trip:
    """Its km and costs run on to where it ends. The day's first also has the way to its loading."""

    tanker: str
    start: float  # loading begins
    stops: tuple[Stop, ...]
    departure: float
    end: float  # at the depot where the tanker loads next, or back at its own
    km: float
    costs: Costs
    breaks: tuple[Break, ...] = ()  # until the next trip's loading
    loads_at: str | None = None  # None is the tanker's own depot
    ends_at: str | None = None  # likewise
    sets_out: float | None = None  # from its own depot, if the day's first trip loads elsewhere
    begun: bool = False  # it has left, so it is a fact that no rule judges

    @property
    def begins(self) -> float:
        return self.start if self.sets_out is None else self.sets_out

    @property
    def litres(self) -> int:
        return sum(stop.litres for stop in self.stops)


@dataclass(frozen=True)
class Unserved:
    order: str
    code: str
    reason: str


@dataclass(frozen=True)
class Stage:
    """What one step of a method decided, and how long it took."""

    key: str
    title: str
    seconds: float
    summary: str  # one sentence for a dispatcher
    cost: float | None = None  # of the best plan once this stage was over
    details: Mapping[str, Any] = field(default_factory=dict)  # plain JSON


@dataclass(frozen=True)
class Plan:
    trips: tuple[Trip, ...]
    unserved: tuple[Unserved, ...] = ()
    lower_bound: float | None = None
    optimal: bool = False
    method: str = ""
    stages: tuple[Stage, ...] = ()
    forgone: float = 0.0  # prizes of the orders left out, and the value of litres not delivered
    most_litres: int | None = None  # proven: no plan serves more of the litres that must go

    @property
    def objective(self) -> float:
        """What plans of one standing are ranked by, and what `lower_bound` bounds."""
        return self.cost + self.forgone

    @property
    def cost(self) -> float:
        return sum(trip.costs.total for trip in self.trips)

    @property
    def km(self) -> float:
        return sum(trip.km for trip in self.trips)


@dataclass(frozen=True)
class Visit:
    """With no litres it is the whole order, or the most valuable litres of one with a range."""

    order: str
    litres: Mapping[str, int] | None = None  # a split order's share, or an amount within a range


@dataclass(frozen=True)
class Route:
    """These orders, in this sequence, on this tanker. Its routes are driven in list order."""

    tanker: str
    visits: tuple[Visit, ...]
    locked: Trip | None = None  # keep this trip's times and drops instead of working them out
    loads_at: str | None = None  # None is the tanker's own depot; a locked trip has its own

    @property
    def is_begun(self) -> bool:
        return self.locked is not None and self.locked.begun


@dataclass(frozen=True)
class Fault:
    """A broken rule."""

    rule: str
    message: str  # in a dispatcher's words
    tanker: str | None = None
    order: str | None = None
