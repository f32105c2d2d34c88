"""Each trip as the plan page shows it.

Text is made here, as filters on thousands of figures would take most of a page's time.
"""

from dataclasses import dataclass
from typing import Any

from django.urls import reverse

from planning.display.days import TankerDay
from planning.display.features import Features
from planning.display.roads import way_of
from planning.display.steps import Step, steps_of
from planning.display.stops import is_share, window_text
from planning.display.tanker import draw_tanker, product_class
from planning.display.timeline import draw_trip
from planning.display.times import PlanTimes
from planning.models import Drop, Snapshot, Stop, Trip
from planning.plans.loads import LoadedTrip
from portal import figures
from portal.templatetags.portal import icon

TRIP_COLOURS = 12
STEP_ICONS = {
    "set-out": "truck",
    "loading": "droplet",
    "waiting": "dots",
    "break": "clock",
    "end": "arrow-right",
}


@dataclass(frozen=True)
class TripCards:
    snapshot: Snapshot
    times: PlanTimes
    features: Features
    may_edit: bool

    def of(self, day: TankerDay) -> list[dict[str, Any]]:
        return [self._card(day, loaded) for loaded in day.trips]

    def _card(self, day: TankerDay, loaded: LoadedTrip) -> dict[str, Any]:
        trip, spells = loaded.trip, day.spells[loaded.trip.number]
        facts = figures.km(trip.km), f"{trip.fill_percent:.0f}% full", figures.money(trip.cost)
        sheet, drops = (trip.plan_id, trip.number), dict(loaded.deliveries)
        movable = self.may_edit and not (trip.locked or trip.number in self.snapshot.locked_numbers)
        return {
            "number": str(trip.number),
            "colour": f"colour-{trip.number % TRIP_COLOURS}",
            "locked": trip.locked,
            "movable": movable,
            "may_load_elsewhere": movable and len(day.vehicle.loading_depots) > 1,
            "way": way_of(self.snapshot, trip),
            "facts": " · ".join([self.times.span(trip.begins, trip.end), *facts]),
            "loading_sheet": reverse("trip-loading-sheet", args=sheet),
            "driver_sheet": reverse("trip-driver-sheet", args=sheet),
            "drawing": draw_tanker(loaded.loads),
            "bars": draw_trip(self.snapshot.problem, trip, spells, self.times),
            "steps": [
                self._stop(step.stop, drops[step.stop])
                if step.stop
                else step._asdict() | {"icon": icon(STEP_ICONS[step.kind])}
                for step in steps_of(trip, spells, self.times)
                if self._is_news(trip, step)
            ],
        }

    def _is_news(self, trip: Trip, step: Step) -> bool:
        """Loading at home and coming back to it go without saying."""
        if step.kind == "end":
            return trip.ends_at_id is not None
        return step.kind != "loading" or self.features.terminals

    def _stop(self, stop: Stop, drops: list[Drop]) -> dict[str, Any]:
        problem = self.snapshot.problem
        window = window_text(problem, stop, self.times)
        notes = [
            stop.station_name and stop.station_code,
            is_share(problem, stop) and "part of a split order",
            window and f"window {window}",
        ]
        return {
            "kind": "stop",
            "order": str(stop.order_id),
            "position": str(stop.position),
            "code": stop.station_code,
            "name": str(stop),
            "time": self.times.at(stop.start),
            "notes": " · ".join(note for note in notes if note),
            "drops": [
                (
                    product_class(drop.product_id),
                    f"{drop.product_name} {figures.litres(drop.litres)} from {drop.compartment}",
                )
                for drop in drops
            ],
        }
