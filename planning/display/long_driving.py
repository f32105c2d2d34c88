"""Finds the tankers that follow no rule for drivers' hours, and drive for long with no pause.

Loading and unloading are work, so they are no pause however long they take. A long wait is one.
"""

from collections.abc import Iterable
from typing import NamedTuple

from planning import solver
from planning.display.days import TankerDay
from planning.models import Snapshot
from planning.snapshots.snapshot import order_id
from planning.solver.model.problem import BreakRule
from planning.solver.model.wording import duration, listing
from planning.solver.rules.hours import unbroken_driving

ADVISED = BreakRule(minutes=45, after_driving=270)


class LongDriving(NamedTuple):
    days: list[TankerDay]  # the longest first
    minutes: float

    @property
    def message(self) -> str:
        longest = duration(self.minutes)
        if len(self.days) == 1:
            return f"Tanker {self.days[0].label} drives {longest} with no break."
        return (
            f"Tankers {listing(day.label for day in self.days)} drive more than "
            f"{duration(ADVISED.after_driving)} with no break, and up to {longest}."
        )


def long_driving(snapshot: Snapshot, days: Iterable[TankerDay]) -> LongDriving | None:
    found = [
        (minutes, day)
        for day in days
        if day.trips and not (day.vehicle.breaks or day.vehicle.hours_rule)
        if day.duty.minutes > ADVISED.after_driving
        if round(minutes := _unbroken(snapshot, day)) > ADVISED.after_driving
    ]
    found.sort(key=lambda pair: -pair[0])
    return LongDriving([day for _, day in found], found[0][0]) if found else None


def _unbroken(snapshot: Snapshot, day: TankerDay) -> float:
    trips = []
    for each in day.trips:
        trip, spells = each.trip, day.spells[each.trip.number]
        stops = tuple(
            solver.Stop(order_id(stop.order_id), stop.start, (), stop.arrival, stop.end, stop.km)
            for stop, _ in each.deliveries
        )
        trips.append(
            solver.Trip(
                *(day.vehicle.id, trip.start, stops, trip.departure, trip.end, trip.km),
                costs=solver.Costs(),
                breaks=tuple(
                    solver.Break(s.start, s.minutes) for s in spells if s.kind == "waiting"
                ),
                loads_at=snapshot.site_codes[trip.loads_at_id or trip.depot_id],
            )
        )
    return unbroken_driving(snapshot.problem, trips, ADVISED)
