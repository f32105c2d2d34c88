"""A stored plan by tanker and shift: each driver's trips, and their hours against the rule."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from planning.display.spells import Spell, spells_of
from planning.models import Snapshot
from planning.models.plans import shift_label
from planning.plans.loads import LoadedTrip
from planning.solver.model.problem import Tanker
from planning.solver.model.wording import duration
from planning.solver.rules.hours import describe_breaks, has_limits


class Hours(NamedTuple):
    label: str
    minutes: float
    limit: float | None

    def __str__(self) -> str:
        return duration(self.minutes) + (f" of {duration(self.limit)}" if self.limit else "")

    @property
    def percent(self) -> float:
        return 100 * self.minutes / self.limit if self.limit else 0


@dataclass(frozen=True)
class TankerDay:
    vehicle: Tanker
    pk: int
    code: str
    shift: int
    has_two_shifts: bool
    trips: list[LoadedTrip]  # in driving order

    @property
    def label(self) -> str:
        return shift_label(self.code, self.shift)

    @cached_property
    def spells(self) -> dict[int, list[Spell]]:
        """By trip number."""
        following = [*(each.trip.start for each in self.trips[1:]), None]
        pairs = zip(self.trips, following, strict=False)
        return {each.trip.number: spells_of(each, until) for each, until in pairs}

    def spells_of_kind(self, kind: str) -> Iterator[Spell]:
        return (spell for trip in self.spells.values() for spell in trip if spell.kind == kind)

    def minutes_of(self, kind: str) -> float:
        return sum(spell.minutes for spell in self.spells_of_kind(kind))

    @property
    def begins(self) -> float:
        return self.trips[0].trip.begins

    @property
    def end(self) -> float:
        return self.trips[-1].trip.end

    @property
    def driving(self) -> Hours:
        limit = _finite(self.vehicle.max_driving_minutes)
        return Hours("Driving", self.minutes_of("driving"), limit)

    @property
    def duty(self) -> Hours:
        return Hours("Duty", self.end - self.begins, _finite(self.vehicle.max_duty_minutes))

    @property
    def hours(self) -> tuple[Hours, Hours]:
        return self.driving, self.duty

    @property
    def rule(self) -> str:
        return describe_breaks(self.vehicle) or self.vehicle.hours_rule

    @property
    def has_limits(self) -> bool:
        return has_limits(self.vehicle)


def _finite(limit: float) -> float | None:
    return limit if limit < math.inf else None


def tanker_days(snapshot: Snapshot, trips: Iterable[LoadedTrip]) -> list[TankerDay]:
    """Return a day for each of the snapshot's vehicles, idle or not. Give whole days of trips."""
    own = defaultdict(list)
    for each in sorted(trips, key=lambda each: (each.trip.start, each.trip.end)):
        own[each.trip.tanker_code, each.trip.shift].append(each)
    shifts: dict[str, dict[int, Tanker]] = defaultdict(dict)
    for vehicle in snapshot.problem.tankers.values():
        code, shift = snapshot.tanker_of(vehicle.id)
        shifts[code][shift] = vehicle
    pks = snapshot.row_ids["tankers"]
    return [
        TankerDay(vehicle, pks[vehicle.id], code, shift, 2 in vehicles, own[code, shift])
        for code, vehicles in shifts.items()
        for shift, vehicle in sorted(vehicles.items())
    ]


def extent_of(days: Iterable[TankerDay]) -> tuple[float, float]:
    """Return when the first tanker begins, and when the last is back."""
    edges = [edge for day in days if day.trips for edge in (day.begins, day.end)]
    return min(edges, default=0.0), max(edges, default=0.0)


def working_days(snapshot: Snapshot, trips: Iterable[LoadedTrip]) -> list[TankerDay]:
    return [day for day in tanker_days(snapshot, trips) if day.trips]


def spells_by_trip(days: Iterable[TankerDay]) -> dict[int, list[Spell]]:
    return {number: spells for day in days for number, spells in day.spells.items()}
